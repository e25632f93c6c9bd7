"""Notifications about modules, shown once and dismissed when they no longer hold."""

from collections.abc import Mapping

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..const import DOMAIN
from ..helpers import plain, sentence
from .events import EventEmitter


class Notices:
    """The notices of one kind. Each is an event and, with `notify`, a notification."""

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, kind: str, *, notify: bool
    ) -> None:
        self._notify = notify
        self._hass = hass
        self._entry = entry
        self._kind = kind
        self._shown: set[str] = set()

    def show(self, news: Mapping[str, Mapping[str, float | str]]) -> None:
        """Take what holds now, with its details, by module name."""
        hass, entry = self._hass, self._entry
        for name in self._shown - news.keys():
            persistent_notification.async_dismiss(hass, self._id(name))
        for name, details in news.items():
            if name in self._shown:
                continue
            EventEmitter(hass, entry).fire(self._kind, module=name, **details)
            if self._notify:
                persistent_notification.async_create(
                    hass,
                    sentence(hass, self._kind, module=plain(name), **details),
                    sentence(hass, f"{self._kind}_title", bank=entry.title),
                    self._id(name),
                )
        self._shown = set(news)

    def _id(self, name: str) -> str:
        return f"{DOMAIN}_{self._kind}_{self._entry.entry_id}_{name}"
