"""The oddities that a profile's Python driver undoes."""

from collections.abc import Callable, Mapping

from ..bank import SimBank

type Quirk = Mapping[str, Callable[[SimBank], float | None]]

_EG4_WRAP = 655.36
_SUNGROW_CHARGING, _SUNGROW_DISCHARGING = 0b010, 0b100


def _sungrow_state(bank: SimBank) -> int:
    if not bank.current:
        return 0
    return _SUNGROW_DISCHARGING if bank.current > 0 else _SUNGROW_CHARGING


def _eg4_remaining(bank: SimBank) -> float:
    return sum(m.rated_capacity * m.bms_soc / 100 for m in bank.modules) % _EG4_WRAP


QUIRKS: Mapping[str | None, Quirk] = {
    "sungrow": {
        "extra_state": _sungrow_state,
        "extra_power": lambda bank: abs(bank.power),
        "current": lambda bank: abs(bank.current),
    },
    "eg4_master": {
        "extra_full": lambda b: sum(m.rated_capacity for m in b.modules) % _EG4_WRAP,
        "extra_remaining": _eg4_remaining,
    },
}
"""Bank values by driver."""

MASTER_DRIVERS = frozenset({"eg4_master"})
"""Here the first module serves the bank's map in place of its own."""
