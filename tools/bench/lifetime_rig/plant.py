"""A battery in a house, as energy alone, which is quick enough for years."""

from dataclasses import dataclass, field

from custom_components.battery_steward.battery.snapshot import Bank, Topology
from tools.simulator import DAY, Household

from .judges import Judge

STEP = 1800
CUTOFF = 5
EFFICIENCY = 0.95
"""Each way."""
_C_RATE = 0.5
_WARMER_THAN_ROOM = 3


@dataclass(frozen=True)
class Weather:
    """Kilowatts and degrees, for each step of the years."""

    loads: list[float]
    demands: list[float]
    temperatures: list[float]

    @classmethod
    def of(cls, house: Household, days: int) -> Weather:
        """Sample a household from 1 January on."""
        times = range(STEP // 2, days * DAY, STEP)
        return cls(
            [house.load(time) / 1000 for time in times],
            [house.demand(time) / 1000 for time in times],
            [house.ambient(time) + _WARMER_THAN_ROOM for time in times],
        )


@dataclass
class Plant:
    """It charges from surplus only, up to its limit, and fades by its first judge."""

    rated_energy: float
    judges: tuple[Judge, ...]
    soc: float = 50
    limit: float = 100
    gate_open: bool = True
    grid_energy: float = 0
    losses: list[float] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.losses = [0.0] * len(self.judges)

    @property
    def capacity(self) -> float:
        """The kWh that it holds today."""
        return self.rated_energy * (1 - self.losses[0])

    def stored_power(self, demand: float) -> float:
        """Give the kW that would leave the cells, were there room and energy."""
        most = _C_RATE * self.rated_energy
        power = min(max(demand, -most), most)
        return power / EFFICIENCY if power > 0 else power * EFFICIENCY

    def seconds_to(self, soc: float, demand: float) -> float | None:
        """Give the time until it reaches an SOC, if it is heading there."""
        speed = -self.stored_power(demand) / self.capacity / 36
        return (soc - self.soc) / speed if (soc - self.soc) * speed > 0 else None

    def run(self, demand: float, temperature: float, seconds: float) -> None:
        """Serve the house for a while."""
        before, hours = self.soc, seconds / 3600
        points = 100 * self.stored_power(demand) * hours / self.capacity
        top = max(before, self.limit) if self.gate_open else before
        self.soc = min(max(before - points, CUTOFF), top)
        if demand > 0:
            delivered = (before - self.soc) / 100 * self.capacity * EFFICIENCY
            self.grid_energy += demand * hours - delivered
        conditions = (before + self.soc) / 200, temperature + 273.15, seconds / DAY
        self.losses = [
            judge(loss, *conditions)
            for judge, loss in zip(self.judges, self.losses, strict=True)
        ]

    def snapshot(self, temperature: float) -> Bank:
        """Give what its BMS says, in whole percents."""
        return Bank(
            topology=Topology.PARALLEL,
            modules=(),
            soc=round(self.soc),
            soh=round(100 * (1 - self.losses[0])),
            temperature=round(temperature, 1),
            rated_energy=self.rated_energy,
            cutoff_soc=CUTOFF,
        )
