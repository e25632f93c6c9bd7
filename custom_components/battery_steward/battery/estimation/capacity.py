"""Capacity, from the charge counted between moments when the SOC is well known.

Between two such anchors the SOC falls by gain x charge, less the sensor's offset
over the time. That is linear in gain and offset, so a small Kalman filter finds
both. The BMS's SOC plays no part, and neither does the estimated one.
Whatever the anchors say, the capacity is no less than the charge that was delivered.
"""

from dataclasses import dataclass, field
from math import copysign, hypot, sqrt, sumprod

from .anchors import Anchor
from .delivered import Delivered
from .gaussian import Gaussian
from .leg import DRIFT, GAIN, GAIN_VARIANCE_A_DAY, SOC, UNSTEADY_DRIFT, Leg, unknown

_STATES = 3
_VISIT = 10
"""Anchors with less charge between them are one visit, of which the best counts."""
_SAME_PLACE = 3
_STALE = 4
_POINTS_FOR_DOUBT = 10
"""The points of span that are worth one more point of an anchor's doubt."""
_ANCHOR_FADES_A_DAY = 0.02
_SENSOR_GAIN_DOUBT = 0.01
_TELLING_SWING, _SWING_FADES_A_DAY = 50, 3
_SURPRISING = 3
_LOOSEST_SWING = 10
"""Points. With more doubt, a count has hardly seen the current."""
_SCATTER_VISITS = 4
_EVIDENT = 5.5
_PLAUSIBLE = (20, 150)
_NEARLY_EMPTY, _NEARLY_FULL = 10, 95
_VISITS_TO_PROVE_A_LOSS = 3
_UNCONFIRMED_DOUBT, _UNCONFIRMED_DAYS = 10, 30


