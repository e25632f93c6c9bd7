"""A simulated device and a bus to it."""

import json
import struct
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from pathlib import Path

import pytest

from custom_components.battery_steward.devices.bus import Bus
from custom_components.battery_steward.devices.detection import Detector
from custom_components.battery_steward.devices.profile.device import ProfileDevice
from custom_components.battery_steward.devices.profile.library import (
    load_library,
    load_profile,
)
from custom_components.battery_steward.devices.sunspec.device import SunSpecDevice
from custom_components.battery_steward.errors import StewardError
from tools.bench.detection import bus_to
from tools.simulator import Simulator, Unit

LIBRARY = load_library(None)
ROOT = Path(__file__).parents[2]
_TEXTS = ROOT / "custom_components" / "battery_steward" / "translations" / "en.json"
_MESSAGES = json.loads(_TEXTS.read_bytes())["exceptions"]

every_link = pytest.mark.parametrize(
    "link",
    [
        pytest.param({"framing": framing, "dedicated": own}, id=f"{framing}-{name}")
        for framing in ("tcp", "rtu_over_tcp")
        for name, own in (("tmodbus", False), ("pymodbus", True))
    ],
)


@dataclass
class Rig:
    sim: Simulator
    bus: Bus
    now: float = 0

    async def detect(self, choice="auto", unit_id=1, library=LIBRARY, **more):
        return await Detector(self.bus, unit_id, library, self.now, **more).detect(
            choice
        )

    def device(self, profile, unit_id=1, **more):
        if profile == "sunspec":
            return SunSpecDevice(self.bus, unit_id, **more)
        profile = LIBRARY.get(profile) if isinstance(profile, str) else profile
        return ProfileDevice(profile, self.bus, unit_id, **more)

    async def poll(self, device, times=1):
        """Poll every ten seconds. The simulator's log is that of the last poll."""
        for _ in range(times):
            self.now += 10
            self.sim.requests.clear()
            bank = await device.read(self.now)
        return bank

    @property
    def written(self):
        return [(write.address, *write.values) for write in self.sim.writes]


@asynccontextmanager
async def rig(units, *, kind=Simulator, dedicated=False, **settings):
    async with kind(units, **settings) as sim, bus_to(sim, dedicated=dedicated) as bus:
        yield Rig(sim, bus)


def explained(error):
    return _MESSAGES[error.key]["message"].format(**error.placeholders)


@contextmanager
def failing(key):
    with pytest.raises(StewardError) as caught:
        yield caught
    assert caught.value.key == key, explained(caught.value)
    assert explained(caught.value)


def text(value, words):
    return list(struct.unpack(f">{words}H", value.encode().ljust(2 * words, b"\0")))


def u32(value):
    return [value >> 16, value]


def f32_low_first(value):
    return list(reversed(struct.unpack(">2H", struct.pack(">f", value))))


def plain_unit(holding=None, inputs=None, *, absent="refuse", step=1):
    """Make a unit of words, or lists of them, by their first address."""
    unit = Unit(absent=absent)
    unit.address_step = step
    for table, registers in (("holding", holding), ("input", inputs)):
        for address, words in (registers or {}).items():
            unit.set(address, words, table)
    return unit


def own_profile(folder, source):
    file = folder / "own.yaml"
    file.write_text(source)
    return load_profile(file)


def column(bank, name):
    return [getattr(module, name) for module in bank.modules]


def alarms(readings):
    """Give the kinds of alarm, with a ! for those that have tripped."""
    if readings.alarms is None:
        return None
    return {alarm.kind + "!" * alarm.tripped for alarm in readings.alarms}


def shows(readings, **expected):
    found = {name: getattr(readings, name) for name in expected}
    assert found == pytest.approx(expected, abs=1e-3)


async def limit_of(device, kind):
    (limit,) = [limit for limit in await device.limits() if limit.kind == kind]
    return limit
