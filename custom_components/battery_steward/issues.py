"""Repair issues that follow from how a bank stands, and go when it mends."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .control.care import CareStatus
from .control.failures import OwnerValueNeededError
from .errors import OtherDeviceError
from .translated import plain

if TYPE_CHECKING:
    from .coordinator import StewardCoordinator


@dataclass(frozen=True)
class Issue:
    """One thing to tell the owner. The key names its texts."""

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
    """Keeps one bank's issues in step with it."""

    def __init__(self, coordinator: StewardCoordinator) -> None:
        self._coordinator = coordinator
        self._shown: dict[str, Issue] | None = None

    def update(self) -> None:
        """Raise what is new, and withdraw what is over."""
        hass, entry = self._coordinator.hass, self._coordinator.config_entry
        wanted = {
            f"{entry.entry_id}_{issue.key}_{issue.subject}".rstrip("_"): issue
            for issue in self._present()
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

    def _present(self) -> Iterator[Issue]:
        coordinator = self._coordinator
        if isinstance(coordinator.failure, OtherDeviceError):
            yield Issue("other_device", severity=ir.IssueSeverity.ERROR)
        yield from self._of_writes()
        yield from self._of_status()
        poll = coordinator.data
        if bank := coordinator.care.bank or (poll and poll.bank):
            for finding in coordinator.learning.findings(bank):
                yield Issue(finding.kind, finding.placeholders, finding.module)

    def _of_writes(self) -> Iterator[Issue]:
        care = self._coordinator.care
        for limit in care.limits:
            if miss := care.door.journal.records.misses.get(limit.key):
                values = {
                    "requested": miss.requested,
                    "actual": "?" if miss.actual is None else miss.actual,
                }
                yield Issue(
                    "write_not_taken", values, limit.key, True, ir.IssueSeverity.ERROR
                )
        for problem in care.held.problems:
            if isinstance(problem, OwnerValueNeededError):
                yield Issue(problem.key, problem.placeholders, problem.limit.key, True)
            elif problem.key in ("budget_spent", "journal_unwritable", "limit_in_use"):
                yield Issue(problem.key, problem.placeholders)
        if care.state.overridden:
            yield Issue("overridden", care.state.overridden, fixable=True)

    def _of_status(self) -> Iterator[Issue]:
        care = self._coordinator.care
        status, ceiling = care.status, care.held.requested
        if status is CareStatus.NOT_HELD:
            yield Issue("target_not_held", {"ceiling": ceiling})
        if status is CareStatus.NO_LIMIT:
            yield Issue("no_limit")
        if status is CareStatus.LIMITED_BY_DEVICE:
            yield Issue("limited_by_device", {"lowest": ceiling})
        if care.state.full_charge.timed_out:
            yield Issue("full_charge_timed_out", fixable=True)
