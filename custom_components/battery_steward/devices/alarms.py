"""The meaning of a device's alarm registers."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import chain

from ..battery.snapshot import Alarm, AlarmKind


@dataclass(frozen=True)
class AlarmRule:
    """The bits, or the codes, that stand for one kind of alarm."""

    kind: AlarmKind
    tripped: bool
    numbers: Collection[int]


@dataclass(frozen=True)
class AlarmMap:
    """The rules for one register. A bit or code with no rule is no alarm."""

    name: str
    rules: tuple[AlarmRule, ...]
    codes: bool = False
    """Whether the register holds one code, and not a set of bits."""

    def raised(self, value: int) -> tuple[Alarm, ...]:
        """Give one alarm for each rule that the register's value meets."""
        if not (value or self.codes):
            return ()
        alarms = []
        for rule in self.rules:
            met = [
                n
                for n in rule.numbers
                if (n == value if self.codes else value >> n & 1)
            ]
            if met:
                place = f"{'code' if self.codes else 'bit'} {'+'.join(map(str, met))}"
                alarms.append(Alarm(rule.kind, rule.tripped, f"{self.name} {place}"))
        return tuple(alarms)


def decode_alarms(
    registers: Iterable[tuple[AlarmMap, int | None]],
) -> tuple[Alarm, ...] | None:
    """Give the alarms of these registers, or None if none of them has a value."""
    raised = [
        meaning.raised(value) for meaning, value in registers if value is not None
    ]
    return tuple(chain(*raised)) if raised else None
