"""The judge of a Modbus device's settings, by its writes and the journal on disk."""

from math import inf, isclose
from random import Random
from typing import override

from tools.simulator import Request

from .host import Host
from .modbus_plants import ModbusPlant, Setting
from .record import Record, Rule
from .troubles import LINK_FAULTS, WRITE_FAULTS
from .write_judge import RESTORE_RETRY, WriteJudge

_IN_THE_WAY = {*LINK_FAULTS, *WRITE_FAULTS, "other-device"} - {"one-client"}
# Two polls to open a gate, and the run's steps fall between the polls.
_STEPS_TO_ACT = 4
# A set-up that failed, and a restore with no entry, have their own rhythms.
_LEAST_TIME_TO_ACT = 120
# No check of identity can be closer to a write than the requests in between.
_SECONDS_TO_NOTICE = 5
# Sooner after a write, a change can pass for the device's answer to it.
_SECONDS_TO_SETTLE = 120


class SettingsJudge(WriteJudge):
    """The judge of each write as it arrives, and of the device each step."""

    def __init__(
        self, host: Host, plant: ModbusPlant, record: Record, step: float
    ) -> None:
        super().__init__(host, plant, record)
        self._plant = plant
        self._patience = max(_STEPS_TO_ACT * step, _LEAST_TIME_TO_ACT)
        self._wrong_since: dict[tuple[Rule, Setting], float] = {}
        self._failed_at = -inf
        self._gates_to_open: list[Setting] = []
        self._clamped: Setting | None = None
        self._clamped_unseen: dict[Setting, float] = {}
        plant.before_write = self._judge_write

    @override
    def change_on_device(self, random: Random) -> None:
        plant = self._plant
        setting = random.choice(plant.settings)
        # Nobody could tell one of our own values from the same value set by hand.
        intended = (change["wanted"] for change in plant.on_disk(setting))
        ours = (*setting.written, *intended, plant.value(setting))
        values = [value for value in setting.choices if value not in ours]
        settled = self._host.loop.time() - setting.written_at > _SECONDS_TO_SETTLE
        if values and settled and "reverted-writes" not in plant.troubles:
            setting.owners = random.choice(values)
            plant.units[1].set(setting.address, setting.encode(setting.owners))
            self._record.tell(plant.name, f"{setting.kind} is now {setting.owners}")

    def _judge_write(self, request: Request) -> None:
        plant, now = self._plant, self._host.loop.time()
        place = request.unit, request.address, request.count
        setting = next(
            (s for s in plant.settings if (1, s.address, s.size) == place), None
        )
        if setting is None:
            self._broken(Rule.LIMITS, f"{request} is no limit")
            return
        value = setting.decode(request.values)
        restore = value == setting.owners
        what = f"{setting.kind} {plant.value(setting):g} -> {value:g}"
        if setting.stored or value != plant.value(setting):
            self._record.tell(plant.name, what)
        kind = "restores" if restore else "stored" if setting.stored else "volatile"
        self._record.count("Writes", kind)
        setting.written.append(value)
        setting.written_at = now
        self._clamped = setting if "clamped-writes" in plant.troubles else None
        if plant.troubles.keys() & _IN_THE_WAY or self._host.kill_at_write:
            self._failed_at = now

        if now - plant.troubles.get("other-device", now) > _SECONDS_TO_NOTICE:
            self._broken(Rule.LIMITS, f"{what} on another device")
        if not (restore or setting.allowed[0] <= value <= setting.allowed[1]):
            self._broken(Rule.LIMITS, f"{what} is outside {setting.allowed}")
        self._judge_journal(setting, value, what)
        # A full disk does not stop a restore, and so cannot always count it.
        if setting.stored and not (restore and self._host.disk.full):
            self._judge_budget(what, restore=restore)

    def _is_undecidable(self, setting: Setting, value: float) -> bool:
        """A clamped write whose read-back was lost looks like the owner's change."""
        if self._clamped_unseen.pop(setting, None) != value:
            return False
        self._record.count("Undecidable", "a clamped write that was not read back")
        setting.owners = value
        return True

    def _note_lost_read_backs(self) -> None:
        plant, host = self._plant, self._host
        linked = plant.troubles.keys().isdisjoint(LINK_FAULTS)
        if self._clamped and (host.disk.full or not (host.alive and linked)):
            self._clamped_unseen[self._clamped] = plant.value(self._clamped)
        self._clamped = None

    def _judge_journal(self, setting: Setting, value: float, what: str) -> None:
        changes = self._plant.on_disk(setting)
        if not changes:
            self._broken(Rule.JOURNAL, f"{what} with no journal entry on disk")
        elif value != setting.owners:
            (change,) = changes
            if not isclose(change["wanted"], value):
                self._broken(Rule.JOURNAL, f"{what}, but the disk has {change}")
            owner = change["owner"]
            if not (
                isclose(owner, setting.owners) or self._is_undecidable(setting, owner)
            ):
                self._broken(Rule.OWNER, f"{setting.owners} is not in {change}")
                setting.owners = owner

    @property
    def _is_reachable(self) -> bool:
        return self._host.alive and self._plant.troubles.keys().isdisjoint(_IN_THE_WAY)

    @override
    def look(self) -> None:
        plant, now = self._plant, self._host.loop.time()
        released = plant.released
        batteries = (plant.bank, *plant.bank.modules)
        blind = all(battery.reading("soc") is None for battery in batteries)
        self._note_lost_read_backs()
        for setting in plant.settings:
            if plant.value(setting) != setting.owners and not self._plant.on_disk(
                setting
            ):
                self._not_back(Rule.OWNER, setting, "and no journal entry is on disk")
                setting.owners = plant.value(setting)
            taken = self._is_reachable and plant.value(setting) != setting.owners
            for rule, due in (
                (Rule.OWNER, released),
                (Rule.GATE, blind and setting.kind == "gate"),
            ):
                if not (taken and due):
                    self._wrong_since.pop((rule, setting), None)
                    continue
                since = self._wrong_since.setdefault((rule, setting), now)
                if now - max(since, self._failed_at + RESTORE_RETRY) > self._patience:
                    self._not_back(rule, setting)
                    self._wrong_since[rule, setting] = inf

    @override
    def before_stop(self) -> None:
        able = self._is_reachable and self._plant.loaded
        # Until the first good poll, the integration does not know the device's limits.
        able &= self._plant.shown("sensor", "soc") not in (None, "unavailable")
        gates = [s for s in self._plant.settings if s.kind == "gate"]
        self._gates_to_open = gates if able else []

    @override
    def after_stop(self) -> None:
        if not self._plant.troubles:
            self._expect_back(Rule.GATE, self._gates_to_open)

    @property
    @override
    def is_restored(self) -> bool:
        return all(self._plant.value(s) == s.owners for s in self._plant.settings)

    @override
    def expect_restored(self) -> None:
        self._expect_back(Rule.OWNER, list(self._plant.settings))

    def _expect_back(self, rule: Rule, settings: list[Setting]) -> None:
        for setting in settings:
            if self._plant.value(setting) != setting.owners:
                self._not_back(rule, setting)

    def _not_back(self, rule: Rule, setting: Setting, note: str = "") -> None:
        value = self._plant.value(setting)
        if not self._is_undecidable(setting, value):
            what = f"{setting.kind} is {value:g}, not {setting.owners:g} {note}"
            self._broken(rule, what.strip())
