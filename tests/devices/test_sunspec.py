"""SunSpec maps that pysunspec2 lays out, from raw point values."""

import asyncio
import struct

import pytest
from sunspec2.device import Model, get_model_def

from custom_components.battery_steward.devices.sunspec.layouts import LAYOUTS

from .rig import alarms, column, every_link, failing, limit_of, plain_unit, rig, shows

# ruff: noqa: C408
pytestmark = pytest.mark.usefixtures("loop_time")

COMMON = 1, dict(Mn="Acme", Md="Box", Vr="2.1", SN="A-17")
BATTERY = dict(SoC=615, SoH=97, V=5230, A=-120, W=-63, ChaSt=4, SocRsvMax=950)
BATTERY |= dict(WHRtg=1024, AHRtg=200, SoCMin=50, SoCMax=980, SoCRsvMin=200)
BATTERY |= dict(SoC_SF=-1, SoH_SF=0, V_SF=-2, A_SF=-1, W_SF=1, WHRtg_SF=1, AHRtg_SF=0)
FACTORS = dict(SoC_SF=-1, SoH_SF=0, A_SF=-1, V_SF=-2, CellV_SF=-3, ModTmp_SF=-1)
STORAGE = dict(WChaMax=5000, WChaMax_SF=0, ChaState=4450, ChaState_SF=-2)
STORAGE |= dict(StorCtl_Mod=0b10, InWRte=10000, InOutWRte_SF=-2, InOutWRte_RvrtTms=0)


def words_of(*models, end=(0xFFFF, 0)):
    data = b"".join(Model(number, data=points).get_mb() for number, points in models)
    return [0x5375, 0x6E53, *struct.unpack(f">{len(data) // 2}H", data), *end]


def laid_out(*models, base=40000, **more):
    return plain_unit({base: words_of(COMMON, *models, **more)})


def battery(**points):
    return 802, BATTERY | points


def string(number, *modules, **points):
    own = dict(Idx=number, NMod=len(modules), lithium_ion_string_module=[*modules])
    return 804, FACTORS | own | points


def strings(*each):
    return 803, FACTORS | dict(NStr=len(each), string=[*each])


def module(string, index, **points):
    factors = dict(SoC_SF=0, SoH_SF=0, V_SF=-1, CellV_SF=-3, Tmp_SF=0)
    return 805, factors | dict(StrIdx=string, ModIdx=index) | points


def offsets(model):
    """Give each point's definition and each scale factor's offset, by offset."""
    group = get_model_def(model)["group"]
    points = group["points"] + (
        group["groups"][0]["points"] if "groups" in group else []
    )
    found, at = {}, 0
    for point in points:
        found[at] = point
        at += point["size"]
    return found, at


POINTS = {
    1: "Mn Md Vr SN",
    124: "WChaMax MinRsvPct ChaState InBatV StorCtl_Mod InWRte InOutWRte_RvrtTms",
    160: "N IDStr DCW",
    713: "WHRtg SoC SoH Sta",
    802: "AHRtg WHRtg WChaRteMax WDisChaRteMax SoCMax SoCMin SocRsvMax SoCRsvMin SoC "
    "SoH NCyc ChaSt State Evt1 V CellVMax CellVMin A AChaMax ADisChaMax W",
    803: "NStr ModTmpMax ModTmpAvg StrSt StrSoC StrSoH StrA StrCellVMax StrCellVMin "
    "StrCellVAvg StrModTmpMax StrModTmpAvg StrEvt1 StrSetCon",
    804: "Idx NMod St SoC NCyc SoH A V CellVMax CellVMin CellVAvg ModTmpMax "
    "ModTmpAvg Evt1 SetCon ModNCell ModSoC ModSoH ModCellVMax ModCellVMin ModCellVAvg "
    "ModCellTmpMax ModCellTmpAvg",
    805: "StrIdx ModIdx NCell SoC SoH NCyc V CellVMax CellVMin CellVAvg CellTmpMax "
    "CellTmpAvg SN CellV",
}


@pytest.mark.parametrize("model", LAYOUTS)
def test_each_point_is_where_and_what_the_definition_says(model):
    layout, (defined, size) = LAYOUTS[model], offsets(model)
    fields = [make(0, 0) for make in layout.fixed.values()]
    fields += [make(layout.size, 0) for make in layout.repeated.values()]
    assert [defined[f.address]["name"] for f in fields] == POINTS[model].split()
    for field in fields:
        point = defined[field.address]
        assert field.count == point["size"]
        assert getattr(field, "signed", False) == (point["type"] == "int16")
        assert defined.get(field.scale_register, {}).get("name") == point.get("sf")
    if layout.stride:
        assert layout.size + layout.stride == size


