"""The check of the capacity, against its past, its claim and the other modules."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from statistics import fmean

from ..estimation.tracker import Estimate
from ..measured_capacity import Capacity, MonthlyCapacity
from ..snapshot import Bank
from .findings import FindingKind, HealthCheck, HealthFinding, Observations

# Most warranties promise 60 to 80 % after ten years.
_WORN_SOH = 70
_LEAST_POINTS_UNDER_CLAIM = 3
# Conversion losses and the maker's own reserves are part of the rated energy.
_DELIVERED_SHARE = 0.85
_MONTHS_COMPARED = 3
_LEAST_MONTHS = 4
_ORDINARY_FADE_A_MONTH = 0.04 / 12
# A cold battery delivers less, so other seasons than the same compare loosely.
_SEASONAL_SHARE = 0.05

_finding = partial(HealthFinding, check=HealthCheck.CAPACITY)


@dataclass(frozen=True, kw_only=True)
class CapacityEvidence:
    """The evidence on a bank's capacity, apart from its snapshot."""

    claimed_soh: float | None = None
    """The BMS's SOH, once it has been repeated."""
    measured: Capacity | None = None
    months: Sequence[MonthlyCapacity] = ()
    estimates: Mapping[str, Estimate | None] = field(default_factory=dict)
    """By module id."""
    aged_modules: Collection[str] = ()
    """The names of the modules that have lost more than the others."""


def check_capacity(bank: Bank, known: CapacityEvidence, seen: Observations) -> None:
    """Add what the measured and the estimated capacity show."""
    if known.claimed_soh is not None and known.claimed_soh < _WORN_SOH:
        evidence = {"soh": round(known.claimed_soh)}
        seen.found.append(
            _finding(kind=FindingKind.WORN, module=None, evidence=evidence)
        )
    _check_estimates(bank, known, seen)
    if known.measured and bank.rated_energy:
        _check_claim(bank.rated_energy, known.measured, known.claimed_soh, seen)
    if has_past := len(known.months) >= _LEAST_MONTHS:
        _check_trend(known.months, seen)
    if known.measured and known.measured.certain and (bank.rated_energy or has_past):
        seen.checked.add(HealthCheck.CAPACITY)


def _check_estimates(bank: Bank, known: CapacityEvidence, seen: Observations) -> None:
    for module in bank.modules:
        estimate, name = known.estimates.get(module.id), module.name
        if name in known.aged_modules:
            seen.found.append(_finding(kind=FindingKind.MODULE_AGED, module=name))
        if not (estimate and estimate.soh is not None and estimate.soh_certain):
            continue
        seen.checked.add(HealthCheck.CAPACITY)
        uncertainty = estimate.soh_uncertainty or 0
        most, claim = estimate.soh + uncertainty, module.soh or known.claimed_soh
        evidence = {"soh": round(estimate.soh), "uncertainty": round(uncertainty)}
        if claim is not None and most + _LEAST_POINTS_UNDER_CLAIM < min(claim, 100):
            kind = FindingKind.HEALTH_UNDER_CLAIM
            evidence["claim"] = round(claim)
        elif most < _WORN_SOH:
            kind = FindingKind.WORN
        else:
            continue
        seen.found.append(_finding(kind=kind, module=name, evidence=evidence))


def _check_claim(
    rated: float, measured: Capacity, claimed_soh: float | None, seen: Observations
) -> None:
    claim = rated * min(claimed_soh or 100, 100) / 100
    # With no SOH from the BMS, ordinary wear is not known either.
    share = _DELIVERED_SHARE if claimed_soh else _WORN_SOH / 100
    if measured.kwh + measured.uncertainty < share * claim:
        evidence = {
            "kwh": round(measured.kwh, 1),
            "uncertainty": round(measured.uncertainty, 1),
            "claim": round(claim, 1),
        }
        kind = FindingKind.CAPACITY_UNDER_CLAIM
        seen.found.append(_finding(kind=kind, module=None, evidence=evidence))


def _ordinal(month: MonthlyCapacity) -> int:
    year, number = month.month.split("-")
    return 12 * int(year) + int(number)


def _check_trend(months: Sequence[MonthlyCapacity], seen: Observations) -> None:
    """Compare the last months with the same a year before, or else with the first."""
    count = min(_MONTHS_COMPARED, len(months) // 2)
    recent = months[-count:]
    a_year_before = {_ordinal(month) - 12 for month in recent}
    earlier, allowed = [m for m in months if _ordinal(m) in a_year_before], 0.0
    if len(earlier) < 2:
        earlier, allowed = list(months[:count]), _SEASONAL_SHARE
    apart = fmean(map(_ordinal, recent)) - fmean(map(_ordinal, earlier))
    allowed += _ORDINARY_FADE_A_MONTH * apart
    before, now = (fmean(month.kwh for month in some) for some in (earlier, recent))
    uncertainty = fmean(month.uncertainty for month in (*earlier, *recent))
    if now + uncertainty < before * (1 - allowed):
        evidence = {
            "before": round(before, 1),
            "kwh": round(now, 1),
            "months": round(apart),
        }
        kind = FindingKind.CAPACITY_FALLING
        seen.found.append(_finding(kind=kind, module=None, evidence=evidence))
