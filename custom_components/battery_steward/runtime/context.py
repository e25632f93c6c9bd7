"""What the ceiling depends on at a poll, besides the battery's own readings."""

from dataclasses import dataclass

from homeassistant.core import HomeAssistant
from homeassistant.util import dt as dt_util

from ..battery.snapshot import Bank
from ..control.care_state import PollContext
from ..sources.states import ambient_temperature, lift_wanted
from ..storage.options import Options
from .estimation import Estimation


@dataclass
class ContextReader:
    """The source of each poll's context: the clock, other entities and estimates."""

    hass: HomeAssistant
    options: Options
    estimation: Estimation

    def read(self, bank: Bank | None) -> PollContext:
        """Give the context of a poll, a failed one too."""
        now = dt_util.now()
        return PollContext(
            now=now.timestamp(),
            day=now.toordinal(),
            ambient=ambient_temperature(self.hass, self.options),
            estimated_soh=self.estimation.bank_soh(bank) if bank else None,
            lift=lift_wanted(self.hass, self.options),
        )
