"""The linear algebra of a small Kalman filter, in plain floats."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import sqrt, sumprod
from typing import Self

# A residual beyond this many standard deviations pulls no harder than one at it.
_OUTLIER = 4


@dataclass(slots=True)
class Gaussian:
    """A belief about several quantities: their means and covariance."""

    mean: list[float]
    covariance: list[list[float]]

    @classmethod
    def independent(cls, *quantities: tuple[float, float]) -> Self:
        """Start from a mean and a standard deviation for each quantity."""
        size = len(quantities)
        return cls(
            [mean for mean, _ in quantities],
            [
                [float(doubt) ** 2 if column == row else 0.0 for column in range(size)]
                for row, (_, doubt) in enumerate(quantities)
            ],
        )

    def check(self, size: int) -> None:
        """Refuse a stored belief that cannot be one about this many quantities."""
        lengths = {len(self.mean), len(self.covariance), *map(len, self.covariance)}
        if lengths != {size} or any(self.covariance[n][n] < 0 for n in range(size)):
            raise ValueError("not a mean with its covariance")

    def copy(self) -> Self:
        """Give a belief that can change without changing this one."""
        return type(self)(self.mean.copy(), [row.copy() for row in self.covariance])

    def extended(self, *quantities: tuple[float, float]) -> Self:
        """Give this belief with further quantities, as for `independent`."""
        longer = self.independent(*((mean, 0) for mean in self.mean), *quantities)
        for row, known in zip(longer.covariance, self.covariance, strict=False):
            row[: len(known)] = known
        return longer

    def doubt(self, index: int) -> float:
        """Give a quantity's standard deviation."""
        variance = self.covariance[index][index]
        return sqrt(variance) if variance > 0 else 0

    def loosen(self, index: int, variance: float) -> None:
        """Become less sure of one quantity."""
        self.covariance[index][index] += variance

    def restart(self, index: int, mean: float, doubt: float) -> None:
        """Forget all that was known of one quantity."""
        for other, row in enumerate(self.covariance):
            row[index] = self.covariance[index][other] = 0.0
        self.mean[index] = mean
        self.covariance[index][index] = float(doubt) ** 2

    def add_to(self, target: int, source: int, factor: float) -> None:
        """Add a multiple of one quantity to another."""
        rows = self.covariance
        self.mean[target] += factor * self.mean[source]
        rows[target] = [
            own + factor * other
            for own, other in zip(rows[target], rows[source], strict=True)
        ]
        for row in rows:
            row[target] += factor * row[source]

    def decay(self, kept: Sequence[float]) -> None:
        """Multiply each quantity by a factor."""
        rows = self.covariance
        for index, factor in enumerate(kept):
            if factor != 1:
                self.mean[index] *= factor
                rows[index] = own = [each * factor for each in rows[index]]
                own[index] *= factor
                for other, row in enumerate(rows):
                    row[index] = own[other]

    def disturb(self, effects: Sequence[tuple[int, float]], variance: float) -> None:
        """Add one unknown of this variance, which acts on several quantities."""
        for index, effect in effects:
            row = self.covariance[index]
            for other, other_effect in effects:
                row[other] += variance * (effect * other_effect)

    def observe(self, slopes: Sequence[float], residual: float, noise: float) -> None:
        """Take in a measurement with these slopes and this variance."""
        indices = range(len(slopes))
        spread = [sumprod(row, slopes) for row in self.covariance]
        variance = max(sumprod(spread, slopes), 0) + noise
        variance = max(variance, abs(residual) * sqrt(variance) / _OUTLIER)
        # Splitting the division evenly keeps the covariance symmetric.
        scale = sqrt(variance)
        pull = [each / scale for each in spread]
        step = residual / scale
        self.mean = [self.mean[n] + pull[n] * step for n in indices]
        self.covariance = [
            [row[n] - own * pull[n] for n in indices]
            for row, own in zip(self.covariance, pull, strict=True)
        ]
