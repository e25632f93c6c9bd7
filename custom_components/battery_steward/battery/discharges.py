"""Stretches of discharge, cut from polls or from hourly statistics."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import median
from typing import NamedTuple, override

from .history import Hour
from .units import HOUR

_POINTS_A_PIECE = 5
_POINTS_A_CYCLE = 100
_CYCLES_KEPT = 40
_FLICKER = 1.5
_LEAST_PIECES = 3
# Many a BMS corrects its count by a few points near empty, and is then nearer the
# truth. Such corrections belong to its scale; only larger ones are left out.
_JUMP = 6
_FASTEST_POINTS_AN_HOUR = 200
# What is charged in between comes back with a loss, which spoils the count.
_MOST_CHARGED = 0.1
# The electronics draw on the battery without the meter seeing all of it.
_STANDBY_KW = 0.01
_STANDBY_POINTS_AN_HOUR = 0.1
_MOST_STANDBY = 0.1
_LEAST_KW = 0.03


class MeterReading(NamedTuple):
    """The SOC at one moment, with running totals in kWh."""

    time: float
    soc: float
    charged: float
    discharged: float


@dataclass(frozen=True, kw_only=True, slots=True)
class Stretch:
    """A fall of the SOC, and the energy that was delivered meanwhile."""

    end: float
    hours: float
    points: float
    kwh: float
    soc: float
    """The middle of the fall."""

    @property
    def capacity(self) -> float:
        """Give the kWh for 100 points."""
        return 100 * self.kwh / self.points

    @property
    def standby_share(self) -> float:
        """Give the share of the fall that unmetered standby use could explain."""
        return self.hours * min(
            _STANDBY_KW / self.kwh, _STANDBY_POINTS_AN_HOUR / self.points
        )


def joined(stretches: Sequence[Stretch]) -> Stretch:
    """Add stretches up to one."""
    points = sum(each.points for each in stretches)
    return Stretch(
        end=max(each.end for each in stretches),
        hours=sum(each.hours for each in stretches),
        points=points,
        kwh=sum(each.kwh for each in stretches),
        soc=sum(each.soc * each.points for each in stretches) / points,
    )


def outliers(stretches: Sequence[Stretch], points: float) -> set[int]:
    """Give the indexes of those whose SOC fell this much more or less than usual."""
    whole = [each for each in stretches if each.points >= _POINTS_A_PIECE]
    usual = median(each.capacity for each in whole or stretches)
    misses = [abs(each.points - 100 * each.kwh / usual) for each in stretches]
    # A coarse meter makes every stretch miss, and leaving some out would bias it.
    allowed = max(points, 4 * median(misses))
    return {index for index, miss in enumerate(misses) if miss > allowed}


@dataclass
class Discharges:
    """The recent discharges of one battery. The fields are a stored format.

    A discharge is cut into pieces of about 5 points. Once the pieces come to 100
    points, those that agree are joined to one cycle. A jump of the BMS or a fault
    of the meter thus costs only the pieces around it.
    """

    cycles: list[Stretch] = field(default_factory=list)
    pieces: list[Stretch] = field(default_factory=list)

    def __post_init__(self) -> None:
        if any(min(each.points, each.kwh) <= 0 for each in self.cycles + self.pieces):
            raise ValueError("a stretch without a fall or without energy")
        # Not fields, because nothing is known of what happens during a restart.
        self._last: MeterReading | None = None
        self._start: MeterReading | None = None
        self._end: MeterReading | None = None
        self._step = self._at_last_fall = 0.0

    @property
    def stretches(self) -> list[Stretch]:
        """Give the cycles, oldest first, with the one that is not yet complete."""
        if len(self.pieces) < _LEAST_PIECES:
            return list(self.cycles)
        odd = outliers(self.pieces, _JUMP)
        # Hourly means spread a jump over two pieces, so the neighbours go too.
        kept = [
            piece
            for index, piece in enumerate(self.pieces)
            if odd.isdisjoint((index - 1, index, index + 1))
        ]
        return [*self.cycles, joined(kept)] if kept else list(self.cycles)

    def add(self, sample: MeterReading, longest_gap: float) -> bool:
        """Take the next sample, and say whether that gave a new piece."""
        last, self._last = self._last, sample
        if last is None or not self._follows(last, sample, longest_gap):
            self._at_last_fall = sample.discharged
            return self._finish()
        latest = self._end or self._start
        if latest and sample.soc > latest.soc + _FLICKER:
            return self._finish()
        if sample.soc >= last.soc:
            return False
        # A piece begins and ends only where both the SOC and the meter have just
        # stepped. There neither is off by its rounding, nor waiting at the top.
        before, self._at_last_fall = self._at_last_fall, sample.discharged
        if sample.discharged == before:
            return False
        if self._start is None:
            self._start = sample
            return False
        self._end = sample
        if self._start.soc - sample.soc < _POINTS_A_PIECE:
            return False
        added = self._finish()
        self._start = sample
        return added

    def _follows(
        self, last: MeterReading, sample: MeterReading, longest_gap: float
    ) -> bool:
        """Say whether there is no gap, jump or reset between two samples."""
        seconds, step = sample.time - last.time, abs(sample.soc - last.soc)
        # Some report in steps of 5 points or more, and for them that is no jump.
        usual = max(self._step, 1) + _FLICKER
        self._step = step or self._step
        return (
            0 <= seconds <= longest_gap
            and step <= usual + _FASTEST_POINTS_AN_HOUR * seconds / HOUR
            # At 0 the SOC waits while energy flows, and 0 is a common false reading.
            and sample.soc > 0
            and sample.charged >= last.charged
            and sample.discharged >= last.discharged
        )

    def _finish(self) -> bool:
        start, end, self._start, self._end = self._start, self._end, None, None
        if not (start and end and (piece := _piece(start, end))):
            return False
        self.pieces.append(piece)
        points = sum(each.points for each in self.pieces)
        if points >= _POINTS_A_CYCLE and len(self.pieces) >= _LEAST_PIECES:
            self.cycles, self.pieces = self.stretches[-_CYCLES_KEPT:], []
        return True


def _piece(start: MeterReading, end: MeterReading) -> Stretch | None:
    charged = end.charged - start.charged
    piece = Stretch(
        end=end.time,
        hours=(end.time - start.time) / HOUR,
        points=start.soc - end.soc,
        kwh=end.discharged - start.discharged - charged,
        soc=(start.soc + end.soc) / 2,
    )
    usable = (
        piece.points >= 1
        and piece.kwh > _LEAST_KW * piece.hours
        and charged <= _MOST_CHARGED * piece.kwh
        and piece.standby_share <= _MOST_STANDBY
    )
    return piece if usable else None


@dataclass
class Cycles(Discharges):
    """A battery's discharges, with its charges to check them. This is stored."""

    charging: Discharges = field(default_factory=Discharges)
    """The charges, as the discharges of the room that is left in the battery."""

    @override
    def add(self, sample: MeterReading, longest_gap: float) -> bool:
        room = MeterReading(
            sample.time, 100 - sample.soc, sample.discharged, sample.charged
        )
        return super().add(sample, longest_gap) | self.charging.add(room, longest_gap)


