"""Python for what a profile cannot say. A driver corrects values before use."""

from collections.abc import Callable, Mapping
from math import copysign
from typing import Protocol

from ..points import Values
from .finding import FoundModule

_SUNGROW_CHARGING = 0b10
_CLEAR_CURRENT = 2
_VOTES_TO_SETTLE_SIGN = 3


class Driver(Protocol):
    """Changes the bank's values and the modules in place. Extras start with extra_."""

    def __call__(self, bank: Values, modules: list[FoundModule]) -> None:
        """Correct one read."""


def _sungrow(bank: Values, modules: list[FoundModule]) -> None:
    """Take only magnitudes from the registers whose sign depends on the firmware."""
    sign = None
    if bank.get("power"):
        sign = copysign(1, bank["power"])
    elif "extra_state" in bank:
        sign = -1 if int(bank["extra_state"]) & _SUNGROW_CHARGING else 1
        # A WiNet-S gives 0 for a register that the inverter lacks.
        if "extra_power" in bank:
            bank["power"] = sign * abs(bank["extra_power"])
    if (current := bank.pop("current", None)) is not None and (sign or not current):
        bank["current"] = (sign or 1) * abs(current)


def _marstek_pv(bank: Values, modules: list[FoundModule]) -> None:
    """Add the solar inputs, which charge the packs past the DC power register."""
    if "power" in bank:
        bank["power"] -= sum(bank.get(f"extra_pv_{n}", 0) for n in range(1, 5))


class _DeyePacks:
    """No source gives the sign of a pack's current, so learn it from the bank's."""

    def __init__(self) -> None:
        self._votes = 0

    def __call__(self, bank: Values, modules: list[FoundModule]) -> None:
        packs = [m.values for m in modules if m.values and "current" in m.values]
        whole, summed = bank.get("current", 0), sum(pack["current"] for pack in packs)
        clear = min(abs(whole), abs(summed)) >= _CLEAR_CURRENT
        if clear and abs(self._votes) < _VOTES_TO_SETTLE_SIGN:
            self._votes += 1 if whole * summed > 0 else -1
        for pack in packs:
            pack["current"] *= 1 if self._votes > 0 else -1


_EG4_WRAP = 655.36
_EG4_MOST_WRAPS = 8


def _eg4_master(bank: Values, modules: list[FoundModule]) -> None:
    """Unwrap the bank's capacity, and take the master's own values as the remainder."""
    packs = [module.values or {} for module in modules]

    def left_over(whole: float | None, each: Callable[[Values], float]) -> float | None:
        try:
            return None if whole is None else whole - sum(map(each, packs))
        except KeyError:
            return None

    others = sum(pack.get("rated_capacity", 0) for pack in packs)
    full, remaining = _eg4_capacities(bank, others)
    capacity = left_over(full, lambda pack: pack["rated_capacity"])
    charge = left_over(remaining, lambda p: p["rated_capacity"] * p["soc"] / 100)
    own = {
        "voltage": bank.get("voltage"),
        "current": left_over(bank.get("current"), lambda pack: pack["current"]),
        "soc": bank.get("soc") if not packs else None,
        "rated_capacity": capacity,
        **{q: bank.pop(q, None) for q in ("cell_voltage_min", "cell_voltage_max")},
        "cell_count": bank.get("cell_count"),
    }
    if packs and capacity and charge is not None:
        soc = round(100 * charge / capacity)
        # The others' SOC is rounded, so the remainder can overshoot a little.
        own["soc"] = min(max(soc, 0), 100) if -5 <= soc <= 105 else None
    bank["rated_capacity"] = full
    modules.insert(0, FoundModule("master", 1, own))


def _eg4_capacities(bank: Values, others: float) -> tuple[float | None, float | None]:
    """Find the smallest full and remaining Ah that agree with the bank's SOC."""
    if not bank.keys() >= {"extra_full", "extra_remaining", "soc"}:
        return None, None
    for wraps in range(_EG4_MOST_WRAPS):
        full = bank["extra_full"] + wraps * _EG4_WRAP
        for fewer in range(wraps + 1):
            remaining = bank["extra_remaining"] + fewer * _EG4_WRAP
            if (
                full > max(others, 0)
                and abs(100 * remaining / full - bank["soc"]) <= 1.5
            ):
                return round(full, 2), remaining
    return None, None


DRIVERS: Mapping[str, Callable[[], Driver]] = {
    "deye_packs": _DeyePacks,
    "eg4_master": lambda: _eg4_master,
    "marstek_pv": lambda: _marstek_pv,
    "sungrow": lambda: _sungrow,
}
