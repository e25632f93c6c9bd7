"""Judges one device's settings by what arrives there and what is on disk."""

from collections import deque
from math import inf, isclose

from tools.simulator import DAY, Request

from .host import Host
from .plants import Plant, Setting
from .record import Record, Rule
from .troubles import LINK_FAULTS, WRITE_FAULTS

BUDGET = 12
RESTORE_RETRY = 6 * 3600
"""The longest wait before a restore that did not take is tried again."""

_IN_THE_WAY = {*LINK_FAULTS, *WRITE_FAULTS, "other-device"} - {"one-client"}
# Two polls to open a gate, and the run's steps fall between the polls.
_STEPS_TO_ACT = 4
# A set-up that failed, and a restore with no entry, have their own rhythms.
_LEAST_TIME_TO_ACT = 120
# No check of identity can be closer to a write than the requests in between.
_SECONDS_TO_NOTICE = 5


class SettingsJudge:
    """Sees each write before it takes effect, and the device once a step."""

    def __init__(self, host: Host, plant: Plant, record: Record, step: float) -> None:
        self._host, self._plant, self._record = host, plant, record
        self._patience = max(_STEPS_TO_ACT * step, _LEAST_TIME_TO_ACT)
        self._stored: deque[float] = deque()
        self._wrong_since: dict[tuple[Rule, Setting], float] = {}
        self._failed_at = -inf
        self.most_in_a_day = 0
        self._clamped: Setting | None = None
        self._clamped_unseen: dict[Setting, float] = {}
        plant.before_write = self._judge_write

    def _broken(self, rule: Rule, what: str) -> None:
        self._record.violation(rule, self._plant.name, what)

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
            self._broken(Rule.JOURNAL, f"{what} with no loan on disk")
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

    def _judge_budget(self, what: str, *, restore: bool) -> None:
        now, stored = self._host.clock.passed, self._stored
        stored.append(now)
        # The integration counts a write a few requests before it arrives.
        while now - stored[0] >= DAY - 60:
            stored.popleft()
        self.most_in_a_day = max(self.most_in_a_day, len(stored))
        if len(stored) > BUDGET and not restore:
            self._broken(Rule.BUDGET, f"{what} is write {len(stored)} in 24 hours")

    @property
    def _is_reachable(self) -> bool:
        return self._host.alive and self._plant.troubles.keys().isdisjoint(_IN_THE_WAY)

    def look(self) -> None:
        """See that what is due back comes back, once nothing is in the way."""
        plant, entry, now = self._plant, self._plant.entry, self._host.loop.time()
        released = (
            entry is None
            or entry.disabled_by is not None
            or plant.shown("select", "care_mode") == "observe"
        )
        batteries = (plant.bank, *plant.bank.modules)
        blind = all(battery.reading("soc") is None for battery in batteries)
        self._note_lost_read_backs()
        for setting in plant.settings:
            if plant.value(setting) != setting.owners and not self._plant.on_disk(
                setting
            ):
                self._not_back(Rule.OWNER, setting, "and no loan is on disk")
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

    def open_gates_expected(self) -> list[Setting]:
        """List the gates that a stop has to leave open, if it comes now."""
        able = self._is_reachable and self._plant.loaded
        # Until the first good poll, the integration does not know the device's limits.
        able &= self._plant.shown("sensor", "soc") not in (None, "unavailable")
        return [s for s in self._plant.settings if able and s.kind == "gate"]

    def expect_back(self, rule: Rule, settings: list[Setting]) -> None:
        """See that these are at the owner's values now."""
        for setting in settings:
            if self._plant.value(setting) != setting.owners:
                self._not_back(rule, setting)

    def _not_back(self, rule: Rule, setting: Setting, note: str = "") -> None:
        value = self._plant.value(setting)
        if not self._is_undecidable(setting, value):
            what = f"{setting.kind} is {value:g}, not {setting.owners:g} {note}"
            self._broken(rule, what.strip())
