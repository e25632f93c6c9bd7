"""The previous day's mean of a reading."""

from dataclasses import dataclass, replace
from typing import Self

# A day watched for less than this is not yet "a day that has passed".
_WHOLE_DAY_SECONDS = 20 * 3600


@dataclass(frozen=True, kw_only=True)
class DailyMean:
    """A time-weighted mean, kept as sums over today and yesterday."""

    day: int = 0
    """Today, as the ordinal of the local date."""
    today_sum: float = 0
    today_seconds: float = 0
    yesterday_sum: float = 0
    yesterday_seconds: float = 0

    def including(self, day: int, value: float | None, seconds: float) -> Self:
        """Move on to this day and count a reading that stands for so many seconds."""
        sums = self
        if day == self.day + 1:
            sums = type(self)(
                day=day,
                yesterday_sum=self.today_sum,
                yesterday_seconds=self.today_seconds,
            )
        elif day not in (self.day, self.day - 1):
            # A clock that is put back over midnight only lengthens today.
            sums = type(self)(day=day)
        if value is None:
            return sums
        return replace(
            sums,
            today_sum=sums.today_sum + value * seconds,
            today_seconds=sums.today_seconds + seconds,
        )

    @property
    def mean(self) -> float | None:
        """Give yesterday's mean, or the mean so far until a day has passed."""
        if self.yesterday_seconds >= _WHOLE_DAY_SECONDS:
            return self.yesterday_sum / self.yesterday_seconds
        seconds = self.yesterday_seconds + self.today_seconds
        return (self.yesterday_sum + self.today_sum) / seconds if seconds else None
