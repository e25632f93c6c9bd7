"""Devices typed in from their makers' register tables, not played from our profiles.

Only the registers that carry a value are there, as in an excerpt of a real dump.
"""

from dataclasses import dataclass, field

from .rig import f32_low_first, plain_unit, text, u32

# ruff: noqa: C408
CELLS = [3300] * 15 + [3340]


@dataclass
class Sample:
    registers: dict
    """Holding and input registers, by unit id."""
    bank: dict
    modules: list
    limits: dict = field(default_factory=dict)
    """The range, a value, and the words that this value puts at an address."""
    step: int = 1

    def units(self, absent="refuse"):
        return {
            unit_id: plain_unit(*tables, absent=absent, step=self.step)
            for unit_id, tables in self.registers.items()
        }


def _huawei_pack(n, soc):
    base = 38200 + 42 * n
    return {
        base: text(f"PACK{n}", 10),
        base + 29: soc,
        base + 33: [*u32(500), 264, 189],
        38452 + 2 * n: [250, 230],
    }


def _solaredge_battery(base, serial, wh, soe):
    floats = {66: wh, 68: 5000, 108: 21.5, 112: 400, 114: -2.5, 116: 1000, 130: 97}
    return {
        base + 48: text(serial, 16),
        base + 118: [2000, 0, 0, 0, 0, 1, 0, 0],
        base + 132: f32_low_first(soe),
    } | {base + offset: f32_low_first(value) for offset, value in floats.items()}


def _sigen_stack(serial, soc):
    return None, {
        30515: text(serial, 10),
        30548: u32(1612),
        30568: [0, 0, 1, 0],
        30599: [*u32(-1500), soc, 990, -25],
        30622: [3310, 3290],
    }


def _marstek(name, packs):
    registers = {30001: -400, 30304: text("009B08A5F7BA", 6), 31000: text(name, 10)}
    registers |= {32100: 5280, 32104: [61, 5120], 32109: packs, 35010: [256, 234]}
    registers |= {33000: [*u32(70000), *u32(60000)], 30037: [1000, 500, 0, 0]}
    for n in range(packs):
        registers[34000 + 100 * n] = [5280, -76, 612 - n, 9, 3, 3310, 3295]
    return registers | {44002: [2500, 800], 42000: 0x55BB, 42010: 0, 42020: [0, 0]}


def _deye_pack(n, soc):
    base = 10032 + 38 * n
    return {
        base: [*text(f"DEYE{n}", 8), 531, -65, 1275],
        base + 15: [soc, 1000, 0, 1040],
        base + 22: [3326, 3323],
    }


def _pylontech(towers):
    summary = [2, 0, 0, 2997, *u32(-1000), 250, 66]
    registers = {0x1000: text("Pylon", 5) + text("ForceHB_H3", 5), 0x1100: summary}
    registers |= {0x1120: 98, 0x1131: towers, 0x1136: [3, 90], 0x1460: [9990] * 3}
    for n in range(towers):
        base = 0x1400 + 0x700 * n
        registers |= {base: [*summary[:7], 65 + n], base + 0x50: text(f"TOWER{n}", 8)}
    return registers


def _pace(soc, serial):
    live = {0: [-1250, 5284, soc, 99, 5000, 9900, 10000], 11: 0x0E00, 15: CELLS}
    return (live | {31: [200, 210, 220, 230], 170: text(serial, 10)},)


def _jk(soc):
    live = {
        0x1200: CELLS + [0] * 16,
        0x1290: u32(52840),
        0x1298: [*u32(8000), 210, -2000],
    }
    state = {0x12A6: 0x0100 | soc, 0x12B8: 97 << 8, 0x12C0: 0x0101}
    return (live | state | {0x107C: u32(280000), 0x1400: text("JK_PB2A16S20P", 8)},)


def _seplos(soc, serial):
    live = {0x1000: [5284, 1301, 0, 27000, 0, soc, 999, 9, 3302, 2981], 0x1100: CELLS}
    names = {0x1700: text("XZH-ElecTech Co.,Ltd", 10), 0x1715: text(serial, 15)}
    return None, live | names | {0x1358: 28000}


def _eg4(soc, current):
    return ({0: [5284, current, *CELLS, 25, 27, 24, 50, 100, 99, soc], 36: [16, 1000]},)


