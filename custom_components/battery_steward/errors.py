"""Failures that the owner is told about, by translation key."""


class StewardError(Exception):
    """Something failed. The key names a message under "exceptions"."""

    def __init__(self, key: str, **placeholders: object) -> None:
        self.key = key
        self.placeholders = {
            name: f"{value:g}" if isinstance(value, float) else str(value)
            for name, value in placeholders.items()
        }
        super().__init__(key, self.placeholders)


class BadRequestError(StewardError):
    """What was asked for cannot be done, however often it is tried."""


class NoAnswerError(StewardError):
    """The device cannot be reached now."""


class BusyError(StewardError):
    """The device has refused a write, for a reason that may soon pass."""


class OtherDeviceError(StewardError):
    """The device at this address is not the one that was set up."""

    def __init__(self) -> None:
        super().__init__("other_device")
