"""One converter whose power we set: whether it obeys, and what it delivers."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from enum import StrEnum

from ..battery.units import unsigned_zero
from ..devices.limit import Limit
from ..errors import StewardError
from .steps import among, read_surely, same
from .writer import GuardedWriter, WriterUser

_FIRST_PAUSE = 30
_LONGEST_PAUSE = 900

# A set point is often on the AC side and the reading on the DC side.
_LOSS_SHARE = 0.12
_IDLE_LOSS = 30
# An entity may show a value that its device then rounds.
_ROUNDING_SHARE = 0.05


class Absence(StrEnum):
    """The reason why a module takes no part in balancing."""

    NO_SET_POINT = "no_set_point"
    OFFLINE = "offline"
    NO_SOC = "no_soc"
    WRITE_FAILED = "write_failed"
    LEFT_REMOTE_CONTROL = "left_remote_control"
    OVERRIDDEN = "overridden"


@dataclass(eq=False)
class Converter(WriterUser):
    """One module's commands and failures, from the first set point to the release."""

    door: GuardedWriter
    limit: Limit
    response_time: float
    _commands: list[tuple[float, float]] = field(default_factory=list)
    """When and what, back to the one that was in force a response time ago."""
    _delivers: tuple[float, float] | None = None
    """The direction in which it lags, and what it then still delivers."""
    _absence: Absence | None = None
    _failed_at: float = 0
    _pause: float = 0

    def observe(self, power: float | None, now: float) -> None:
        """Take its measured power."""
        commands = self._commands
        while len(commands) > 1 and now - commands[1][0] >= self.response_time:
            del commands[0]
        if power is None or not commands or now - commands[0][0] < self.response_time:
            return
        direction = math.copysign(1, commands[-1][1])
        delivered = max(direction * power, 0)
        asked = [direction * command for _, command in commands]
        if delivered < _less_losses(min(asked)):
            self._delivers = (direction, delivered)
        elif self._delivers and self._delivers[0] == direction:
            # Only delivering more than before shows that it has recovered.
            if _less_losses(delivered) > self._delivers[1]:
                self._delivers = None
        elif _less_losses(delivered) > 0:
            # Working the other way ends being full or empty.
            self._delivers = None

    def expected(self, target: float) -> float | None:
        """Give what to count on, if that is less than the target."""
        if self._delivers is None:
            return None
        direction, most = self._delivers
        return unsigned_zero(direction * most) if direction * target > most else None

    async def report(self, soc: float | None, now: float) -> Absence | None:
        """Say why it cannot take part in this round, if it cannot."""
        if self._absence and abs(now - self._failed_at) >= self._pause:
            self._absence = None
        if self._absence is None:
            try:
                if loss := await self._loss_of_control():
                    self._leave_out(loss, now)
            except StewardError:
                self._leave_out(Absence.WRITE_FAILED, now)
        absence = self._absence or (Absence.NO_SOC if soc is None else None)
        if absence:
            await self.restore(now)
        return absence

    async def command(self, power: float, now: float) -> StewardError | None:
        """Set its power, or restore it and give the reason."""
        changed = not self._commands or self._commands[-1][1] != power
        if changed or self.limit.lapses_after:
            try:
                await self.writer.write(self.limit, power, now)
            except StewardError as error:
                self._leave_out(Absence.WRITE_FAILED, now)
                await self.restore(now)
                return error
        if changed:
            self._commands.append((now, power))
        return None

    async def leave(self, now: float) -> None:
        """Restore it, unless another has taken it over since the last round."""
        with suppress(StewardError):
            await self._loss_of_control()
        await self.restore(now)

    async def restore(self, now: float) -> None:
        """Let it regulate itself again. If that fails, the journal keeps it owed."""
        self._commands, self._delivers = [], None
        with suppress(StewardError):
            await self.writer.restore(self.limit, now)

    def _leave_out(self, absence: Absence, now: float) -> None:
        """Leave it out for longer each time, so as not to fight over it."""
        again = abs(now - self._failed_at) < self._pause + _LONGEST_PAUSE
        pause = min(2 * self._pause, _LONGEST_PAUSE) if again else 0
        self._pause = max(pause, _FIRST_PAUSE)
        if absence is Absence.OVERRIDDEN:
            self._pause = math.inf
        self._absence, self._failed_at = absence, now

    async def _loss_of_control(self) -> Absence | None:
        """Read its settings, since it acknowledges writes whether it obeys or not."""
        limit, override = self.limit, self.writer.overrides.get(self.limit.key)
        if override is None or not self._commands:
            self._commands = []
            return None
        for mode in (*limit.first, *limit.then):
            if not same(limit, await mode.setting.read(), mode.value):
                return Absence.LEFT_REMOTE_CONTROL
        ours = [command for _, command in self._commands]
        if same(limit, await limit.setting.read(), ours[-1]):
            return None
        actual = await read_surely(limit.setting)
        if actual is None or among(limit, actual, (0, override.limit.owner)):
            return Absence.LEFT_REMOTE_CONTROL
        if any(
            math.isclose(actual, power, rel_tol=_ROUNDING_SHARE, abs_tol=limit.step)
            for power in ours
        ):
            # What it holds now counts as the last command, so that we write again.
            self._commands.append((self._commands[-1][0], actual))
            return None
        await self.writer.forget(limit.key)
        return Absence.OVERRIDDEN


def _less_losses(power: float) -> float:
    return power * (1 - _LOSS_SHARE) - _IDLE_LOSS
