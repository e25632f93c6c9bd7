"""Capacity, from the charge counted between moments when the SOC is well known.

Between two such anchors the SOC falls by gain x charge, less the sensor's offset
over the time. That is linear in gain and offset, so a small Kalman filter finds
both. The BMS's SOC plays no part, and neither does the estimated one.
"""

from dataclasses import dataclass, field
from math import hypot, sqrt

from .gaussian import Gaussian
from .kalman import DAY, OFFSET_DOUBT

# _GAIN is rated over true capacity; _DRIFT is the offset in points an hour.
_SOC, _GAIN, _DRIFT = range(3)
_ONLY_SOC = (1.0, 0.0, 0.0)

_UNKNOWN_SOC = 100
_VISIT = 10
"""Anchors with less charge between them are one visit, of which the best counts."""
_SHORTEST_SPAN = 25
_GAIN_VARIANCE_A_DAY = 0.001**2
_DRIFT_VARIANCE_A_DAY = (100 * OFFSET_DOUBT) ** 2 / 1000
_ANCHOR_FADES_A_DAY = 0.005
_SENSOR_GAIN_DOUBT = 0.01
_TELLING_SWING, _SWING_FADES_A_DAY = 50, 3
_SURPRISING = 3
_EVIDENT = 8
_PLAUSIBLE = (20, 150)


def _unknown() -> Gaussian:
    return Gaussian.independent((50, _UNKNOWN_SOC), (1, 0.3), (0, 100 * OFFSET_DOUBT))


@dataclass(slots=True)
class Leg:
    """What was counted over a stretch of time."""

    charge: float = 0
    """Discharged, in points of the rated capacity."""
    hours: float = 0
    """In which the sensor read a current."""
    days: float = 0
    variance: float = 0

    def applied_to(self, start: Gaussian) -> Gaussian:
        """Give the belief at the end of the stretch."""
        end = start.copy()
        end.loosen(_GAIN, _GAIN_VARIANCE_A_DAY * self.days)
        end.loosen(_DRIFT, _DRIFT_VARIANCE_A_DAY * self.days)
        end.add_to(_SOC, _GAIN, -self.charge)
        end.add_to(_SOC, _DRIFT, self.hours)
        end.loosen(_SOC, self.variance)
        return end

    def __add__(self, other: Leg) -> Leg:
        return Leg(
            self.charge + other.charge,
            self.hours + other.hours,
            self.days + other.days,
            self.variance + other.variance,
        )


@dataclass(slots=True)
class Anchor:
    """An SOC that was well known."""

    soc: float
    doubt: float


