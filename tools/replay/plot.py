"""Draw a replay."""

from collections.abc import Sequence
from math import nan
from pathlib import Path

from matplotlib.figure import Figure

from .log import Gap, Reading
from .run import Result


def plot(rows: Sequence[Reading | Gap], results: Sequence[Result], path: Path) -> None:
    """Save the estimates above the voltage and current that they come from."""
    readings = [
        r if isinstance(r, Reading) else Reading(r.time, nan, nan) for r in rows
    ]
    hours = [(reading.time - readings[0].time) / 3600 for reading in readings]

    def column(name: str) -> list[float]:
        return [nan if (v := getattr(row, name)) is None else v for row in results]

    figure = Figure(figsize=(10, 7), layout="constrained")
    socs, volts, amps = figure.subplots(3, sharex=True, height_ratios=(3, 1, 1))
    band = list(zip(column("soc"), column("soc_uncertainty"), strict=True))
    socs.fill_between(
        hours,
        [soc - reach for soc, reach in band],
        [soc + reach for soc, reach in band],
        alpha=0.2,
        label="uncertainty",
    )
    socs.plot(hours, column("soc"), linewidth=2.5, label="soc")
    for name, style in (("soc_kalman", "--"), ("soc_blend", ":")):
        socs.plot(hours, column(name), style, linewidth=1.2, label=name)
    socs.set(ylabel="SOC, %", ylim=(-2, 102))
    socs.legend()
    volts.plot(hours, [reading.voltage for reading in readings], linewidth=0.6)
    volts.set(ylabel="Voltage, V")
    amps.plot(hours, [reading.current for reading in readings], linewidth=0.6)
    amps.set(ylabel="Discharge, A", xlabel="Hours")
    for axes in (socs, volts, amps):
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=120)
