"""Drivers: corrections of values that a profile cannot express."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from math import copysign, inf
from typing import Protocol

from ...battery.plausible import plausible
from ...battery.snapshot import AlarmKind
from ...battery.totals import over_known
from ..points import Values
from .finding import FoundModule

_SUNGROW_CHARGING = 0b10
_VICTRON_BATTERY_LIFE_OFF = (10, 11, 12)
_CLEAR_CURRENT = 2
_CLEAR_DIFFERENCE = 0.2
_VOTES_TO_SETTLE_SIGN = 3


class Driver(Protocol):
    """A correction of the bank's and modules' values. Extras start with extra_."""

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


def _victron(bank: Values, modules: list[FoundModule]) -> None:
    """Raise the reserve to BatteryLife's own minimum, unless BatteryLife is off."""
    if bank.get("extra_battery_life") not in _VICTRON_BATTERY_LIFE_OFF:
        both = (bank.get("reserve_soc"), bank.get("extra_active_minimum"))
        bank["reserve_soc"] = over_known(
            max, (plausible("reserve_soc", v) for v in both)
        )


class _Deye:
    """The driver for currents that differ by model, and for the packs' sign."""

    def __init__(self) -> None:
        self._votes = 0
        self._coding = 0

    def __call__(self, bank: Values, modules: list[FoundModule]) -> None:
        if "current" in bank:
            bank["current"] = self._whole_current(bank)
        self._sign_packs(bank, modules)

    def _whole_current(self, bank: Values) -> float:
        """Take the current as it is, with its second half, or as tenths of an ampere.

        No register tells which applies, so power over voltage decides.
        """
        given = bank["current"]
        codings: list[float] = [given, given + bank.get("extra_current", 0), 10 * given]
        if "power" in bank and plausible("voltage", bank.get("voltage")):
            expected = bank["power"] / bank["voltage"]
            errors = [abs(current - expected) for current in codings]
            if errors[self._coding] - min(errors) > _CLEAR_DIFFERENCE:
                self._coding = errors.index(min(errors))
        return round(codings[self._coding], 2)

    def _sign_packs(self, bank: Values, modules: list[FoundModule]) -> None:
        """No source gives the sign of a pack's current, so learn it from the bank's."""
        packs = [m.values for m in modules if m.values and "current" in m.values]
        whole, summed = bank.get("current", 0), sum(pack["current"] for pack in packs)
        clear = min(abs(whole), abs(summed)) >= _CLEAR_CURRENT
        if clear and abs(self._votes) < _VOTES_TO_SETTLE_SIGN:
            self._votes += 1 if whole * summed > 0 else -1
        for pack in packs:
            pack["current"] *= 1 if self._votes > 0 else -1


_EG4_HALF_FULL = 50
_EG4_FULL_SOC = 99
_EG4_FULL_CELL = 3.45


def _eg4(bank: Values, modules: list[FoundModule]) -> None:
    """Take the state "protection" for a fault, unless the pack is really full.

    An ordinary end of charge names its cause, so near full is no excuse here.
    """
    for pack in (module.values for module in modules if module.values):
        tripped = [alarm for alarm in pack.get("alarms", ()) if alarm.tripped]
        if [alarm.kind for alarm in tripped] != [AlarmKind.UNSPECIFIED]:
            continue
        soc, highest = pack.get("soc", 0), pack.get("cell_voltage_max", 0)
        if _EG4_HALF_FULL < soc < _EG4_FULL_SOC and highest < _EG4_FULL_CELL:
            pack["alarms"] = tuple(
                replace(alarm, kind=AlarmKind.OTHER) if alarm.tripped else alarm
                for alarm in pack["alarms"]
            )


_EG4_WRAP = 655.36
_EG4_MOST_WRAPS = 8
_EG4_OWN = ("cell_voltage_min", "cell_voltage_max", "cell_voltages")


def _eg4_master(bank: Values, modules: list[FoundModule]) -> None:
    """Unwrap the bank's capacity, and take the master's own values as the remainder."""
    _eg4(bank, modules)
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
        **{name: bank.pop(name, None) for name in _EG4_OWN},
        "cell_count": bank.get("cell_count"),
    }
    if packs and capacity and charge is not None:
        soc = round(100 * charge / capacity)
        # The others' SOC is rounded, so the remainder can overshoot a little.
        own["soc"] = min(max(soc, 0), 100) if -5 <= soc <= 105 else None
    if "alarms" in bank:
        # The master's registers also hold what the other packs report.
        theirs = {(a.kind, a.tripped) for pack in packs for a in pack.get("alarms", ())}
        merged = bank.pop("alarms")
        own["alarms"] = tuple(a for a in merged if (a.kind, a.tripped) not in theirs)
    # The bank's temperature is that of its hottest pack, so it may be the master's.
    hottest = over_known(max, (pack.get("temperature_max") for pack in packs))
    if "temperature" in bank and bank["temperature"] > (hottest or -inf):
        own["temperature_max"] = bank["temperature"] if all(packs) else None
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
    "deye_packs": _Deye,
    "eg4": lambda: _eg4,
    "eg4_master": lambda: _eg4_master,
    "marstek_pv": lambda: _marstek_pv,
    "victron": lambda: _victron,
    "sungrow": lambda: _sungrow,
}
