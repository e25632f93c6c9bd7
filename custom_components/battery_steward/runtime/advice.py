"""What balancing and the parallel check say of each poll."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..battery.balancing import Balance, balance, participants
from ..battery.branches import UnknownRatingError, UnknownVoltageError, live_branches
from ..battery.bus_watch import JoinWatch, ShareWatch
from ..battery.isolation import isolated
from ..battery.joining import Assessment, assess
from ..battery.parallel import ParallelStatus, ParallelVerdict
from ..battery.snapshot import Bank, Topology
from ..battery.totals import over_known
from ..storage.options import Options
from .notifications import Notices


@dataclass(frozen=True, kw_only=True)
class Advice:
    """The balancing targets and the parallel check of one poll. None is unknown."""

    balance: Balance | None = None
    """The split of the bank's present power."""
    parallel_status: ParallelStatus | None = None
    assessment: Assessment | None = None
    isolated: frozenset[str] = frozenset()
    low_shares: Mapping[str, float] = field(default_factory=dict)
    """For modules that keep carrying far less than their share, the part they do."""

    @property
    def verdict(self) -> ParallelVerdict | None:
        """Give the parallel check's verdict on the live modules."""
        return self.assessment.verdict if self.assessment else None

    def connectable(self, name: str) -> bool | None:
        """Say whether a module may be, or stay, on the bus."""
        return self.assessment.connectable(name) if self.assessment else None


def present_power(bank: Bank) -> float | None:
    """Give the bank's power, or that of the modules that answer."""
    if bank.power is not None:
        return bank.power
    return over_known(sum, (module.power for module in bank.modules))


class Advisor:
    """The source of one bank's advice, and of the notices that follow from it."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, options: Options
    ) -> None:
        self.advice = Advice()
        self.learned_resistances: Mapping[str, float] = {}
        self.ceiling: float | None = None
        self._options = options
        self._join_watch = JoinWatch()
        self._share_watch = ShareWatch()
        notify = options.notify_about_modules
        self._safe_to_join = Notices(hass, entry, "module_safe_to_join", notify=notify)
        self._low_share = Notices(hass, entry, "module_low_share", notify=notify)

    def update(
        self,
        bank: Bank,
        now: float,
        learned_resistances: Mapping[str, float],
        ceiling: float | None,
    ) -> Advice:
        """Take a successful poll."""
        self.learned_resistances, self.ceiling = learned_resistances, ceiling
        off_bus = isolated(bank, self.advice.isolated)
        status: ParallelStatus | None = ParallelStatus.NOT_PARALLEL
        assessment = None
        if bank.topology is Topology.PARALLEL:
            assessment = self._assess(bank, off_bus)
            status = assessment.verdict.status if assessment else None
            self._share_watch.update(bank, off_bus, now)
        self._announce(bank, assessment, now)
        self.advice = Advice(
            balance=self._balance(bank, off_bus),
            parallel_status=status,
            assessment=assessment,
            isolated=off_bus,
            low_shares=dict(self._share_watch.shirking),
        )
        return self.advice

    def lost(self) -> None:
        """Withdraw "safe to join", after a failed poll and on unload."""
        self._join_watch.forget()
        self._safe_to_join.show({})

    def _balance(self, bank: Bank, off_bus: frozenset[str]) -> Balance | None:
        modules = participants(bank, self.ceiling, off_bus)
        power = present_power(bank)
        if power is None or all(module.soc is None for module in modules):
            return None
        rules = self._options.balancing_rules()
        return balance(modules, power, rules, self.advice.balance)

    def _assess(self, bank: Bank, off_bus: frozenset[str]) -> Assessment | None:
        settings = self._options.parallel_settings(bank, self.learned_resistances)
        try:
            return assess(live_branches(bank, settings, off_bus), bank, settings)
        except UnknownVoltageError, UnknownRatingError:
            return None

    def _announce(self, bank: Bank, assessment: Assessment | None, now: float) -> None:
        if assessment is None:
            self.lost()
        else:
            self._join_watch.update(bank, assessment.joining, now)
            self._safe_to_join.show(
                {
                    name: {
                        "module_voltage": round(joining.module_voltage, 2),
                        "bank_voltage": round(joining.bank_voltage, 2),
                    }
                    for name, joining in assessment.joining.items()
                    if name in self._join_watch.safe and joining.bank_voltage
                }
            )
        self._low_share.show(
            {
                name: {"percent_of_share": round(100 * part)}
                for name, part in self._share_watch.shirking.items()
            }
        )
