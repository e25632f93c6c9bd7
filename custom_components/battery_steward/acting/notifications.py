"""Tell the owner about modules, once, and take it back when it no longer holds."""

from collections.abc import Mapping

from homeassistant.components import persistent_notification
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..announcer import Announcer
from ..const import DOMAIN
from ..translated import plain
from .options import NOTIFY
from .texts import sentence


class Notices:
    """One kind of news, which is both an event and a notification."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry, kind: str) -> None:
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
            Announcer(hass, entry).fire(self._kind, module=name, **details)
            if entry.options.get(NOTIFY, True):
                persistent_notification.async_create(
                    hass,
                    sentence(hass, self._kind, module=plain(name), **details),
                    sentence(hass, f"{self._kind}_title", bank=entry.title),
                    self._id(name),
                )
        self._shown = set(news)

    def _id(self, name: str) -> str:
        return f"{DOMAIN}_{self._kind}_{self._entry.entry_id}_{name}"
