"""Ready-made banks."""

from collections.abc import Sequence
from random import Random
from typing import Any

from .bank import SimBank
from .cells import LFP, Curve
from .household import Household
from .module import SimModule


def _serial(index: int) -> str:
    return f"SIM-M{index + 1:03}"


def still_bank(
    socs: Sequence[float] = (50, 50, 50, 50),
    sohs: Sequence[float] | None = None,
    voltages: Sequence[float] | None = None,
    *,
    limit: float = 100,
    temperature: float = 25,
    capacities: Sequence[float] | None = None,
    **settings: Any,
) -> SimBank:
    """Build a bank of 16-cell LFP modules of 100 Ah, with nothing flowing."""
    modules = [SimModule(soc=soc, serial=_serial(i)) for i, soc in enumerate(socs)]
    given = {"soh": sohs, "voltage": voltages, "rated_capacity": capacities}
    for name, values in given.items():
        if values is not None:
            for module, value in zip(modules, values, strict=True):
                setattr(module, name, value)
    bank = SimBank(modules=modules, soc_limit=limit, **settings)
    bank.temperature = temperature
    return bank


def home_bank(
    count: int = 4, seed: int = 0, *, curve: Curve = LFP, **settings: Any
) -> SimBank:
    """Build a bank of unequal modules, in a house with sun and load to match."""
    random = Random(seed)
    modules = [
        SimModule(
            serial=_serial(index),
            soc=round(random.uniform(44, 56), 1),
            soh=(soh := round(random.uniform(86, 99), 1)),
            resistance=random.uniform(0.017, 0.023) * (1 + (100 - soh) / 50),
            temperature=20 + (warmer := random.uniform(0, 3)),
            warmer_by=warmer,
            curve=curve,
            cycles=round((100 - soh) * 120),
        )
        for index in range(count)
    ]
    house = Household(seed, solar_peak=2500 * count, daily_load=3.5 * count)
    defaults: dict[str, Any] = {"household": house, "ambient": 20, "cutoff_soc": 5}
    return SimBank(modules=modules, **defaults | settings)
