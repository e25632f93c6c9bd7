"""The check of a BMS's own alarms and protections."""

from collections import defaultdict

from ..chemistry import Chemistry
from ..snapshot import Alarm, AlarmKind, Bank, Readings
from .findings import FindingKind, HealthCheck, HealthFinding, Observations, Verdict
from .parts import soc_of

_GRAVE_UNTRIPPED = (AlarmKind.SHORT_CIRCUIT, AlarmKind.INSULATION)
_FULL_SOC = 90
_EMPTY_SOC = 15
_NEAR_CUTOFF = 3
# An SOC drifts, so the cell that ends a charge or a discharge counts too.
_FULL_CELL = {Chemistry.LFP: 3.45, Chemistry.NMC: 4.1, Chemistry.LMO: 4.1}
_EMPTY_CELL = {Chemistry.LFP: 3.05, Chemistry.NMC: 3.3, Chemistry.LMO: 3.3}


def check_alarms(bank: Bank, chemistry: Chemistry, seen: Observations) -> None:
    """Add the alarms that are more than the ordinary end of a charge or discharge."""
    if bank.alarms is not None or any(m.alarms is not None for m in bank.modules):
        seen.checked.add(HealthCheck.ALARMS)
    raised: list[tuple[str | None, Readings, Alarm]] = [
        (module.name, module, alarm)
        for module in bank.modules
        for alarm in module.alarms or ()
    ]
    if bank.alarms:
        raised += [(None, bank, alarm) for alarm in bank.own_alarms]
    named = {
        name
        for name, _, alarm in raised
        if alarm.tripped and alarm.kind is not AlarmKind.UNSPECIFIED
    }
    found = {}
    sources = defaultdict[tuple[str | None, AlarmKind, bool], list[str]](list)
    for name, part, alarm in raised:
        # A flag for any protection says no more than the one that has a name.
        if alarm.kind is AlarmKind.UNSPECIFIED and name in named:
            continue
        if severity := _severity(alarm, part, bank, chemistry):
            found[name, alarm.kind, alarm.tripped] = severity
            sources[name, alarm.kind, alarm.tripped].append(alarm.name)
    for (name, kind, tripped), severity in found.items():
        # A protection comes with its warning, which says no more.
        if tripped or (name, kind, True) not in found:
            finding = HealthFinding(
                kind=FindingKind.PROTECTION if tripped else FindingKind.ALARM,
                check=HealthCheck.ALARMS,
                module=name,
                severity=severity,
                cause=kind,
                source=", ".join(filter(None, sources[name, kind, tripped])),
            )
            seen.found.append(finding)


def _severity(
    alarm: Alarm, part: Readings, bank: Bank, chemistry: Chemistry
) -> Verdict | None:
    soc, kind = soc_of(part, bank), alarm.kind
    lowest, highest = part.cell_voltage_min, part.cell_voltage_max
    full = (soc or 0) >= _FULL_SOC or (highest or 0) >= _FULL_CELL[chemistry]
    bottom = max(_EMPTY_SOC, (bank.cutoff_soc or 0) + _NEAR_CUTOFF)
    empty = (soc is not None and soc <= bottom) or (
        lowest is not None and lowest <= _EMPTY_CELL[chemistry]
    )
    spreads = kind is AlarmKind.CELL_IMBALANCE and not alarm.tripped
    if kind is AlarmKind.LOW_SOC or (full and (kind.ends_charge or spreads)):
        return None
    if empty and (kind.ends_discharge or spreads):
        # The inverter should stop a discharge before the BMS has to.
        return Verdict.WATCH if alarm.tripped else None
    return Verdict.ACT if alarm.tripped or kind in _GRAVE_UNTRIPPED else Verdict.WATCH
