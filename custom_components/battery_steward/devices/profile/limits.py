"""The limits that one device has, of those that its profile describes."""

from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from ...errors import NoAnswerError, OtherDeviceError, StewardError
from ..bus import SilenceError, explaining_link_errors
from ..device import usable_serial
from ..limit import DirectedPower, Limit, LimitKind, ModeStep, RegisterSetting, Setting
from .finding import ABSENCE, PROBE_TIMEOUT, Roster, is_present
from .model import Mode, Modules, Writable
from .recognition import Examiner
from .remote import RemoteControl
from .slots import slot_at
from .units import unit_at
from .values import Register

# Other systems shut a limit to 0, or to 1 where 0 does not hold.
_SHUT = 1


@dataclass(frozen=True)
class ProfileLimits:
    """The source of one device's limits. One that is not recognised has none."""

    examiner: Examiner
    roster: Roster
    check_serial: Callable[[], Awaitable[None]]

    async def offered(self) -> list[Limit]:
        """Ask the device which of them it has."""
        profile = self.examiner.profile
        if not (profile.limits and await self._recognised()):
            return []
        limits: list[Limit] = []
        for kind, writable in profile.limits.items():
            if not await self._has(writable):
                continue
            if profile.modules and writable.per_module:
                for address in self.roster:
                    limits += [
                        self._of_module(kind, writable, profile.modules, address)
                    ]
            else:
                limits.append(self._limit(kind, writable, lambda register: register))
        return limits

    async def _recognised(self) -> bool:
        """In a rack of equals, any module that answers speaks for all."""
        profile = self.examiner.profile
        rack = profile.modules and profile.modules.units and not profile.values
        for address in self.roster if rack else ():
            try:
                member = replace(self.examiner, unit_id=unit_at(address))
                return await member.passes(profile.recognise)
            except ABSENCE:
                continue
        return await self.examiner.passes(profile.recognise)

    async def _has(self, writable: Writable) -> bool:
        examiner = self.examiner
        patience = examiner.bus.patience(PROBE_TIMEOUT)
        probe = replace(examiner.manners, timeout=patience)
        try:
            if not await replace(examiner, manners=probe).passes(writable.only_if):
                return False
        except ABSENCE:
            return False
        if writable.per_module:
            return True
        wanted = {"limit": (writable.register,)}
        try:
            return bool(await examiner.read(wanted))
        except SilenceError:
            # Some refusals are malformed, and look like silence. So does a lost reply.
            await self._recognised()
        try:
            return bool(await examiner.read(wanted))
        except SilenceError:
            return False

    async def _verify(self, writable: Writable) -> None:
        with explaining_link_errors():
            await self.check_serial()
            if not (
                await self._recognised()
                and await self.examiner.passes(writable.only_if)
            ):
                raise NoAnswerError("no_identity")

    def _of_module(
        self, kind: LimitKind, writable: Writable, modules: Modules, address: str
    ) -> Limit:
        def move(register: Register) -> Register:
            if modules.units:
                return replace(register, unit=unit_at(address))
            return register.in_slot(slot_at(address), modules.shifts[slot_at(address)])

        async def verify() -> None:
            await self._verify(writable)
            names = modules.values.keys() & {*modules.present, "serial"}
            wanted = {name: tuple(map(move, modules.values[name])) for name in names}
            with explaining_link_errors():
                values = await self.examiner.read(wanted)
            if not is_present(values, modules.present):
                raise NoAnswerError("no_answer")
            if self.roster.get(address) not in (
                "",
                usable_serial(values.get("serial")),
            ):
                raise OtherDeviceError

        limit = self._limit(kind, writable, move)
        return replace(limit, verify=verify, module=address, slot=f"/{address}")

    def _limit(
        self, kind: LimitKind, writable: Writable, move: Callable[[Register], Register]
    ) -> Limit:
        examiner = self.examiner

        def setting(register: Register) -> Setting:
            register = move(register)
            unit_id = examiner.unit_id if register.unit is None else register.unit
            unit = examiner.bus.unit(unit_id, examiner.manners)
            return RegisterSetting(unit, next(register.fields()), writable.function_16)

        main = setting(writable.register)
        if direction := writable.direction:
            main = DirectedPower(
                direction=setting(direction.register),
                stop=direction.stop,
                charge=direction.charge,
                discharge=direction.discharge,
                charge_power=setting(direction.charge_power),
                discharge_power=main,
            )
        return Limit(
            kind=kind,
            setting=main,
            minimum=writable.minimum,
            maximum=writable.maximum,
            step=writable.step,
            measures=writable.measures,
            verify=partial(self._verify, writable),
            volatile=writable.volatile,
            lapses_after=writable.lapses_after,
            first=tuple(
                step for mode in writable.first for step in _steps(mode, setting)
            ),
            check=partial(_check_discharge, setting(writable.discharge_limit))
            if writable.discharge_limit
            else None,
        )


def _steps(mode: Mode, setting: Callable[[Register], Setting]) -> Iterator[ModeStep]:
    step = ModeStep(setting(mode.register), mode.value, mode.optional, mode.always)
    if mode.work_mode is None:
        yield step
        return
    remote = RemoteControl(
        switch=step.setting,
        on=mode.value,
        off=mode.release,
        work_mode=setting(mode.work_mode),
    )
    yield replace(step, setting=remote)
    # Restored first, and from the journal, as the work mode cannot be read by then.
    yield ModeStep(replace(remote, shows_work_mode=True), mode.value, optional=True)


async def _check_discharge(limit: Setting) -> None:
    value = await limit.read()
    if value is not None and value <= _SHUT:
        raise StewardError("discharge_blocked")
