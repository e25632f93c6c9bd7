"""A setting of a device that is reached through another integration, with faults."""

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from math import inf

from homeassistant.exceptions import HomeAssistantError

type Value = float | str
"""A number in the control's first unit, or an option."""


class Fault(StrEnum):
    """What can be wrong with a control. Each takes one of its `STRENGTHS`."""

    LAGS = "lags"
    """A write reaches the device only after so many seconds."""
    DROPS = "drops"
    """A write is accepted and never arrives."""
    RAISES = "raises"
    """The action fails, before or after it has sent the write."""
    CLAMPS = "clamps"
    """The device keeps no less than this share of the range."""
    LIES = "lies"
    """The entity shows a false value."""
    NARROWS = "narrows"
    """The entity's maximum falls by this share of the range."""
    CHANGES_UNIT = "changes_unit"
    GOES_AWAY = "goes_away"
    NO_EFFECT = "no_effect"
    """The device keeps the value, and the battery ignores it."""


STRENGTHS: dict[Fault, Sequence[Value]] = {
    Fault.LAGS: (45, 150, 600),
    Fault.DROPS: (1,),
    Fault.RAISES: ("before", "after"),
    Fault.CLAMPS: (0.01, 0.4),
    Fault.LIES: ("other", "usual", "zero", "highest"),
    Fault.NARROWS: (0.112, 0.7),
    Fault.CHANGES_UNIT: (1,),
    Fault.GOES_AWAY: ("unavailable", "unknown", "removed"),
    Fault.NO_EFFECT: (1,),
}


@dataclass(frozen=True, kw_only=True)
class Habits:
    """How a sound integration keeps its entity up to date."""

    echoes: bool = False
    """After a write the entity shows what was sent, until the next read."""
    reads_every: float = 60
    reads_on_request: bool = True
    """Whether `homeassistant.update_entity` has any effect."""
    throttles: bool = False
    """Whether requests within 10 s of another have to wait, however they are made."""


@dataclass(kw_only=True, eq=False)
class Control:
    """What the device holds, what the entity shows, and the writes in between."""

    entity_id: str
    role: str
    """`soc`, `gate` or `mode`."""
    usual: Value
    """The owner's value at the start."""
    choices: Sequence[Value]
    """What the owner may set instead."""
    false_value: Value
    ours: Callable[[Value], bool]
    """Whether Battery Steward may write a value, other than the owner's."""
    options: Sequence[str] = ()
    """Those of a select or a switch. A number has none."""
    low: float = 0
    high: float = 100
    step: float = 1
    units: Sequence[tuple[str, float]] = (("%", 1),)
    """Names and sizes. The last one is shown while the unit is changed."""
    habits: Habits = Habits()
    faults: dict[Fault, Value] = field(default_factory=dict)
    on_write: Callable[[Control, Value], None] = lambda control, value: None
    on_change: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        self.held = self._read = self.usual
        self.on_the_way: deque[tuple[float, Value]] = deque()
        """Writes with the time of their arrival. None overtakes another."""
        self.read_on_request_at = -inf
        self.is_fresh = True
        """Whether the entity's value is what the device holds, and was read there."""

    @property
    def name(self) -> str:
        """The entity's name without its domain."""
        return self.entity_id.partition(".")[2]

    @property
    def unit(self) -> tuple[str, float]:
        """The entity's unit and its size."""
        return self.units[-1 if Fault.CHANGES_UNIT in self.faults else 0]

    @property
    def maximum(self) -> float:
        """The top of the entity's range."""
        return self.high - self._share(Fault.NARROWS)

    @property
    def shown(self) -> Value | None:
        """The entity's value."""
        if Fault.GOES_AWAY in self.faults:
            return None
        lies = {"other": self.false_value, "usual": self.usual}
        if not self.options:
            lies |= {"zero": 0, "highest": self.high}
        if Fault.LIES in self.faults:
            return lies.get(str(self.faults[Fault.LIES]), self.false_value)
        return self._read

    @property
    def last_value(self) -> Value:
        """What the device will hold once every write has arrived."""
        return self.on_the_way[-1][1] if self.on_the_way else self.held

    def _share(self, fault: Fault) -> float:
        return float(self.faults.get(fault, 0)) * (self.high - self.low)

    def can_have(self, fault: Fault) -> bool:
        """Say whether a fault applies to this kind of control."""
        if fault is Fault.CHANGES_UNIT:
            return len(self.units) > 1
        if fault is Fault.NO_EFFECT:
            return self.role != "mode"
        return not self.options or fault not in (Fault.CLAMPS, Fault.NARROWS)

    def read(self) -> None:
        """Bring the entity up to date with the device."""
        self._read, self.is_fresh = self.held, True
        self.on_change()

    def set_on_device(self, value: Value) -> None:
        """Change the device's value, which the entity shows after its next read."""
        self.held, self.is_fresh = value, False

    def kept_of(self, value: Value) -> Value | None:
        """Give what the device would make of a write, or None if it would get none."""
        if Fault.DROPS in self.faults or self.faults.get(Fault.RAISES) == "before":
            return None
        if Fault.CLAMPS in self.faults and float(value) >= 0:
            return max(float(value), self.low + self._share(Fault.CLAMPS))
        return value

    def write(self, value: Value, now: float) -> None:
        """Take a value from the entity's action."""
        self.on_write(self, value)
        if (kept := self.kept_of(value)) is not None:
            self.on_the_way.append((now + float(self.faults.get(Fault.LAGS, 0)), kept))
            self.deliver(now)
        if Fault.RAISES in self.faults:
            raise HomeAssistantError("The inverter does not answer.")
        if self.habits.echoes:
            self._read, self.is_fresh = value, False
            self.on_change()

    def deliver(self, now: float) -> None:
        """Let the writes arrive that are due."""
        while self.on_the_way and self.on_the_way[0][0] <= now:
            self.set_on_device(self.on_the_way.popleft()[1])
