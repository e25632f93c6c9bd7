"""A profile's checks, run against a device by reads alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import partial
from math import inf
from typing import Any

from modbus_connection import ModbusExceptionError
from modbus_connection.exceptions import ReadBlock

from ..bus import Bus, LinkSettings, SilenceError, Table, Unit
from ..cells import adds_up, cells_in
from ..holes import REFUSALS
from ..points import clean_text
from .model import Check, Profile
from .values import Placed, Register, Value

_CELL_SUM_TOLERANCE = 0.03


class Silences:
    """The reads that went unanswered, so that a search waits for each only once."""

    def __init__(self) -> None:
        self._shortest: dict[tuple[int, Table, int], int] = {}

    def __len__(self) -> int:
        return len(self._shortest)

    async def read(
        self, unit: Unit, table: Table, address: int, count: int
    ) -> list[int]:
        """Read, unless as many words or fewer from this address met with silence."""
        start = unit.unit_id, table, unit.wire_addresses(address, 1)[0]
        if count >= self._shortest.get(start, inf):
            raise SilenceError(ReadBlock(table, address, count))
        try:
            return await unit.read(table, address, count)
        except SilenceError:
            self._shortest[start] = count
            raise


@dataclass(frozen=True)
class Examiner:
    """A reader of single values. It raises on silence, or if there is no such unit."""

    profile: Profile
    bus: Bus
    unit_id: int
    manners: LinkSettings
    likely: bool = True
    silences: Silences | None = None
    """Shared by the examiners of a search."""

    async def passes(self, checks: Sequence[Check]) -> bool:
        """Say whether every check holds, stopping at the first that fails."""
        for check in checks:
            if not await self._passes(check):
                return False
        return True

    async def _passes(self, check: Check) -> bool:
        for alternative in check.any_of:
            if await self._passes(alternative):
                return True
        if check.cells_add_up:
            return await self._cells_add_up()
        if check.register is None:
            return False
        value = (await self.read({"value": (check.register,)})).get("value")
        if value is None:
            return False
        if check.between:
            return bool(check.between[0] <= value <= check.between[1])
        if check.like:
            return any(fnmatchcase(value.lower(), like.lower()) for like in check.like)
        return value in check.one_of

    async def _cells_add_up(self) -> bool:
        modules = self.profile.modules
        source = modules.values if modules else self.profile.values
        wanted = {name: source.get(name, ()) for name in ("voltage", "cell_voltages")}
        values = await self.read(wanted)
        voltage = values.get("voltage")
        cells = cells_in(values.get("cell_voltages", ()), voltage, None)
        return adds_up(cells, voltage, _CELL_SUM_TOLERANCE)

    async def read(self, values: Mapping[str, Value]) -> dict[str, Any]:
        """Read a few values, each by itself, with no search for what was refused."""
        placed = Placed(values)
        decoded = {}
        for unit_id, points in placed.points.items():
            words: dict[tuple[str, int], int] = {}
            for register in (
                r for value in values.values() for r in value if r.unit == unit_id
            ):
                words |= await self._words(register)
            for key, point in points.items():
                span = range(
                    point.field.address, point.field.address + point.field.count
                )
                if all((point.table, address) in words for address in span):
                    value = point.field.decode([words[point.table, a] for a in span])
                    decoded[key] = (
                        clean_text(value) if isinstance(value, str) else value
                    )
        return placed.pick(decoded)

    async def _words(self, register: Register) -> dict[tuple[str, int], int]:
        unit_id = self.unit_id if register.unit is None else register.unit
        unit = self.bus.unit(unit_id, self.manners, likely=self.likely)
        read = unit.read if self.silences is None else partial(self.silences.read, unit)
        words: list[int] = []
        try:
            while (left := register.size - len(words)) > 0:
                coils = register.table == "coils"
                count = left if coils else min(left, self.manners.max_block)
                words += await read(
                    register.table, register.address + len(words), count
                )
        except ModbusExceptionError as error:
            if error.exception_code not in REFUSALS:
                raise
        return {
            (register.table, register.address + n): word for n, word in enumerate(words)
        }
