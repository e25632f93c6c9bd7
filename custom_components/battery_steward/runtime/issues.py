"""Repair issues, which are withdrawn when their cause has gone."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from ..const import DOMAIN
from ..helpers import plain


@dataclass(frozen=True)
class Issue:
    """A repair issue. The key names its texts."""

    key: str
    placeholders: Mapping[str, object] = field(default_factory=dict)
    subject: str = ""
    """Tells apart the issues of one kind in one bank."""
    fixable: bool = False
    severity: ir.IssueSeverity = ir.IssueSeverity.WARNING


def raise_issue(
    hass: HomeAssistant,
    issue_id: str,
    issue: Issue,
    entry_id: str,
    *,
    persistent: bool = False,
) -> None:
    """Show an issue, or bring it up to date."""
    ir.async_create_issue(
        hass,
        DOMAIN,
        issue_id,
        is_fixable=issue.fixable,
        is_persistent=persistent,
        severity=issue.severity,
        translation_key=issue.key,
        translation_placeholders={
            name: plain(f"{value:g}" if isinstance(value, float) else str(value))
            for name, value in issue.placeholders.items()
        },
        data={"key": issue.key, "entry_id": entry_id, "subject": issue.subject},
    )


def shown_issues(hass: HomeAssistant, prefix: str) -> set[str]:
    """Give the ids of our issues that start with this."""
    return {
        issue_id
        for domain, issue_id in ir.async_get(hass).issues
        if domain == DOMAIN and issue_id.startswith(prefix)
    }


def clear_issues(hass: HomeAssistant, entry_id: str) -> None:
    """Withdraw a bank's issues."""
    for issue_id in shown_issues(hass, entry_id):
        ir.async_delete_issue(hass, DOMAIN, issue_id)


class BankIssues:
    """The repair issues of one bank."""

    def __init__(self, hass: HomeAssistant, entry: ConfigEntry) -> None:
        self._hass, self._entry = hass, entry
        self._shown: dict[str, Issue] | None = None

    def show(self, issues: Iterable[Issue]) -> None:
        """Raise these issues, and withdraw the bank's others."""
        hass, entry = self._hass, self._entry
        wanted = {
            f"{entry.entry_id}_{issue.key}_{issue.subject}".rstrip("_"): issue
            for issue in issues
        }
        registry = ir.async_get(hass)
        # A finished repair removes its issue, whether or not the cause has gone.
        if wanted == self._shown and all(
            registry.async_get_issue(DOMAIN, issue_id) for issue_id in wanted
        ):
            return
        for issue_id in shown_issues(hass, entry.entry_id) - wanted.keys():
            ir.async_delete_issue(hass, DOMAIN, issue_id)
        for issue_id, issue in wanted.items():
            named = {"title": entry.title, **issue.placeholders}
            raise_issue(
                hass, issue_id, replace(issue, placeholders=named), entry.entry_id
            )
        self._shown = wanted
