"""Any file and any register contents give a result or a message."""

import math
import os
from dataclasses import asdict
from random import Random

import pytest
import yaml

from custom_components.battery_steward.battery.plausible import PLAUSIBLE
from custom_components.battery_steward.devices.profile.library import load_profile
from custom_components.battery_steward.errors import StewardError
from tools.simulator import SunSpecUnit, Unit, still_bank

from .maps import SAMPLES
from .rig import ROOT, explained, rig

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "1"))

FILES = [
    *sorted((ROOT / "custom_components").glob("*/devices/profiles/*.yaml")),
    ROOT / "tests" / "fixtures" / "profile_v1.yaml",
]
WORDS = [0, 1, 2, 3, 100, 257, 1000, 3300, 0x7F80, 0x7FC0, 0x7FFF, 0x8000, 0xFFFF]
VALUES = [*WORDS, -1, 0.5, 1e-9, 1e12, 2**64, math.nan, math.inf, None, True, "", "²"]
VALUES += ["u64", "f32", "string", "input", "0-255", "soc", "sungrow", "eg4_master"]
VALUES += [[], {}, [[]], [0, 15], {"address": 65535}, {"any": []}]
SCRAPS = [*(bytes([byte]) for byte in b"\0\t\n\r !\"#%&'*,-:>?[]{|}\xff"), b"<<: *pack"]
SCRAPS += [b"!!binary ", b"!!set ", b"!!float ", b"!!timestamp ", b"0x", b"\n---\n"]


class Noise(Unit):
    """A device that replaces a share of its words, the same way until it is stirred."""

    def __init__(self, unit, random, share):
        super().__init__()
        self.unit, self.random, self.share = unit, random, share
        self.address_step, self.stir = unit.address_step, self.stored.clear

    def read(self, address, count, table="holding"):
        words, random = self.unit.read(address, count, table), self.random
        for n, word in enumerate(words):
            if (place := (table, address // self.address_step + n)) not in self.stored:
                wild = random.choice([random.choice(WORDS), random.randrange(0x10000)])
                self.stored[place] = wild if random.random() < self.share else word
            words[n] = self.stored[place]
        return words


async def survives(r, device):
    try:
        bank = await r.poll(device)
        for limit in (await device.limits())[:3]:
            await limit.setting.read()
    except StewardError as error:
        explained(error)
        return None
    assert len({module.id for module in bank.modules}) == len(bank.modules) > 0
    for part in (bank, *bank.modules):
        for name, value in asdict(part).items():
            if value is not None and name in PLAUSIBLE:
                low, high = PLAUSIBLE[name]
                added_up = part is bank and name not in ("soc", "soh", "temperature")
                assert math.isfinite(value) if added_up else low <= value <= high, name
            elif isinstance(value, str):
                assert value.isprintable()
    return bank


@pytest.mark.usefixtures("loop_time")
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("key", [*SAMPLES, "parallel", "series"])
async def test_any_register_contents_give_plausible_values_or_a_message(key, seed):
    random, banks = Random(f"{key}{seed}"), []
    if key in SAMPLES:
        units = SAMPLES[key].units("zero")
    else:
        models = (802, 803, 804, 805, 124, 713)
        key, units = "sunspec", {1: SunSpecUnit(still_bank(topology=key), models)}
    noisy = {number: Noise(unit, random, 0) for number, unit in units.items()}
    async with rig(noisy) as r:
        device = r.device(key)
        for share in (0.02, 0.1, 0.4, 1, 0, 0):
            for unit in noisy.values():
                unit.share = share
                unit.stir()
            r.now += 600
            banks.append(await survives(r, device))
    assert banks[-1]


def places(node):
    keys = node if isinstance(node, dict) else range(len(node))
    for key in keys:
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def with_other_values(content, random):
    data = yaml.load(content, yaml.CSafeLoader)
    for _ in range(random.randint(1, 2)):
        (node, key), (other, name) = random.choices([*places(data)], k=2)
        if isinstance(node, dict) and random.random() < 0.4:
            node[str(name)] = yaml.safe_load(yaml.safe_dump(other[name]))
        else:
            node[key] = random.choice(VALUES)
    return yaml.dump(data, Dumper=yaml.CSafeDumper).encode()


def with_other_bytes(content, random):
    at = random.randrange(len(content))
    return content[:at] + random.choice(SCRAPS) + content[at + random.randrange(4) :]


@pytest.mark.usefixtures("loop_time")
@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize("spoil", [with_other_values, with_other_bytes])
async def test_a_spoiled_profile_is_refused_or_can_be_used(spoil, seed, tmp_path):
    random, file, profiles, refused = Random(seed), tmp_path / "own.yaml", [], 0
    for source in FILES * 6:
        file.write_bytes(spoil(source.read_bytes(), random))
        try:
            profiles.append(load_profile(file))
        except StewardError as error:
            refused += explained(error).startswith("Profile own.yaml, line ")
    assert refused + len(profiles) == 6 * len(FILES)
    assert 0 < refused < 6 * len(FILES)
    units = {n: Noise(Unit(absent="zero"), random, 0.7) for n in (1, 2, 100, 247)}
    async with rig(units) as r:
        for profile in random.sample(profiles, min(len(profiles), 6)):
            await survives(r, r.device(profile))
