"""A profile's writable limits, acting on the bank."""

from collections.abc import Callable, Sequence
from functools import partial
from math import inf

from custom_components.battery_steward.devices.profile.model import Writable
from custom_components.battery_steward.devices.profile.values import Register

from ..bank import SimBank
from ..unit import ILLEGAL_VALUE, RefusedError
from .coding import decode
from .layout import ProfileUnit

type UnitOf = Callable[[Register], ProfileUnit]

_OWNERS_MODES: dict[float, float] = {1: 0, 0x55AA: 0x55BB, 86400: 3600}
"""What a mode holds until a client sets it to the key. Any other holds 1."""


def _owners_modes(limit: Writable) -> list[float]:
    return [_OWNERS_MODES.get(mode.value, 1) for mode in limit.first]


class SetPoint:
    """A power for the whole bank, which it follows while its modes are set."""

    def __init__(self, bank: SimBank, limit: Writable) -> None:
        self._bank, self._limit = bank, limit
        self._values: dict[Register, float] = {}
        self._reset()

    def serve(self, unit_of: UnitOf) -> None:
        """Put it, its direction and its modes on their registers."""
        for register in self._values:
            shown = partial(self._values.__getitem__, register)
            unit_of(register).show(
                register, shown, setter=partial(self._write, register)
            )
        unit_of(self._limit.register).resets.append(self._reset)

    def _reset(self) -> None:
        limit, values = self._limit, self._values
        values[limit.register] = 0
        values.update(
            zip((m.register for m in limit.first), _owners_modes(limit), strict=True)
        )
        if direction := limit.direction:
            values |= {direction.register: direction.stop, direction.charge_power: 0}
        self._bank.remote_control, self._bank.set_point = False, 0

    def _write(self, register: Register, words: Sequence[int]) -> None:
        limit, values = self._limit, self._values
        values[register] = decode(register, words)
        watts = values[limit.register]
        if direction := limit.direction:
            watts = {
                direction.discharge: watts,
                direction.charge: -values[direction.charge_power],
            }.get(values[direction.register], 0)
        self._bank.set_point = watts
        self._bank.remote_control = all(
            values[m.register] == m.value for m in limit.first
        )


class Ceiling:
    """A SOC limit or a gate. It acts only while its modes are set."""

    def __init__(self, bank: SimBank, attribute: str, limit: Writable) -> None:
        self._bank, self._attribute, self._limit = bank, attribute, limit
        self._unlimited = 100 if attribute == "soc_limit" else inf
        self._owners: float = getattr(bank, attribute)
        self._waiting = self._owners
        """The value while the modes keep it from acting."""
        self._modes = _owners_modes(self._limit)
        self._age = 0.0
        self._apply(self._owners)

    def serve(self, unit_of: UnitOf) -> None:
        """Put it and its modes on their registers."""
        limit, unit = self._limit, unit_of(self._limit.register)
        unit.show(limit.register, self._shown, setter=self._write)
        for index, mode in enumerate(limit.first):
            unit_of(mode.register).show(
                mode.register,
                partial(self._modes.__getitem__, index),
                setter=partial(self._write_mode, index),
            )
        if limit.discharge_limit:
            unit_of(limit.discharge_limit).show(
                limit.discharge_limit, partial(self._bank.reading, "rated_power")
            )
        if limit.volatile:
            unit.resets.append(self._reset)
            unit.timers.append(self._grow_older)

    @property
    def _acts(self) -> bool:
        return self._modes == [mode.value for mode in self._limit.first]

    @property
    def _value(self) -> float:
        live: float = getattr(self._bank, self._attribute)
        return live if self._acts else self._waiting

    def _shown(self) -> float:
        if self._value < inf:
            return self._value
        rating = "max_current" if "current" in self._attribute else "rated_power"
        return min(round(self._bank.reading(rating) or 0, -1), self._limit.maximum)

    def _apply(self, value: float) -> None:
        self._waiting = value
        setattr(self._bank, self._attribute, value if self._acts else self._unlimited)

    def _write(self, words: Sequence[int]) -> None:
        value = decode(self._limit.register, words)
        # Victron's -1, in a signed register, means no limit.
        lifted = value == -1 and self._unlimited == inf
        if not (lifted or self._limit.minimum <= value <= self._limit.maximum):
            raise RefusedError(ILLEGAL_VALUE)
        self._age = 0
        self._apply(inf if lifted else value)

    def _write_mode(self, index: int, words: Sequence[int]) -> None:
        value = self._value
        self._modes[index] = decode(self._limit.first[index].register, words)
        self._apply(value)

    def _reset(self) -> None:
        self._modes[:] = _owners_modes(self._limit)
        self._apply(self._owners)

    def _grow_older(self, seconds: float) -> None:
        lapses_after = self._limit.lapses_after or inf
        if self._age < lapses_after <= self._age + seconds:
            self._reset()
        self._age += seconds