_MARSTEK_GATE = {"gate": (0, 2500, 0, [44002, 0])}
_DEYE_GATE = {"gate": (0, 350, 0, [108, 0])}
_HUAWEI = {30000: text("SUN2000-10KTL-M1", 15) + text("HV2150012345", 10)}
_HUAWEI |= {37758: [*u32(15000), 555], 37763: [7960, 19, *u32(1500)], 37022: 281}
_HUAWEI |= {37780: [*u32(123456), *u32(120000)], 47075: u32(5000), 47081: [1000, 50]}
_SOLAREDGE = {40000: text("SunS", 2), 40004: text("SolarEdge ", 16)}
_SOLAREDGE |= {40052: text("7E0A1B2C", 16), 57358: 2 * f32_low_first(5000)}
_SUNGROW = {4989: [*text("A2290000001", 10), 0x0E13], 5638: 960, 13000: 0b010}
_SUNGROW |= {13019: [1990, 36, 716, 500, 990, 215]}
_SIGEN_PLANT = {30003: 0, 30014: 455, 30037: u32(-3000), 30083: u32(3224)}
_SIGEN_PLANT |= {30086: [50, 990]}
_MARSTEK_V2 = {31200: text("HMG50-0012345", 10), 32100: 5280, 32104: [61, 5120]}
_MARSTEK_V2 |= {32202: u32(-800), 35010: [26, 24], 44000: [1000, 120, 2500, 800]}
_DEYE = {0: 5, 3: text("2306123456", 5), 102: 208, 108: 120, 10002: 2}
_DEYE |= {586: [1275, 5310, 44, 0, 690, 1300]}

