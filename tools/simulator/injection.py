"""Every fault by name, for the command line and for seeded soak runs."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass

from .module import SimModule
from .scene import Scene
from .simulator import Simulator

_COUNTERS = ("energy_charged", "energy_discharged")
_READINGS = ("soc", "soh", "voltage", "current", "power", "temperature")


def _asleep(scene: Scene, _: float) -> object:
    scene.undo.push_async_callback(scene.sim.start)
    return scene.sim.stop()


def _other_device(scene: Scene, _: float) -> None:
    for battery in scene.batteries:
        scene.set(battery, serial=f"X{battery.serial[1:]}X")


def _reset_counters(scene: Scene, _: float) -> None:
    for battery in scene.batteries:
        battery.energy_charged = battery.energy_discharged = 0


def _correct_soc(scene: Scene, points: float) -> None:
    for module in scene.sim.bank.modules:
        module.soc_error += points


def _full_too_early(scene: Scene, shown: float) -> None:
    for module in scene.sim.bank.modules:
        module.soc, module.current = 100, 0
    scene.sim.bank.current = 0
    scene.report(["soc"], lambda _: shown)
    for battery in scene.batteries:
        scene.set(battery, reported=battery.reported | {"max_cell_voltage": 3.58})


def _add_module(scene: Scene, soc: float) -> None:
    modules = scene.sim.bank.modules
    serial = f"SIM-NEW{len(modules) + 1}"
    modules.insert(0, new := SimModule(soc=soc, curve=modules[0].curve, serial=serial))
    scene.undo.callback(modules.remove, new)


def _remove_module(scene: Scene, _: float) -> None:
    modules = scene.sim.bank.modules
    if len(modules) < 2:
        raise ValueError("A bank of one has no module to lose.")
    scene.undo.callback(modules.append, modules.pop())


def _noise(scene: Scene, volts: float) -> None:
    for battery in scene.batteries:
        scene.set(battery, voltage_noise=volts)


def _low_cell(scene: Scene, volts: float) -> None:
    module = scene.sim.bank.modules[-1]
    scene.set(module, cell_offsets={min(7, module.cell_count): -volts})


def _alarm(scene: Scene, _: float) -> None:
    scene.set(scene.sim.bank.modules[-1], warnings={"high_temperature"})


def _trip(scene: Scene, _: float) -> None:
    scene.set(scene.sim.bank.modules[-1], protections={"overcurrent"}, connected=False)
    scene.sim.bank.step()


def _drift(scene: Scene, points_a_day: float) -> None:
    scene.set(scene.sim.bank.modules[-1], self_discharge=points_a_day)


def _sleeping_module(scene: Scene, soc: float) -> None:
    scene.set(scene.sim.bank.modules[-1], connected=False)
    scene.sim.bank.modules[-1].soc = soc
    scene.sim.bank.step()


@dataclass(frozen=True)
class Fault:
    """A named fault. `usual` is the default of the one number that it may take."""

    meaning: str
    start: Callable[[Scene, float], object]
    usual: float = 0
    needs_bank: bool = False


def _of_bank(
    meaning: str, start: Callable[[Scene, float], object], usual: float = 0
) -> Fault:
    return Fault(meaning, start, usual, needs_bank=True)


FAULTS = {
    "one-client": Fault(
        "a second socket gets no answer", lambda s, _: s.switch(one_client=True)
    ),
    "replayed-reply": Fault(
        "N reads get an earlier payload of the same length",
        lambda s, n: s.switch(replay_same_length=int(n)),
        1,
    ),
    "replayed-other-length": Fault(
        "N reads get an earlier payload of another length",
        lambda s, n: s.switch(replay_other_length=int(n)),
        1,
    ),
    "late-reply": Fault(
        "one reply comes after N seconds",
        lambda s, n: s.switch(late_replies=1, late_by=n),
        10.5,
    ),
    "dropped-reply": Fault(
        "N requests are carried out and not answered",
        lambda s, n: s.switch(dropped_replies=int(n)),
        1,
    ),
    "hole": Fault(
        "a request that touches address N gets exception 2",
        lambda s, n: s.switch(holes=s.sim.faults.holes | {int(n)}),
        40074,
    ),
    "malformed-exception": Fault(
        "an exception's MBAP length is one too large",
        lambda s, _: s.switch(malformed_exceptions=True),
    ),
    "silent-unit": Fault(
        "unit N does not answer",
        lambda s, n: s.switch(silent_units=s.sim.faults.silent_units | {int(n)}),
        2,
    ),
    "asleep-refused": Fault("connections are refused", _asleep),
    "asleep-silent": Fault("nothing is answered", lambda s, _: s.switch(silent=True)),
    "reboot": Fault(
        "clients are dropped and volatile settings lost", lambda s, _: s.sim.reboot()
    ),
    "other-device": _of_bank("every serial number changes", _other_device),
    "counter-zero": _of_bank(
        "the energy counters read 0", lambda s, _: s.report(_COUNTERS, lambda _: 0)
    ),
    "counter-reset": _of_bank("the energy counters start again", _reset_counters),
    "counter-step": _of_bank(
        "the energy counters read N times their value",
        lambda s, n: s.report(_COUNTERS, lambda true: n * true),
        10,
    ),
    "sentinels": _of_bank(
        "the main readings are not available",
        lambda s, _: s.report(_READINGS, lambda _: None),
    ),
    "nonsense-soh": _of_bank(
        "SOH reads 99, 0, 10 and 13624, for N seconds each",
        lambda s, n: s.alternate("soh", (99, 0, 10, 13624), n),
        10,
    ),
    "soc-correction": _of_bank("the BMS moves its SOC by N points", _correct_soc, -6),
    "rescaled-soc": _of_bank(
        "SOC counts from the cut-off to the limit",
        lambda s, _: s.set(s.sim.bank, rescales_soc=True),
    ),
    "full-is-not-100": _of_bank("a full bank reads N %", _full_too_early, 60),
    "new-module": _of_bank("a module at N % joins in the first slot", _add_module, 25),
    "lost-module": _of_bank("the last module is taken out", _remove_module),
    "swapped-modules": _of_bank(
        "the first and last module change places", lambda s, _: s.sim.bank.swap(0, -1)
    ),
    "noise": _of_bank("voltages are off by up to N volts", _noise, 0.001),
    "flipping-temperature": _of_bank(
        "temperature flips around N Celsius every ten seconds",
        lambda s, n: s.alternate("temperature", (n - 1, n + 1), 10),
        35,
    ),
    "drift": _of_bank(
        "the last module loses N points a day, unseen by its BMS", _drift, 0.4
    ),
    "sleeping-module": _of_bank(
        "the last module is isolated at N %", _sleeping_module, 10
    ),
    "low-cell": _of_bank("cell 7 of the last module is N volts low", _low_cell, 0.4),
    "alarm": _of_bank("the last module warns of heat", _alarm),
    "tripped-protection": _of_bank(
        "the last module's over-current protection opens its contactor", _trip
    ),
    "no-effect": _of_bank(
        "limits read back and do not act",
        lambda s, _: s.set(s.sim.bank, obeys_limits=False),
    ),
    "refused-writes": Fault(
        "writes get exception N", lambda s, n: s.switch(refuse_writes=int(n)), 4
    ),
    "ignored-writes": Fault(
        "writes are acknowledged and not kept",
        lambda s, _: s.switch(ignore_writes=True),
    ),
    "reverted-writes": Fault(
        "a write is undone after N seconds",
        lambda s, n: s.switch(revert_writes_after=n),
        10,
    ),
    "clamped-writes": Fault(
        "a written word is raised to at least N",
        lambda s, n: s.switch(clamp_writes=(int(n), 0xFFFF)),
        700,
    ),
    "expiring-writes": Fault(
        "a write lapses after N seconds, and on a reboot",
        lambda s, n: s.switch(revert_writes_after=n, volatile_writes=True),
        60,
    ),
}


@asynccontextmanager
async def inject(
    sim: Simulator, name: str, number: float | None = None
) -> AsyncIterator[None]:
    """Let a fault last for the block. An event, such as a reset, is not undone."""
    fault = FAULTS[name]
    async with AsyncExitStack() as undo:
        started = fault.start(
            Scene(sim, undo), fault.usual if number is None else number
        )
        if asyncio.iscoroutine(started):
            await started
        yield
