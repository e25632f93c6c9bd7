"""A SunSpec battery, whose map is found again when it changes."""

import asyncio
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import batched

from modbus_connection import ModbusExceptionError

from ...battery.snapshot import Bank
from ...errors import NoAnswerError, OtherDeviceError, StewardError
from ..bus import Bus, LinkSettings, SilenceError, explaining_link_errors
from ..device import Nameplate, same_device, usable_serial
from ..limit import Limit, RegisterSetting
from ..points import Point, Values
from ..reader import Reader
from .assembly import assemble
from .chain import (
    BASE_ADDRESSES,
    END_OF_CHAIN,
    Block,
    PlacedModel,
    battery_models,
    has_marker,
    header_point,
    numbered,
    walk,
)
from .limits import SunSpecLimits

# Gaps inside a model can be read, and other models are further off than this.
_MANNERS = LinkSettings(max_gap=20)
_END = "end"
_POINTS_IN_ONE_STEP = 400
_DISCHARGING, _CHARGING = 3, 4
_VOTES_TO_SETTLE_SIGN = 3
_CLEAR_FLOW_WATTS = 50


class SunSpecDevice:
    """Models 1, 124, 160, 713 and 802 to 805 on one unit."""

    def __init__(
        self,
        bus: Bus,
        unit_id: int,
        serial: str | None = None,
        *,
        bases: Sequence[int] = BASE_ADDRESSES,
    ) -> None:
        self.nameplate = Nameplate()
        self._unit = bus.unit(unit_id, _MANNERS)
        self._serial = serial
        self._bases = bases
        self._models: list[PlacedModel] = []
        self._reader = Reader(self._unit, {})
        self._all_points: dict[str, Point] | None = None
        """Kept until it is known which of them repeat others."""
        self._blocks: dict[int, list[Block]] = {}
        self._refreshing = asyncio.Lock()
        self._sign_votes = 0

    async def read(self, now: float) -> Bank:
        """Read the bank."""
        await self._refresh()
        return await assemble(self._blocks, self._sign())

    async def limits(self) -> Sequence[Limit]:
        """Give 802's SocRsvMax, 124's charge rate as a gate, and string contactors."""
        if not self._blocks:
            await self._refresh()
        return list(SunSpecLimits(self._unit, lambda: self._blocks, self._verify))

    async def _verify(self, locate: Callable[[], PlacedModel]) -> None:
        """Make sure of the serial, and that a model is still where it was."""
        model = locate()
        with suppress(NoAnswerError):
            header = RegisterSetting(self._unit, header_point(model.address).field)
            if await header.read() == model.header and await self._has_our_serial():
                return
        await self._refresh()
        locate()
        if not same_device(self._serial, self.nameplate.serial):
            raise NoAnswerError("no_identity")

    async def _has_our_serial(self) -> bool:
        if self._serial is None or 1 not in self._blocks:
            return self._serial is None
        point = self._blocks[1][0].model.point("serial")
        with explaining_link_errors():
            values = await Reader(self._unit, {"serial": point}).read()
        return bool(values["serial"] == self._serial)

    async def _refresh(self) -> None:
        async with self._refreshing:
            with explaining_link_errors():
                blocks = await self._read_known_map()
                # Once more before it is believed: a reply can be another request's.
                if blocks is None or not self._is_ours(blocks):
                    await self._discover()
                    blocks = await self._read_known_map()
            if blocks is None:
                raise NoAnswerError("no_answer")
            if not self._is_ours(blocks):
                raise OtherDeviceError
            self.nameplate, self._blocks = _nameplate(blocks), blocks
            self._drop_repeated_points()

    def _is_ours(self, blocks: dict[int, list[Block]]) -> bool:
        """A serial that cannot be read stops writes, but not the readings."""
        if self._serial is None:
            return True
        return 1 in blocks and _nameplate(blocks).serial in (self._serial, None)

    async def _read_known_map(self) -> dict[int, list[Block]] | None:
        """Read every model, unless the chain is not known or has changed."""
        if not self._models:
            return None
        try:
            values = await self._reader.read()
        except ModbusExceptionError:
            return None
        if not self._in_place(values):
            return None
        blocks: dict[int, list[Block]] = {}
        for model in self._models:
            blocks.setdefault(model.id, []).append(model.block(values))
        return blocks

    def _in_place(self, values: Values) -> bool:
        ends = (values.get(_END) or 0) >> 16 in (0, END_OF_CHAIN)
        headers = [(values[model.header_key], model.header) for model in self._models]
        # One header may be in a hole, unless the chain has simply become shorter.
        holes = [index for index, (found, _) in enumerate(headers) if found is None]
        return (
            ends
            and all(found in (None, expected) for found, expected in headers)
            and (not holes or (len(holes) == 1 and values.get(_END) is not None))
        )

    async def _discover(self) -> None:
        chain = await walk(self._unit, await self._find_base())
        models = battery_models(chain)
        points: dict[str, Point] = {}
        placed = (point for model in models for point in model.points())
        for some in batched(placed, _POINTS_IN_ONE_STEP, strict=False):
            points.update(some)
            await asyncio.sleep(0)
        if (end := chain[-1].address + chain[-1].span) < END_OF_CHAIN:
            points[_END] = header_point(end)
        self._models, self._all_points = models, points
        self._reader = Reader(self._unit, points)

    async def _find_base(self) -> int:
        silences = 0
        for base in self._bases:
            try:
                if await has_marker(self._unit, base):
                    return base
            except SilenceError:
                silences += 1
                if self._models:
                    raise
        if self._models or silences == len(self._bases):
            raise NoAnswerError("no_answer")
        raise StewardError("unknown_device")

    def _drop_repeated_points(self) -> None:
        """Stop reading of each string in model 803 what its own model 804 gives."""
        strings = dict(numbered(self._blocks.get(804, ())))
        awake = any(
            block.values["soc"] is not None or block.values["voltage"] is not None
            for block in strings.values()
        )
        if self._all_points is None or not awake:
            return
        points, self._all_points = self._all_points, None
        for bank in self._blocks.get(803, ())[:1]:
            for index, values in enumerate(bank.repeats):
                own = strings.get(index + 1)
                for name, value in values.items():
                    if own and (value is None or own.values[name] is not None):
                        del points[bank.model.key(name, index)]
            self._reader.use(points)

    def _sign(self) -> int:
        """SunSpec leaves the sign of power to the vendor, but ChaSt gives it away."""
        battery = self._blocks[802][0].values if 802 in self._blocks else {}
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


def _nameplate(blocks: dict[int, list[Block]]) -> Nameplate:
    common = blocks[1][0].values if 1 in blocks else {}
    return Nameplate(**common | {"serial": usable_serial(common.get("serial"))})
