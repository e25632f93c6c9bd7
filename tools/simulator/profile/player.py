"""Lay a bank out as a profile says."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal

from custom_components.battery_steward.battery.snapshot import Topology
from custom_components.battery_steward.devices.limit import LimitKind
from custom_components.battery_steward.devices.profile.library import (
    load_library,
    load_profile,
)
from custom_components.battery_steward.devices.profile.model import Modules, Profile
from custom_components.battery_steward.devices.profile.values import Register
from custom_components.battery_steward.errors import StewardError

from ..bank import SimBank
from ..banks import home_bank
from ..unit import Unit
from .coding import Value
from .identity import satisfy, text_for
from .layout import ProfileUnit
from .quantities import quantity
from .quirks import MASTER_DRIVERS, QUIRKS
from .settings import Ceiling, SetPoint

_USUAL_COUNT = 3
_TEXTS = files("custom_components.battery_steward") / "translations" / "en.json"


def _loaded(profile: Profile | Path | str) -> Profile:
    if isinstance(profile, Profile):
        return profile
    if isinstance(profile, Path):
        try:
            return load_profile(profile)
        except StewardError as error:
            messages = json.loads(_TEXTS.read_bytes())["exceptions"]
            said = messages[error.key]["message"].format(**error.placeholders)
            raise ValueError(said) from error
    if found := load_library(None, only=profile).profiles.get(profile):
        return found
    raise ValueError(f"The profiles are {', '.join(load_library(None).profiles)}.")


def _room(profile: Profile) -> int | None:
    """Count the modules that a profile can show, if it shows any."""
    modules = profile.modules
    return len(modules.shifts or modules.units) if modules else None


def profile_bank(
    profile: Profile | Path | str, count: int | None = None, **settings: Any
) -> SimBank:
    """Build a home's bank with the topology and size that a profile expects."""
    profile = _loaded(profile)
    series = profile.topology is Topology.SERIES
    if count is None:
        count = min(_room(profile) or (_USUAL_COUNT if series else 1), _USUAL_COUNT)
    shared = profile.modules and profile.modules.share_converter
    settings.setdefault("topology", "parallel" if shared else profile.topology.value)
    return home_bank(count, **settings)


def profile_units(
    profile: Profile | Path | str,
    bank: SimBank | None = None,
    unit_id: int = 1,
    absent: Literal["refuse", "zero"] = "refuse",
) -> Mapping[int, Unit]:
    """Give the units of a device that is set up at `unit_id`.

    Modules on unit ids of their own take the profile's ids in order.
    """
    profile = _loaded(profile)
    bank = bank or profile_bank(profile)
    if (room := _room(profile)) and len(bank.modules) > room:
        raise ValueError(f"{profile.name} has room for {room} modules.")
    return _Player(profile, bank, unit_id, absent).units


class _Player:
    def __init__(
        self,
        profile: Profile,
        bank: SimBank,
        unit_id: int,
        absent: Literal["refuse", "zero"],
    ) -> None:
        self._profile, self._bank = profile, bank
        self._unit_id, self._absent = unit_id, absent
        self.units: dict[int, ProfileUnit] = {}
        bank.rescales_soc |= "soc_window_max" in profile.values

        unit_of = partial(self._unit_of, unit_id)
        for name, registers in profile.values.items():
            for register in registers:
                unit_of(register).show(register, partial(self._value, name, register))
        if (modules := profile.modules) and modules.units:
            self._on_own_units(modules)
        elif modules:
            self._in_slots(modules)
        self._add_limits(unit_of)
        satisfy(profile.recognise, unit_of)
        for unit in self.units.values():
            unit.fill_gaps(profile.manners.max_gap)

    def _unit(self, unit_id: int) -> ProfileUnit:
        if unit_id not in self.units:
            unit = self.units[unit_id] = ProfileUnit(self._bank, self._absent)
            unit.max_read = self._profile.manners.max_block
            unit.address_step = 2 if self._profile.manners.byte_addresses else 1
        return self.units[unit_id]

    def _unit_of(self, own: int, register: Register) -> ProfileUnit:
        return self._unit(own if register.unit is None else register.unit)

    def _value(self, name: str, register: Register) -> Value:
        texts = {"model": "Simulated", "firmware": "1.0", "serial": self._bank.serial}
        if name in texts:
            return text_for(register, self._profile.recognise, texts[name])
        quirk = QUIRKS.get(self._profile.driver, {}).get(name)
        if quirk and name not in self._bank.reported:
            return quirk(self._bank)
        return quantity(self._bank, name, register)

    def _has(self, index: int) -> bool:
        return index < len(self._bank.modules)

    def _module_value(self, index: int, name: str, register: Register) -> Value:
        return quantity(self._bank.modules[index], name, register)

    def _show_module(
        self, unit: ProfileUnit, modules: Modules, index: int, shift: int | None = None
    ) -> None:
        for name, registers in modules.values.items():
            for register in registers:
                unit.show(
                    register if shift is None else register.in_slot(index, shift),
                    partial(self._module_value, index, name, register),
                    exists=partial(self._has, index),
                )

    def _in_slots(self, modules: Modules) -> None:
        unit = self._unit(modules.on_units[0] if modules.on_units else self._unit_id)
        for index, shift in enumerate(modules.shifts):
            self._show_module(unit, modules, index, shift)
        if modules.count_from:
            unit.show(modules.count_from, lambda: len(self._bank.modules))

    def _on_own_units(self, modules: Modules) -> None:
        free = [unit_id for unit_id in modules.units if unit_id not in self.units]
        if self._unit_id in free:
            free = free[free.index(self._unit_id) :]
        elif not self.units:
            free.insert(0, self._unit_id)
        first = int(self._profile.driver in MASTER_DRIVERS)
        checks = modules.recognise or (
            () if self._profile.values else self._profile.recognise
        )
        for index, unit_id in enumerate(free, first):
            unit = self._unit(unit_id)
            unit.answers = partial(self._has, index)
            self._show_module(unit, modules, index)
            satisfy(checks, partial(self._unit_of, unit_id))

    def _add_limits(self, unit_of: Callable[[Register], ProfileUnit]) -> None:
        for kind, limit in self._profile.limits.items():
            if kind is LimitKind.SOC:
                Ceiling(self._bank, "soc_limit", limit).serve(unit_of)
            elif kind is LimitKind.GATE:
                measures = limit.measures or (
                    "power" if limit.maximum > 1000 else "current"
                )
                Ceiling(self._bank, f"charge_{measures}_limit", limit).serve(unit_of)
            elif not limit.per_module:
                SetPoint(self._bank, limit).serve(unit_of)
            satisfy(limit.only_if, unit_of)
