"""The verdicts on a bank's limits, reached from the battery's own readings."""

from collections.abc import Container, Iterable
from dataclasses import dataclass, field

from ..battery.overshoot import Overshoot
from ..battery.snapshot import Bank, Readings
from ..devices.limit import Limit, LimitKind
from .effect import ChargeWatch, GateTrial, PowerFlow, flow_of
from .journal import LimitFault, LimitVerdict
from .override import WriteState
from .writer import GuardedWriter

# A device may stop a little above its limit.
_POINTS_ABOVE_LIMIT = 1


def readings_at(limit: Limit, bank: Bank) -> Readings:
    """Give the readings of the part of a bank that a limit acts on."""
    return next((m for m in bank.modules if m.address == limit.module), bank)


@dataclass
class LimitJudge:
    """The finder of limits that read back right, yet do not do their job."""

    writer: GuardedWriter
    _trials: dict[str, GateTrial] = field(default_factory=dict)
    _watches: dict[str, tuple[ChargeWatch, Overshoot]] = field(default_factory=dict)
    _socs: dict[str, tuple[float, bool]] = field(default_factory=dict)
    """The last SOC, and whether its last change was a rise."""

    @property
    def _verdicts(self) -> dict[str, LimitVerdict]:
        return self.writer.journal.records.verdicts

    def fault(self, limit: Limit) -> LimitFault | None:
        """Give the verdict on a limit, unless it has been set up anew since."""
        verdict = self._verdicts.get(limit.key)
        return verdict.fault if verdict and verdict.origin == limit.origin else None

    def clear(self, limit: Limit) -> None:
        """Give a limit another chance."""
        self._verdicts.pop(limit.key, None)

    def is_testing(self, gate: Limit) -> bool:
        """Say whether a gate has to be open, to see if it blocks the discharge."""
        return gate.key in self._trials and self._trials[gate.key].is_testing

    def is_charging(self, gate: Limit) -> bool:
        """Say whether the battery seems to be charging under a closed gate."""
        trial = self._trials.get(gate.key)
        return bool(trial and (trial.charge.is_charging or trial.charge.is_rising))

    @property
    def is_near_verdict(self) -> bool:
        """Say whether a gate is about to be given up, unless the readings are stale."""
        return any(trial.charge.is_half_way for trial in self._trials.values())

    def observe(
        self, limits: Iterable[Limit], bank: Bank, now: float, failing: Container[str]
    ) -> bool:
        """Take a poll, and say whether that changes which limits are to be used.

        `failing` has the keys of the limits that could not be read or written.
        """
        changed = False
        for limit in limits:
            readings = readings_at(limit, bank)
            if readings.soc is None:
                continue
            flow, was_testing = flow_of(readings, limit), self.is_testing(limit)
            if limit.kind is LimitKind.GATE:
                known = limit.key not in failing and not self.writer.is_in_doubt(limit)
                fault = self._of_gate(limit, readings.soc, flow, now, known=known)
            else:
                fault = self._of_soc_limit(limit, readings.soc, flow, now)
            if fault and not self.fault(limit):
                self._verdicts[limit.key] = LimitVerdict(fault, dict(limit.origin))
                self._trials.pop(limit.key, None)
                changed = True
            changed |= self.is_testing(limit) and not was_testing
        return changed

    def _of_gate(
        self, gate: Limit, soc: float, flow: PowerFlow, now: float, *, known: bool
    ) -> LimitFault | None:
        before, rose = self._socs.get(gate.key, (soc, False))
        rose = soc > before or (rose and soc == before)
        self._socs[gate.key] = soc, rose
        state, trial = self.writer.state_of(gate), self._trials.get(gate.key)
        if trial and trial.is_testing:
            is_open = gate.key not in self.writer.overrides
            fault = trial.observe_open(flow, now) if is_open else None
            if not self.is_testing(gate):
                del self._trials[gate.key]
            return fault
        if state is None:
            self._trials.pop(gate.key, None)
            return None
        if trial is None:
            # A discharge with a rising SOC is a power with the wrong sign.
            doubtful = rose and flow is PowerFlow.DISCHARGING
            trial = GateTrial(gate, PowerFlow.UNCLEAR if doubtful else flow)
            self._trials[gate.key] = trial
        if state is not WriteState.CONFIRMED or not known:
            trial.charge = ChargeWatch(is_charging=flow is PowerFlow.CHARGING)
            return None
        return trial.observe_closed(soc, flow, now)

    def _of_soc_limit(
        self, limit: Limit, soc: float, flow: PowerFlow, now: float
    ) -> LimitFault | None:
        held = self.writer.held(limit)
        if held is None or self.writer.state_of(limit) is WriteState.PENDING:
            self._watches.pop(limit.key, None)
            return None
        watch, overshoot = self._watches.get(limit.key, (ChargeWatch(), Overshoot()))
        overshoot.observe(soc, held.limit.wanted)
        if soc < held.limit.wanted + _POINTS_ABOVE_LIMIT:
            watch = ChargeWatch()
        self._watches[limit.key] = watch, overshoot
        charges = watch.observe(soc, flow, now) and flow is PowerFlow.CHARGING
        return LimitFault.NO_EFFECT if charges or overshoot.climbing else None
