"""The writing of balancing targets to modules that have their own converter."""

import asyncio
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from ..battery.balancing import (
    Balance,
    BalancingRules,
    Participant,
    balance,
    participants,
)
from ..battery.snapshot import Bank
from ..battery.units import rounded
from ..devices.limit import Limit
from ..errors import StewardError
from .converter import Absence, Converter
from .writer import GuardedWriter, WriterUser

DEFAULT_RESPONSE_TIME = 20.0


@dataclass(frozen=True, kw_only=True)
class Split:
    """The powers that were asked of the modules in one round."""

    balance: Balance
    """With the targets as they were written."""
    left_out: Mapping[str, Absence]
    lagging: Mapping[str, float]
    """What is counted on from those that deliver less than they are asked for."""
    failures: Sequence[StewardError]

    @property
    def anyone_obeys(self) -> bool:
        """Say whether at least one module is under our control."""
        return len(self.left_out) < len(self.balance.targets)


@dataclass
class Dispatch(WriterUser):
    """The splitter of a total power, in which the others make up for one that fails.

    Set points are given by module name. The caller answers for a fresh bank.
    """

    door: GuardedWriter
    rules: BalancingRules
    most_power: float = math.inf
    """The owner's limit for each module."""
    response_time: float = DEFAULT_RESPONSE_TIME
    _converters: dict[str, Converter] = field(default_factory=dict)
    _previous: Balance | None = None

    def observe(self, bank: Bank, set_points: Mapping[str, Limit], now: float) -> None:
        """Compare what was just measured with what had been asked for."""
        for module in bank.modules:
            if module.name in set_points:
                self._converter(set_points[module.name]).observe(module.power, now)

    async def run(
        self,
        bank: Bank,
        set_points: Mapping[str, Limit],
        total_power: float,
        ceiling: float | None,
        now: float,
    ) -> Split:
        """Split the total, and write it."""
        converters = {name: self._converter(sp) for name, sp in set_points.items()}
        left_out = await self._absences(bank, converters, now)
        failures: list[StewardError] = []
        while True:
            modules = [
                self._rated(module, set_points.get(module.name))
                for module in participants(bank, ceiling, left_out)
            ]
            present = {n: c for n, c in converters.items() if n not in left_out}
            result, lagging = self._split(modules, present, total_power)
            errors = await asyncio.gather(
                *(c.command(result.targets[n], now) for n, c in present.items())
            )
            failed = {n: e for n, e in zip(present, errors, strict=True) if e}
            if not failed:
                await self._restore_offline(converters, left_out, now)
                return Split(
                    balance=result,
                    left_out=left_out,
                    lagging=lagging,
                    failures=failures,
                )
            failures += failed.values()
            left_out |= dict.fromkeys(failed, Absence.WRITE_FAILED)

    async def release(self, set_points: Sequence[Limit], now: float) -> None:
        """Restore all set points. What fails stays owed in the journal."""
        converters = [self._converter(limit) for limit in set_points]
        converters += [c for c in self._converters.values() if c not in converters]
        self._converters, self._previous = {}, None
        await asyncio.gather(*(converter.leave(now) for converter in converters))

    def _converter(self, limit: Limit) -> Converter:
        converter = self._converters.setdefault(
            limit.key, Converter(self.writer, limit, self.response_time)
        )
        converter.limit = limit
        return converter

    async def _absences(
        self, bank: Bank, converters: Mapping[str, Converter], now: float
    ) -> dict[str, Absence]:
        """Find who cannot take part, and restore those where they can be reached."""
        # Its module is gone from the bank, so nobody watches what it does.
        for converter in self._converters.values():
            if converter not in converters.values():
                await converter.restore(now)
        left_out = {}
        calls = {}
        for module in bank.modules:
            if not module.online:
                left_out[module.name] = Absence.OFFLINE
            elif module.name not in converters:
                left_out[module.name] = Absence.NO_SET_POINT
            else:
                calls[module.name] = converters[module.name].report(module.soc, now)
        answers = zip(calls, await asyncio.gather(*calls.values()), strict=True)
        return left_out | {name: absence for name, absence in answers if absence}

    async def _restore_offline(
        self,
        converters: Mapping[str, Converter],
        left_out: Mapping[str, Absence],
        now: float,
    ) -> None:
        """Try once, in case only its readings are gone. Last, as it may time out."""
        await asyncio.gather(
            *(
                converter.restore(now)
                for name, converter in converters.items()
                if left_out.get(name) is Absence.OFFLINE
                and self.writer.held(converter.limit)
            )
        )

    def _rated(self, module: Participant, set_point: Limit | None) -> Participant:
        if set_point is None:
            return module

        def most(own: float, settable: float) -> float:
            power = max(min(own, settable, self.most_power), 0)
            return math.floor(round(power / set_point.step, 6)) * set_point.step

        return replace(
            module,
            max_discharge_power=most(module.max_discharge_power, set_point.maximum),
            max_charge_power=most(module.max_charge_power, -set_point.minimum),
        )

    def _split(
        self,
        modules: Sequence[Participant],
        converters: Mapping[str, Converter],
        total_power: float,
    ) -> tuple[Balance, dict[str, float]]:
        """Give the targets to write, and what to expect of those that lag.

        One that lags is still asked for its share, or we would never see it recover.
        """
        fair = self._previous = balance(
            modules, total_power, self.rules, self._previous
        )
        lagging = {
            name: expected
            for name, converter in converters.items()
            if (expected := converter.expected(fair.targets[name])) is not None
        }
        targets, shortfall = dict(fair.targets), fair.shortfall
        if lagging:
            capped = [
                replace(m, max_charge_power=most, max_discharge_power=most)
                if (most := abs(lagging.get(m.name, math.inf))) < math.inf
                else m
                for m in modules
            ]
            rest = balance(capped, total_power, self.rules, fair)
            targets |= {n: p for n, p in rest.targets.items() if n not in lagging}
            shortfall = rest.shortfall
        left_over = 0.0
        for module in modules:
            if converter := converters.get(module.name):
                wanted = targets[module.name]
                targets[module.name] = _on_step(
                    wanted and wanted + left_over, wanted, module, converter.limit
                )
                left_over += wanted - targets[module.name]
        return replace(fair, targets=targets, shortfall=shortfall), lagging


def _on_step(power: float, wanted: float, module: Participant, limit: Limit) -> float:
    """Round to what the set point can hold, in the wanted direction and the rating."""
    direction = math.copysign(1, wanted)
    most_steps = round(module.limit(wanted) / limit.step)
    steps = min(max(round(direction * power / limit.step), 0), most_steps)
    return rounded(direction * steps * limit.step)
