"""The failures of a write that carry more than a message."""

from ..devices.limit import Limit
from ..errors import StewardError
from .override import Override


class NotTakenError(StewardError):
    """A write whose value the device does not show."""

    def __init__(
        self, key: str, requested: float | str, actual: float | str | None
    ) -> None:
        super().__init__(
            key, requested=requested, actual="?" if actual is None else actual
        )


class OverriddenError(StewardError):
    """Another's change to a limit that we held. That change stands."""

    ended: Override | None = None
    """The override, if it was its limit that changed and not one of its modes."""

    def __init__(
        self, requested: float | str, actual: float | str, owner: float | str = "?"
    ) -> None:
        super().__init__("overridden", requested=requested, actual=actual, owner=owner)


class OwnerValueNeededError(StewardError):
    """A limit found at a value that blocks charging, which is none to restore."""

    def __init__(self, limit: Limit, value: float) -> None:
        super().__init__("owner_value_needed", value=limit.options.get(value, value))
        self.limit = limit
