"""A device that is read as its profile says."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from ...battery.plausible import plausible
from ...battery.snapshot import Bank, Module, Topology
from ...battery.totals import with_totals
from ...errors import NoAnswerError, OtherDeviceError
from ..bus import Bus, explaining_link_errors
from ..device import (
    Nameplate,
    at_least_one_module,
    checked_readings,
    identified,
    usable_serial,
)
from ..limit import Limit, LimitKind, ModeStep, RegisterSetting
from ..reader import Reader, Values
from .drivers import DRIVERS
from .finding import ABSENCE, PROBE_TIMEOUT, Found
from .model import Profile, Writable
from .recognition import Examiner
from .slots import SlotModules
from .soc_window import SocWindow
from .units import UnitModules
from .values import Placed, Register

# Kept for a silent module, so that the bank does not seem to shrink.
_RATINGS = ("rated_energy", "rated_capacity", "cell_count")


class ProfileDevice:
    """One address on a bus."""

    def __init__(
        self,
        profile: Profile,
        bus: Bus,
        unit_id: int,
        serial: str | None = None,
        roster: dict[str, str] | None = None,
    ) -> None:
        self.nameplate = Nameplate()
        self.profile = profile
        self._bus, self._unit_id, self._serial = bus, unit_id, serial
        self._examiner = Examiner(profile, bus, unit_id, profile.manners)
        self._placed = Placed(profile.values)
        self._readers = [
            Reader(bus.unit(unit_id if unit is None else unit, profile.manners), points)
            for unit, points in self._placed.points.items()
        ]
        self._modules: SlotModules | UnitModules | None = None
        if (modules := profile.modules) and modules.units:
            roster = {} if roster is None else roster
            self._modules = UnitModules(profile, modules, bus, unit_id, roster)
        elif modules:
            self._modules = SlotModules(profile, modules, bus, unit_id)
        self._driver = DRIVERS[profile.driver]() if profile.driver else None
        self._window = SocWindow() if "soc_window_max" in profile.values else None
        self._ratings: dict[str, Values] = {}

    async def read(self, now: float) -> Bank:
        """Read the bank."""
        with explaining_link_errors():
            values = await self._read_bank()
            found = await self._modules.read(now) if self._modules else []
        if not self._readers and not any(module.values for module in found):
            raise NoAnswerError("no_answer")
        if self._driver:
            self._driver(values, found)
        reported = dict(values)
        if self._window:
            values["soc"] = self._window.true_soc(values)
            reported["soc"] = True
        readings = self._readings(values)
        if self.profile.topology is Topology.SERIES:
            through_all = {"current": readings["current"]}
            found = [
                replace(m, values=m.values and through_all | m.values) for m in found
            ]
        bank = Bank(
            topology=self.profile.topology,
            modules=identified([self._module(module) for module in found]),
            cutoff_soc=plausible("cutoff_soc", values.get("cutoff_soc")),
            reserve_soc=plausible("reserve_soc", values.get("reserve_soc")),
            cell_side_voltage=self.profile.cell_side_voltage,
            **readings,
        )
        return at_least_one_module(with_totals(bank, reported))

    async def _read_bank(self) -> Values:
        read: Values = {}
        for reader in self._readers:
            read |= await reader.read()
        values = self._placed.pick(read)
        serial = usable_serial(values.get("serial"))
        if self._serial is not None and serial != self._serial:
            raise OtherDeviceError if serial else NoAnswerError("no_identity")
        self.nameplate = Nameplate(
            manufacturer=self.profile.manufacturer,
            model=values.get("model", self.profile.name),
            firmware=values.get("firmware"),
            serial=serial,
        )
        return values

    def _readings(self, values: Values) -> Values:
        readings = checked_readings(values)
        voltage, cell = readings["voltage"], readings["cell_voltage_max"]
        nominal, capacity = (
            self.profile.nominal_cell_voltage,
            readings["rated_capacity"],
        )
        cells = readings["cell_count"] or (voltage and cell and round(voltage / cell))
        if nominal and capacity and cells and readings["rated_energy"] is None:
            energy = round(capacity * cells * nominal / 1000, 3)
            readings["rated_energy"] = plausible("rated_energy", energy)
        return readings

    def _module(self, found: Found) -> Module:
        if found.values is None:
            readings = self._ratings.get(found.address, {})
            connected = None
        else:
            readings = self._readings(found.values)
            self._ratings[found.address] = {name: readings[name] for name in _RATINGS}
            connected = found.values.get("connected")
        return Module(
            id=found.address,
            name=f"Module {found.number}",
            serial=found.serial,
            online=found.values is not None,
            connected=None if connected is None else bool(connected),
            **readings,
        )

    async def limits(self) -> Sequence[Limit]:
        """Give the limits that this very device has. One not recognised has none."""
        with explaining_link_errors():
            if not (
                self.profile.limits
                and await self._examiner.passes(self.profile.recognise)
            ):
                return []
            return [
                self._limit(kind, writable)
                for kind, writable in self.profile.limits.items()
                if await self._has(writable)
            ]

    async def _has(self, writable: Writable) -> bool:
        examiner = self._examiner
        if writable.only_if:
            manners = replace(examiner.manners, timeout=PROBE_TIMEOUT)
            examiner = replace(examiner, manners=manners, likely=False)
        try:
            return await examiner.passes(writable.only_if) and bool(
                await examiner.read({"limit": (writable.register,)})
            )
        except ABSENCE:
            return False

    async def _verify(self, writable: Writable) -> None:
        with explaining_link_errors():
            await self._read_bank()
            if not await self._examiner.passes(
                self.profile.recognise + writable.only_if
            ):
                raise OtherDeviceError

    def _limit(self, kind: LimitKind, writable: Writable) -> Limit:
        def setting(register: Register) -> RegisterSetting:
            unit_id = self._unit_id if register.unit is None else register.unit
            unit = self._bus.unit(unit_id, self.profile.manners)
            return RegisterSetting(unit, next(register.fields()), writable.function_16)

        return Limit(
            kind=kind,
            setting=setting(writable.register),
            minimum=writable.minimum,
            maximum=writable.maximum,
            step=writable.step,
            verify=partial(self._verify, writable),
            volatile=writable.volatile,
            lapses_after=writable.lapses_after,
            first=tuple(
                ModeStep(setting(mode.register), mode.value, mode.restore)
                for mode in writable.first
            ),
        )