@every_link
async def test_one_string_gives_its_modules_in_series(link):
    first = dict(ModNCell=8, ModSoC=600, ModSoH=98, ModCellVAvg=3260, ModCellTmpAvg=-15)
    second = first | dict(ModSoC=630, ModSoH=91)
    unit = laid_out(battery(), string(1, first, second), module(1, 2, V=262, SN="M-2"))
    async with rig(unit, **link) as r:
        found = await r.detect()
    bank, nameplate = found.bank, found.device.nameplate
    assert (nameplate.manufacturer, nameplate.firmware) == ("Acme", "2.1")
    assert (bank.topology, column(bank, "id")) == ("series", ["module_1", "M-2"])
    shows(bank, soc=61.5, soh=91, voltage=52.3, current=-12, power=-630)
    shows(bank, rated_energy=10.24, cutoff_soc=5, reserve_soc=20, temperature=-1.5)
    shows(bank.modules[0], soc=60, voltage=26.08, current=-12, rated_capacity=200)
    shows(bank.modules[1], soc=63, voltage=26.2)


async def test_the_strings_of_model_803_are_parallel_modules():
    each = [dict(StrSt=st, StrSoC=soc, StrA=-60) for st, soc in ((3, 600), (1, 630))]
    async with rig(laid_out(battery(), strings(*each, {}))) as r:
        bank = (await r.detect()).bank
    assert (bank.topology, column(bank, "soc")) == ("parallel", [60, 63, None])
    assert column(bank, "connected") == [True, False, None]
    assert column(bank, "online") == [True, True, False]


async def test_events_and_cycles_belong_to_the_string_that_reports_them():
    sound = string(1, SoC=500, NCyc=410, Evt1=1 << 16)
    hot = string(2, SoC=500, NCyc=395, Evt1=1 << 1 | 1 << 17)
    async with rig(laid_out(battery(Evt1=1 << 1 | 1 << 22), sound, hot)) as r:
        bank = (await r.detect()).bank
    assert (bank.cycles, column(bank, "cycles")) == (410, [410, 395])
    assert [alarms(module) for module in bank.modules] == [
        set(),
        {"high_temperature!", "cell_imbalance"},
    ]
    assert [alarm.name for alarm in bank.own_alarms] == ["Evt1 bit 22"]


@pytest.mark.parametrize(
    ("models", "expected"),
    [
        ([battery()], None),
        ([battery(Evt1=0, State=3)], set()),
        ([battery(State=99)], {"other!"}),
        ([(713, dict(SoC=50, Pct_SF=0, Sta=1))], {"other"}),
        ([battery(Evt1=0), string(1, Evt1=1 << 9)], {"pack_overvoltage!"}),
    ],
)
async def test_a_battery_of_one_string_has_its_states_and_events(models, expected):
    async with rig(laid_out(*models)) as r:
        assert alarms((await r.detect()).bank) == expected


async def test_the_cells_of_model_805_are_read_once_a_minute():
    def with_cells(*millivolts):
        cells = {"lithium-ion-module-cell": [dict(CellV=mv) for mv in millivolts]}
        return laid_out(battery(), module(1, 1, NCell=3, SoC=60, **cells))

    async with rig(with_cells(3300, 3310, 3305, None)) as r:
        device = r.device("sunspec")
        assert column(await r.poll(device), "cell_voltages") == [(3.3, 3.31, 3.305)]
        r.sim.units[1] = with_cells(3300, 2900, 3305, None)
        assert column(await r.poll(device), "cell_voltages") == [(3.3, 3.31, 3.305)]
        await asyncio.sleep(60)
        assert column(await r.poll(device), "cell_voltages") == [(3.3, 2.9, 3.305)]


async def test_modules_make_up_for_a_string_that_says_nothing():
    modules = [module(s, 0, SoC=40 + s + n, V=260) for s in (0, 1) for n in (0, 2)]
    async with rig(laid_out(*modules)) as r:
        bank = (await r.detect()).bank
    assert (column(bank, "soc"), column(bank, "voltage")) == ([41, 42], [52, 52])


@pytest.mark.parametrize("base", [0, 40000, 50000])
@pytest.mark.parametrize("end", [(0xFFFF, 0), (0, 0), ()])
async def test_a_chain_is_found_at_each_base_however_it_ends(base, end):
    async with rig(laid_out((101, {}), battery(), base=base, end=end)) as r:
        assert (await r.detect()).bank.soc == 61.5
        assert column(await r.poll(r.device("sunspec"), 2), "soc") == [61.5]


async def test_only_the_first_battery_of_a_chain_is_read():
    own, other = (1, dict(SN="B-1")), (1, dict(SN="B-2"))
    unit = laid_out(
        (101, {}), own, battery(), other, battery(SoC=10), string(1, SoC=10)
    )
    async with rig(unit) as r:
        found = await r.detect()
    assert (found.device.nameplate.serial, column(found.bank, "soc")) == ("B-1", [61.5])


async def test_a_device_without_a_battery_model_is_explained():
    async with rig(laid_out((101, {}))) as r:
        with failing("no_sunspec_battery") as caught:
            await r.detect()
    assert caught.value.placeholders == {"models": "1, 101"}


async def test_an_address_without_a_chain_is_explained():
    async with rig(plain_unit()) as r:
        with failing("unknown_device"):
            await r.poll(r.device("sunspec"))
        r.sim.faults.silent = True
        with failing("no_answer"):
            await r.poll(r.device("sunspec"))


