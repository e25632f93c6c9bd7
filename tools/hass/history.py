"""Give a running Home Assistant a simulated home's past, and an Energy dashboard."""

import time
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial
from itertools import accumulate, batched
from typing import Any

from custom_components.battery_steward.battery.history import Hour
from custom_components.battery_steward.battery.units import HOUR
from tools.history import home_polls, hours_of

from .client import Client
from .waiting import eventually

type Statistic = tuple[dict[str, Any], list[dict[str, Any]]]

# More would not fit into one websocket message.
_ROWS_AT_ONCE = 10_000
_PATIENCE = 300


def _net(hour: Hour) -> float:
    taken = (hour.load or 0) + (hour.charged or 0)
    return taken - (hour.solar or 0) - (hour.discharged or 0)


_METERS: dict[str, Callable[[Hour], float | None]] = {
    "charged": lambda hour: hour.charged,
    "discharged": lambda hour: hour.discharged,
    "solar": lambda hour: hour.solar,
    "import": lambda hour: max(_net(hour), 0),
    "export": lambda hour: max(-_net(hour), 0),
}


def statistics_of(hours: Sequence[Hour], name: str) -> Iterator[Statistic]:
    """Give the metadata and rows of sensor.NAME_soc, NAME_power and the meters."""

    def statistic(key: str, unit: str, rows: Iterator[dict[str, Any]]) -> Statistic:
        metadata = {
            "statistic_id": f"sensor.{name}_{key}",
            "source": "recorder",
            "name": None,
            "has_sum": unit == "kWh",
            "mean_type": int(unit != "kWh"),
            "unit_class": {"kWh": "energy", "W": "power", "%": "unitless"}[unit],
            "unit_of_measurement": unit,
        }
        starts = (datetime.fromtimestamp(hour.start, UTC) for hour in hours)
        return metadata, [{"start": s, **r} for s, r in zip(starts, rows, strict=True)]

    socs = ({"mean": h.soc, "min": h.soc_min, "max": h.soc_max} for h in hours)
    yield statistic("soc", "%", socs)
    watts = ({"mean": 1000 * ((h.discharged or 0) - (h.charged or 0))} for h in hours)
    yield statistic("power", "W", watts)
    for key, kwh in _METERS.items():
        totals = accumulate(kwh(hour) or 0 for hour in hours)
        yield statistic(key, "kWh", ({"sum": total} for total in totals))


def energy_sources(name: str) -> list[dict[str, Any]]:
    """Give the Energy dashboard's sources for those statistics."""
    sensor = f"sensor.{name}"
    return [
        {
            "type": "battery",
            "stat_soc": f"{sensor}_soc",
            "stat_energy_from": f"{sensor}_discharged",
            "stat_energy_to": f"{sensor}_charged",
        },
        {"type": "solar", "stat_energy_from": f"{sensor}_solar"},
        {
            "type": "grid",
            "stat_energy_from": f"{sensor}_import",
            "stat_energy_to": f"{sensor}_export",
            "number_energy_price": 0.3,
            "number_energy_price_export": 0.08,
            "cost_adjustment_day": 0,
        },
    ]


def past_hours(
    days: float, kwh: float, kwh_at_first: float | None = None
) -> list[Hour]:
    """Give a simulated home's hours, up to the last that has ended."""
    end = time.time() // HOUR * HOUR
    return hours_of(home_polls(end, days, kwh, kwh_at_first=kwh_at_first))


async def import_statistic(
    api: Client, metadata: dict[str, Any], rows: Sequence[dict[str, Any]]
) -> None:
    """Import one statistic, and wait until the recorder has it."""
    stats = [row | {"start": row["start"].isoformat()} for row in rows]
    for some in batched(stats, _ROWS_AT_ONCE, strict=False):
        await api.command("recorder/import_statistics", metadata=metadata, stats=some)
    last_row = partial(
        api.command,
        "recorder/statistics_during_period",
        start_time=stats[-1]["start"],
        statistic_ids=[metadata["statistic_id"]],
        period="hour",
    )
    await eventually(last_row, "the recorder to import a statistic", _PATIENCE)


async def import_history(
    api: Client,
    *,
    kwh: float,
    soc: float,
    days: float = 540,
    kwh_at_first: float | None = None,
    name: str = "inverter",
) -> None:
    """Import the past of a battery that now holds `kwh` and stands at `soc`.

    The instance needs `energy:` in its configuration. A Modbus bank takes this past
    for its own if it is rated at about that size and is within 3 points of that SOC,
    and neither full nor empty.
    """
    hours = past_hours(days, kwh, kwh_at_first)
    for statistic in statistics_of(hours, name):
        await import_statistic(api, *statistic)
    await api.post(
        f"/api/states/sensor.{name}_soc",
        state=soc,
        attributes={"unit_of_measurement": "%", "device_class": "battery"},
    )
    await api.command("energy/save_prefs", energy_sources=energy_sources(name))
