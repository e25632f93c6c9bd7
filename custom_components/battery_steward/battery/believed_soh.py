"""The device's SOH, with its outliers filtered out."""

from dataclasses import dataclass

SOH_STEP = 2
"""Health does not change by this much from one poll to the next."""
_POLLS_TO_BELIEVE_A_JUMP = 3


@dataclass
class BelievedSoh:
    """A filtered SOH. It takes a jump only when several polls in a row agree."""

    value: float | None = None
    jumped_to: float = 0
    polls: int = 0

    def observe(self, soh: float | None) -> None:
        """Take one poll's SOH. None is one that is missing or was implausible."""
        if soh is None:
            self.polls = 0
            return
        self.polls = self.polls + 1 if abs(soh - self.jumped_to) < SOH_STEP else 1
        self.jumped_to = soh
        if (
            self.value is None
            or abs(soh - self.value) < SOH_STEP
            or self.polls >= _POLLS_TO_BELIEVE_A_JUMP
        ):
            self.value, self.polls = soh, 0
