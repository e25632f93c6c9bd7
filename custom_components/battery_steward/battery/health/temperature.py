"""The check for heat, and for charging in frost."""

from functools import partial

from ..snapshot import Bank
from ..units import HOUR
from .findings import FindingKind, HealthCheck, HealthFinding, Observations, Verdict
from .parts import c_rate, parts_with

# Makers allow charging up to 50 or 55 degrees.
_OVERHEATED = 55
_HOT = 40
_COOLED = 37
# A hard charge on a summer's day warms a battery for some hours too.
_HOT_SECONDS = 6 * HOUR
# Less than this is a sensor's offset. Up to the second, it may be a cell heater.
_CHARGING_C_RATE = 0.02
_PLATING_C_RATE = 0.1


def check_temperature(bank: Bank, seen: Observations) -> None:
    """Add what the temperatures show."""
    for name, part in parts_with(bank, "temperature"):
        seen.checked.add(HealthCheck.TEMPERATURE)
        temperature = part.temperature or 0
        if 0 <= temperature <= _COOLED:
            continue
        finding = partial(
            HealthFinding,
            check=HealthCheck.TEMPERATURE,
            module=name,
            evidence={"temperature": round(temperature, 1)},
        )
        if temperature >= _OVERHEATED:
            seen.found.append(
                finding(kind=FindingKind.OVERHEATED, severity=Verdict.ACT)
            )
        if temperature >= _HOT:
            seen.found.append(
                finding(kind=FindingKind.LASTING_HEAT, lasts=_HOT_SECONDS)
            )
        elif temperature > _COOLED:
            seen.undecided.add((FindingKind.LASTING_HEAT, name))
        elif (charging := -c_rate(part, bank)) > _CHARGING_C_RATE:
            severity = Verdict.ACT if charging > _PLATING_C_RATE else Verdict.WATCH
            seen.found.append(
                finding(kind=FindingKind.CHARGING_IN_FROST, severity=severity)
            )
