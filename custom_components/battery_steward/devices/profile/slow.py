"""Values that are read less often than the rest, each by a request of its own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf

from ...battery.plausible import plausible
from ...battery.totals import over_known
from ..points import Values
from .finding import ABSENCE, PROBE_TIMEOUT
from .model import Check
from .recognition import Examiner
from .values import Register, Value

# Often enough for a fault to be seen, and seen again, within two minutes.
_POLLS_BETWEEN_READS = 3
_SECONDS_BETWEEN_READS = 30
_FAILURES_WITH_OLD_VALUES = 2
# Asking for what a device lacks can cost a time-out and a connection.
_POLLS_AFTER_FAILURES = (3, 12, 60, 360)


@dataclass
class _Item:
    """One slow register, and what it last gave."""

    name: str
    register: Register
    values: Values = field(default_factory=dict)
    polls_to_wait: int = 0
    read_at: float = -inf
    failures: int = 0

    def is_due(self, now: float) -> bool:
        self.polls_to_wait -= 1
        old = bool(self.values) and abs(now - self.read_at) >= _SECONDS_BETWEEN_READS
        return old or self.polls_to_wait <= 0

    def record(self, values: Values, now: float) -> None:
        self.failures = 0 if values else self.failures + 1
        if values or self.failures > _FAILURES_WITH_OLD_VALUES:
            self.values = values
        self.read_at, self.polls_to_wait = now, _POLLS_BETWEEN_READS
        if not self.values:
            self.polls_to_wait = _POLLS_AFTER_FAILURES[: self.failures][-1]


class SlowValues:
    """The slow registers of a bank or of one module. A failure costs only its value."""

    def __init__(
        self,
        examiner: Examiner,
        values: Mapping[str, Value],
        only_if: Mapping[str, Sequence[Check]] | None = None,
    ) -> None:
        self._examiner, self._only_if = examiner, only_if or {}
        self._counted = "cell_count" in values
        self._items = [
            _Item(name, register)
            for name, value in values.items()
            for register in value
            if register.slow
        ]

    async def added_to(self, values: Values, now: float) -> Values:
        """Give this poll's values, with the slow ones where it has none."""
        for item in self._items:
            if item.is_due(now):
                item.record(await self._read(item, values), now)
            alarms = (*values.get("alarms", ()), *item.values.get("alarms", ()))
            hottest = over_known(
                max, (each.get("temperature_max") for each in (values, item.values))
            )
            values = item.values | values
            if hottest is not None:
                values["temperature_max"] = hottest
            if alarms:
                values["alarms"] = alarms
        return values

    async def _read(self, item: _Item, values: Values) -> Values:
        examiner, register = self._examiner, item.register
        if item.name == "cell_voltages" and self._counted:
            count = plausible("cell_count", values.get("cell_count"))
            if count is None or count > register.length:
                return {}
            register = replace(register, length=int(count))
        try:
            if (checks := self._only_if.get(item.name)) and not item.values:
                timeout = examiner.bus.patience(PROBE_TIMEOUT)
                link = replace(examiner.manners, timeout=timeout)
                if not await replace(examiner, manners=link, likely=False).passes(
                    checks
                ):
                    return {}
            return await examiner.read({item.name: (register,)})
        except ABSENCE:
            return {}
