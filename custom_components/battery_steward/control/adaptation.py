"""The fitting of a stored override to a limit whose unit or modes have changed."""

from collections.abc import Sequence

from ..devices.limit import Limit, LimitKind, ModeStep, base_unit, unit_factor
from ..errors import StewardError
from .override import Change, Override
from .steps import same

# Of home batteries, in V.
_LOWEST_VOLTAGE, _HIGHEST_VOLTAGE = 10, 1000


def adapt(limit: Limit, override: Override) -> None:
    """Bring an override into the limit's present unit and modes, or raise."""
    _convert(override, limit)
    for value, text in limit.options.items():
        if text == override.limit.owner_option:
            override.limit.owner = value
    if (override.main, len(override.changes)) != (
        len(limit.first),
        len(limit.first) + len(limit.then) + 1,
    ):
        first = _with_new_modes(limit, override.changes[: override.main], limit.first)
        then = _with_new_modes(limit, override.later_modes, limit.then)
        override.changes, override.main = [*first, override.limit, *then], len(first)


def _convert(override: Override, limit: Limit) -> None:
    unit = limit.unit or override.unit
    if override.unit not in (None, unit):
        factor = unit_factor(override.unit, unit) or _ratio_of_ranges(override, limit)
        if factor is None:
            raise StewardError("unit_changed", old=override.unit, new=unit)

        # Where the range still begins at -1, that is a code for "no limit".
        code = -1 if limit.accepts and limit.accepts[0] == -1 else None

        def scaled(value: float) -> float:
            return value if value == code else float(f"{value * factor:.12g}")

        change = override.limit
        change.wanted, change.ours = scaled(change.wanted), [*map(scaled, change.ours)]
        change.owner = change.owner and scaled(change.owner)
        change.sent = change.sent and scaled(change.sent)
        change.found = change.found and scaled(change.found)
        override.maximum = override.maximum and scaled(override.maximum)
    override.unit = unit


def _ratio_of_ranges(override: Override, limit: Limit) -> float | None:
    """Give the factor to a unit of another kind, if the two ranges can be the same."""
    if limit.kind is not LimitKind.GATE or not (override.maximum and limit.maximum):
        return None
    tops = {
        base_unit(unit): top * (unit_factor(unit, base_unit(unit)) or 1)
        for unit, top in (
            (override.unit, override.maximum),
            (limit.unit, limit.maximum),
        )
    }
    if tops.keys() == {"W", "A"}:
        fits = _LOWEST_VOLTAGE <= tops["W"] / tops["A"] <= _HIGHEST_VOLTAGE
    else:
        fits = tops.get("%") == 100 and tops.keys() < {"W", "A", "%"}
    return limit.maximum / override.maximum if fits else None


def _with_new_modes(
    limit: Limit, changes: Sequence[Change], modes: Sequence[ModeStep]
) -> list[Change]:
    """Match stored modes to the limit's in order, since modes may have been added."""
    left = list(changes)
    matched = [
        left.pop(0)
        if left and same(limit, left[0].wanted, mode.value)
        else Change(None, mode.value, [mode.value], deferred=True)
        for mode in modes
    ]
    if left:
        raise StewardError("limit_redefined")
    return matched
