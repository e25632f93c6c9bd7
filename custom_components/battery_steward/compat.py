"""Former names of the released packages, which keep working."""

import sys
from importlib import import_module
from pkgutil import resolve_name

FORMER_MODULES = {
    "control.care": "control.controller",
    "control.door": "control.writer",
}
# A former name's module or class is given by the name that it has today.
FORMER_NAMES = {
    "battery.planning.Planner": "battery.planning.ConnectionPlanner",
    "control.care_state.Moment": "control.care_state.PollContext",
    "control.care_state.Source": "control.care_state.InputSource",
    "control.ceiling.Ceiling.give_back": "control.ceiling.Ceiling.restore",
    "control.ceiling.Held": "control.ceiling.CeilingStatus",
    "control.controller.Care": "control.controller.CeilingController",
    "control.controller.CeilingController.give_back_owed": (
        "control.controller.CeilingController.restore_owed"
    ),
    "control.converter.Converter.hand_back": "control.converter.Converter.restore",
    "control.journal.Journal.owe": "control.journal.Journal.mark_for_restore",
    "control.journal.Loan": "control.journal.Override",
    "control.journal.Records": "control.journal.JournalData",
    "control.ownership.adapt": "control.adaptation.adapt",
    "control.planner.Planner": "control.planner.CeilingPlanner",
    "control.restore.restore": "control.writer.GuardedWriter.restore_override",
    "control.steps.write_and_read_back": (
        "control.writer.GuardedWriter.write_and_read_back"
    ),
    "control.writer.Door": "control.writer.GuardedWriter",
    "control.writer.GuardedWriter.loans": "control.writer.GuardedWriter.overrides",
    "control.writer.GuardedWriter.owe": "control.writer.GuardedWriter.mark_for_restore",
    "devices.bus.Manners": "devices.bus.LinkSettings",
    "devices.profile.finding.Found": "devices.profile.finding.FoundModule",
    "devices.several.Member.strike_off": "devices.several.Member.remove_module",
}


def add_former_names() -> None:
    """Make each former name stand for today's."""
    for former, present in FORMER_MODULES.items():
        module = import_module(f".{present}", __package__)
        sys.modules[f"{__package__}.{former}"] = module
    for former, present in (FORMER_MODULES | FORMER_NAMES).items():
        holder, name = f"{__package__}.{former}".rsplit(".", 1)
        setattr(resolve_name(holder), name, resolve_name(f"{__package__}.{present}"))