def cycles_in(hours: Iterable[Hour]) -> Cycles:
    """Give the latest cycles in hourly statistics."""
    cycles = Cycles()
    for sample in _samples(hours):
        cycles.add(sample, longest_gap=1.5 * HOUR)
    return cycles


def _samples(hours: Iterable[Hour]) -> Iterator[MeterReading]:
    """Give a sample for each hour: at its end if that is known, else at its middle."""
    charged = discharged = 0.0
    for hour, after in pairwise([*hours, None]):
        if hour is None or hour.soc is None or hour.discharged is None:
            continue
        into, out = hour.charged or 0, hour.discharged
        charged, discharged = charged + into, discharged + out
        if after and (soc := _soc_between(hour, after)) is not None:
            yield MeterReading(after.start, soc, charged, discharged)
        else:
            middle = hour.start + HOUR / 2
            yield MeterReading(
                middle, hour.soc, charged - into / 2, discharged - out / 2
            )


def _soc_between(hour: Hour, after: Hour) -> float | None:
    """Give the SOC where two hours meet, if it fell or rose through both."""
    if after.start - hour.start != HOUR or after.discharged is None:
        return None
    end, start = hour.soc_min, after.soc_max
    if all((each.charged or 0) > (each.discharged or 0) for each in (hour, after)):
        end, start = hour.soc_max, after.soc_min
    if end is None or start is None or abs(end - start) > _FLICKER:
        return None
    return (end + start) / 2
