"""A planner with a battery that obeys it, for days on end."""

from dataclasses import dataclass, field, replace

from custom_components.battery_steward.battery.ageing_models import built_in_table
from custom_components.battery_steward.battery.history import Hour
from custom_components.battery_steward.battery.outlook import Outlook
from custom_components.battery_steward.battery.snapshot import Bank, Module, Topology
from custom_components.battery_steward.battery.storage_target import Method
from custom_components.battery_steward.control.care_state import (
    CareMode,
    CareRules,
    CareState,
    PollContext,
)
from custom_components.battery_steward.control.planner import CeilingPlanner
from custom_components.battery_steward.storage.coding import from_dict, to_dict

HOUR, DAY = 3600, 86400
START = 20000 * DAY


def sun_of(day_start, kw):
    """Give a day's sun from 8 to 17, by the hour since the epoch."""
    return {int(day_start // HOUR) + hour: kw for hour in range(8, 17)}


def recorded(end, days=21, sun=2.5, load=0.4):
    """Give the hours before a time of a 10 kWh battery with no ceiling."""
    hours, soc = [], 60.0
    for start in range(int(end) - days * DAY, int(end), HOUR):
        solar = sun if 8 <= start % DAY // HOUR < 17 else 0
        before, soc = soc, min(max(soc + 10 * (solar - load), 0), 100)
        hours.append(
            Hour(
                start=start,
                soc=(before + soc) / 2,
                soc_min=min(before, soc),
                soc_max=max(before, soc),
                charged=max(soc - before, 0) / 10,
                discharged=max(before - soc, 0) / 10,
                load=load,
                solar=solar,
            )
        )
    return hours


@dataclass
class Home:
    """It has 10 kWh, so a point is 0.1 kWh. Its clock starts at midnight."""

    planner: CeilingPlanner
    soc: float | None = 50
    now: float = START
    utc_offset: float = 0
    offsets: tuple[float, ...] = (0, 0)
    """Of the modules' SOCs from the bank's."""
    readings: dict = field(default_factory=dict)
    known: dict = field(default_factory=lambda: {"lift": False})
    events: list = field(default_factory=list)

    @classmethod
    def under(cls, mode, required_energy=4, **rules):
        rules = CareRules(**{"method": Method.CAPACITY, "margin": 0} | rules)
        state = CareState(mode=CareMode(mode), required_energy=required_energy)
        home = cls(CeilingPlanner(state, rules, built_in_table(rules.chemistry)))
        home.readings = {"rated_energy": 10, "soh": 100, "temperature": 25}
        return home

    @property
    def state(self):
        return self.planner.state

    @property
    def ceiling(self):
        return self.planner.ceiling

    @property
    def day(self):
        """The days since the start."""
        return (self.now - START) / DAY

    def remember(self, hours, **forecast):
        """Let the polls carry a record of the home, as the recorder would."""
        outlook = Outlook.of(hours, 10, self.utc_offset)
        self.known["outlook"] = replace(outlook, **forecast)

    def restart(self):
        old = self.planner
        self.planner = CeilingPlanner(
            from_dict(CareState, to_dict(old.state)), old.rules, old.table
        )

    def poll(self, after=10, **readings):
        """Let seconds pass and poll. The readings stay until they are changed."""
        self.now += after
        self.soc = readings.pop("soc", self.soc)
        self.readings |= readings
        modules = tuple(
            Module(id=str(n), name=str(n), soc=self.soc and min(self.soc + offset, 100))
            for n, offset in enumerate(self.offsets)
        )
        bank = Bank(
            topology=Topology.PARALLEL, modules=modules, soc=self.soc, **self.readings
        )
        day = int((self.now + self.utc_offset) // DAY)
        moment = PollContext(
            now=self.now, day=day, utc_offset=self.utc_offset, **self.known
        )
        if event := self.planner.observe(bank, moment, self.ceiling):
            self.events.append((event.removeprefix("full_charge_"), self.day))
        return self.ceiling

    def live(self, days, draw=0, sun=100):
        """Each day the sun offers points from 9 to 15, and the night draws some."""
        bottom = max(self.readings.get(n) or 0 for n in ("cutoff_soc", "reserve_soc"))
        for _ in range(round(24 * days)):
            hour = self.now % DAY // HOUR
            if 9 <= hour < 15:
                top = max(self.ceiling or 100, self.soc)
                self.soc = min(self.soc + sun / 6, top)
            elif not 15 <= hour < 17:
                self.soc = round(max(self.soc - draw / 16, min(bottom, self.soc)), 6)
            self.poll(HOUR)
        return self.ceiling
