"""From the values of SunSpec's storage models to a Bank."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import batched, chain
from typing import Any

from ...battery.plausible import plausible
from ...battery.snapshot import Bank, Module, Readings, Topology
from ...battery.totals import combined, over_known, total, with_totals
from ..device import (
    MODULES_IN_ONE_STEP,
    at_least_one_module,
    checked_readings,
    identified,
    usable_serial,
)
from .chain import Block, Blocks, numbered
from .events import alarms_in
from .layouts import CONTACTOR_STATUS_BIT

_STATE = ("soc", "voltage", "current", "cell_voltage", "cell_voltage_max")

type _Values = dict[str, Any]


@dataclass
class _String:
    values: _Values = field(default_factory=dict)
    modules: dict[int, _Values] = field(default_factory=dict)


def _merged(*sources: Mapping[str, Any]) -> _Values:
    """Take each value from the first source that has it."""
    return {
        name: value
        for source in reversed(sources)
        for name, value in source.items()
        if value is not None
    }


def _strings(blocks: Blocks) -> dict[int, _String]:
    strings: dict[int, _String] = {}
    for number, block in numbered(blocks.get(804, ())):
        strings[number] = _String(block.values, dict(enumerate(block.repeats, 1)))
    for bank in blocks.get(803, ())[:1]:
        for number, values in enumerate(bank.repeats, 1):
            string = strings.setdefault(number, _String())
            string.values = _merged(string.values, values)

    modules = blocks.get(805, ())
    from_zero = any(module.values["string"] == 0 for module in modules)
    by_string: dict[int, list[Block]] = {}
    for module in modules:
        given = module.values["string"]
        by_string.setdefault(1 if given is None else given + from_zero, []).append(
            module
        )
    for number, members in by_string.items():
        known = strings.setdefault(number, _String()).modules
        for index, module in numbered(members):
            cells = {"cell_voltages": _cells(module)}
            known[index] = _merged(module.values, cells, known.get(index, {}))
    return dict(sorted(strings.items()))


def _cells(module: Block) -> list[float | None] | None:
    """Give the cells of model 805, if it lists as many as it counts."""
    cells = [cell["cell"] for cell in module.repeats]
    count = module.values["cell_count"] or len(cells)
    return cells[:count] if 0 < count <= len(cells) else None


def _signed(values: Mapping[str, Any], sign: int) -> _Values:
    flows = {q: sign * values[q] for q in ("current", "power") if values.get(q)}
    return {**values, **flows}


def _with_voltage(module: _Values) -> _Values:
    """Model 804 has no module voltage, but the cells' count and mean voltage."""
    cells, cell_voltage = module.get("cell_count"), module.get("cell_voltage")
    if cells and cell_voltage:
        return _merged(module, {"voltage": round(cells * cell_voltage, 3)})
    return module


def _string_values(string: _String) -> _Values:
    """Let a string's modules fill the gaps in what it says of itself."""
    members = [checked_readings(_with_voltage(m)) for m in string.modules.values()]
    if len(members) == 1:
        return _merged(string.values, members[0])
    parts = [Readings(**member) for member in members]
    rows = [part.cell_voltages for part in parts]
    cells = {
        "temperature_max": over_known(max, (part.temperature_max for part in parts)),
        "cell_count": total(part.cell_count for part in parts),
        "cell_voltages": tuple(chain(*rows)) if all(rows) else (),
    }
    return _merged(string.values, combined(parts, Topology.SERIES), cells)


def _module(kind: str, number: int, values: _Values, **more: Any) -> Module:
    address, readings = f"{kind}_{number}", checked_readings(values)
    return Module(
        id=address, address=address, name=f"Module {number}", **readings, **more
    )


def _is_silent(values: _Values) -> bool:
    return all(values.get(name) is None for name in _STATE)


def _parallel_module(number: int, string: _String, sign: int) -> Module:
    values = _string_values(string)
    values["alarms"] = alarms_in(string.values)
    status = values.get("status")
    alone = next(iter(string.modules.values())) if len(string.modules) == 1 else {}
    return _module(
        "string",
        number,
        _signed(values, sign),
        serial=usable_serial(alone.get("serial")),
        online=not _is_silent(values),
        connected=None if status is None else bool(status >> CONTACTOR_STATUS_BIT & 1),
    )


def _series_module(number: int, values: _Values, whole: _Values, sign: int) -> Module:
    online = not _is_silent(values)
    through_all = {
        "current": whole.get("current") if online else None,
        "rated_capacity": whole.get("rated_capacity"),
    }
    return _module(
        "module",
        number,
        _signed(_with_voltage(values) | through_all, sign),
        serial=usable_serial(values.get("serial")),
        online=online,
    )


def _power_of_inputs(blocks: Blocks) -> float | None:
    """Fronius gives the battery's power as two of the DC inputs of model 160."""
    watts = {
        (line["label"] or "")[:5]: line["watts"]
        for block in blocks.get(160, ())
        for line in block.repeats
    }
    charging, discharging = watts.get("StCha"), watts.get("StDis")
    return None if charging is None or discharging is None else discharging - charging


async def assemble(blocks: Blocks, sign: int) -> Bank:
    """Build the bank. Several strings are parallel; one gives its series modules."""
    whole = _merged(
        *(b.values for model in (802, 713, 124, 803) for b in blocks.get(model, ())[:1])
    )
    alarms = alarms_in(whole)
    strings = _strings(blocks)
    modules: list[Module] = []
    if len(strings) > 1:
        topology = Topology.PARALLEL
        for some in batched(strings.items(), MODULES_IN_ONE_STEP, strict=False):
            await asyncio.sleep(0)
            modules += (_parallel_module(*string, sign) for string in some)
    else:
        topology = Topology.SERIES
        string = next(iter(strings.values()), _String())
        alarms = alarms_in(whole, string.values)
        left_out = dict.fromkeys(("power", "cell_voltages"))
        whole = _merged(whole, _string_values(string) | left_out)
        await asyncio.sleep(0)
        modules += (
            _series_module(*m, whole, sign) for m in sorted(string.modules.items())
        )
    whole = _merged(_signed(whole, sign), {"power": _power_of_inputs(blocks)})
    bank = Bank(
        topology=topology,
        modules=identified(modules),
        cutoff_soc=plausible("cutoff_soc", whole.get("cutoff_soc")),
        reserve_soc=plausible("reserve_soc", whole.get("reserve_soc")),
        **checked_readings(whole | {"alarms": alarms}),
    )
    return at_least_one_module(with_totals(bank, reported=whole))
