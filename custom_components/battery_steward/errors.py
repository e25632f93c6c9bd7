"""Failures that the owner is told about, by translation key."""


class StewardError(Exception):
    """A failure. Its key names a message under "exceptions"."""

    def __init__(self, key: str, **placeholders: object) -> None:
        self.key = key
        self.placeholders = {
            name: f"{value:g}" if isinstance(value, float) else str(value)
            for name, value in placeholders.items()
        }
        super().__init__(key, self.placeholders)


class BadRequestError(StewardError):
    """A request that cannot be met, however often it is tried."""


class NoAnswerError(StewardError):
    """A failure to reach the device, which may pass."""


class BusyError(StewardError):
    """A write that the device has refused, for a reason that may soon pass."""


class OtherDeviceError(StewardError):
    """A failure because the address now belongs to another device."""

    def __init__(self) -> None:
        super().__init__("other_device")
