"""The single reads and writes that make up a change to a limit."""

import asyncio
import math
from collections.abc import Iterable, Sequence

from ..devices.limit import Limit, LimitKind, ModeStep, Setting
from ..errors import NoAnswerError

# Some devices acknowledge a write a moment before they show it.
READ_BACK_PAUSES: tuple[float, ...] = (0.3, 1.0)

_LOWEST_USEFUL_CEILING = 10
_READS_TO_AGREE = 3

type Values = Sequence[float | None]


def steps_of(limit: Limit, value: float) -> list[ModeStep]:
    """List what has to be written for a limit to act, in order."""
    return [*limit.first, ModeStep(limit.setting, value), *limit.then]


def same(limit: Limit, one: float | None, other: float | None) -> bool:
    """Compare two values, allowing for how a register codes them."""
    if one is None or other is None:
        return False
    return math.isclose(one, other, rel_tol=1e-6, abs_tol=min(limit.step / 4, 0.02))


def among(limit: Limit, value: float | None, values: Iterable[float | None]) -> bool:
    """Say whether a value is one of several."""
    return any(same(limit, value, other) for other in values)


def differing(limit: Limit, steps: Sequence[ModeStep], present: Values) -> list[int]:
    """Say which of the steps the device is not at."""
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


async def read_surely(setting: Setting) -> float | None:
    """Read until two in a row agree, since a gateway can replay an old reply."""
    value = await setting.read()
    for _ in range(_READS_TO_AGREE):
        before, value = value, await setting.read()
        if value == before:
            return value
    return None


async def write_and_read_back(limit: Limit, step: ModeStep) -> float | None:
    """Write one setting, and give what the device then shows."""
    try:
        await step.setting.write(step.value)
    except NoAnswerError:
        # Perhaps only the reply was lost.
        if same(limit, await step.setting.read(), step.value):
            return step.value
        raise
    actual = await step.setting.read()
    for pause in () if limit.kind is LimitKind.SET_POINT else READ_BACK_PAUSES:
        if same(limit, actual, step.value):
            break
        await asyncio.sleep(pause)
        actual = await step.setting.read()
    return actual
