"""True SOC for inverters that report it within their own min-to-max window."""

from ...battery.plausible import plausible
from ..points import Values


class SocWindow:
    """A converter to true SOC. Above the window it follows the energy counters."""

    def __init__(self) -> None:
        self._window = 0.0, 100.0
        self._anchor: tuple[float, float] | None = None
        """The last SOC that could be read, and the net kWh discharged by then."""

    def true_soc(self, bank: Values) -> float | None:
        """Give the SOC on the scale of the whole battery."""
        level = plausible("soc", bank.get("soc"))
        # A window that cannot be read is not being moved by us either.
        low = bank.get("soc_window_min", self._window[0])
        high = bank.get("soc_window_max", self._window[1])
        if 0 <= low < high <= 100:
            self._window = low, high
        low, high = self._window
        if level is None:
            return None
        soc: float = low + (high - low) * level / 100
        rated = plausible("rated_energy", bank.get("rated_energy"))
        drawn = bank.get("energy_discharged", 0) - bank.get("energy_charged", 0)
        if level < 100 or self._anchor is None or self._anchor[0] <= soc:
            self._anchor = soc, drawn
            return round(soc, 2)
        fallen = 100 * (drawn - self._anchor[1]) / rated if rated else 0
        return round(max(soc, self._anchor[0] - max(fallen, 0)), 2)
