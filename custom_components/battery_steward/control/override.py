"""The stored record of a limit whose settings we have changed."""

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from ..devices.limit import LimitKind


class WriteState(StrEnum):
    """The outcome of a write, as far as it is known."""

    PENDING = "pending"
    """It was sent or is about to be, and does not show yet."""
    CONFIRMED = "confirmed"
    """Every setting shows its value."""
    REFUSED = "refused"
    """It was rejected, did not show in time, or fell back."""


@dataclass
class Change:
    """One setting of an override."""

    owner: float | None
    """The value to restore. None where the setting had none."""
    wanted: float
    ours: list[float]
    """Every value that it may have because of us, or because a write failed."""
    owner_option: str | None = None
    """The text of the owner's value, where the setting is a choice."""
    sent: float | None = None
    """The last value that an entity accepted from us."""
    unseen: bool = False
    """Whether the wanted value may have been sent, and has never shown."""
    concluded: bool = False
    """Whether its time to show has run out, or the restore has been sent."""
    found: float | None = None
    """Another's value that showed while ours was unseen."""
    deferred: bool = False
    """Whether the owner's value is yet to be read. Until then it is not written."""


@dataclass(kw_only=True)
class Override:
    """A limit that we have taken over, with the modes that it needs."""

    entry_id: str
    title: str
    device: str
    kind: LimitKind
    origin: dict[str, Any]
    changes: list[Change]
    """In the order of writing."""
    main: int
    """The index of the change to the limit itself."""
    unit: str | None = None
    """The unit of that change's values, where the limit's unit can vary."""
    maximum: float | None = None
    """The top of the limit's range in that unit, when it was written."""
    owed: bool = False
    """Whether it is marked for restore."""
    restore_state: WriteState | None = None
    """None before the first attempt. Confirmed while the range is still too narrow."""
    restore_attempts: int = 0
    attempted_at: float = 0
    unanswered: int = 0
    """The attempts that raised, and that count in the budget until found lost."""

    @property
    def limit(self) -> Change:
        """Give the change to the limit itself."""
        return self.changes[self.main]

    @property
    def later_modes(self) -> list[Change]:
        """Give the changes that are written after the limit's."""
        return self.changes[self.main + 1 :]

    @property
    def is_overdue(self) -> bool:
        """Say whether a restore is owed, and is not simply on its way."""
        return self.owed and self.restore_state is not WriteState.PENDING
