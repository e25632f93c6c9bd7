"""Seeded faults of one device: at most one of each group at a time."""

from collections.abc import Sequence
from contextlib import AsyncExitStack
from dataclasses import dataclass
from random import Random
from typing import ClassVar, override

from tools.simulator import inject

from .host import Host
from .modbus_plants import ModbusPlant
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
_VALUE_FAULTS = (
    *("counter-zero", "counter-reset", "counter-step", "sentinels", "sentinels"),
    *("nonsense-soh", "soc-correction", "full-is-not-100", "noise"),
    "flipping-temperature",
)
_MODULE_FAULTS = (
    *("new-module", "lost-module", "swapped-modules", "sleeping-module", "drift"),
)
STEPS_LASTING = (1, 1, 2, 3, 6, 10, 18, 48)
# Above this, ten times a counter is a step that no battery here can make.
_COUNTED_KWH = 100


@dataclass
class _Lasting:
    name: str
    undo: AsyncExitStack
    steps_left: int


class Troubles:
    """The faults of one battery, which begin and end at random."""

    groups: ClassVar[Sequence[tuple[Sequence[str], int]]]
    """The faults of each group, and the usual number of steps between two of them."""

    def __init__(
        self, host: Host, plant: Plant, record: Record, random: Random
    ) -> None:
        self._host, self._plant, self._record = host, plant, record
        self._random = random
        self._lasting: dict[int, _Lasting] = {}

    async def step(self, rate: float) -> None:
        """End what is over, and perhaps begin something."""
        random = self._random
        for group, (names, steps_between) in enumerate(self.groups):
            if lasting := self._lasting.get(group):
                lasting.steps_left -= 1
                if lasting.steps_left <= 0:
                    await self._end(group)
            elif random.random() < rate / steps_between:
                name, steps = random.choice(names), random.choice(STEPS_LASTING)
                await self._schedule(name, steps)

    async def _schedule(self, name: str, steps: int) -> None:
        if self._can_be_judged(name):
            await self.begin(name, steps)

    async def begin(self, name: str, steps: int) -> None:
        """Begin a fault now."""
        plant = self._plant
        group = next(i for i, (names, _) in enumerate(self.groups) if name in names)
        if group in self._lasting:
            return
        undo, number = AsyncExitStack(), self._number(name)
        self._lasting[group] = _Lasting(name, undo, steps)
        plant.troubles[name] = self._host.loop.time()
        self._record.count("Faults of devices", name)
        self._record.tell(plant.name, f"{name} ({number}) begins")
        await undo.enter_async_context(inject(plant, name, number))

    async def end_all(self) -> None:
        """Mend the device."""
        for group in list(self._lasting):
            await self._end(group)

    async def _end(self, group: int) -> None:
        lasting = self._lasting.pop(group)
        await lasting.undo.aclose()
        del self._plant.troubles[lasting.name]
        self._record.tell(self._plant.name, f"{lasting.name} ends")

    def _number(self, name: str) -> float | None:
        """Give the strength of a fault, or None for its usual one."""
        return None

    def _can_be_judged(self, name: str) -> bool:
        """Leave out what a device lacks, and lies that nobody could see through."""
        bank = self._plant.bank
        match name:
            case "counter-step":
                return min(bank.energy_charged, bank.energy_discharged) > _COUNTED_KWH
            case "counter-reset":
                return self._random.random() < 0.2
            case "lost-module" | "sleeping-module":
                return len(bank.modules) > 1
        return True


class ModbusTroubles(Troubles):
    """The faults of a Modbus device and its link."""

    groups = (
        ((*LINK_FAULTS, "other-device"), 50),
        (WRITE_FAULTS, 200),
        (_VALUE_FAULTS, 70),
        (_MODULE_FAULTS, 400),
    )
    _plant: ModbusPlant

    def __init__(
        self,
        host: Host,
        plant: ModbusPlant,
        record: Record,
        random: Random,
        step: float,
    ) -> None:
        super().__init__(host, plant, record, random)
        self._step = step

    @override
    async def _schedule(self, name: str, steps: int) -> None:
        if name in _SUDDEN:
            self._begin_at_a_request(name, steps)
        else:
            await super()._schedule(name, steps)

    @override
    async def begin(self, name: str, steps: int) -> None:
        await super().begin(name, steps)
        lasting = self._lasting.get(0)
        if lasting and lasting.name == name == "malformed-exception":
            hole = inject(self._plant, "hole", self._plant.soc_address)
            await lasting.undo.enter_async_context(hole)

    @override
    async def end_all(self) -> None:
        self._plant.before_request = None
        await super().end_all()

    def _begin_at_a_request(self, name: str, steps: int) -> None:
        """Strike in the middle of a poll, or of a write and its read-back."""
        requests, after_write = self._random.randrange(8), self._random.random() < 0.4

        async def before_request(writing: bool) -> None:
            nonlocal requests, after_write
            if after_write and writing:
                requests, after_write = requests % 3, False
            if not after_write and (requests := requests - 1) < 0:
                self._plant.before_request = None
                await self.begin(name, steps)

        self._plant.before_request = before_request

    @override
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

    @override
    def _can_be_judged(self, name: str) -> bool:
        plant = self._plant
        match name:
            case "reverted-writes":
                # A device that went back to a value of ours would hide the owner's.
                return all(plant.value(s) == s.owners for s in plant.settings)
            case "clamped-writes":
                return [s.kind for s in plant.settings] == ["soc"]
        return super()._can_be_judged(name)
