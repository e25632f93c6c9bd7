"""The building of a Profile from a parsed file."""

from typing import Any

import voluptuous as vol

from ...battery.snapshot import Topology
from ..limit import LimitKind
from .document import Document, Path
from .model import Modules, Profile
from .registers import Data, Registers
from .rules import blame
from .schema import PROFILE
from .values import Value, at_every_poll
from .writables import writable

_MAX_REGISTERS = 20_000


def extended(base: Any, changes: Any) -> Any:
    """Lay one profile over another, key by key. An empty value removes its key."""
    if not isinstance(changes, dict):
        return changes
    merged = dict(base) if isinstance(base, dict) else {}
    for key, value in changes.items():
        if value is None:
            merged.pop(key, None)
        else:
            merged[key] = extended(merged.get(key), value)
    return merged


class Builder:
    """A builder of one profile. It makes the checks that span several values."""

    def __init__(self, document: Document, data: Any) -> None:
        self._error = document.error
        try:
            self._data: Data = PROFILE(data)
        except vol.Invalid as error:
            raise blame(document, error) from error
        self._registers = Registers(document, self._data)

    def profile(self, key: str, *, built_in: bool) -> Profile:
        """Build the profile."""
        data = self._data
        if not data.get("bank") and "modules" not in data:
            raise self._error((), "nothing_to_read")
        values: dict[str, Value] = {}
        for section in ("nameplate", "bank"):
            values |= self._registers.values(data.get(section, {}), (section,))
        extras = self._registers.values(data.get("extras", {}), ("extras",))
        modules = self._modules(data["modules"]) if "modules" in data else None
        return Profile(
            key=key,
            name=data["name"],
            manufacturer=data.get("manufacturer"),
            built_in=built_in,
            topology=Topology(data.get("topology", Topology.PARALLEL)),
            cell_side_voltage=data.get("voltage_of") != "bus",
            nominal_cell_voltage=data.get("nominal_cell_voltage"),
            detection_order=data.get("detection_order", 50) if built_in else -1,
            manners=self._registers.manners,
            recognise=self._registers.checks(data, (), "recognise"),
            values=values | {f"extra_{name}": value for name, value in extras.items()},
            modules=modules,
            limits={
                LimitKind(kind): writable(
                    self._registers, LimitKind(kind), limit, modules
                )
                for kind, limit in data.get("limits", {}).items()
            },
            driver=data.get("driver"),
            cutoff_soc=data.get("cutoff_soc"),
            only_if={
                name: self._registers.checks(choice, ("bank", name, index), "only_if")
                for name, choices in data.get("bank", {}).items()
                for index, choice in enumerate(choices)
                if "only_if" in choice
            },
        )

    def _shifts(self, data: Data, path: Path) -> tuple[int, ...]:
        if sum(way in data for way in ("stride", "addresses", "units")) != 1:
            raise self._error(path, "exactly_one", keys="stride, addresses, units")
        if ("stride" in data) != ("count" in data):
            raise self._error(path, "together", keys="stride, count")
        if "stride" in data:
            stride = self._registers.words(data["stride"], (*path, "stride"))
            return tuple(index * stride for index in range(data["count"]))
        if len(set(addresses := data.get("addresses", ()))) != len(addresses):
            raise self._error((*path, "addresses"), "not_distinct")
        bases = [self._registers.words(a, (*path, "addresses")) for a in addresses]
        return tuple(base - bases[0] for base in bases)

    def _modules(self, data: Data) -> Modules:
        path = ("modules",)
        shifts = self._shifts(data, path)
        values = self._registers.values(data["values"], (*path, "values"))
        if not at_every_poll(values):
            raise self._error((*path, "values"), "nothing_to_read")
        units = tuple(
            dict.fromkeys(unit for run in data.get("units", ()) for unit in run)
        )
        words = sum(register.size for value in values.values() for register in value)
        if words * len(shifts or units) > _MAX_REGISTERS:
            raise self._error(path, "too_many_registers", most=_MAX_REGISTERS)
        for name, registers in values.items():
            for register in registers:
                for index, shift in enumerate(shifts):
                    self._registers.check_reach(
                        register.in_slot(index, shift), (*path, "values", name)
                    )
        present = tuple(data.get("present", ()))
        polled = at_every_poll(values)
        if not polled.keys() >= set(present):
            raise self._error((*path, "present"), "choice", choices=", ".join(polled))
        for key in ("count_from", "on_units"):
            if units and key in data:
                raise self._error(path, "not_together", keys=f"units, {key}")
        count_from = data.get("count_from")
        return Modules(
            values=values,
            present=present or tuple(polled),
            shifts=shifts,
            count_from=count_from
            and self._registers.single(count_from, (*path, "count_from")),
            on_units=tuple(data.get("on_units", ())),
            units=units,
            recognise=self._registers.checks(data, path, "recognise"),
            share_converter=data.get("share_converter", False),
        )
