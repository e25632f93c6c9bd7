"""The parallel check's result, in sentences."""

import math

from homeassistant.core import HomeAssistant

from ..battery.joining import Joining
from ..battery.parallel import ParallelVerdict
from ..helpers import sentence


def inward(window: tuple[float, float] | None) -> list[float] | None:
    """Round a range of voltages so that both ends still lie inside it."""
    if window is None:
        return None
    low, high = (round(1000 * end, 6) for end in window)
    ends = [math.ceil(low) / 1000, math.floor(high) / 1000]
    return ends if ends[0] <= ends[1] else None


def verdict_in_words(hass: HomeAssistant, verdict: ParallelVerdict) -> str:
    """Say what keeps modules apart, if anything does."""
    key = f"parallel_{verdict.cause or 'ready'}"
    return sentence(hass, key, modules=", ".join(verdict.excluded))


def joining_in_words(hass: HomeAssistant, name: str, joining: Joining) -> str:
    """Say whether to close the breaker, and if not, what to do first."""
    bank, window = joining.bank_voltage, inward(joining.bring_bank_to)
    if joining.close_breaker:
        return sentence(hass, "join_now", module=name)
    if bank is None or window is None or window[0] <= bank <= window[1]:
        return sentence(hass, "join_not_by_voltage", module=name)
    low, high = window
    return sentence(
        hass,
        "join_after_charging" if bank < low else "join_after_discharging",
        module=name,
        bank_voltage=f"{bank:.2f}",
        low=f"{math.ceil(100 * low) / 100:.2f}",
        high=f"{math.floor(100 * high) / 100:.2f}",
    )