SAMPLES = {
    "huawei": Sample(
        {
            1: (
                _HUAWEI
                | _huawei_pack(0, 550)
                | _huawei_pack(1, 560)
                | _huawei_pack(3, 570),
            )
        },
        dict(
            soc=55.5, power=-1500, rated_energy=15, energy_charged=1234.56, cutoff_soc=5
        ),
        [dict(soc=soc, power=-500, temperature=24) for soc in (55, 56, 57)],
        {
            "soc": (90, 100, 90, [47081, 900]),
            "gate": (0, 100000, 0, [47075, 0, 0]),
        },
    ),
    "solaredge": Sample(
        {
            1: (
                _SOLAREDGE
                | _solaredge_battery(57600, "BAT1", 9700, 40)
                | _solaredge_battery(58368, "BAT3", 9700, 60),
            )
        },
        dict(soc=50, soh=97, power=-2000, energy_discharged=4, energy_charged=131.072),
        [dict(soc=soc, current=-2.5, rated_energy=9.7) for soc in (40, 60)],
        {"gate": (1, 100000, 5000, [57358, 0x4000, 0x459C])},
    ),
    "sungrow": Sample(
        {
            1: ({13057: [900, 100], 33046: 1060}, _SUNGROW),
            200: (None, {10764: [33440, 33457, 33450], 10772: [33399] * 3}),
        },
        dict(soc=50, power=-716, current=-3.6, rated_energy=9.6, cutoff_soc=10),
        [dict(cell_voltage_max=v, current=-3.6) for v in (3.344, 3.3457, 3.345)],
        {"soc": (50, 100, 60, [13057, 600]), "gate": (10, 100000, 10, [33046, 1])},
    ),
    "sigenergy": Sample(
        {
            247: ({40046: [200, 1000]}, _SIGEN_PLANT),
            2: _sigen_stack("CMU1", 450),
            3: _sigen_stack("CMU2", 460),
        },
        dict(soc=45.5, power=3000, rated_energy=32.24, energy_charged=1310.72),
        [dict(soc=soc, power=1500, temperature=-2.5) for soc in (45, 46)],
        {"soc": (0, 100, 60, [40047, 600])},
    ),
    "victron": Sample(
        {
            100: ({800: text("c0619ab12345", 6), 840: [528, 100, 528, 71], 2705: -1},),
            225: ({259: [5280, 0, 100, 190], 266: 710, 304: 980, 1290: [329, 331]},),
        },
        dict(soc=71, soh=98, power=-528, current=-10, temperature=19),
        [dict(soc=71, current=-10, cell_voltage_max=3.31)],
        {"gate": (1, 10000, -1, [2705, 0xFFFF])},
    ),
    "marstek": Sample(
        {1: (_marstek("VNSE3-0", 1),)},
        dict(soc=61, power=400, energy_charged=700, max_discharge_power=800),
        [dict(soc=61.2, current=7.6, rated_energy=5.12)],
        _MARSTEK_GATE | {"set_point": (-2500, 2500, -300, [42010, 1])},
    ),
    "marstek_a": Sample(
        {1: (_marstek("VNSA-0", 2),)},
        dict(soc=61, power=250, energy_charged=None),
        [dict(soc=61.2), dict(soc=61.1)],
        {"gate": (0, 1500, 0, [44002, 0]), "set_point": (-1500, 1500, 300, [42010, 2])},
    ),
    "marstek_d": Sample(
        {1: (_marstek("VNSD-0", 7),)},
        dict(soc=61, power=250, temperature=24.5),
        [dict(soc=61.2 - n / 10) for n in range(7)],
        _MARSTEK_GATE | {"set_point": (-2500, 2500, 300, [42010, 2])},
    ),
    "marstek_v2": Sample(
        {1: (_MARSTEK_V2 | {42000: 0x55BB, 42010: 0, 42020: [0, 0]},)},
        dict(soc=61, power=-800, temperature=25, cutoff_soc=12),
        [dict(soc=61)],
        _MARSTEK_GATE
        | {
            "soc": (80, 100, 85, [44000, 850]),
            "set_point": (-2500, 2500, 300, [42010, 2]),
        },
    ),
    "deye": Sample(
        {1: (_DEYE | _deye_pack(0, 447) | _deye_pack(1, 433),)},
        dict(soc=44, power=690, current=13, temperature=27.5, rated_energy=10.65),
        [dict(soc=soc, current=6.5, rated_capacity=104) for soc in (44.7, 43.3)],
        _DEYE_GATE,
    ),
    "deye_hv": Sample(
        {1: ({0: 0x0600, 108: 37, 586: [1200, 4100, 80, 0, -205, -500]},)},
        dict(soc=80, voltage=410, power=-2050, current=-5),
        [dict(soc=80)],
        _DEYE_GATE,
    ),
    "deye_single_phase": Sample(
        {1: ({0: 3, 182: [1200, 5300, 80], 190: [-530, -1000], 210: 90},)},
        dict(soc=80, voltage=53, power=-530, current=-10),
        [dict(soc=80)],
        {"gate": (0, 350, 0, [210, 0])},
    ),
    "pylontech": Sample(
        {
            1: (_pylontech(1),),
            2: ({30010: text("Pylontech", 8) + text("FH3X", 8), 40902: 100},),
        },
        dict(soc=66, soh=98, voltage=299.7, current=10, power=2997),
        [dict(voltage=99.9, current=10, soc=None)] * 3,
        {"soc": (50, 100, 70, [40902, 70])},
    ),
    "pylontech_towers": Sample(
        {1: (_pylontech(2),)},
        dict(soc=66, voltage=299.7),
        [dict(soc=65, current=10), dict(soc=66, current=10)],
    ),
    "seplos_v3": Sample(
        {1: _seplos(400, "SP01"), 2: _seplos(600, "SP02")},
        dict(soc=50, current=-26.02, rated_capacity=560, temperature=25),
        [dict(soc=soc, cell_voltage_max=3.34) for soc in (40, 60)],
    ),
    "pace": Sample(
        {1: _pace(40, "P1"), 2: _pace(50, "P2"), 4: _pace(60, "P4")},
        dict(soc=50, soh=99, current=37.5, rated_energy=15.36, temperature=21.5),
        [dict(soc=soc, voltage=52.84, connected=True) for soc in (40, 50, 60)],
    ),
    "eg4": Sample(
        {1: _eg4(40, 120), 2: _eg4(60, 80)},
        dict(soc=50, current=-2, rated_capacity=200, temperature=24),
        [dict(soc=40, current=-1.2), dict(soc=60, current=-0.8)],
    ),
    "eg4_master": Sample(
        {
            1: ({0: [0] * 19, 21: [50, 5284, 300, 26, 0, 10000, 20000], 41: 16},),
            2: _eg4(60, 80),
        },
        dict(soc=50, current=-3, rated_capacity=200),
        [dict(soc=40, current=-2.2, rated_capacity=100), dict(soc=60, current=-0.8)],
    ),
    "jk_pb": Sample(
        {1: _jk(68), 2: _jk(70)},
        dict(soc=69, soh=97, current=-16, rated_capacity=560, temperature=21),
        [dict(soc=soc, cell_count=16, connected=True) for soc in (68, 70)],
        step=2,
    ),
}