@dataclass(slots=True)
class CapacityEstimator:
    """An estimator of the SOH, as true over rated capacity."""

    before_visit: Gaussian = field(default_factory=unknown)
    approach: Leg = field(default_factory=Leg)
    """From the visit before to this visit's best anchor."""
    belief: Gaussian = field(default_factory=unknown)
    """At that anchor."""
    since: Leg = field(default_factory=Leg)
    visit_doubt: float | None = None
    """Of that anchor, for as long as the visit lasts."""
    highest: Anchor | None = None
    lowest: Anchor | None = None
    """The best two that the capacity rests on."""
    recent_top: float = 0
    recent_bottom: float = 100
    soh: float | None = None
    """None before there is evidence."""
    anchored_doubt: float = 100
    """Of the SOH, at the last anchor."""
    previous: Anchor | None = None
    latest: Anchor | None = None
    """The best anchors of the visit before and of this one."""
    confirmed: bool = False
    """False for an SOH from the first stored format, which took anchors anywhere."""
    unconfirmed_days: float | None = None
    """Since that format was opened. None only in that format."""
    scatter: float = 0
    """How far earlier swings defied the belief: their mean squared error over the
    expected one, less 1."""
    missed: float | None = None
    """The same for this visit's swing."""
    delivered: Delivered = field(default_factory=Delivered)
    visits_below: int = 0
    """In a row, that measured less than was once delivered."""
    below: bool = False
    """Whether this visit does."""

    def __post_init__(self) -> None:
        self.before_visit.check(_STATES)
        self.belief.check(_STATES)
        if self.unconfirmed_days is None:
            self.before_visit, self.belief = unknown(), unknown()
            self.visit_doubt = self.highest = self.lowest = self.latest = None
            self.recent_top, self.recent_bottom, self.unconfirmed_days = 0, 100, 0

    @property
    def doubt(self) -> float:
        """The SOH's standard deviation, which grows until the next anchor."""
        if self.soh is not None and not self.confirmed:
            return max(_UNCONFIRMED_DOUBT, (100 - self.soh) / 2)
        ageing = 100 * sqrt(GAIN_VARIANCE_A_DAY * abs(self.since.days))
        return hypot(self.anchored_doubt, ageing)

    def count(self, rate: float, seconds: float, variance: float) -> None:
        """Count a step at this mean measured rate, with its variance in points."""
        since, hours = self.since, seconds / 3600
        since.count(rate, seconds, variance)
        if abs(since.charge) > _VISIT or since.variance > _VISIT**2:
            self.visit_doubt = None
        drift = self.belief.mean[DRIFT] + 2 * self.belief.doubt(DRIFT)
        least = (100 * rate - max(drift, 0) - UNSTEADY_DRIFT) * hours if rate else 0
        self.delivered.count(least, variance, hours)
        if self.soh is None:
            return
        if self.confirmed:
            self._respect_bound()
            return
        self.unconfirmed_days = (self.unconfirmed_days or 0) + min(hours, 1) / 24
        if self.unconfirmed_days > _UNCONFIRMED_DAYS or self.soh < self.delivered.most:
            self.soh = None

    @property
    def offset(self) -> tuple[float, float]:
        """The rate that the sensor reads when none flows, and its doubt."""
        return self.belief.mean[DRIFT] / 100, self.belief.doubt(DRIFT) / 100

    def discharged(self, leg: Leg) -> tuple[float, float]:
        """Give a stretch's charge without the sensor's offset, and its doubt."""
        return (
            leg.charge - self.belief.mean[DRIFT] * leg.hours,
            hypot(leg.doubt, self.belief.doubt(DRIFT) * leg.hours),
        )

    def counted_soc(self) -> Anchor:
        """Give the SOC by counting alone since the last anchor."""
        since, (soc, gain, drift) = self.since, self.belief.mean
        slopes = (1.0, -since.charge, since.hours)
        spread = [sumprod(row, slopes) for row in self.belief.covariance]
        variance = since.doubt**2 + sumprod(spread, slopes)
        return Anchor(
            soc - gain * since.charge + drift * since.hours, sqrt(max(variance, 0))
        )

    def anchor(self, soc: float, doubt: float) -> None:
        """Take in an SOC that is known from the voltage."""
        if soc > _NEARLY_FULL:
            self.delivered.restart()
        seen, turning = Anchor(soc, doubt), self._is_turning_point(soc)
        if self._improves_visit(seen):
            self.approach += self.since
        elif self._starts_visit(seen, turning):
            self._end_visit()
            self.before_visit, self.approach = self.belief, self.since
            self.previous = self.latest
        else:
            return
        self._age()
        self.since, self.visit_doubt, self.latest = Leg(), doubt, seen
        previous, self.missed = self.previous, None
        swing = abs(soc - previous.soc) if previous else 0
        counted = self.approach.doubt < _LOOSEST_SWING
        if previous and swing >= _TELLING_SWING and counted:
            self.belief = belief = self._expected(seen, swing)
            belief.observe_one(SOC, soc - belief.mean[SOC], doubt**2)
            self._widen(previous)
            self._conclude(*self._widen(seen))
        else:
            # A shallow cycle shows the offset, but would pass the curve's error off
            # as capacity.
            self.belief = belief = self.approach.applied_to(self.before_visit)
            gain = belief.mean[GAIN], belief.covariance[GAIN][GAIN]
            belief.observe_one(SOC, soc - belief.mean[SOC], doubt**2)
            belief.mean[GAIN], belief.covariance[GAIN][GAIN] = gain

    def _is_turning_point(self, soc: float) -> bool:
        """Note an anchor, and say whether it is as high or low as any of late."""
        self.recent_top = max(self.recent_top, soc)
        self.recent_bottom = min(self.recent_bottom, soc)
        return min(self.recent_top - soc, soc - self.recent_bottom) <= _SAME_PLACE

    def _gained(self) -> float:
        """Give the points by which an anchor now would lengthen the present swing.

        They are counted. Choosing by the voltage would prefer its largest error.
        """
        if not (self.previous and self.latest):
            return 0
        swing = self.latest.soc - self.previous.soc
        risen = -self.belief.mean[GAIN] * self.discharged(self.since)[0]
        return risen * copysign(1, swing) * (abs(swing) > 5)

    def _improves_visit(self, seen: Anchor) -> bool:
        if self.latest is None or self.since.doubt > _STALE:
            return False
        gained = self._gained()
        return (self.visit_doubt is not None or gained > _SAME_PLACE) and (
            gained >= _POINTS_FOR_DOUBT * (seen.doubt - self.latest.doubt)
        )

    def _starts_visit(self, seen: Anchor, turning: bool) -> bool:
        """Say whether an anchor is new evidence. One that is only passed is none."""
        if self.latest is None or self.since.doubt > _STALE:
            return True
        if self.visit_doubt is not None or self._gained() > _SAME_PLACE:
            return False
        return turning or abs(seen.soc - self.latest.soc) >= _TELLING_SWING

    def _age(self) -> None:
        """Let old evidence vouch for less, so that newer takes its place."""
        days = self.since.days
        if self.confirmed:
            self.anchored_doubt = self.doubt
        for old in filter(None, (self.highest, self.lowest)):
            old.doubt += _ANCHOR_FADES_A_DAY * days
        self.recent_top -= _SWING_FADES_A_DAY * days
        self.recent_bottom += _SWING_FADES_A_DAY * days

    def _end_visit(self) -> None:
        """Count a visit's evidence once, however many samples it had."""
        if self.missed is not None:
            self.scatter += (self.missed - self.scatter) / _SCATTER_VISITS
            self.missed = None
        self.visits_below, self.below = self.visits_below + self.below, False

    def _expected(self, seen: Anchor, swing: float) -> Gaussian:
        """Give the belief before an anchor, opened up if that contradicts it."""
        belief = self.approach.applied_to(self.before_visit)
        surprise = abs(seen.soc - belief.mean[SOC])
        usual = hypot(belief.doubt(SOC), seen.doubt)
        self.missed = (surprise / usual) ** 2 - 1
        if surprise <= (explained := _SURPRISING * usual):
            return belief
        # Capacity can also change at once: a cell fails, or balancing frees some.
        opened = self.before_visit.copy()
        opened.loosen(GAIN, ((surprise - explained) / swing / 3) ** 2)
        return self.approach.applied_to(opened)

    def _widen(self, anchor: Anchor) -> tuple[Anchor, Anchor]:
        """Keep the two anchors that span the most with the least doubt."""

        def better(known: Anchor | None, direction: int) -> Anchor:
            if known is None:
                return Anchor(anchor.soc, anchor.doubt)
            gained = direction * (anchor.soc - known.soc)
            lost = _POINTS_FOR_DOUBT * (anchor.doubt - known.doubt)
            return Anchor(anchor.soc, anchor.doubt) if gained >= lost else known

        self.highest, self.lowest = better(self.highest, 1), better(self.lowest, -1)
        return self.highest, self.lowest

    def _conclude(self, highest: Anchor, lowest: Anchor) -> None:
        gain, span = self.belief.mean[GAIN], highest.soc - lowest.soc
        if (
            span < _TELLING_SWING
            or not 100 / _PLAUSIBLE[1] < gain < 100 / _PLAUSIBLE[0]
        ):
            return
        # The curve's error is the same at each visit, so repetition cannot lessen it.
        curve = hypot(highest.doubt, lowest.doubt) / span
        # Swings that disagree show that the errors are larger than was assumed.
        counting = self.belief.doubt(GAIN) / gain * sqrt(1 + max(self.scatter, 0))
        doubt = 100 / gain * hypot(max(counting, curve), _SENSOR_GAIN_DOUBT)
        if self.confirmed or doubt * gain <= _EVIDENT:
            self.soh, self.anchored_doubt, self.confirmed = 100 / gain, doubt, True
            # Cells can fail at once, but only whole cycles prove that.
            self.below = lowest.soc < _NEARLY_EMPTY and self.soh < self.delivered.most
            if not self.below:
                self.visits_below = 0
            elif self.visits_below + 1 >= _VISITS_TO_PROVE_A_LOSS:
                self.delivered.most = self.soh
            self._respect_bound()

    def _respect_bound(self) -> None:
        """Raise the SOH to what was delivered, and doubt it by the difference."""
        assert self.soh is not None
        if (short := self.delivered.most - self.soh) > 0:
            self.soh += short
            self.anchored_doubt = hypot(self.anchored_doubt, short / 2)
