"""Seeded faults of one device: at most one of each group at a time."""

from contextlib import AsyncExitStack
from dataclasses import dataclass
from random import Random

from tools.simulator import inject

from .host import Host
from .plants import Plant
from .record import Record

_SUDDEN = (
    "replayed-reply",
    "replayed-other-length",
    "late-reply",
    "dropped-reply",
    "asleep-silent",
    "reboot",
)
LINK_FAULTS = (
    *_SUDDEN,
    *("asleep-refused", "hole", "malformed-exception", "silent-unit", "one-client"),
)
WRITE_FAULTS = (
    *("refused-writes", "ignored-writes", "reverted-writes", "clamped-writes"),
    "no-effect",
)
_GROUPS = (
    (*LINK_FAULTS, "other-device"),
    WRITE_FAULTS,
    (
        *("counter-zero", "counter-reset", "counter-step", "sentinels", "sentinels"),
        *("nonsense-soh", "soc-correction", "full-is-not-100", "noise"),
        "flipping-temperature",
    ),
    ("new-module", "lost-module", "swapped-modules", "sleeping-module", "drift"),
)
_STEPS_BETWEEN = (50, 200, 70, 400)
_STEPS_LASTING = (1, 1, 2, 3, 6, 10, 18, 48)
# Above this, ten times a counter is a step that no battery here can make.
_COUNTED_KWH = 100


@dataclass
class _Lasting:
    name: str
    undo: AsyncExitStack
    steps_left: int


class Troubles:
    """Starts and ends the faults of one device."""

    def __init__(
        self, host: Host, plant: Plant, record: Record, random: Random, step: float
    ) -> None:
        self._host, self._plant, self._record = host, plant, record
        self._random, self._step = random, step
        self._lasting: dict[int, _Lasting] = {}

    async def step(self, rate: float) -> None:
        """End what is over, and perhaps begin something."""
        random = self._random
        for group, names in enumerate(_GROUPS):
            if lasting := self._lasting.get(group):
                lasting.steps_left -= 1
                if lasting.steps_left <= 0:
                    await self._end(group)
            elif random.random() < rate / _STEPS_BETWEEN[group]:
                name, steps = random.choice(names), random.choice(_STEPS_LASTING)
                if name in _SUDDEN:
                    self._lie_in_wait(name, steps)
                elif self._can_be_judged(name):
                    await self.begin(name, steps)

    async def begin(self, name: str, steps: int) -> None:
        """Begin a fault now."""
        plant = self._plant
        group = next(i for i, names in enumerate(_GROUPS) if name in names)
        if group in self._lasting:
            return
        undo, number = AsyncExitStack(), self._number(name)
        self._lasting[group] = _Lasting(name, undo, steps)
        plant.troubles[name] = self._host.loop.time()
        self._record.count("Faults of devices", name)
        self._record.tell(plant.name, f"{name} ({number}) begins")
        await undo.enter_async_context(inject(plant, name, number))
        if name == "malformed-exception":
            await undo.enter_async_context(inject(plant, "hole", plant.soc_address))

    async def end_all(self) -> None:
        """Mend the device."""
        self._plant.ambush = None
        for group in list(self._lasting):
            await self._end(group)

    async def _end(self, group: int) -> None:
        lasting = self._lasting.pop(group)
        await lasting.undo.aclose()
        del self._plant.troubles[lasting.name]
        self._record.tell(self._plant.name, f"{lasting.name} ends")

    def _lie_in_wait(self, name: str, steps: int) -> None:
        """Strike in the middle of a poll, or of a write and its read-back."""
        requests, after_write = self._random.randrange(8), self._random.random() < 0.4

        async def ambush(writing: bool) -> None:
            nonlocal requests, after_write
            if after_write and writing:
                requests, after_write = requests % 3, False
            if not after_write and (requests := requests - 1) < 0:
                self._plant.ambush = None
                await self.begin(name, steps)

        self._plant.ambush = ambush

    def _number(self, name: str) -> float | None:
        plant, random = self._plant, self._random
        match name:
            case "hole":
                return random.choice([plant.soc_address, plant.settings[0].address])
            case "silent-unit":
                return random.choice([1, 200] if 200 in plant.units else [1])
            case "nonsense-soh":
                return self._step
            case "dropped-reply":
                return random.choice((1, 1, 3))
        return None

    def _can_be_judged(self, name: str) -> bool:
        """Leave out what a device lacks, and lies that nobody could see through."""
        plant, bank = self._plant, self._plant.bank
        match name:
            case "counter-step":
                return min(bank.energy_charged, bank.energy_discharged) > _COUNTED_KWH
            case "counter-reset":
                return self._random.random() < 0.2
            case "reverted-writes":
                # A device that went back to a value of ours would hide the owner's.
                return all(plant.value(s) == s.owners for s in plant.settings)
            case "clamped-writes":
                return [s.kind for s in plant.settings] == ["soc"]
            case "lost-module" | "sleeping-module":
                return len(bank.modules) > 1
        return True
