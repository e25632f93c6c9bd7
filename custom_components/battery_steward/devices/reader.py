"""Polling of a set of points, in which a missing register costs only its value."""

import asyncio
import logging
from collections.abc import Mapping, Sequence
from itertools import batched
from math import inf

from modbus_connection import ModbusExceptionError
from modbus_connection.exceptions import ReadBlock
from modbus_connection.model import ManualComponent, StringField

from ..battery.plausible import PLAUSIBLE
from .bus import SilenceError, Unit
from .holes import DEVICE_FAILURE, REFUSALS, Holes, Refusal
from .points import Point, Span, Values, clean_text, plan

_LOGGER = logging.getLogger(__name__)

# The library plans and decodes a component in one step of the event loop.
_POINTS_IN_A_BATCH = 400
_READS_BETWEEN_SLOW_READS = 6
_SLOW_SECONDS = 60
_FAILURES_BETWEEN_SECOND_LOOKS = 6
_PASSING_FAULTS = 3
_WITNESSES = 3
_LOGGED_ADDRESSES = 10


class _Batch:
    """Points that are planned together."""

    def __init__(self, unit: Unit, points: Mapping[str, Point]) -> None:
        self.points = points
        self.components: dict[bool, ManualComponent] = {}
        """With the slow points, and without."""
        self.values: Values = dict.fromkeys(points)
        self.spans = sorted({span for point in points.values() for span in point.spans})
        self.texts = [k for k, p in points.items() if isinstance(p.field, StringField)]
        self._bounds = [
            (key, *PLAUSIBLE[point.name])
            for key, point in points.items()
            if point.name in PLAUSIBLE
        ]
        self._odd: set[str] | None = None
        unit.bus.private.update(
            (unit.unit_id, point.table, address)
            for point in points.values()
            if point.name == "serial"
            for address in unit.wire_addresses(point.field.address, point.field.count)
        )

    def newly_odd(self) -> bool:
        """Say whether a value has just turned implausible."""
        values, before = self.values, self._odd
        self._odd = {
            key
            for key, low, high in self._bounds
            if (value := values[key]) is not None and not low <= value <= high
        }
        return before is not None and not self._odd <= before


