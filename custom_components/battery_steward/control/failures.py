"""The ways in which a write fails that need more than a message."""

from ..devices.limit import Limit
from ..errors import StewardError


class NotTakenError(StewardError):
    """The device does not show what was written."""

    def __init__(self, key: str, requested: float, actual: float | None) -> None:
        super().__init__(
            key, requested=requested, actual="?" if actual is None else actual
        )


class OverriddenError(StewardError):
    """Somebody else has changed a limit that we held. Theirs stands."""

    def __init__(self, requested: float, actual: float) -> None:
        super().__init__("overridden", requested=requested, actual=actual)


class OwnerValueNeededError(StewardError):
    """The device's value blocks charging, so we do not know what to restore."""

    def __init__(self, limit: Limit, value: float) -> None:
        super().__init__("owner_value_needed", value=value)
        self.limit = limit
