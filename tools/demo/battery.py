"""The demo's battery: four unequal modules, late on a sunny morning."""

from math import sin

from tools.simulator import DAY, Household, SimBank, home_bank

OWNERS_LIMIT = 95


class _PassingClouds(Household):
    """Changes from second to second, so that there is something to watch."""

    def solar(self, time: float) -> float:
        return super().solar(time) * (0.8 + 0.12 * sin(time / 9) + 0.08 * sin(time / 4))


def demo_bank() -> SimBank:
    """Build a bank that is charging towards the limit that it will be given."""
    bank = home_bank(
        household=_PassingClouds(solar_peak=8000),
        time=(147 + 10.5 / 24) * DAY,
        soc_limit=OWNERS_LIMIT,
    )
    for module, soc in zip(bank.modules, (53.5, 50, 54, 50.5), strict=True):
        module.soc = soc
    bank.step()
    return bank