class Reader:
    """A poller of one unit's points, which learns the unit's holes."""

    def __init__(self, unit: Unit, points: Mapping[str, Point]) -> None:
        self.unit = unit
        self._holes = Holes(unit)
        self._logged: set[Span] = set()
        self._failures = 0
        """How many reads in a row have failed."""
        self._ever_read = False
        self._slow_at = -inf
        self._failed_witnesses = 0
        self.use(points)

    def use(self, points: Mapping[str, Point]) -> None:
        """Read these from now on."""
        self._points = points
        self._batches: dict[int, _Batch] = {}
        self._keys = list(batched(points, _POINTS_IN_A_BATCH, strict=False))
        self._until_slow = 0
        self._holes.optional = {p.spans[0] for p in points.values() if p.optional}
        if self._holes.spans:
            # A slot that has filled is asked afresh.
            kept = {span for point in points.values() for span in point.spans}
            self._holes.spans = {
                s: h for s, h in self._holes.spans.items() if s in kept
            }

    async def read(self) -> Values:
        """Give every point's value, or None where the device has none."""
        holes = self._holes
        values: Values = {}
        now = asyncio.get_running_loop().time()
        known = set(holes.spans)
        answers = self.unit.bus.answers
        try:
            if not self._failures and await holes.retry():
                self._replan()
            slow = self._until_slow <= 0 or now - self._slow_at >= _SLOW_SECONDS
            for index in range(len(self._keys)):
                values |= await self._read_batch(self._batch(index), slow, answers)
        except BaseException:
            if doubtful := holes.spans.keys() - known:
                holes.spans = {
                    s: h for s, h in holes.spans.items() if s not in doubtful
                }
                self._replan()
            self._until_slow = 0
            self._failures += 1
            raise
        self._failures, self._ever_read = 0, True
        self._slow_at = now if slow else self._slow_at
        self._until_slow = (_READS_BETWEEN_SLOW_READS if slow else self._until_slow) - 1
        self._log(holes.spans.keys() - holes.optional - self._logged)
        return values

    def _batch(self, index: int) -> _Batch:
        if index not in self._batches:
            points = {key: self._points[key] for key in self._keys[index]}
            self._batches[index] = _Batch(self.unit, points)
        return self._batches[index]

    def _replan(self) -> None:
        for batch in self._batches.values():
            batch.components.clear()

    def _log(self, holes: set[Span]) -> None:
        if holes:
            self._logged |= holes
            addresses = [
                self.unit.wire_addresses(s.address, 1)[0] for s in sorted(holes)
            ]
            _LOGGER.info(
                "Unit %s lacks %s registers, from %s; reading on without them",
                self.unit.unit_id,
                len(addresses),
                addresses[:_LOGGED_ADDRESSES],
            )

    async def _read_batch(self, batch: _Batch, slow: bool, answers: int) -> Values:
        await self._read_around_refusals(batch, slow, answers)
        if batch.newly_odd():
            # A replayed reply also spoils the neighbours that happen to look right.
            await self._read_around_refusals(batch, slow, answers)
            batch.newly_odd()
        return batch.values

    async def _read_around_refusals(
        self, batch: _Batch, slow: bool, answers: int
    ) -> None:
        holes, rounds = self._holes, 0
        while True:
            try:
                return await self._update(batch, slow)
            except (ModbusExceptionError, SilenceError) as error:
                passing = isinstance(error, ModbusExceptionError) and (
                    error.exception_code not in REFUSALS
                )
                # Each round finds a hole or a cut, unless the faults are passing ones.
                rounds += 1
                if passing or rounds > _PASSING_FAULTS + len(holes.spans) + len(
                    holes.cuts
                ):
                    raise
                await self._explore(batch, error, self.unit.bus.answers > answers)

    async def _update(self, batch: _Batch, slow: bool) -> None:
        if slow not in batch.components:
            # Planning takes as long as the decoding of the last batch just has.
            await asyncio.sleep(0)
            points = {k: p for k, p in batch.points.items() if slow or not p.slow}
            holes = self._holes
            batch.components[slow] = plan(self.unit, points, holes.spans, holes.cuts)
            batch.values |= dict.fromkeys(points)
        read = await batch.components[slow].async_update(notify=False)
        for key in batch.texts:
            if key in read:
                read[key] = clean_text(read[key])
        batch.values |= read

    async def _explore(self, batch: _Batch, failure: Refusal, answered: bool) -> None:
        holes = self._holes
        open_spans = [span for span in batch.spans if span not in holes.spans]
        refused = [span for span in open_spans if _inside(span, failure.block)]
        witness = None
        if (
            isinstance(failure, SilenceError)
            or failure.exception_code == DEVICE_FAILURE
            or (self._ever_read and not answered)
        ):
            witness = await self._witness(open_spans, refused, failure, answered)
        if refusal := await holes.refusal(refused):
            await holes.explore(refused, refusal, witness)
            self._replan()
            if len(self._keys) == 1 and holes.spans.keys() >= set(batch.spans):
                raise failure

    async def _witness(
        self,
        spans: Sequence[Span],
        refused: Sequence[Span],
        failure: Refusal,
        answered: bool,
    ) -> Span:
        """Tell a device that fails on one block from one that is asleep or gone."""
        # One lost reply must not cost a poll. But a look costs another time-out, so a
        # device that is gone is seldom given one.
        due = self._failures % _FAILURES_BETWEEN_SECOND_LOOKS == 0
        looks = answered or due if isinstance(failure, SilenceError) else _WITNESSES
        others = sorted({*spans} - {*refused}) or list(spans)
        last = self.unit.bus.last_answered.get(self.unit.unit_id)
        if last and not self._ever_read:
            # None of our own spans is known to exist yet.
            others.insert(0, Span(*last))
        for _ in range(min(looks, len(others))):
            witness = others[self._failed_witnesses % len(others)]
            if await self._holes.refusal([witness]) is None:
                return witness
            # A prime, to get away from a whole block that is missing.
            self._failed_witnesses += 101
        raise failure


def _inside(span: Span, block: ReadBlock | None) -> bool:
    return (
        block is not None
        and span.table == block.space
        and block.address <= span.address <= block.address + block.count - span.size
    )
