"""The owner's entity that asks for a full battery, such as a storm warning."""

from dataclasses import dataclass, field

from ..battery.units import DAY, HOUR

# Each change is a write, so an entity that keeps flipping is taken to mean "lift".
_USUAL_LIFTS_A_DAY = 2
_HOLD_WHEN_FLIPPING = 6 * HOUR


@dataclass
class Lift:
    """The entity's request, held over times when it flips or cannot be read."""

    asked_at: float | None = None
    """When it last asked, for as long as the lift lasts."""
    starts: list[float] = field(default_factory=list)

    @property
    def active(self) -> bool:
        """Say whether the ceiling is lifted."""
        return self.asked_at is not None

    def observe(self, wanted: bool | None, now: float) -> None:
        """Take what the entity says. None means that it cannot be read."""
        if wanted:
            if not self.active:
                self.starts = [at for at in self.starts if now - at < DAY] + [now]
            self.asked_at = now
        elif self.asked_at is not None:
            flipping = len(self.starts) > _USUAL_LIFTS_A_DAY
            hold = DAY if wanted is None else _HOLD_WHEN_FLIPPING * flipping
            if now - self.asked_at >= hold:
                self.asked_at = None

    def shift(self, seconds: float) -> None:
        """Move its times along with a clock that was set."""
        self.asked_at = self.asked_at and self.asked_at + seconds
        self.starts = [at + seconds for at in self.starts]
