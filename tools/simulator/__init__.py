"""A simulated battery bank, served by pymodbus on loopback.

Units are V, A, W, kWh, Ah, ohm, Celsius and percent. Discharging is positive.

    bank = still_bank([40, 50, 60], sohs=[98, 95, 90], voltages=[52.5, 52.6, 52.7],
                      limit=95)                    # topology="series", "independent"
    unit = SunSpecUnit(bank)                       # or models=(802, 803, 804), (124,)
    async with Simulator(unit) as sim:             # or {9: unit, 10: ...}, framing=...
        ...                                        # sim.host, sim.port, unit id 1
        assert bank.soc_limit == 60                # what a client wrote to SocRsvMax
        assert sim.writes[-1].values == (600,)     # also sim.requests, sim.connections

Registers follow the bank at once, and nothing moves until time is advanced:

    bank.soc_limit = 80                            # the owner changes the limit
    bank.modules[0].soc = 30                       # .soh .voltage .temperature ...
    bank.soc = 70                                  # all modules; .soh .temperature
    bank.modules[1].reported["soh"] = 13624        # garbage; None is the sentinel
    bank.reported["soc"] = None                    # the bank's own point; del to mend
    unit.set_point(802, "SoC", 2500)               # by SunSpec name; unit.point(...)
    unit.pin(unit.address(802, "W"), 0x7FFF)       # raw; unit.get, .set, .unpin()
    bank.serial = "OTHER"                          # another device
    bank.modules.insert(0, SimModule(soc=25))      # .pop(), bank.swap(0, 1)
    bank.modules[2].connected = False              # isolated
    bank.modules[0].cell_offsets[7] = -0.4         # cell 7 is low; .cycles = 900
    bank.modules[0].warnings.add("overcurrent")    # an AlarmKind; or .protections
    bank.demand = -3000; sim.advance(3600)         # charge for an hour
    bank.obeys_limits = False                      # a limit with no effect

    sim.faults.ignore_writes = True                # see Faults for all of them
    sim.before_write = hook; sim.after_write = hook  # hook(request), plain or async
    await sim.stop(); await sim.start()            # refused, then back on its port
    sim.reboot(); sim.drop_connections(); sim.delay = 0.02

    from tools.simulator.profile import profile_units  # imports the integration
    Simulator(profile_units("huawei"))             # a key, Path or Profile; sim.bank
    Simulator(profile_units("pace", still_bank([40, 60])), framing="rtu_over_tcp")
    async with inject(sim, "sleeping-module"): ... # any of FAULTS, by its name
    Simulator(capture_units(path, absent="zero"))  # a capture or diagnostics
    Simulator(SunSpecUnit(home_bank()), speed=60)  # sun and load, a minute a second

Without sockets: `bank = home_bank(4, seed=1); bank.step(86400)`, with
`bank.household.solar(bank.time)`, `bank.grid_import` and `bank.reading("soc")`.
"""

from .bank import SimBank
from .banks import home_bank, still_bank
from .capture import capture_units
from .cells import LFP, NMC, Curve
from .faults import Faults
from .household import DAY, Household
from .injection import FAULTS, inject
from .module import SimModule
from .simulator import Request, Simulator
from .sunspec.unit import SunSpecUnit
from .unit import RefusedError, Unit

__all__ = [
    "DAY",
    "FAULTS",
    "LFP",
    "NMC",
    "Curve",
    "Faults",
    "Household",
    "RefusedError",
    "Request",
    "SimBank",
    "SimModule",
    "Simulator",
    "SunSpecUnit",
    "Unit",
    "capture_units",
    "home_bank",
    "inject",
    "still_bank",
]
