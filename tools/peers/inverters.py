"""Register maps that Home Assistant's own inverter integrations accept.

Each is written from what that integration's library reads, and was not compared
with hardware. Nothing in them moves: the battery is at 80 % and charges with 1200 W.
"""

import struct
from collections.abc import Sequence
from typing import Literal

from tools.simulator import Unit

SOC = 80
CHARGING_WATTS = 1200

BLUETTI_SOC_LIMIT = 57017


def text_words(text: str, count: int, order: Literal["<", ">"] = ">") -> Sequence[int]:
    """Give a text as registers, padded with zeros."""
    return struct.unpack(f"{order}{count}H", text.encode().ljust(2 * count, b"\0"))


def _low_first(value: int) -> Sequence[int]:
    return value & 0xFFFF, value >> 16


def e3dc() -> Unit:
    """Give an E3/DC power station of 12 kWh in its simple mode."""
    unit = Unit()
    unit.set(40000, [0] * 220)
    unit.set(40000, 0xE3DC)
    unit.set(40003, text_words("E3/DC GmbH", 16))
    unit.set(40019, text_words("S10 E AIO", 16))
    unit.set(40035, text_words("S10-0001", 16))
    unit.set(40069, _low_first(CHARGING_WATTS))
    unit.set(40082, SOC)
    unit.set(40207, _low_first(12_000))
    return unit


def bluetti() -> Unit:
    """Give a Bluetti Balco 260, whose owner's SOC limit is 95."""
    unit = Unit(absent="zero")
    unit.set(50200, text_words("Balco260", 6, "<"))
    unit.set(50206, _low_first(2_600_001))
    # Volts and amperes in tenths, the latter about 30000; SOC, SOH and cycles.
    unit.set(51219, [265, 30000 - 453, SOC, 97, 120])
    unit.set(51234, 8)
    unit.set(51236, [*_low_first(300_000), *_low_first(280_000)])
    unit.set(BLUETTI_SOC_LIMIT - 1, [10, 95])
    return unit


def sofar() -> Unit:
    """Give a Sofar HYD with two strings of batteries, and solar strings beside them."""
    unit = Unit(absent="zero")
    unit.set(0x0445, text_words("ZP1ES110000001", 7))
    for block in range(0x0400, 0x0700, 0x40):
        # Each block starts with a mask of the registers that it serves.
        unit.set(block, [0xFFFF] * 4)
    unit.set(0x0584, [6200, 650, 403])
    for start, soc in ((0x0604, SOC - 1), (0x060B, SOC + 1)):
        unit.set(start, [4000, 150, CHARGING_WATTS // 20, 21, soc, 96, 300])
    unit.set(0x0667, [CHARGING_WATTS // 100, SOC, 96])
    unit.set(0x0696, [0, 9000, 0, 0, 0, 8000])
    return unit
