"""What the owner has told the Energy dashboard about batteries, sun and grid."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from homeassistant.components.energy.data import async_get_manager
from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, UnitOfEnergy
from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.dispatcher import async_dispatcher_send
from homeassistant.util.unit_conversion import EnergyConverter

from ..battery.plausible import plausible
from ..const import DOMAIN, LOGGER
from .states import number_in

PREFERENCES_CHANGED = f"{DOMAIN}_energy_preferences_changed"

type _Source = Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class BatteryStatistics:
    """The statistic ids of one battery.

    An id with a colon is external, and any other is an entity id. The parts of a
    tuple add up.
    """

    name: str | None = None
    soc: str | None = None
    power: str | None = None
    """One sensor for both directions."""
    charging_positive: bool = False
    """The sign of that sensor."""
    charge_power: tuple[str, ...] = ()
    discharge_power: tuple[str, ...] = ()
    energy_charged: tuple[str, ...] = ()
    energy_discharged: tuple[str, ...] = ()
    capacity: float | None = None
    """The usable kWh, as the owner gave them."""

    @property
    def has_flows(self) -> bool:
        """Say whether it names anything that tells the energy discharged."""
        return bool(self.energy_discharged or self.power or self.discharge_power)

    @property
    def ids(self) -> set[str]:
        """Give every statistic id that is named."""
        return {
            *filter(None, (self.soc, self.power)),
            *self.charge_power,
            *self.discharge_power,
            *self.energy_charged,
            *self.energy_discharged,
        }


@dataclass(frozen=True, kw_only=True)
class GridMeter:
    """One direction of one grid connection, and how its energy is priced."""

    energy: str
    money: str | None = None
    """The statistic of what it has cost or earned."""
    price: float | None = None
    """A fixed price for a kWh."""
    price_entity: str | None = None


@dataclass(frozen=True, kw_only=True)
class EnergyPreferences:
    """The Energy dashboard's sources of electricity. All are empty without one."""

    batteries: tuple[BatteryStatistics, ...] = ()
    solar: tuple[str, ...] = ()
    """The meters of what the panels produce."""
    forecast_entries: tuple[str, ...] = ()
    """The config entries that forecast it, each once."""
    grid_import: tuple[GridMeter, ...] = ()
    grid_export: tuple[GridMeter, ...] = ()
    home: tuple[str, ...] = ()
    """The meters of what the whole house uses."""


async def async_energy_preferences(hass: HomeAssistant) -> EnergyPreferences:
    """Read the Energy preferences as they are now. This never raises."""
    try:
        data = (await async_get_manager(hass)).data
        return _preferences(hass, list(data["energy_sources"]) if data else [])
    except (HomeAssistantError, AttributeError, LookupError, TypeError) as error:
        # Their shape is internal to Home Assistant, and may change.
        LOGGER.warning("Cannot read the Energy preferences: %r", error)
        return EnergyPreferences()


async def async_announce_changes(hass: HomeAssistant) -> None:
    """Have PREFERENCES_CHANGED sent whenever the owner saves the preferences."""

    async def announce() -> None:
        async_dispatcher_send(hass, PREFERENCES_CHANGED)

    # Such a listener cannot be removed, so all banks share one.
    if PREFERENCES_CHANGED not in hass.data:
        hass.data[PREFERENCES_CHANGED] = True
        with suppress(HomeAssistantError):
            (await async_get_manager(hass)).async_listen_updates(announce)


def _preferences(hass: HomeAssistant, sources: list[_Source]) -> EnergyPreferences:
    def of_type(name: str) -> list[_Source]:
        return [source for source in sources if source["type"] == name]

    def meters(name: str, key: str) -> tuple[str, ...]:
        return tuple(source[key] for source in of_type(name) if source.get(key))

    # Without a cost statistic of the owner's, Home Assistant makes one.
    generated = hass.data.get("energy", {}).get("cost_sensors", {})

    def grid(energy: str, money: str, suffix: str) -> tuple[GridMeter, ...]:
        return tuple(
            GridMeter(
                energy=source[energy],
                money=source.get(money) or generated.get(source[energy]),
                price=source.get(f"number_energy_price{suffix}"),
                price_entity=source.get(f"entity_energy_price{suffix}"),
            )
            for source in of_type("grid")
            if source.get(energy)
        )

    return EnergyPreferences(
        batteries=tuple(_battery(hass, source) for source in of_type("battery")),
        solar=meters("solar", "stat_energy_from"),
        forecast_entries=tuple(
            dict.fromkeys(
                entry_id
                for source in of_type("solar")
                for entry_id in source.get("config_entry_solar_forecast") or ()
            )
        ),
        grid_import=grid("stat_energy_from", "stat_cost", ""),
        grid_export=grid("stat_energy_to", "stat_compensation", "_export"),
        home=meters("home", "stat_energy_to"),
    )


def _battery(hass: HomeAssistant, source: _Source) -> BatteryStatistics:
    def named(within: _Source, prefix: str, *endings: str) -> tuple[str, ...]:
        return tuple(filter(None, (within.get(f"{prefix}_{end}") for end in endings)))

    # Beside a power_config, stat_rate names a generated sensor with a shorter past.
    power = source.get("power_config") or source
    # "from" alone means from the battery, but "from_grid" means into it.
    into, out_of = ("to", "from_grid", "from_solar"), ("from", "to_home", "to_grid")
    return BatteryStatistics(
        name=source.get("name"),
        soc=source.get("stat_soc"),
        power=power.get("stat_rate") or power.get("stat_rate_inverted"),
        charging_positive="stat_rate_inverted" in power,
        charge_power=named(power, "stat_rate", *into),
        discharge_power=named(power, "stat_rate", *out_of),
        energy_charged=named(source, "stat_energy", *into),
        energy_discharged=named(source, "stat_energy", *out_of),
        capacity=plausible(
            "rated_energy",
            source.get("capacity") or _kwh(hass, source.get("entity_capacity")),
        ),
    )


def _kwh(hass: HomeAssistant, entity_id: str | None) -> float | None:
    state = hass.states.get(entity_id) if entity_id else None
    value = number_in(state)
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT) if state else None
    if value is None or unit not in EnergyConverter.VALID_UNITS:
        return None
    return EnergyConverter.convert(value, unit, UnitOfEnergy.KILO_WATT_HOUR)
