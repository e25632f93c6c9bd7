"""The choice of the snapshot to act on, when the latest has a doubtful SOC."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..battery.snapshot import Bank
from ..battery.soc_jumps import FrozenSocCheck, SocJumpFilter
from ..devices.limit import Limit
from .judge import readings_at

_LONGEST_DOUBT = 150


@dataclass
class SocTrust:
    """The last snapshot whose SOC was believed, for as long as it may stand in."""

    is_doubting: bool = False
    """Whether the last poll had a jump of the SOC that has yet to be repeated."""
    _believed: Bank | None = None
    _doubted_since: float = 0
    _jumps: dict[str | None, SocJumpFilter] = field(
        default_factory=lambda: defaultdict(SocJumpFilter)
    )
    _frozen: FrozenSocCheck = field(default_factory=FrozenSocCheck)

    def choose(
        self, bank: Bank | None, limits: Iterable[Limit], now: float, *, gated: bool
    ) -> Bank | None:
        """Give this snapshot, the last believed one, or None if the SOC is lost.

        A frozen SOC counts as lost only if `gated`: it would keep a gate closed.
        """
        if not self.is_doubting:
            self._doubted_since = now
        self.is_doubting = bank is not None and self._has_jumped(bank, limits, now)
        if self.is_doubting:
            is_brief = abs(now - self._doubted_since) < _LONGEST_DOUBT
            return self._believed if is_brief else None
        frozen = bank is not None and self._frozen.is_frozen(bank, now)
        self._believed = None if frozen and gated else bank
        return self._believed

    def _has_jumped(self, bank: Bank, limits: Iterable[Limit], now: float) -> bool:
        socs = {limit.module: readings_at(limit, bank).soc for limit in limits}
        believed = [
            self._jumps[module].believes(soc, now)
            for module, soc in (socs | {None: bank.soc}).items()
        ]
        return not all(believed)
