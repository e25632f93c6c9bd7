"""True SOC for inverters that report it within their own min-to-max window."""

from ...battery.plausible import plausible
from ..reader import Values


class SocWindow:
    """Above the window the reading sticks at 100, so there the counters carry on."""

    def __init__(self) -> None:
        self._anchor: tuple[float, float] | None = None
        """The last SOC that could be read, and the net kWh discharged by then."""

    def true_soc(self, bank: Values) -> float | None:
        """Give the SOC on the scale of the whole battery."""
        level = plausible("soc", bank.get("soc"))
        low, high = bank.get("soc_window_min", 0), bank.get("soc_window_max")
        if level is None or high is None or not 0 <= low < high <= 100:
            return None
        soc: float = low + (high - low) * level / 100
        rated = plausible("rated_energy", bank.get("rated_energy"))
        drawn = bank.get("energy_discharged", 0) - bank.get("energy_charged", 0)
        if level < 100 or self._anchor is None or self._anchor[0] <= soc:
            self._anchor = soc, drawn
            return round(soc, 2)
        fallen = 100 * (drawn - self._anchor[1]) / rated if rated else 0
        return round(max(soc, self._anchor[0] - max(fallen, 0)), 2)
