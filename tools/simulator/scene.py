"""Changes to a simulator that are undone when a fault ends."""

import asyncio
from collections.abc import Callable, Iterable
from contextlib import AsyncExitStack
from itertools import cycle

from .battery import Battery
from .simulator import Simulator


class Scene:
    """A set of changes to a simulator, each with its undoing on a stack."""

    def __init__(self, sim: Simulator, undo: AsyncExitStack) -> None:
        self.sim, self.undo = sim, undo

    @property
    def batteries(self) -> list[Battery]:
        """The bank and its modules."""
        return [self.sim.bank, *self.sim.bank.modules]

    def set(self, target: object, **values: object) -> None:
        """Set attributes."""
        for name, value in values.items():
            self.undo.callback(setattr, target, name, getattr(target, name))
            setattr(target, name, value)

    def switch(self, **faults: object) -> None:
        """Throw switches of the link."""
        self.set(self.sim.faults, **faults)

    def report(
        self, names: Iterable[str], value: Callable[[float], float | None]
    ) -> None:
        """Falsify readings of the bank and its modules, given the true ones."""
        for battery in self.batteries:
            for name in names:
                battery.reported[name] = value(getattr(battery, name))
                self.undo.callback(battery.reported.pop, name, None)

    def alternate(self, name: str, values: Iterable[float], seconds: float) -> None:
        """Let a reading go round some values, in real time."""

        async def go_round() -> None:
            for value in cycle(values):
                for battery in batteries:
                    battery.reported[name] = value
                await asyncio.sleep(seconds)

        async def end() -> None:
            task.cancel()
            await asyncio.wait([task])

        batteries = self.batteries
        self.report([name], lambda true: true)
        task = asyncio.Task(
            go_round(), loop=asyncio.get_running_loop(), eager_start=True
        )
        self.undo.push_async_callback(end)
