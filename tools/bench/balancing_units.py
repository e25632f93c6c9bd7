"""Simulated units behind the product's own dispatch and writer, with no sockets."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.control.journal import Journal, JournalData
from custom_components.battery_steward.control.writer import GuardedWriter
from custom_components.battery_steward.devices.limit import Limit, LimitKind, ModeStep
from tools.simulator import SimBank, SimModule

CUTOFF = 10


@dataclass
class UnitSetting:
    """An attribute of a simulated unit, as something to read and write."""

    unit: SimModule
    attribute: str

    async def read(self) -> float | None:
        """Give its value."""
        return float(getattr(self.unit, self.attribute))

    async def write(self, value: float) -> None:
        """Set it."""
        setattr(self.unit, self.attribute, value)


async def _same_device() -> None:
    """Accept the unit, which cannot be swapped here."""


async def _saved(_: dict[str, Any]) -> bool:
    return True


def writer_in_memory() -> GuardedWriter:
    """Give a writer whose journal needs no disk."""
    return GuardedWriter(Journal(JournalData(), _saved), "entry")


class Units:
    """Units with their own converters, which report SOC in whole percents."""

    def __init__(self, modules: Sequence[SimModule], ratings: Sequence[float]) -> None:
        self.bank = SimBank(
            modules=list(modules), topology="independent", cutoff_soc=CUTOFF
        )
        self.modules = {f"Unit {n}": module for n, module in enumerate(modules, 1)}
        self.ratings = dict(zip(self.modules, ratings, strict=True))
        self.set_points = {}
        for name, module in self.modules.items():
            module.soc_resolution = 1
            module.max_current = self.ratings[name] / 40
            self.set_points[name] = Limit(
                kind=LimitKind.SET_POINT,
                setting=UnitSetting(module, "set_point"),
                first=(ModeStep(UnitSetting(module, "remote_control"), 1),),
                minimum=-self.ratings[name],
                maximum=self.ratings[name],
                verify=_same_device,
                volatile=True,
                device=name,
            )

    def snapshot(self, *, cutoff_known: bool = True) -> Bank:
        """Give what a poll would."""
        return Bank(
            topology=Topology.INDEPENDENT,
            cutoff_soc=CUTOFF if cutoff_known else None,
            modules=tuple(
                Module(
                    id=name,
                    name=name,
                    soc=module.reading("soc"),
                    power=module.power,
                    rated_energy=module.rated_energy,
                )
                for name, module in self.modules.items()
            ),
        )

    @property
    def power(self) -> float:
        """The watts that they deliver together."""
        return sum(module.power for module in self.modules.values())
