"""Find a battery in a SunSpec model chain and poll it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from modbus_connection import ModbusExceptionError, ModbusUnit
from modbus_connection.model import PackedBitsField, RegisterField
from modbus_connection.model.sunspec import SunSpecError, SunSpecModel, scan

from ...battery.snapshot import Bank
from ...errors import NoAnswerError, OtherDeviceError, StewardError
from ..bus import Bus, Manners, SilenceError, Unit, explaining_link_errors
from ..device import Nameplate, usable_serial
from ..limit import Limit, LimitKind, ModeStep, RegisterSetting
from ..reader import Point, Reader
from .assembly import assemble
from .points import (
    LAYOUTS,
    Block,
    header_key,
    header_point,
    model_block,
    model_points,
)

BASE_ADDRESSES = (40000, 0, 50000)

_STORAGE_MODELS = (802, 713, 124)
_END_OF_CHAIN = 0xFFFF
_DISCHARGING, _CHARGING = 3, 4
_VOTES_TO_SETTLE_SIGN = 3
_CLEAR_FLOW_WATTS = 50
_STORAGE_CONTROL_OFFSET = 5


class _MovableSetting(RegisterSetting):
    """A point that is looked up afresh, since a firmware update can move the map."""

    def __init__(self, unit: Unit, locate: Callable[[], RegisterField[Any]]) -> None:
        super().__init__(unit, locate())
        self._locate = locate

    async def read(self) -> float | None:
        self.register = self._locate()
        return await super().read()


class SunSpecDevice:
    """Models 1, 124, 713 and 802 to 805 on one unit."""

    def __init__(
        self,
        bus: Bus,
        unit_id: int,
        serial: str | None = None,
        *,
        bases: Sequence[int] = BASE_ADDRESSES,
    ) -> None:
        self.nameplate = Nameplate()
        # Gaps inside a model can be read, and other models are further off than this.
        self._unit = bus.unit(unit_id, Manners(max_gap=20))
        self._serial = serial
        self._bases = bases
        self._models: list[SunSpecModel] = []
        self._end = 0
        self._reader = Reader(self._unit, {})
        self._blocks: dict[int, list[Block]] = {}
        self._sign_votes = 0

    async def read(self, now: float) -> Bank:
        """Read the bank."""
        await self._refresh()
        return assemble(self._blocks, self._sign())

    async def limits(self) -> Sequence[Limit]:
        """Give 802's SocRsvMax as the SOC limit, and 124's charge rate as a gate."""
        if not self._blocks:
            await self._refresh()
        limits = []
        if (battery := self._values(802)).get("charge_limit") is not None:
            highest = battery["highest_soc"] or 100
            limits.append(
                Limit(
                    kind=LimitKind.SOC,
                    setting=self._setting(802, "charge_limit"),
                    minimum=min(battery["cutoff_soc"] or 0, 99),
                    maximum=min(highest, 100),
                    verify=self._refresh,
                )
            )
        if (storage := self._values(124)).get("charge_rate") is not None:
            limiting = _MovableSetting(
                self._unit,
                lambda: PackedBitsField(
                    self._address(124) + _STORAGE_CONTROL_OFFSET, 0
                ),
            )
            limits.append(
                Limit(
                    kind=LimitKind.GATE,
                    setting=self._setting(124, "charge_rate"),
                    minimum=0,
                    maximum=100,
                    verify=self._refresh,
                    volatile=bool(storage["revert_time"]),
                    lapses_after=storage["revert_time"] or None,
                    # Afterwards, because a negative rate left there would discharge.
                    then=(ModeStep(limiting, 1),),
                )
            )
        return limits

    def _address(self, model_id: int) -> int:
        for model in self._models:
            if model.model_id == model_id:
                return model.address
        raise OtherDeviceError

    def _values(self, model_id: int) -> Mapping[str, Any]:
        return self._blocks[model_id][0].values if model_id in self._blocks else {}

    def _setting(self, model_id: int, name: str) -> RegisterSetting:
        def locate() -> RegisterField[Any]:
            at = self._address(model_id)
            return LAYOUTS[model_id].fixed[name](at, at)

        return _MovableSetting(self._unit, locate)

    async def _refresh(self) -> None:
        with explaining_link_errors():
            values = await self._read_known_map()
            if values is None:
                await self._discover()
                values = await self._read_known_map()
        if values is None:
            raise NoAnswerError("no_answer")
        blocks: dict[int, list[Block]] = {}
        for model in self._models:
            blocks.setdefault(model.model_id, []).append(model_block(model, values))
        common = blocks[1][0].values if 1 in blocks else {}
        nameplate = Nameplate(
            **common | {"serial": usable_serial(common.get("serial"))}
        )
        if self._serial is not None and nameplate.serial != self._serial:
            raise OtherDeviceError
        self.nameplate, self._blocks = nameplate, blocks

    async def _read_known_map(self) -> dict[str, Any] | None:
        """Read every model, unless the chain is not known or has changed."""
        if not self._models:
            return None
        try:
            values = await self._reader.read()
        except ModbusExceptionError:
            return None
        end = values[header_key(self._end)]
        in_place = (end is None or end >> 16 == _END_OF_CHAIN) and all(
            values[header_key(model.address)] == model.model_id << 16 | model.length
            for model in self._models
        )
        return values if in_place else None

    async def _discover(self) -> None:
        chain = await self._scan()
        storage = [model for model in chain if model.model_id in _STORAGE_MODELS]
        if not storage:
            found = ", ".join(str(model.model_id) for model in chain)
            raise StewardError("no_sunspec_battery", models=found)
        # A chain can hold several devices, each from its own model 1 or 802 on.
        anchor = min(storage, key=lambda m: _STORAGE_MODELS.index(m.model_id)).address
        start = max(
            (m.address for m in chain if m.model_id == 1 and m.address < anchor),
            default=0,
        )
        stop = min(
            (m.address for m in chain if m.model_id == 802 and m.address > anchor),
            default=1 << 16,
        )
        self._models = [
            model
            for model in chain
            if start <= model.address < stop
            and model.model_id in LAYOUTS
            and model.span >= LAYOUTS[model.model_id].size
            and (model.model_id != 1 or model.address == start)
        ]
        self._end = chain[-1].address + chain[-1].span
        points: dict[str, Point] = {header_key(self._end): header_point(self._end)}
        for model in self._models:
            points |= model_points(model)
        self._reader = Reader(self._unit, points)

    async def _scan(self) -> list[SunSpecModel]:
        failures: list[Exception] = []
        for base in self._bases:
            try:
                return (await scan(cast(ModbusUnit, self._unit), base)).chain
            except (SunSpecError, ModbusExceptionError, SilenceError) as error:
                failures.append(error)
                if isinstance(error, SilenceError) and self._models:
                    break
        if self._models or all(isinstance(f, SilenceError) for f in failures):
            raise NoAnswerError("no_answer")
        raise StewardError("unknown_device")

    def _sign(self) -> int:
        """SunSpec leaves the sign of power to the vendor, but ChaSt gives it away."""
        battery = self._values(802)
        state, power = battery.get("charge_state"), battery.get("power")
        if power is None:
            power = (battery.get("current") or 0) * (battery.get("voltage") or 0)
        if (
            abs(self._sign_votes) < _VOTES_TO_SETTLE_SIGN
            and state in (_DISCHARGING, _CHARGING)
            and abs(power) >= _CLEAR_FLOW_WATTS
        ):
            self._sign_votes += 1 if (power > 0) == (state == _DISCHARGING) else -1
        return -1 if self._sign_votes < 0 else 1