@pytest.mark.parametrize("vendor", [1, -1])
@pytest.mark.parametrize("watts", [63, None])
async def test_the_charge_state_gives_the_vendors_sign_away(vendor, watts):
    unit = laid_out(battery(A=-120 * vendor, W=watts and -watts * vendor))
    async with rig(unit) as r:
        bank = await r.poll(r.device("sunspec"))
    assert (bank.current, bank.power) == (-12, pytest.approx(-630, rel=0.01))


async def test_unimplemented_points_are_unknown_but_minus_one_is_a_current():
    unit = laid_out(battery(SoH=None, W=None, A=-1, ChaSt=None, WHRtg_SF=None))
    async with rig(unit) as r:
        bank = (await r.detect()).bank
    shows(bank, soh=None, rated_energy=None, current=-0.1, power=-5.23)


async def test_the_charge_limit_is_socrsvmax_within_the_nameplate_range():
    async with rig(laid_out(battery())) as r:
        limit = await limit_of(r.device("sunspec", serial="A-17"), "soc")
        assert (limit.minimum, limit.maximum) == (5, 98)
        await limit.verify()
        await limit.setting.write(60)
        words = r.sim.units[1].read(40070, 64)
    theirs = Model(802, model_len=62, data=struct.pack(">64H", *words))
    assert (theirs.SocRsvMax.cvalue, len(r.written)) == (60, 1)


async def test_a_battery_without_socrsvmax_has_no_limit():
    async with rig(laid_out(battery(SocRsvMax=None))) as r:
        assert await r.device("sunspec").limits() == []


async def test_a_limit_follows_its_model_and_ends_with_it():
    async with rig(laid_out(battery(SoCMax=10))) as r:
        limit = await limit_of(r.device("sunspec", serial="A-17"), "soc")
        assert (limit.minimum, limit.maximum) == (0, 100)
        r.sim.units[1] = laid_out((124, STORAGE), battery())
        await limit.verify()
        await limit.setting.write(60)
        assert r.written == [(40070 + 26 + 9, 600)]
        r.sim.units[1] = laid_out((124, STORAGE))
        with failing("limit_gone"):
            await limit.verify()


@pytest.mark.parametrize(
    ("serial", "key"), [("B-9", "other_device"), (None, "no_identity")]
)
async def test_a_limit_is_not_verified_without_our_serial(serial, key):
    async with rig(laid_out(battery())) as r:
        limit = await limit_of(r.device("sunspec", serial="A-17"), "soc")
        r.sim.units[1] = plain_unit({40000: words_of((1, dict(SN=serial)), battery())})
        with failing(key):
            await limit.verify()


@pytest.mark.parametrize("revert", [0, 120])
async def test_model_124_gives_a_gate_and_model_160_the_power(revert):
    lines = [("MPPT 1", 3000), ("StCha 3", 1200), ("StDisCha 4", 0)]
    inputs = dict(DCW_SF=0, N=3, module=[dict(IDStr=n, DCW=w) for n, w in lines])
    unit = laid_out((124, STORAGE | dict(InOutWRte_RvrtTms=revert)), (160, inputs))
    async with rig(unit) as r:
        found = await r.detect()
        shows(found.bank, soc=44.5, power=-1200, max_charge_power=5000)
        gate = await limit_of(found.device, "gate")
        assert (gate.volatile, gate.lapses_after) == (bool(revert), revert or None)
        await gate.verify()
        await gate.setting.write(gate.minimum)
        (mode,) = gate.then
        await mode.setting.write(mode.value)
        assert r.written == [(40070 + 13, 0), (40070 + 5, 0b11)]


async def test_model_713_is_a_bank_of_one_without_a_limit():
    points = dict(WHRtg=135, WH_SF=2, SoC=805, SoH=990, Pct_SF=-1)
    async with rig(laid_out((713, points))) as r:
        found = await r.detect()
        shows(found.bank.modules[0], soc=80.5, soh=99, rated_energy=13.5)
        assert await found.device.limits() == []


async def test_contactors_are_offered_where_they_can_be_commanded_and_seen():
    both = [string(1, St=3, SetCon=0, SoC=500), string(2, St=None, SetCon=0, SoC=500)]
    async with rig(laid_out(battery(), *both)) as r:
        contactor = await limit_of(r.device("sunspec"), "contactor")
        assert (contactor.module, await contactor.setting.read()) == ("string_1", 1)
        await contactor.setting.write(0)
        await contactor.setting.write(1)
        assert r.written == [(40134 + 37, 2), (40134 + 37, 1)]
        r.sim.units[1] = laid_out((124, STORAGE), battery(), both[0])
        with failing("limit_gone"):
            await contactor.verify()


@pytest.mark.parametrize("count", [256, 257])
async def test_256_modules_are_the_limit(count):
    async with rig(laid_out(battery(), strings(*[dict(StrSoC=500)] * count))) as r:
        if count == 256:
            assert len((await r.detect("sunspec")).bank.modules) == count
        else:
            with failing("too_many_modules"):
                await r.detect("sunspec")
