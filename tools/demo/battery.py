"""The demo's battery: four unequal modules and one bad cell, on a sunny morning."""

from math import sin
from random import Random

from tools.simulator import DAY, Household, SimBank, home_bank

OWNERS_LIMIT = 95


class _PassingClouds(Household):
    """A household whose solar power changes from second to second."""

    def solar(self, time: float) -> float:
        return super().solar(time) * (0.8 + 0.12 * sin(time / 9) + 0.08 * sin(time / 4))


def demo_bank() -> SimBank:
    """Build a bank that is charging towards the limit that it will be given."""
    bank = home_bank(
        household=_PassingClouds(solar_peak=8000),
        time=(147 + 10.5 / 24) * DAY,
        soc_limit=OWNERS_LIMIT,
    )
    random = Random(1)
    for module, soc in zip(bank.modules, (53.5, 50, 54, 50.5), strict=True):
        module.soc = soc
        module.cell_offsets = {cell: random.gauss(0, 0.002) for cell in range(1, 17)}
    bank.modules[2].cell_offsets[7] = -0.25
    bank.step()
    return bank
