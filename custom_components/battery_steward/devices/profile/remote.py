"""A remote-control switch that some firmware lets go of only for a work mode."""

import asyncio
from dataclasses import dataclass

from ...errors import NoAnswerError
from ..limit import Setting

_READ_BACK_PAUSES = (0, 0.5, 1.5)


@dataclass(frozen=True, kw_only=True)
class RemoteControl:
    """The switch, with its two codes and the register that holds the work mode.

    The work mode is stored in flash, and may read wrongly. So it is written only
    if the switch alone did not end remote control.
    """

    switch: Setting
    on: float
    off: float
    work_mode: Setting
    shows_work_mode: bool = False
    """Whether it reads as the work mode while off, so that the journal keeps that."""

    async def read(self) -> float | None:
        """Give the switch's code, or the work mode."""
        state = await self.switch.read()
        if state == self.on or not self.shows_work_mode:
            return state
        try:
            return await self.work_mode.read()
        except NoAnswerError:
            return None

    async def write(self, value: float) -> None:
        """Switch on, or switch off and return to what `read` gave before."""
        code = self.off if self.shows_work_mode and value != self.on else value
        await self.switch.write(code)
        if code == self.on or await self._has_let_go():
            return
        mode = value if self.shows_work_mode else await self.work_mode.read()
        if mode is not None:
            await self.work_mode.write(mode)
            await self.switch.write(code)

    async def _has_let_go(self) -> bool:
        for pause in _READ_BACK_PAUSES:
            await asyncio.sleep(pause)
            if await self.switch.read() != self.on:
                return True
        return False
