"""A device that is read as its profile says."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from itertools import batched

from ...battery.plausible import plausible
from ...battery.snapshot import Bank, Module, Topology
from ...battery.totals import with_totals
from ...errors import NoAnswerError
from ..bus import Bus, explaining_link_errors
from ..device import (
    MODULES_IN_ONE_STEP,
    Nameplate,
    at_least_one_module,
    checked_readings,
    identified,
    same_device,
    signs_of_life,
    usable_serial,
)
from ..limit import Limit
from ..points import Values
from ..reader import Reader
from .cell_rows import CellRows, share_out_cells
from .drivers import DRIVERS
from .finding import FoundModule, Roster
from .limits import ProfileLimits
from .model import Profile
from .recognition import Examiner
from .slots import SlotModules
from .slow import SlowValues
from .soc_window import SocWindow
from .units import UnitModules
from .values import Placed, at_every_poll

# Kept for a silent module, so that the bank does not seem to shrink.
_RATINGS = ("rated_energy", "rated_capacity", "cell_count")
_TRUE_OF_A_LONE_MODULE = (
    "soh",
    "rated_energy",
    "max_charge_power",
    "max_discharge_power",
)


class ProfileDevice:
    """A device at one address. It updates `roster`, the known modules, in place."""

    def __init__(
        self,
        profile: Profile,
        bus: Bus,
        unit_id: int,
        serial: str | None = None,
        roster: Roster | None = None,
    ) -> None:
        self.nameplate = Nameplate()
        self.profile = profile
        self.roster: Roster = {} if roster is None else roster
        self._serial = serial
        self._examiner = Examiner(profile, bus, unit_id, profile.manners)
        self._placed = Placed(at_every_poll(profile.values))
        self._slow = SlowValues(self._examiner, profile.values, profile.only_if)
        self._slow_of_modules: dict[tuple[str, str | None], SlowValues] = {}
        """By address and serial, so that a new module gets none of the old one's."""
        self._readers = [
            Reader(bus.unit(unit_id if unit is None else unit, profile.manners), points)
            for unit, points in self._placed.points.items()
        ]
        self._modules: SlotModules | UnitModules | None = None
        if modules := profile.modules:
            finder = UnitModules if modules.units else SlotModules
            self._modules = finder(profile, modules, bus, unit_id, self.roster)
        # What can be written needs an identity, even if it has no serial of its own.
        self._known_by_modules = bool(
            "serial" not in profile.values
            and any(not limit.per_module for limit in profile.limits.values())
            and (modules and "serial" in modules.values)
        )
        self._driver = DRIVERS[profile.driver]() if profile.driver else None
        self._window = SocWindow() if "soc_window_max" in profile.values else None
        self._rows = CellRows()
        self._ratings: dict[str, Values] = {}
        self._reading = asyncio.Lock()
        self._now = 0.0

    async def read(self, now: float) -> Bank:
        """Read the bank."""
        self._now = now
        with explaining_link_errors():
            values, found = await self._read_identified()
            if not self._readers and not any(module.values for module in found):
                raise NoAnswerError("no_answer")
            values = await self._slow.added_to(values, now)
            found = await self._with_slow_values(found)
        self._rows.trim(values, found)
        if self.profile.topology is Topology.SERIES:
            share_out_cells(values, found)
        if self._driver:
            self._driver(values, found)
        reported = dict(values)
        if self._window:
            values["soc"] = self._window.true_soc(values)
        readings = self._readings(values)
        modules: list[Module] = []
        for some in batched(found, MODULES_IN_ONE_STEP, strict=False):
            await asyncio.sleep(0)
            modules += (self._module(m, readings, alone=len(found) == 1) for m in some)
        cutoff = plausible("cutoff_soc", values.get("cutoff_soc"))
        bank = Bank(
            topology=self.profile.topology,
            modules=identified(modules),
            cutoff_soc=self.profile.cutoff_soc if cutoff is None else cutoff,
            reserve_soc=plausible("reserve_soc", values.get("reserve_soc")),
            cell_side_voltage=self.profile.cell_side_voltage,
            **readings,
        )
        if self._modules and not modules and not signs_of_life(bank):
            raise NoAnswerError("no_battery")
        return at_least_one_module(with_totals(bank, reported))

    async def limits(self) -> Sequence[Limit]:
        """Give the limits that this very device has. One not recognised has none."""
        limits = ProfileLimits(self._examiner, self.roster, self._check_serial)
        with explaining_link_errors():
            per_module = any(limit.per_module for limit in self.profile.limits.values())
            if per_module and not self.roster:
                await self._read_identified()
            return await limits.offered()

    async def _read_identified(self) -> tuple[Values, list[FoundModule]]:
        async with self._reading:
            values = await self._read_bank()
            serial = usable_serial(values.get("serial"))
            if "serial" in self.profile.values:
                if self._serial not in (None, serial):
                    # Once more before it is believed: a reply can be another request's.
                    values = await self._read_bank()
                    serial = usable_serial(values.get("serial"))
                # A serial that cannot be read stops writes, but not the readings.
                if not same_device(self._serial, serial) and not (
                    await self._examiner.passes(self.profile.recognise)
                ):
                    raise NoAnswerError("no_identity")
            found = await self._modules.read(self._now) if self._modules else []
        if self._known_by_modules:
            serial = self._serial_among(found)
            same_device(self._serial, serial)
        self.nameplate = Nameplate(
            manufacturer=self.profile.manufacturer,
            model=values.get("model", self.profile.name),
            firmware=values.get("firmware"),
            serial=serial,
        )
        return values, found

    async def _with_slow_values(self, found: list[FoundModule]) -> list[FoundModule]:
        earlier, self._slow_of_modules = self._slow_of_modules, {}
        for index, module in enumerate(found):
            if self._modules and module.values:
                key = module.address, module.serial
                slow = earlier.get(key) or self._modules.slow_values(module.address)
                self._slow_of_modules[key] = slow
                values = await slow.added_to(module.values, self._now)
                found[index] = replace(module, values=values)
        return found

    def _serial_among(self, found: Sequence[FoundModule]) -> str | None:
        serials = [module.serial for module in found if module.values]
        if self._serial and self._serial in serials:
            return self._serial
        # While a module is silent, it may be the one that we know the device by.
        complete = self._serial is None or len(serials) == len(found)
        return next(filter(None, serials), None) if complete else None

    async def _read_bank(self) -> Values:
        read: Values = {}
        for reader in self._readers:
            read |= await reader.read()
        return self._placed.pick(read)

    async def _check_serial(self) -> None:
        if self._serial is None:
            return
        if self._known_by_modules:
            await self._read_identified()
            serial = self.nameplate.serial
        elif "serial" in self.profile.values:
            read = await self._examiner.read({"serial": self.profile.values["serial"]})
            serial = usable_serial(read.get("serial"))
        else:
            return
        if not same_device(self._serial, serial):
            raise NoAnswerError("no_identity")

    def _readings(self, values: Values) -> Values:
        readings = checked_readings(values)
        nominal, capacity = (
            self.profile.nominal_cell_voltage,
            readings["rated_capacity"],
        )
        voltage, cell = readings["voltage"], readings["cell_voltage_max"]
        cells = readings["cell_count"] or (voltage and cell and round(voltage / cell))
        if nominal and capacity and cells and readings["rated_energy"] is None:
            energy = round(capacity * cells * nominal / 1000, 3)
            readings["rated_energy"] = plausible("rated_energy", energy)
        return readings

    def _module(self, found: FoundModule, bank: Values, *, alone: bool) -> Module:
        values, connected = found.values, None
        if values is None:
            readings = self._ratings.get(found.address, {})
        else:
            if self.profile.topology is Topology.SERIES:
                values = {"current": bank["current"]} | values
            elif alone:
                values = {name: bank[name] for name in _TRUE_OF_A_LONE_MODULE} | values
            readings = self._readings(values)
            self._ratings[found.address] = {name: readings[name] for name in _RATINGS}
            connected = values.get("connected")
        return Module(
            id=found.address,
            address=found.address,
            name=f"Module {found.number}",
            serial=found.serial,
            online=values is not None,
            connected=None if connected is None else bool(connected),
            **readings,
        )