@dataclass(slots=True)
class CapacityEstimator:
    """The SOH, as true over rated capacity."""

    before_visit: Gaussian = field(default_factory=_unknown)
    approach: Leg = field(default_factory=Leg)
    """From the visit before to this visit's best anchor."""
    belief: Gaussian = field(default_factory=_unknown)
    """At that anchor."""
    since: Leg = field(default_factory=Leg)
    visit_doubt: float | None = None
    """Of that anchor, for as long as the visit lasts."""
    highest: Anchor | None = None
    lowest: Anchor | None = None
    recent_top: float = 0
    recent_bottom: float = 100
    soh: float | None = None
    """None before there is evidence."""
    anchored_doubt: float = 100
    """Of the SOH, at the last anchor."""

    def __post_init__(self) -> None:
        self.before_visit.check(len(_ONLY_SOC))
        self.belief.check(len(_ONLY_SOC))

    @property
    def doubt(self) -> float:
        """The SOH's standard deviation, which grows until the next anchor."""
        ageing = 100 * sqrt(_GAIN_VARIANCE_A_DAY * abs(self.since.days))
        return hypot(self.anchored_doubt, ageing)

    def count(self, rate: float, seconds: float, variance: float) -> None:
        """Count a step at this mean measured rate, with its variance in points."""
        since = self.since
        since.charge += rate * seconds / 36
        since.hours += seconds / 3600 if rate else 0
        since.days += seconds / DAY
        since.variance += variance
        if abs(since.charge) > _VISIT or since.variance > _VISIT**2:
            self.visit_doubt = None

    def counted_soc(self) -> Anchor:
        """Give the SOC by counting alone since the last anchor."""
        since, (soc, gain, drift) = self.since, self.belief.mean
        slopes = (1, -since.charge, since.hours)
        variance = since.variance + sum(
            own * (row[0] + row[1] * slopes[1] + row[2] * slopes[2])
            for own, row in zip(slopes, self.belief.covariance, strict=True)
        )
        return Anchor(
            soc - gain * since.charge + drift * since.hours, sqrt(max(variance, 0))
        )

    def anchor(self, soc: float, doubt: float) -> None:
        """Take in an SOC that is known from the voltage."""
        if self.visit_doubt is None:
            self.before_visit, self.approach = self.belief, self.since
        elif doubt <= self.visit_doubt:
            self.approach += self.since
        else:
            return
        # Old anchors vouch for less and less, so that newer ones take their place.
        for old in filter(None, (self.highest, self.lowest)):
            old.doubt += _ANCHOR_FADES_A_DAY * self.since.days
        swing = self._swing(soc)
        self.since, self.visit_doubt = Leg(), doubt
        belief = self.belief = self._expected(soc, doubt)
        gain = belief.mean[_GAIN], belief.covariance[_GAIN][_GAIN]
        belief.observe(_ONLY_SOC, soc - belief.mean[_SOC], doubt**2)
        # A winter of shallow cycles would pass the curve's error off as capacity.
        if self.soh is not None and swing < _TELLING_SWING:
            belief.mean[_GAIN], belief.covariance[_GAIN][_GAIN] = gain
        self._conclude(*self._widen(Anchor(soc, doubt)))

    def _swing(self, soc: float) -> float:
        """Note an anchor, and give how far it lies from those of the last days."""
        faded = _SWING_FADES_A_DAY * self.since.days
        self.recent_top = max(self.recent_top - faded, soc)
        self.recent_bottom = min(self.recent_bottom + faded, soc)
        return max(self.recent_top - soc, soc - self.recent_bottom)

    def _expected(self, soc: float, doubt: float) -> Gaussian:
        """Give the belief before an anchor, opened up if that contradicts it."""
        belief, charge = (
            self.approach.applied_to(self.before_visit),
            self.approach.charge,
        )
        surprise = abs(soc - belief.mean[_SOC])
        explained = _SURPRISING * hypot(belief.doubt(_SOC), doubt)
        if surprise <= explained or abs(charge) < _SHORTEST_SPAN:
            return belief
        # Capacity can also change at once: a cell fails, or balancing frees some.
        opened = self.before_visit.copy()
        opened.loosen(_GAIN, ((surprise - explained) / charge / 4) ** 2)
        return self.approach.applied_to(opened)

    def _widen(self, anchor: Anchor) -> tuple[Anchor, Anchor]:
        """Keep the two anchors that span the most with the least doubt."""

        def better(known: Anchor | None, direction: int) -> Anchor:
            if known is None:
                return Anchor(anchor.soc, anchor.doubt)
            gained = direction * (anchor.soc - known.soc)
            lost = 10 * (anchor.doubt - known.doubt)
            return Anchor(anchor.soc, anchor.doubt) if gained >= lost else known

        self.highest, self.lowest = better(self.highest, 1), better(self.lowest, -1)
        return self.highest, self.lowest

    def _conclude(self, highest: Anchor, lowest: Anchor) -> None:
        gain, span = self.belief.mean[_GAIN], highest.soc - lowest.soc
        if (
            span < _SHORTEST_SPAN
            or not 100 / _PLAUSIBLE[1] < gain < 100 / _PLAUSIBLE[0]
        ):
            return
        # The curve's error is the same at each visit, so repetition cannot lessen it.
        curve = hypot(highest.doubt, lowest.doubt) / span
        share = max(self.belief.doubt(_GAIN) / gain, curve)
        doubt = 100 / gain * hypot(share, _SENSOR_GAIN_DOUBT)
        if self.soh is not None or doubt * gain <= _EVIDENT:
            self.soh, self.anchored_doubt = 100 / gain, doubt
