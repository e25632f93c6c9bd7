"""The limits of a profile file, checked and built."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from ..limit import LimitKind
from .document import Path
from .model import Direction, Mode, Modules, Writable
from .registers import Data, Registers
from .values import Register

# Renewing a stored limit more often would use up the day's budget of writes.
_SHORTEST_STORED_LAPSE = 3600
_CODES = ("stop", "charge", "discharge")


def writable(
    registers: Registers, kind: LimitKind, data: Data, modules: Modules | None
) -> Writable:
    """Build a limit whose whole range fits its registers."""
    path, error = ("limits", kind.value), registers.error
    low, high = data["min"], data["max"]
    if low >= high:
        raise error((*path, "min"), "min_above_max")
    if kind is LimitKind.SOC and high > 100:
        raise error((*path, "max"), "number_range", low=0, high=100)
    volatile = data.get("storage") == "volatile"
    often = data.get("lapses_after", inf) < _SHORTEST_STORED_LAPSE
    if not volatile and (kind is LimitKind.SET_POINT or often):
        raise error(path, "needs_volatile")
    if "charge_address" in data and "direction" not in data:
        raise error(path, "missing_key", name="direction")
    directed = "direction" in data
    register = _setting(registers, data, path, abs(low) if directed else low, high)
    limit = Writable(
        register=register,
        minimum=low,
        maximum=high,
        step=data.get("step", max(1, abs(register.scale))),
        function_16=data.get("function") == "16",
        volatile=volatile,
        lapses_after=data.get("lapses_after"),
        first=tuple(
            _mode(registers, mode, (*path, "first", index))
            for index, mode in enumerate(data.get("first", ()))
        ),
        only_if=registers.checks(data, path, "only_if"),
        measures=data.get("measures"),
        direction=_direction(registers, data, path, register) if directed else None,
        per_module=data.get("per_module", False),
        discharge_limit=_setting(
            registers, data["discharge_limit"], (*path, "discharge_limit")
        )
        if "discharge_limit" in data
        else None,
    )
    if limit.per_module:
        _check_per_module(registers, limit, path, modules)
    return limit


def _setting(registers: Registers, data: Data, path: Path, *values: float) -> Register:
    if data.get("table") == "input":
        raise registers.error((*path, "table"), "choice", choices="holding")
    register = registers.single({**data, "table": "holding"}, path)
    for value in values:
        if not register.holds(value):
            raise registers.error(path, "does_not_fit", value=value)
    return register


def _mode(registers: Registers, data: Data, path: Path) -> Mode:
    mode = Mode(
        register=_setting(registers, data, path, data["value"]),
        value=data["value"],
        optional=data.get("optional", False),
        always=data.get("always", False),
    )
    if (release := data.get("release")) is None:
        return mode
    path = (*path, "release")
    _setting(registers, data, path, release["value"])
    work_mode = _setting(registers, {**data, "address": release["work_mode"]}, path)
    return replace(mode, work_mode=work_mode, release=release["value"])


def _direction(
    registers: Registers, data: Data, path: Path, power: Register
) -> Direction:
    direction, place = data["direction"], (*path, "direction")
    codes = {name: direction[name] for name in _CODES}
    if len(set(codes.values())) != len(_CODES):
        raise registers.error(place, "not_distinct")
    address = registers.words(data.get("charge_address", data["address"]), path)
    charge_power = replace(power, address=address)
    registers.check_reach(charge_power, (*path, "charge_address"))
    return Direction(
        register=_setting(registers, direction, place, *codes.values()),
        charge_power=charge_power,
        **codes,
    )


def _written(limit: Writable) -> Iterator[Register]:
    yield limit.register
    yield from (mode.register for mode in limit.first)
    yield from (mode.work_mode for mode in limit.first if mode.work_mode)
    if limit.direction:
        yield from (limit.direction.register, limit.direction.charge_power)


def _check_per_module(
    registers: Registers, limit: Writable, path: Path, modules: Modules | None
) -> None:
    if modules is None:
        raise registers.error(path, "together", keys="per_module, modules")
    if modules.on_units:
        raise registers.error(path, "not_together", keys="per_module, on_units")
    for register in _written(limit):
        if modules.units and register.unit is not None:
            raise registers.error(path, "not_together", keys="per_module, unit")
        for index, shift in enumerate(modules.shifts):
            registers.check_reach(register.in_slot(index, shift), path)
