"""Units whose registers are put together from a profile's overlapping parts."""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Literal

from custom_components.battery_steward.devices.profile.values import Register

from ..bank import SimBank
from ..unit import Span, Unit
from .coding import Value, encode


class ProfileUnit(Unit):
    """One unit id of a played profile."""

    def __init__(self, bank: SimBank, absent: Literal["refuse", "zero"]) -> None:
        super().__init__(bank, absent=absent)
        self.answers: Callable[[], bool] = lambda: True
        self.timers: list[Callable[[float], None]] = []
        self.resets: list[Callable[[], None]] = []

    @property
    def present(self) -> bool:
        """Whether its module is there."""
        return self.answers()

    def advance(self, seconds: float) -> None:
        """Let volatile settings lapse."""
        for timer in self.timers:
            timer(seconds)

    def reboot(self) -> None:
        """Lose volatile settings."""
        for reset in self.resets:
            reset()

    def covers(self, register: Register) -> bool:
        """Say whether something is already served at a register's first word."""
        return (register.table, register.address) in self.spans

    def show(
        self,
        register: Register,
        value: Callable[[], Value],
        *,
        exists: Callable[[], bool] = lambda: True,
        setter: Callable[[Sequence[int]], None] | None = None,
    ) -> None:
        """Serve a value over whatever was there; bits and alarms share their word."""
        below = self.spans.get((register.table, register.address))

        def words() -> list[int]:
            if not exists():
                return [0] * register.size
            own = encode(register, value())
            if register.alarms and below:
                at = register.address - below.start
                own = [a | b for a, b in zip(own, below.words()[at:], strict=True)]
            elif register.bits and below:
                mask = (1 << register.bits[1]) - 1 << register.bits[0]
                own[0] |= below.words()[register.address - below.start] & ~mask
            return own

        self.serve(Span(register.address, register.size, words), register.table, setter)

    def fill_gaps(self, longest: int) -> None:
        """Serve zeros in the gaps that the profile says a read may cross."""
        for (table, last), (next_table, first) in pairwise(sorted(self.spans)):
            if table == next_table and 0 < (size := first - last - 1) <= longest:
                self.serve(Span(last + 1, size, ([0] * size).copy), table)
