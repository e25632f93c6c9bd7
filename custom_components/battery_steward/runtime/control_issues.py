"""The repair issues that follow from holding a ceiling."""

from collections.abc import Iterator

from homeassistant.helpers import issue_registry as ir

from ..control.controller import CareStatus, CeilingController
from ..control.failures import OwnerValueNeededError
from ..control.journal import LimitFault
from ..control.steps import text_of
from ..errors import OtherDeviceError, StewardError
from .issues import Issue

_PROBLEMS_WITH_AN_ISSUE = (
    "budget_spent",
    "cannot_restore",
    "discharge_blocked",
    "journal_unwritable",
    "limit_in_use",
    "limit_is_reserve",
)
_ISSUE_OF_FAULT = {
    LimitFault.NO_EFFECT: "gate_no_effect",
    LimitFault.BLOCKS_DISCHARGE: "gate_blocks_discharge",
}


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
        miss = care.writer.misses.by_key.get(limit.key)
        # One lost request is tried again at the next poll, and is nothing to repair.
        if miss and (miss.count or miss.unanswered != 1):
            values = {
                "requested": text_of(limit, miss.requested),
                "actual": text_of(limit, miss.actual),
            }
            yield Issue(
                "write_not_taken", values, limit.key, True, ir.IssueSeverity.ERROR
            )
    for problem in care.held.problems:
        if isinstance(problem, OwnerValueNeededError):
            yield Issue(problem.key, problem.placeholders, problem.limit.key, True)
        elif problem.key in _PROBLEMS_WITH_AN_ISSUE:
            yield Issue(problem.key, problem.placeholders)
    if care.state.overridden:
        yield Issue("overridden", {"owner": "?"} | care.state.overridden, fixable=True)


def _of_status(care: CeilingController) -> Iterator[Issue]:
    status, ceiling = care.status, care.held.requested
    for gate, fault in care.held.faulty_gates:
        yield Issue(_ISSUE_OF_FAULT[fault], {}, gate.key, True, ir.IssueSeverity.ERROR)
    if status is CareStatus.NOT_HELD and not (care.held.faulty_gates or care.problem):
        yield Issue("target_not_held", {"ceiling": ceiling})
    if status is CareStatus.NO_LIMIT:
        problem = care.problem
        if problem and problem.key == "reserve_above_limit":
            yield Issue(problem.key, problem.placeholders)
        else:
            yield Issue("no_limit", fixable=True)
    if status is CareStatus.LIMITED_BY_DEVICE:
        yield Issue("limited_by_device", {"lowest": ceiling})
    if care.state.full_charge.timed_out:
        yield Issue("full_charge_timed_out", fixable=True)
