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
        return sqrt(variance) if variance > 0.0 else 0.0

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
        own = rows[target]
        variance = own[target] + factor * (
            2 * own[source] + factor * rows[source][source]
        )
        for other, row in enumerate(rows):
            row[target] = own[other] = row[target] + factor * row[source]
        own[target] = variance

    def decay(self, kept: Sequence[float]) -> None:
        """Multiply each quantity by a factor."""
        rows = self.covariance
        indices = range(len(rows))
        for index, factor in enumerate(kept):
            if factor != 1:
                self.mean[index] *= factor
                own = rows[index]
                own[index] *= factor
                for other in indices:
                    rows[other][index] = own[other] = own[other] * factor

    def disturb(self, effects: Sequence[tuple[int, float]], variance: float) -> None:
        """Add one unknown of this variance, which acts on several quantities."""
        for index, effect in effects:
            row = self.covariance[index]
            for other, other_effect in effects:
                row[other] += variance * (effect * other_effect)

    def observe(self, slopes: Sequence[float], residual: float, noise: float) -> None:
        """Take in a measurement with these slopes and this variance."""
        spread = [sumprod(row, slopes) for row in self.covariance]
        self._update(spread, sumprod(spread, slopes), residual, noise)

    def observe_one(self, index: int, residual: float, noise: float) -> None:
        """Take in a direct measurement of one quantity."""
        spread = self.covariance[index].copy()
        self._update(spread, spread[index], residual, noise)

    def _update(
        self, spread: Sequence[float], expected: float, residual: float, noise: float
    ) -> None:
        variance = max(expected, 0) + noise
        variance = max(variance, abs(residual) * sqrt(variance) / _OUTLIER)
        mean, rows = self.mean, self.covariance
        # This is the costliest loop of a poll. Each pair is worked out only once.
        for index, row in enumerate(rows):
            gain = spread[index] / variance
            mean[index] += gain * residual
            for other in range(index + 1):
                rows[other][index] = row[other] = row[other] - gain * spread[other]
