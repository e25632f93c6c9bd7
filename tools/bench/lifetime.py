"""What care gains and costs over simulated years of sun and load."""

import argparse
from collections.abc import Callable
from functools import partial

from custom_components.battery_steward.battery.chemistry import Chemistry
from custom_components.battery_steward.control.care_state import CareRules
from custom_components.battery_steward.control.ceiling import CeilingRules
from tools.simulator import Household

from .lifetime_rig import judges
from .lifetime_rig.plant import STEP, Plant, Weather
from .lifetime_rig.policies import fixed, foresight, steward

type Policy = Callable[[Plant, Weather], int]

JUDGES: dict[Chemistry, tuple[judges.Judge, ...]] = {
    Chemistry.LFP: (judges.lfp_gasper, judges.lfp_naumann),
    Chemistry.NMC: (judges.nmc_schmalstieg,),
}
_HEADER = """\
| Battery | Ceiling | Lost, points | Gain, points | Extra grid energy | Writes a day |
|---|---|---|---|---|---|"""


def policies(chemistry: Chemistry) -> dict[str, Policy]:
    """Name what is compared. The first is the baseline."""
    usual = CareRules(chemistry=chemistry)
    gated = CareRules(chemistry=chemistry, ceiling=CeilingRules(gate=True))
    return {
        "none": partial(fixed, limit=100),
        "fixed 80 %": partial(fixed, limit=80),
        "daily": partial(steward, rules=usual, required_energy=None),
        "daily, by the gate": partial(steward, rules=gated, required_energy=None),
        "daily, no required energy": partial(steward, rules=usual, required_energy=0),
        "perfect foresight": foresight,
    }


def compare(chemistry: Chemistry, size: float, weather: Weather) -> None:
    """Print one battery's rows."""
    consumption = sum(weather.loads) * STEP / 3600
    days = len(weather.loads) * STEP / 86400
    baseline = None
    for name, policy in policies(chemistry).items():
        plant = Plant(size, JUDGES[chemistry])
        writes = policy(plant, weather)
        baseline = baseline or plant
        pairs = list(zip(baseline.losses, plant.losses, strict=True))
        cells = (
            f"{chemistry.upper()} {size:g} kWh",
            name,
            " / ".join(f"{100 * loss:.2f}" for _, loss in pairs),
            " / ".join(f"{100 * (base - loss):.2f}" for base, loss in pairs),
            f"{100 * (plant.grid_energy - baseline.grid_energy) / consumption:.2f} %",
            f"{writes / days:.2f}",
        )
        print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--years", type=int, default=10)
    parser.add_argument("--seed", type=int, default=0, help="of the weather and load")
    parser.add_argument("--solar", type=float, default=8, help="kW at the peak")
    parser.add_argument("--load", type=float, default=12, help="kWh a day")
    parser.add_argument("--sizes", type=float, nargs="+", default=(20, 7), help="kWh")
    parser.add_argument(
        "--chemistries", type=Chemistry, nargs="+", choices=JUDGES, default=JUDGES
    )
    asked = parser.parse_args()
    house = Household(asked.seed, 1000 * asked.solar, asked.load)
    weather = Weather.of(house, 365 * asked.years)
    print(f"Calendar ageing in {asked.years} years. LFP: Gasper's fit / Naumann's.\n")
    print(_HEADER)
    for chemistry in asked.chemistries:
        for size in asked.sizes:
            compare(chemistry, size, weather)


if __name__ == "__main__":
    main()
