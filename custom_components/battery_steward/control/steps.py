"""The settings that make up a limit, and how their values are read and compared."""

import math
from collections.abc import Iterable, Sequence

from ..battery.units import rounded
from ..devices.limit import Limit, LimitKind, ModeStep, Setting, base_unit, unit_factor

# Some devices acknowledge a write a moment before they show it.
READ_BACK_PAUSES: tuple[float, ...] = (0.3, 1.0)

_LOWEST_USEFUL_CEILING = 10
_READS_TO_AGREE = 3
_UNIT_OF: dict[str | None, str] = {"power": "W", "current": "A"}
_MOST_OF_A_PAUSE: dict[str | None, float] = {"W": 50, "A": 1, "%": 1}

type Values = Sequence[float | None]


def steps_of(limit: Limit, value: float) -> list[ModeStep]:
    """List what has to be written for a limit to act, in order."""
    main = ModeStep(
        limit.setting, value, options=limit.options, behind_mode=limit.behind_mode
    )
    return [*limit.first, main, *limit.then]


def same(limit: Limit, one: float | None, other: float | None) -> bool:
    """Compare two values, allowing for how a register codes them."""
    if one is None or other is None:
        return False
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=min(limit.step / 4, 0.02))


def among(limit: Limit, value: float | None, values: Iterable[float | None]) -> bool:
    """Say whether a value is one of several."""
    return any(same(limit, value, other) for other in values)


def differing(limit: Limit, steps: Sequence[ModeStep], present: Values) -> list[int]:
    """Give the indexes of the steps whose values the device does not show."""
    return [
        index
        for index, step in enumerate(steps)
        if not same(limit, present[index], step.value)
    ]


def believable(limit: Limit, value: float | None) -> float | None:
    """Drop a value that this limit cannot have."""
    if value is None or not math.isfinite(value):
        return None
    return value if limit.kind is not LimitKind.SOC or 0 <= value <= 100 else None


def blocks_charging(limit: Limit, value: float) -> bool:
    """Say whether a battery left at this value would hardly charge again."""
    if limit.kind is LimitKind.SOC:
        return value <= _LOWEST_USEFUL_CEILING
    # Below zero, some devices mean "no limit".
    return limit.kind is LimitKind.GATE and 0 <= value <= limit.minimum


def looks_like_a_pause(limit: Limit, value: float) -> bool:
    """Say whether a value blocks charging, or is what other systems pause it with."""
    unit = limit.unit or _UNIT_OF.get(limit.measures)
    base = base_unit(unit)
    most = _MOST_OF_A_PAUSE.get(base, 0) * (unit_factor(base, unit) or 1)
    is_gate = limit.kind is LimitKind.GATE
    return blocks_charging(limit, value) or (is_gate and 0 <= value <= most)


def nearest_allowed(limit: Limit, value: float) -> float | None:
    """Give the value nearest to the owner's that the limit accepts at present.

    None means that the nearest would block charging.
    """
    if limit.levels and value not in limit.options:
        usable = [x for x in limit.levels if not blocks_charging(limit, x)]
        return max((x for x in usable if x <= value), default=min(usable, default=None))
    if limit.accepts is None:
        return value
    low, high = limit.accepts
    if low <= value <= high:
        return value
    no_limit = value < 0 and limit.kind is LimitKind.GATE
    if value > high or no_limit:
        nearest = rounded(low + step_below(limit, high - low))
    else:
        nearest = low
    blocked = blocks_charging(limit, nearest) and not blocks_charging(limit, value)
    return None if blocked else nearest


def step_below(limit: Limit, value: float) -> float:
    """Round a value down to a whole step."""
    return rounded(math.floor(rounded(value / limit.step)) * limit.step)


def text_of(limit: Limit, value: float | None) -> float | str:
    """Give a value as the owner knows it: an option by its text, and not its code."""
    if value is None:
        return "?"
    # A switch's 0 and 1 are no codes, and can be values of the limit itself.
    modes = (*limit.first, *limit.then) if value > 1 else ()
    choices = (limit.options, *(mode.options for mode in modes))
    return next((texts[value] for texts in choices if value in texts), value)


async def read_surely(setting: Setting) -> float | None:
    """Read until two in a row agree, since a gateway can replay an old reply."""
    value = await setting.read()
    for _ in range(_READS_TO_AGREE):
        before, value = value, await setting.read()
        if value == before:
            return value if value is None or math.isfinite(value) else None
    return None


async def read_all(steps: Iterable[ModeStep]) -> list[float | None]:
    """Read each step's setting surely."""
    return [await read_surely(step.setting) for step in steps]
