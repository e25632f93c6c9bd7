"""The check for heat, for a hot spot, and for charging in frost."""

from functools import partial

from ..snapshot import Bank, Readings
from ..totals import over_known
from ..units import HOUR
from .findings import (
    GRAVE_SECONDS,
    FindingKind,
    HealthCheck,
    HealthFinding,
    Observations,
    Verdict,
)
from .parts import c_rate, parts_with

# Makers allow charging up to 50 or 55 degrees.
_OVERHEATED = 55
_HOT = 40
_COOLED = 37
# A hard charge on a summer's day warms a battery for some hours too.
_HOT_SECONDS = 6 * HOUR
# Over the mean of the sensors. In sound captures, the hottest is up to 4 K over it.
_WATCH_SPOT = 10
_ACT_SPOT = 20
_SPOT_SECONDS = 300
# Under this, it may be the sensor next to a cell heater.
_WARM_SPOT = 30
# Less than this is a sensor's offset. Up to the second, it may be a cell heater.
_CHARGING_C_RATE = 0.02
_PLATING_C_RATE = 0.1

_HOT_PLACES = (FindingKind.MODULE_HOT, FindingKind.HOT_SPOT, FindingKind.OVERHEATED)
_finding = partial(HealthFinding, check=HealthCheck.TEMPERATURE)


def check_temperature(bank: Bank, seen: Observations) -> None:
    """Add what the temperatures show."""
    parts = dict(parts_with(bank, "temperature"))
    for name, part in parts.items():
        seen.checked.add(HealthCheck.TEMPERATURE)
        if not 0 <= (part.temperature or 0) <= _COOLED:
            _check_mean(name, part, bank, seen)
    for module in bank.modules:
        _check_hottest(module.name, module, seen)
    # A stack may tell its hottest sensor, but not the module that it is in.
    located = any(found.kind in _HOT_PLACES for found in seen.found)
    if not located and (None in parts or bank.temperature_max is not None):
        _check_hottest(None, bank, seen)


def _check_hottest(name: str | None, part: Readings, seen: Observations) -> None:
    mean = part.temperature
    hottest = over_known(max, (mean, part.temperature_max))
    if hottest is None or hottest < _WARM_SPOT:
        return
    evidence = {"temperature": round(hottest, 1)}
    finding = partial(_finding, module=name, evidence=evidence)
    if hottest >= _OVERHEATED:
        seen.found.append(finding(kind=FindingKind.OVERHEATED, severity=Verdict.ACT))
    elif mean is not None and hottest >= mean + _WATCH_SPOT:
        grave = hottest >= mean + _ACT_SPOT
        spot = finding(
            kind=FindingKind.HOT_SPOT,
            severity=Verdict.ACT if grave else Verdict.WATCH,
            lasts=GRAVE_SECONDS if grave else _SPOT_SECONDS,
            evidence=evidence | {"usual": round(mean)},
        )
        seen.found.append(spot)


def _check_mean(
    name: str | None, part: Readings, bank: Bank, seen: Observations
) -> None:
    temperature = part.temperature or 0
    evidence = {"temperature": round(temperature, 1)}
    finding = partial(_finding, module=name, evidence=evidence)
    if temperature >= _HOT:
        seen.found.append(finding(kind=FindingKind.LASTING_HEAT, lasts=_HOT_SECONDS))
    elif temperature > _COOLED:
        seen.undecided.add((FindingKind.LASTING_HEAT, name))
    elif (charging := -c_rate(part, bank)) > _CHARGING_C_RATE:
        severity = Verdict.ACT if charging > _PLATING_C_RATE else Verdict.WATCH
        seen.found.append(
            finding(kind=FindingKind.CHARGING_IN_FROST, severity=severity)
        )
