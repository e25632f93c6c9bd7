"""The restores that are left over when a bank is unloaded, disabled or deleted."""

import asyncio
from datetime import datetime, timedelta

from homeassistant.core import CALLBACK_TYPE, HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.event import async_track_time_interval
from homeassistant.helpers.singleton import singleton
from homeassistant.util.hass_dict import HassKey

from ..const import DOMAIN, LOGGER
from ..control.journal import Journal, Override
from ..control.writer import GuardedWriter
from ..errors import StewardError
from ..helpers import timestamp
from ..sources.limits import async_limits_at
from ..sources.links import temporary_links
from ..storage.store import async_get_journal
from .issues import Issue, raise_issue, shown_issues

_RESTORER: HassKey[Restorer] = HassKey(f"{DOMAIN}_restorer")
_INTERVAL = timedelta(seconds=30)
_ISSUE = "restore_owed"


class Restorer:
    """The retrier of restores that no loaded bank attends to, and their repairs.

    It also watches such limits for a value of ours that arrives after the restore.
    """

    def __init__(self, hass: HomeAssistant, journal: Journal) -> None:
        self.journal = journal
        self._hass = hass
        self._stop_timer: CALLBACK_TYPE | None = None
        self._working = asyncio.Lock()
        self._shown: set[str] | None = None

    @property
    def _unfinished(self) -> dict[str, Override]:
        """Give the overrides that are owed, and ended ones of entities that lag."""
        records = self.journal.records
        ended = {
            k: x.returned for k, x in records.recent.items() if x.returned and x.lag
        }
        return ended | {
            key: held for key, held in records.overrides.items() if held.owed
        }

    @callback
    def review(self) -> None:
        """Bring the issues and the timer into line with the journal."""
        overrides = self.journal.records.overrides
        overdue = {
            f"{_ISSUE}_{key}": key for key in overrides if overrides[key].is_overdue
        }
        if overdue.keys() != self._shown:
            if overdue.keys() - (self._shown or set()):
                self._hass.async_create_background_task(
                    self._try_unless_busy(), f"{DOMAIN} restore", eager_start=False
                )
            self._shown = set(overdue)
            for issue_id in shown_issues(self._hass, _ISSUE) - overdue.keys():
                ir.async_delete_issue(self._hass, DOMAIN, issue_id)
            for issue_id, key in overdue.items():
                # With no entry left we are not loaded at the next start, but it stays.
                issue, entry_id = _issue(key, overrides[key]), overrides[key].entry_id
                raise_issue(self._hass, issue_id, issue, entry_id, persistent=True)
        is_needed = bool(self._unfinished)
        if is_needed and self._stop_timer is None:
            self._stop_timer = async_track_time_interval(
                self._hass, self._try_unless_busy, _INTERVAL, cancel_on_shutdown=True
            )
        elif self._stop_timer and not is_needed:
            self._stop_timer()
            self._stop_timer = None

    async def async_release_bank(self, entry_id: str) -> None:
        """Restore everything of a bank that is disabled or gone."""
        self.journal.mark_for_restore(lambda held: held.entry_id == entry_id)
        self.journal.insist()
        await self.journal.try_to_save()
        await self.async_restore()

    async def async_restore(self) -> None:
        """Try once for each restore that no loaded bank attends to."""
        async with self._working:
            self.journal.prune(timestamp())
            for key, held in self._unfinished.items():
                if not self._is_attended_to(key, held):
                    try:
                        await self._restore(key, held)
                    except StewardError as error:
                        LOGGER.debug("A restore is still owed: %s", error.key)
            await self._stop_watching_registers()
            self.review()

    async def _stop_watching_registers(self) -> None:
        """Drop ended overrides that it would take a connection of our own to watch."""
        recent = self.journal.records.recent
        for key, write in list(recent.items()):
            ended = None if write.lag else write.returned
            if ended and not self._is_attended_to(key, ended):
                del recent[key]
        await self.journal.try_to_save()

    async def _try_unless_busy(self, _: datetime | None = None) -> None:
        if not self._working.locked():
            await self.async_restore()

    def _is_attended_to(self, key: str, held: Override) -> bool:
        return any(
            entry.entry_id == held.entry_id
            and not entry.pref_disable_polling
            and any(limit.key == key for limit in entry.runtime_data.source.limits)
            for entry in self._hass.config_entries.async_loaded_entries(DOMAIN)
        )

    async def _restore(self, key: str, held: Override) -> None:
        # A writer of no bank's restores nothing but what is owed.
        writer = GuardedWriter(self.journal, entry_id="")
        dedicated = held.origin.get("dedicated", False)
        async with temporary_links(self._hass, dedicated=dedicated) as links:
            for limit in await async_limits_at(self._hass, links, held.origin):
                if limit.key == key:
                    await writer.look_back(limit, timestamp())
                    await writer.restore(limit, timestamp())


def _issue(key: str, held: Override) -> Issue:
    def text(value: float | None) -> str:
        return "?" if value is None else f"{value:g} {held.unit or ''}".rstrip()

    owner = held.limit.owner_option or text(held.limit.owner)
    values = {"title": held.title, "ours": text(held.limit.wanted), "owner": owner}
    return Issue(_ISSUE, values, key, fixable=True, severity=ir.IssueSeverity.ERROR)


@singleton(_RESTORER, async_=True)
async def async_get_restorer(hass: HomeAssistant) -> Restorer:
    """Give the restorer that all banks share."""
    return Restorer(hass, await async_get_journal(hass))
