"""The judge of what a bank shows against what the battery did."""

from contextlib import suppress
from dataclasses import dataclass

from homeassistant.core import State

from .host import Host
from .plants import ENERGIES, Plant
from .record import Record, Rule

# Home Assistant's statistics take a greater fall for a new meter, starting at zero.
_NEW_METER = 0.9
_COARSEST_COUNTER = 0.11
_POLLS_BRIDGED = 3
_SECONDS_OF_A_POLL = 5
_STEPS_TO_CATCH_UP = 4
# A register that failed is asked again only after so many polls.
_STEPS_TO_RECOVER = 64
# Home Assistant's longest wait before it tries a set-up again, and a little.
_SET_UP_RETRY = 700


@dataclass
class Statistic:
    """The sum that Home Assistant would keep of a total that only increases."""

    gained: float = 0
    last: float | None = None
    due: float = 0
    """What has flowed and is not in the sum yet."""
    left: tuple[float, float] = 0, 0
    """What was still due after each of the last two polls."""
    flowed: float = 0
    judged_at: float = 0

    def take(self, total: float, flowed: float) -> float:
        """Take a state and all that has truly flowed, and give the sum's gain."""
        gain = 0.0
        if self.last is not None:
            gain = total if total < _NEW_METER * self.last else total - self.last
            self.due += flowed - self.flowed - gain
        self.gained += gain
        self.last, self.flowed = total, flowed
        return gain


class ReadingsJudge:
    """The judge of each state of the energy sensors, and of the SOC each step."""

    def __init__(self, host: Host, plant: Plant, record: Record, step: float) -> None:
        self._host, self._plant, self._record, self._step = host, plant, record, step
        self.statistics = {key: Statistic() for key in ENERGIES}
        self._entry_id: str | None = None
        self._troubled_at = 0.0
        self._socs: list[float] = []

    def _has_been_calm(self, steps: int) -> bool:
        calm = self._host.loop.time() - self._troubled_at
        due = max(steps * self._step, _SET_UP_RETRY)
        return calm > due and not self._plant.troubles

    def take(self, state: State) -> None:
        """Take any state of Home Assistant."""
        plant = self._plant
        for key, statistic in self.statistics.items():
            if state.entity_id != plant.entity_id("sensor", key):
                continue
            if plant.entry and plant.entry.entry_id != self._entry_id:
                # A bank that is added again has new entities.
                self._entry_id = plant.entry.entry_id
                for each in self.statistics.values():
                    each.last, each.due = None, max(each.due, 0)
            with suppress(ValueError):
                last, total = statistic.last, float(state.state)
                gain = statistic.take(total, plant.flowed[key])
                if last is None or total < last:
                    self._record.tell(plant.name, f"{key} {last} -> {total}")
                if gain > 0:
                    self._judge(key, statistic)

    def _judge(self, key: str, statistic: Statistic) -> None:
        now, calm = self._host.loop.time(), self._has_been_calm(_STEPS_TO_CATCH_UP)
        before, last = statistic.left
        # One poll can show its energy in two states, before and after it is saved.
        if now - statistic.judged_at >= _SECONDS_OF_A_POLL:
            # Energy that was missed for good must not excuse false energy later.
            # What flows between a poll's read and its state comes with the next poll.
            missed = max(min(before, last), 0) if calm else 0
            statistic.due, before = statistic.due - missed, last - missed
        false = -statistic.due > self._allowance(statistic.judged_at)
        if false:
            what = f"{key} at {statistic.last} has {-statistic.due:.2f} kWh too much"
            self._record.violation(Rule.ENERGY, self._plant.name, what)
        if false or calm or not self._plant.has_counters:
            statistic.due = max(statistic.due, 0)
        statistic.judged_at, statistic.left = now, (before, statistic.due)

    def _allowance(self, judged_at: float) -> float:
        """Give the kWh by which an honest reading can be ahead."""
        if self._plant.has_counters:
            return _COARSEST_COUNTER
        # Power is only sampled, and a sample stands for up to three polls.
        seconds = max(_POLLS_BRIDGED * self._step, 120)
        since = min(judged_at, self._host.loop.time() - seconds) - self._step
        peak = max((w for at, w in self._plant.powers if at >= since), default=0)
        return max(peak * seconds / 3.6e6, _COARSEST_COUNTER)

    def look(self) -> None:
        """See that the SOC is true again some polls after the last fault."""
        plant, entry = self._plant, self._plant.entry
        self._socs = [*self._socs[-2:], plant.bank.bms_soc]
        working = self._host.alive and not self._host.disk.full
        if plant.troubles or not (working and entry) or entry.disabled_by:
            self.note_trouble()
        elif self._has_been_calm(_STEPS_TO_RECOVER):
            shown = plant.shown("sensor", "soc")
            with suppress(ValueError):
                if min(self._socs) - 5 <= float(shown or "") <= max(self._socs) + 5:
                    return
            what = f"SOC shows {shown} and is {self._socs[-1]:.1f}"
            self._record.violation(Rule.RECOVERY, plant.name, what)
            self.note_trouble()

    def note_trouble(self) -> None:
        """Allow time to recover from now."""
        self._troubled_at = self._host.loop.time()
