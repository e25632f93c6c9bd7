"""Modules wired through switches that can fail, and a judge of the circuit."""

import math
from dataclasses import dataclass, field

from custom_components.battery_steward.battery.branches import ParallelSettings
from custom_components.battery_steward.battery.connection_plan import Pole, Switch
from custom_components.battery_steward.battery.planning import (
    Arrangement,
    ConnectionPlanner,
)
from custom_components.battery_steward.control.switching import Switchgear
from custom_components.battery_steward.devices.limit import Limit, LimitKind
from custom_components.battery_steward.errors import NoAnswerError
from tests.battery.racks import bus, rack

POSITIVE, NEGATIVE, LINK = Pole
FAULTS = ("ignored", "refused", "unanswered", "unseen", "late")


def all_switches(names):
    """List three switches a module, but for the last one's link."""
    return [Switch(name, pole) for name in names for pole in Pole][:-1]


def keeps_the_rule(closed, names):
    """With any link closed, only the two outer bus switches may be."""
    ends = {Switch(names[0], POSITIVE), Switch(names[-1], NEGATIVE)}
    links = {switch for switch in closed if switch.pole is LINK}
    return not links or closed - links <= ends


def shorts(closed, names):
    """Walk the circuit, with 1 V a module, and look for a node with two potentials."""
    edges = [((name, "-"), (name, "+"), 1) for name in names]
    for switch in closed:
        name = switch.module
        if switch.pole is LINK:
            edges.append(((name, "-"), (names[names.index(name) + 1], "+"), 0))
        else:
            sign = "+" if switch.pole is POSITIVE else "-"
            edges.append(((name, sign), ("bus", sign), 0))
    edges += [(end, start, -rise) for start, end, rise in edges]
    potentials = {}
    for first, _, _ in edges:
        waiting = [] if first in potentials else [(first, 0)]
        while waiting:
            node, potential = waiting.pop()
            if node not in potentials:
                potentials[node] = potential
                waiting += [(e, potential + r) for s, e, r in edges if s == node]
            elif potentials[node] != potential:
                return True
    return False


class OpenDoor:
    """Keeps no journal, which would take most of the time of thousands of plans."""

    async def switch(self, contactor, now, *, close):
        await contactor.setting.write(int(close))


@dataclass
class Contact:
    board: Switchboard
    switch: Switch

    async def read(self):
        if self.switch in self.board.unreadable:
            return None
        return int(self.switch in self.board.closed - self.board.unseen)

    async def write(self, value):
        board, switch = self.board, self.switch
        fault = board.faults.get(len(board.commands))
        board.commands.append((switch, bool(value)))
        if fault == "refused":
            raise NoAnswerError("no_answer")
        # A switch that wrongly reads open, and also ignores being told to open,
        # cannot be told from a sound one.
        if fault == "ignored" and (value or switch not in board.unseen | board.late):
            return
        board.late.discard(switch)
        if fault == "late" and value:
            board.late.add(switch)
            board.states.append(board.closed | board.late)
            return
        if fault == "unseen" and value:
            board.unseen.add(switch)
        elif not value:
            board.unseen.discard(switch)
        board.move(switch, value)
        board.after_command(len(board.commands))
        if fault == "unanswered":
            raise NoAnswerError("no_answer")


@dataclass
class Switchboard:
    voltages: dict
    closed: frozenset = frozenset()
    switches: list | None = None
    faults: dict = field(default_factory=dict)
    """By the number of the command."""
    planning: dict = field(default_factory=dict)
    readings: dict = field(default_factory=dict)
    load: float | None = 0

    def __post_init__(self):
        self.names = list(self.voltages)
        self.switches = self.switches or all_switches(self.names)
        self.commands, self.states = [], []
        self.unreadable, self.unseen, self.late = set(), set(), set()
        self.gear = Switchgear(OpenDoor(), self.measure, lambda: 0)

    def after_command(self, count):
        """Let a test change the world."""

    def move(self, switch, close):
        self.closed = self.closed | {switch} if close else self.closed - {switch}
        # A late switch may close at any moment, so it is judged as if it had.
        self.states.append(self.closed | self.late)

    async def measure(self):
        modules = [
            rack(name, voltage, None, **self.readings.get(name, {}))
            for name, voltage in self.voltages.items()
        ]
        return bus(*modules, current=self.load)

    async def carry_out(self, arrangement):
        defaults = {
            "settings": ParallelSettings(),
            "rated_for_series": True,
            "highest_bus_voltage": math.inf,
        }
        planner = ConnectionPlanner(
            switches=self.switches,
            module_ids=frozenset((name, name) for name in self.names),
            **defaults | self.planning,
        )
        contactors = {
            switch: Limit(
                kind=LimitKind.CONTACTOR,
                setting=Contact(self, switch),
                verify=None,
                minimum=0,
                maximum=1,
            )
            for switch in self.switches
        }
        return await self.gear.carry_out(Arrangement(arrangement), planner, contactors)
