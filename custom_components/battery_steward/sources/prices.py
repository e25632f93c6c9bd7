"""What a kWh from and to the grid is worth, by the Energy preferences."""

from collections.abc import Sequence
from statistics import fmean

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant
from homeassistant.util.unit_conversion import EnergyConverter

from ..battery.history import Prices
from .energy_preferences import EnergyPreferences, GridMeter
from .states import number_in
from .statistics import Statistics

_LEAST_KWH_PRICED = 50


def read_prices(
    hass: HomeAssistant, home: EnergyPreferences, statistics: Statistics | None
) -> Prices:
    """Give the mean prices, weighted by each meter's energy. With statistics it blocks.

    A price that changes is taken from what was really paid, if enough was, since the
    present one may be any hour's.
    """

    def mean(meters: Sequence[GridMeter]) -> float | None:
        prices, weights = [], []
        for meter in meters:
            price = meter.price
            if price is None and statistics:
                price = _paid(meter, statistics)
            if price is None:
                price = _present(hass, meter)
            if price is not None:
                prices.append(price)
                weighed = statistics if len(meters) > 1 else None
                kwh = weighed.meter(meter.energy) if weighed else {}
                weights.append(sum(kwh.values()))
        return fmean(prices, weights if any(weights) else None) if prices else None

    return Prices(buy=mean(home.grid_import), sell=mean(home.grid_export))


def _paid(meter: GridMeter, statistics: Statistics) -> float | None:
    if meter.money is None:
        return None
    energy, money = statistics.meter(meter.energy), statistics.money(meter.money)
    both = energy.keys() & money.keys()
    kwh = sum(energy[start] for start in both)
    return (
        sum(money[start] for start in both) / kwh if kwh >= _LEAST_KWH_PRICED else None
    )


def _present(hass: HomeAssistant, meter: GridMeter) -> float | None:
    state = hass.states.get(meter.price_entity) if meter.price_entity else None
    if state is None or (price := number_in(state)) is None:
        return None
    unit = str(state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)).partition("/")[2]
    # Like the Energy dashboard, this takes any other unit for the currency a kWh.
    if unit not in EnergyConverter.VALID_UNITS:
        return price
    return price * EnergyConverter.convert(1, UnitOfEnergy.KILO_WATT_HOUR, unit)
