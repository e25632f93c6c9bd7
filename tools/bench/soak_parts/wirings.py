"""The sets of controls through which other integrations let a charge be limited."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from .controls import Control, Value
from .plants import HIGHEST, LOWEST

type Wiring = tuple[Sequence[Control], dict[str, Any]]
"""A bank's controls, and the options that name them."""


def _pauses(value: Value) -> bool:
    return 0 <= float(value) <= 1


def _soc_limit(name: str, low: float) -> Control:
    return Control(
        entity_id=f"number.{name}_max_soc",
        role="soc",
        usual=97,
        choices=(96, 98, 99),
        false_value=93,
        ours=lambda value: LOWEST <= float(value) <= HIGHEST,
        low=low,
    )


def _power_gate(name: str) -> Control:
    return Control(
        entity_id=f"number.{name}_charge_power",
        role="gate",
        usual=2000,
        choices=(1500, 3000, 4200),
        false_value=2600,
        ours=_pauses,
        high=5000,
        units=(("W", 1), ("kW", 1000)),
    )


def _current_gate(name: str) -> Control:
    return Control(
        entity_id=f"number.{name}_charge_current",
        role="gate",
        usual=50,
        choices=(25, 32.5, 48),
        false_value=37,
        ours=_pauses,
        high=50,
        step=0.1,
        units=(("A", 1), ("mA", 0.001)),
    )


def _select(name: str, role: str, ours: str) -> Control:
    return Control(
        entity_id=f"select.{name}_work_mode",
        role=role,
        usual="self_use",
        choices=("time_of_use",),
        false_value="backup",
        ours=lambda value: value == ours,
        options=("self_use", "time_of_use", "backup", ours),
    )


def _wired(*limits: Control, **gate_control: Any) -> Wiring:
    keys = {"soc": "soc_limit_entity", "gate": "gate_entity"}
    options = {keys[c.role]: c.entity_id for c in limits if c.role in keys}
    return limits, options | ({"gate_control": gate_control} if gate_control else {})


def _in_remote_mode(name: str) -> Wiring:
    """Wire a gate that acts only in one mode, as SolarEdge's does."""
    mode = _select(name, "mode", "remote")
    modes = [{"entity_id": mode.entity_id, "option": "remote"}]
    return _wired(_power_gate(name), mode, modes=modes, pause_value=1)


def _switched_on(name: str) -> Wiring:
    """Wire a gate that has a switch to be turned on after it, as Fronius's has."""
    switch = Control(
        entity_id=f"switch.{name}_limit_enabled",
        role="mode",
        usual="off",
        choices=("on",),
        false_value="on",
        ours=lambda value: value == "on",
        options=("on", "off"),
    )
    modes = [{"entity_id": switch.entity_id, "option": "on", "after": True}]
    return _wired(_power_gate(name), switch, modes=modes)


WIRINGS: dict[str, Callable[[str], Wiring]] = {
    "watts": lambda name: _wired(_power_gate(name)),
    "amperes": lambda name: _wired(_current_gate(name)),
    "percent": lambda name: _wired(_soc_limit(name, 50)),
    "both": lambda name: _wired(_soc_limit(name, 80), _power_gate(name)),
    # As at Victron, where -1 means that there is no limit.
    "unlimited": lambda name: _wired(replace(_current_gate(name), usual=-1, low=-1)),
    "mode": _in_remote_mode,
    "switch": _switched_on,
    "select": lambda name: _wired(_select(name, "gate", "hold"), pause_option="hold"),
}
