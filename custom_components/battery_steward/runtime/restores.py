"""Pays what is owed to a battery when no loaded bank will, and tells the owner."""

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
    """Runs only while something is owed."""

    def __init__(self, hass: HomeAssistant, journal: Journal) -> None:
        self.journal = journal
        self._hass = hass
        self._stop_timer: CALLBACK_TYPE | None = None
        self._working = asyncio.Lock()
        self._shown: set[str] | None = None

    @property
    def _owed(self) -> dict[str, Override]:
        loans = self.journal.records.loans
        return {key: loan for key, loan in loans.items() if loan.owed}

    @callback
    def review(self) -> None:
        """Bring the issues and the timer into line with the journal."""
        owed = {f"{_ISSUE}_{key}": (key, loan) for key, loan in self._owed.items()}
        if owed.keys() == self._shown:
            return
        if owed.keys() - (self._shown or set()):
            self._hass.async_create_background_task(
                self._try_unless_busy(), f"{DOMAIN} restore", eager_start=False
            )
        self._shown = set(owed)
        for issue_id in shown_issues(self._hass, _ISSUE) - owed.keys():
            ir.async_delete_issue(self._hass, DOMAIN, issue_id)
        for issue_id, (key, loan) in owed.items():
            issue = Issue(
                _ISSUE,
                {
                    "title": loan.title,
                    "ours": loan.limit.wanted,
                    "owner": loan.limit.owner,
                },
                key,
                fixable=True,
                severity=ir.IssueSeverity.ERROR,
            )
            # With no entry left we are not loaded at the next start, but this stays.
            raise_issue(self._hass, issue_id, issue, loan.entry_id, persistent=True)
        if owed and self._stop_timer is None:
            self._stop_timer = async_track_time_interval(
                self._hass, self._try_unless_busy, _INTERVAL, cancel_on_shutdown=True
            )
        elif self._stop_timer and not owed:
            self._stop_timer()
            self._stop_timer = None

    async def async_release_bank(self, entry_id: str) -> None:
        """Restore everything of a bank that is disabled or gone."""
        self.journal.mark_for_restore(lambda loan: loan.entry_id == entry_id)
        self.journal.insist()
        await self.journal.try_to_save()
        await self.async_restore()

    async def async_restore(self) -> None:
        """Try once for each debt that no loaded bank is seeing to."""
        async with self._working:
            for key, loan in self._owed.items():
                if not self._is_seen_to(key, loan):
                    try:
                        await self._restore(key, loan)
                    except StewardError as error:
                        LOGGER.debug("A restore is still owed: %s", error.key)
            self.review()

    async def _try_unless_busy(self, _: datetime | None = None) -> None:
        if not self._working.locked():
            await self.async_restore()

    def _is_seen_to(self, key: str, loan: Override) -> bool:
        return any(
            entry.entry_id == loan.entry_id
            and not entry.pref_disable_polling
            and any(limit.key == key for limit in entry.runtime_data.source.limits)
            for entry in self._hass.config_entries.async_loaded_entries(DOMAIN)
        )

    async def _restore(self, key: str, loan: Override) -> None:
        # A door of no bank's, which therefore restores nothing but what is owed.
        door = GuardedWriter(self.journal, entry_id="")
        dedicated = loan.origin.get("dedicated", False)
        async with temporary_links(self._hass, dedicated=dedicated) as links:
            for limit in await async_limits_at(self._hass, links, loan.origin):
                if limit.key == key:
                    await door.restore(limit, timestamp())


@singleton(_RESTORER, async_=True)
async def async_get_restorer(hass: HomeAssistant) -> Restorer:
    """Give the restorer that all banks share."""
    return Restorer(hass, await async_get_journal(hass))
