"""The fit of a module's own OCV curve to its pairs, scored on held-out data."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean

from .correction import WHOLE_SOCS, corrected, error_range
from .curve import SOCS, OcvCurve, interpolated, rising
from .pairs import Bins, Pairs

FEWEST_POINTS = 30
"""Of SOC that must have been seen, in each set of pairs."""
_FADES_OVER = 10
_KEPT_RISE = 0.25
_CLEARLY_BETTER = 0.9


@dataclass(frozen=True, slots=True)
class Fit:
    """A learned curve. Volts are for each whole SOC."""

    raw: list[float]
    corrected: list[float]
    intervals: list[list[int]]
    """From and to which SOC it was straightened."""
    raw_error_range: float
    error_range: float
    raw_error: float
    error: float
    present_error: float
    """The last three are in points of SOC, on data that the curve was not made from."""

    @property
    def better(self) -> bool:
        """Say whether it should replace the curve that was in use."""
        return self.error < _CLEARLY_BETTER * self.present_error


def coverage(pairs: Pairs) -> int:
    """Give the points of SOC seen in the set of pairs that has the fewest."""
    return min(len(b.known()) for b in (pairs.filtered, pairs.counted, pairs.held_out))


def curve_of(voltages: Sequence[float], base: OcvCurve) -> OcvCurve:
    """Lay volts at whole SOCs over the base curve, which knows the steep ends finer."""
    offsets = [volts - base.voltage_at(soc) for soc, volts in enumerate(voltages)]
    # Sparse pairs leave shelves on the steep ends, where the filter would go blind.
    # So a share of the base's rise is set aside, and only the rest may be flat.
    rest = rising(
        [
            (1 - _KEPT_RISE) * base.voltage_at(soc)
            + interpolated(WHOLE_SOCS, offsets, soc)
            for soc in SOCS
        ]
    )
    finer = [own + _KEPT_RISE * v for own, v in zip(rest, base.voltages, strict=True)]
    return OcvCurve.through(SOCS, finer, base.hysteresis)


def _raw(bins: Bins, base: OcvCurve) -> list[float]:
    """Give the pairs as a curve, which returns to the base where nothing was seen."""
    known = bins.known()
    socs = [known[0] - _FADES_OVER, *known, known[-1] + _FADES_OVER]
    offsets = [0, *(bins.offsets[soc] for soc in known), 0]
    return [
        base.voltage_at(soc) + interpolated(socs, offsets, soc) for soc in WHOLE_SOCS
    ]


def _seen(bins: Bins, base: OcvCurve) -> dict[int, float]:
    return {soc: base.voltage_at(soc) + bins.offsets[soc] for soc in bins.known()}


def _error(curve: OcvCurve, bins: Bins, base: OcvCurve) -> float:
    seen = _seen(bins, base)
    squares = [(curve.soc_at(volts) - soc) ** 2 for soc, volts in seen.items()]
    return round(sqrt(fmean(squares, [bins.weights[soc] for soc in seen])), 2)


def fit(
    pairs: Pairs, base: OcvCurve, present: OcvCurve, *, imported: bool
) -> Fit | None:
    """Learn and correct a curve, if enough was seen. This takes some milliseconds."""
    if coverage(pairs) < FEWEST_POINTS:
        return None
    raw = _raw(pairs.filtered, base)
    if imported:
        reference = {soc: base.voltage_at(soc) for soc in pairs.filtered.known()}
    else:
        reference = _seen(pairs.counted, base)
    best = corrected(raw, reference)
    return Fit(
        raw=[round(volts, 5) for volts in raw],
        corrected=[round(volts, 5) for volts in best.voltages],
        intervals=[list(interval) for interval in best.intervals],
        raw_error_range=round(error_range(rising(raw), reference), 1),
        error_range=round(best.error_range, 1),
        raw_error=_error(curve_of(raw, base), pairs.held_out, base),
        error=_error(curve_of(best.voltages, base), pairs.held_out, base),
        present_error=_error(present, pairs.held_out, base),
    )
