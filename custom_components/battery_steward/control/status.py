"""The states that the care of a bank can be in."""

from enum import StrEnum

from ..errors import StewardError


class CareStatus(StrEnum):
    """The one thing about a ceiling that the owner most needs to know."""

    OBSERVING = "observing"
    HOLDING = "holding"
    GATE_CLOSED = "gate_closed"
    PENDING = "pending"
    LIMITED_BY_DEVICE = "limited_by_device"
    LEARNING = "learning"
    NO_CEILING = "no_ceiling"
    LIFTED = "lifted"
    FULL_CHARGE = "full_charge"
    NO_DATA = "no_data"
    NO_LIMIT = "no_limit"
    NOT_HELD = "not_held"
    WRITE_FAILED = "write_failed"
    BUDGET_SPENT = "budget_spent"
    OWNER_VALUE_NEEDED = "owner_value_needed"
    OVERRIDDEN = "overridden"
    RESTORE_OWED = "restore_owed"


_STATUS_OF_PROBLEM = {
    "budget_spent": CareStatus.BUDGET_SPENT,
    "owner_value_needed": CareStatus.OWNER_VALUE_NEEDED,
    "no_charge_limit": CareStatus.NO_LIMIT,
    "gate_not_enabled": CareStatus.NO_LIMIT,
    "outside_device_range": CareStatus.NO_LIMIT,
    "reserve_above_limit": CareStatus.NO_LIMIT,
    "discharge_blocked": CareStatus.NOT_HELD,
    "limit_is_reserve": CareStatus.NOT_HELD,
}


def status_of(problem: StewardError) -> CareStatus:
    """Give the status that reports a problem."""
    return _STATUS_OF_PROBLEM.get(problem.key, CareStatus.WRITE_FAILED)


def first_of(
    *candidates: tuple[object, CareStatus], otherwise: CareStatus
) -> CareStatus:
    """Give the first status whose condition holds."""
    return next((status for applies, status in candidates if applies), otherwise)
