"""Home Assistant's core in this process: started, stopped and killed."""

from collections.abc import Awaitable, Callable, Iterable
from pathlib import Path
from typing import Any

from homeassistant import bootstrap, loader
from homeassistant.config_entries import ConfigEntries
from homeassistant.const import EVENT_STATE_CHANGED
from homeassistant.core import Event, HomeAssistant, State, callback
from homeassistant.setup import async_setup_component
from homeassistant.util.async_ import _SHUTDOWN_RUN_CALLBACK_THREADSAFE

from custom_components.battery_steward.const import DOMAIN

from .disk import Disk
from .timeline import SkippingLoop, WallClock


class Host:
    """The machine. Each start makes a Home Assistant that knows only the disk."""

    hass: HomeAssistant

    def __init__(self, loop: SkippingLoop, config: Path) -> None:
        self.loop, self.clock, self.disk = loop, WallClock(loop), Disk(config)
        self.on_state: Callable[[State], None] = lambda state: None
        self.jobs_until_kill: int | None = None
        self.kill_at_write = False
        self.started = False
        self._config = config
        self._image: dict[Path, bytes] | None = None
        loop.run_job = self._run_job

    @property
    def alive(self) -> bool:
        """Whether it runs, and has not been killed."""
        return self.started and self._image is None

    async def start(self, others: Iterable[Callable[[], Awaitable[None]]]) -> None:
        """Start, with other integrations first, and set up every config entry."""
        self.hass = hass = HomeAssistant(str(self._config))
        self.started = hass.config.skip_pip = True
        await hass.config.async_set_time_zone("Europe/Berlin")
        loader.async_setup(hass)
        hass.config_entries = ConfigEntries(hass, {})
        await loader.async_get_custom_components(hass)
        await bootstrap.async_load_base_functionality(hass)
        hass.bus.async_listen(EVENT_STATE_CHANGED, self._on_event)
        for set_up in others:
            await set_up()
        if not await async_setup_component(hass, DOMAIN, {}):
            raise RuntimeError("The integration does not load.")
        await hass.async_start()

    def kill(self) -> None:
        """Let nothing more reach the disk or a device. `stop` clears the rest away."""
        if self.alive:
            self._image = self.disk.image()

    async def stop(self) -> None:
        """Stop in good order, unless killed before or meanwhile."""
        await self.hass.async_stop(force=True)
        await self.loop.end_all_else()
        delattr(self.loop, _SHUTDOWN_RUN_CALLBACK_THREADSAFE)
        if self._image is not None:
            self.disk.return_to(self._image)
        self._image = self.jobs_until_kill = None
        self.started = self.kill_at_write = False

    def _run_job(self, job: Callable[[], Any]) -> Any:
        if self.jobs_until_kill is not None:
            self.jobs_until_kill -= 1
            if self.jobs_until_kill < 0:
                self.kill()
        return self.disk.run(job)

    @callback
    def _on_event(self, event: Event[Any]) -> None:
        if self.alive and (state := event.data["new_state"]):
            self.on_state(state)
