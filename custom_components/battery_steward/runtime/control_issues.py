"""The repair issues that follow from holding a ceiling."""

from collections.abc import Iterator

from homeassistant.helpers import issue_registry as ir

from ..control.controller import CareStatus, CeilingController
from ..control.failures import OwnerValueNeededError
from ..errors import OtherDeviceError, StewardError
from .issues import Issue


def control_issues(
    care: CeilingController, failure: StewardError | None
) -> Iterator[Issue]:
    """Give the issues that apply now. `failure` is why the last poll failed."""
    if isinstance(failure, OtherDeviceError):
        yield Issue("other_device", severity=ir.IssueSeverity.ERROR)
    yield from _of_writes(care)
    yield from _of_status(care)


def _of_writes(care: CeilingController) -> Iterator[Issue]:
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


def _of_status(care: CeilingController) -> Iterator[Issue]:
    status, ceiling = care.status, care.held.requested
    if status is CareStatus.NOT_HELD:
        yield Issue("target_not_held", {"ceiling": ceiling})
    if status is CareStatus.NO_LIMIT:
        yield Issue("no_limit")
    if status is CareStatus.LIMITED_BY_DEVICE:
        yield Issue("limited_by_device", {"lowest": ceiling})
    if care.state.full_charge.timed_out:
        yield Issue("full_charge_timed_out", fixable=True)
