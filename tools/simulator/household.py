"""Sun, load and room temperature of a house at about 50 degrees north."""

from dataclasses import dataclass
from functools import lru_cache
from math import cos, exp, pi, radians, sin, sqrt, tau
from random import Random

DAY = 86400
_LATITUDE = radians(50)


@lru_cache(maxsize=64)
def _weather(seed: int, day: int) -> tuple[float, tuple[float, ...], tuple[float, ...]]:
    """Give a day's clearness, and for each quarter hour its clouds and its load."""
    spell = Random(f"{seed}/spell/{day // 3}").random()
    random = Random(f"{seed}/day/{day}")
    clearness = min(0.1 + 0.55 * spell + 0.55 * random.random(), 1)
    clouds = [1 + (1 - clearness) * random.uniform(-0.6, 0.6) for _ in range(96)]
    busy = random.uniform(0.8, 1.2)
    loads = [
        busy * (3.5 if random.random() < 0.04 else random.uniform(0.6, 1.2))
        for _ in range(96)
    ]
    return clearness, tuple(clouds), tuple(loads)


def _summer(time: float, lag_days: float = 0) -> float:
    return cos(tau * (time / DAY - 171 - lag_days) / 365)


@dataclass(frozen=True)
class Household:
    """A seeded house. Time is seconds of solar time since 1 January."""

    seed: int = 0
    solar_peak: float = 8000
    """Watts."""
    daily_load: float = 12
    """kWh, as the mean of a year."""
    mean_temperature: float = 19
    seasonal_swing: float = 7

    def solar(self, time: float) -> float:
        """Give the watts from the roof."""
        day, second = divmod(time, DAY)
        tilt = radians(23.44) * _summer(time)
        height = sin(_LATITUDE) * sin(tilt) - cos(_LATITUDE) * cos(tilt) * cos(
            tau * second / DAY
        )
        if height <= 0:
            return 0
        clearness, clouds, _ = _weather(self.seed, int(day))
        return self.solar_peak * 0.75 * height * clearness * clouds[int(second // 900)]

    def load(self, time: float) -> float:
        """Give the watts that the house takes: a base, a morning and an evening."""
        day, second = divmod(time, DAY)
        hour = second / 3600
        peaks = 0.8 * exp(-((hour - 7.5) ** 2)) + 1.5 * exp(-(((hour - 19) / 2) ** 2))
        shape = (0.7 + peaks) / (0.7 + 3.8 * sqrt(pi) / 24)
        use = _weather(self.seed, int(day))[2][int(second // 900)]
        return self.daily_load * 1000 / 24 * shape * use * (1 - 0.15 * _summer(time))

    def demand(self, time: float) -> float:
        """Give the watts asked of the battery; a surplus is negative."""
        return self.load(time) - self.solar(time)

    def ambient(self, time: float) -> float:
        """Give the temperature of the battery's room."""
        daily = -1.5 * cos(tau * (time / DAY - 1 / 6))
        return self.mean_temperature + self.seasonal_swing * _summer(time, 30) + daily
