"""From the values of SunSpec's storage models to a Bank."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ...battery.plausible import plausible
from ...battery.snapshot import Bank, Module, Readings, Topology
from ...battery.totals import combined, total, with_totals
from ..device import at_least_one_module, checked_readings, identified, usable_serial
from .points import Block

_CONTACTOR_CLOSED = 0b10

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


def _numbered(blocks: Sequence[_Values], name: str) -> Iterable[tuple[int, _Values]]:
    """Number blocks from 1: by their own index, or in order if that is no use."""
    indices = [block[name] for block in blocks]
    if all(indices) and len(set(indices)) == len(indices):
        return zip(indices, blocks, strict=True)
    return enumerate(blocks, 1)


def _strings(blocks: Mapping[int, Sequence[Block]]) -> dict[int, _String]:
    strings: dict[int, _String] = {}
    described = [{**b.values, "repeats": b.repeats} for b in blocks.get(804, ())]
    for number, values in _numbered(described, "index"):
        strings[number] = _String(values, dict(enumerate(values["repeats"], 1)))
    for bank in blocks.get(803, ())[:1]:
        for number, values in enumerate(bank.repeats, 1):
            string = strings.setdefault(number, _String())
            string.values = _merged(string.values, values)

    modules = [block.values for block in blocks.get(805, ())]
    from_zero = any(module["string"] == 0 for module in modules)
    by_string: dict[int, list[_Values]] = {}
    for module in modules:
        number = 1 if module["string"] is None else module["string"] + from_zero
        by_string.setdefault(number, []).append(module)
    for number, members in by_string.items():
        known = strings.setdefault(number, _String()).modules
        for index, values in _numbered(members, "index"):
            known[index] = _merged(values, known.get(index, {}))
    return dict(sorted(strings.items()))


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
    members = [
        Readings(**checked_readings(_with_voltage(m))) for m in string.modules.values()
    ]
    return _merged(
        checked_readings(string.values),
        combined(members, Topology.SERIES),
        {"cell_count": total(member.cell_count for member in members)},
    )


def _module(address: str, number: int, values: _Values, **more: Any) -> Module:
    return Module(
        id=address, name=f"Module {number}", **checked_readings(values), **more
    )


def _parallel_modules(strings: Mapping[int, _String], sign: int) -> list[Module]:
    modules = []
    for number, string in strings.items():
        status = string.values.get("status")
        alone = list(string.modules.values()) if len(string.modules) == 1 else [{}]
        modules.append(
            _module(
                f"string_{number}",
                number,
                _signed(_string_values(string), sign),
                serial=usable_serial(alone[0].get("serial")),
                connected=None if status is None else bool(status & _CONTACTOR_CLOSED),
            )
        )
    return modules


def assemble(blocks: Mapping[int, Sequence[Block]], sign: int) -> Bank:
    """Build the bank. Several strings are parallel; one gives its series modules."""
    whole = _merged(
        *(b.values for model in (802, 713, 124, 803) for b in blocks.get(model, ())[:1])
    )
    strings = _strings(blocks)
    if len(strings) > 1:
        topology, modules = Topology.PARALLEL, _parallel_modules(strings, sign)
    else:
        string = next(iter(strings.values()), _String())
        # The string's own readings fill gaps, but never paper over garbage.
        whole = _merged(whole, _string_values(string) | {"power": None})
        through_all = {
            "current": whole.get("current"),
            "rated_capacity": whole.get("rated_capacity"),
        }
        topology = Topology.SERIES
        modules = [
            _module(
                f"module_{number}",
                number,
                _signed(_with_voltage(values) | through_all, sign),
                serial=usable_serial(values.get("serial")),
            )
            for number, values in sorted(string.modules.items())
        ]
    bank = Bank(
        topology=topology,
        modules=identified(modules),
        cutoff_soc=plausible("cutoff_soc", whole.get("cutoff_soc")),
        reserve_soc=plausible("reserve_soc", whole.get("reserve_soc")),
        **checked_readings(_signed(whole, sign)),
    )
    return at_least_one_module(with_totals(bank, reported=whole))
