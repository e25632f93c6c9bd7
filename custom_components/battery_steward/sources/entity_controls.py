"""Other integrations' entities, described as limits."""

import asyncio
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import Any
from zlib import crc32

from homeassistant.const import ATTR_UNIT_OF_MEASUREMENT, STATE_OFF, STATE_ON
from homeassistant.core import HomeAssistant, State, split_entity_id

from ..devices.limit import (
    LONGEST_LAG,
    Limit,
    LimitKind,
    ModeStep,
    base_unit,
    unit_factor,
)
from ..errors import NoAnswerError, StewardError
from ..helpers import plain
from ..storage.coding import from_dict, to_dict
from ..storage.controls import EntityControl, EntityMode
from .entity_settings import (
    ContactorSetting,
    EntitySetting,
    NumberSetting,
    SelectSetting,
    SwitchSetting,
)
from .states import number_in

_SELECTS = ("select", "input_select")
_NUMERIC_OPTION = re.compile(r"(\d+(?:\.\d+)?)[ _]?(%|percent|k?w|a)?", re.IGNORECASE)
_DISCHARGE = re.compile("discharg|entlade", re.IGNORECASE)
_CHARGE = re.compile(
    "(?<!dis)(?<!of[ _])charg|(?<!ent)lade(?!stand|zustand)", re.IGNORECASE
)
_LOWEST = re.compile("(?<![a-z])(min|low)|reserv|backup|notstrom", re.IGNORECASE)
_HIGHEST = re.compile("max|upper|high", re.IGNORECASE)
# Small enough for two codes never to compare as equal.
_OPTION_CODES = 500_000


def _state_of(hass: HomeAssistant, entity_id: str) -> State:
    if (state := hass.states.get(entity_id)) is None:
        raise NoAnswerError("entity_unavailable", entity_id=entity_id)
    return state


def is_select(entity_id: str) -> bool:
    """Say whether an entity is a choice between options."""
    return split_entity_id(entity_id)[0] in _SELECTS


def _code(option: str) -> float:
    """Give an option a number that stays when the other options change."""
    return 1 + crc32(option.encode()) % _OPTION_CODES


def numeric_options(state: State) -> dict[float, str]:
    """Give a select's options that are numbers, by their value in %, W or A."""
    return {
        float(match[1]) * (1000 if option.lower().endswith("kw") else 1): option
        for option in state.attributes.get("options") or ()
        if (match := _NUMERIC_OPTION.fullmatch(option))
    }


def _attribute(state: State, name: str, default: float) -> float:
    value = state.attributes.get(name)
    return value if isinstance(value, int | float) and math.isfinite(value) else default


def _range_of(state: State, scale: float = 1) -> tuple[float, float, float]:
    """Give a number entity's minimum, maximum and step."""
    ends = _attribute(state, "min", 0), _attribute(state, "max", 100)
    low, high = sorted(end * scale for end in ends)
    return low, high, abs((_attribute(state, "step", 1) or 1) * scale)


def set_point_limit(
    hass: HomeAssistant, entity_id: str, scale: float, unit: str | None = None
) -> Limit:
    """Describe a number as a set point. One `unit` of it is `scale` watts."""
    state = _state_of(hass, entity_id)
    unit = unit or state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    setting, kind = NumberSetting(hass, entity_id, scale, unit), LimitKind.SET_POINT
    low, high, step = _range_of(state, scale)
    return Limit(
        kind=kind,
        setting=setting,
        minimum=low,
        maximum=high,
        step=step,
        verify=setting.verify,
        volatile=True,
        device=entity_id,
        origin=_origin(entity_id, kind, scale=scale, unit=unit),
    )


def ceiling_limit(
    hass: HomeAssistant,
    entity_id: str,
    kind: LimitKind,
    control: EntityControl | None = None,
) -> Limit:
    """Describe a number or a select as an SOC limit or a gate, as it is now."""
    state, needs = _state_of(hass, entity_id), control or EntityControl()
    describe = _select_limit if is_select(entity_id) else _number_limit
    limit, setting = describe(hass, state, kind, needs)
    modes = [
        (mode, *_mode_step(hass, mode, hidden=needs.behind_modes and index > 0))
        for index, mode in enumerate(needs.modes)
    ]
    settings = [*(each for _, each, _ in modes), setting]
    return replace(
        limit,
        verify=(settings[0] if needs.behind_modes else setting).verify,
        first=tuple(step for mode, _, step in modes if not mode.after),
        then=tuple(step for mode, _, step in modes if mode.after),
        lapses_after=needs.lapses_after,
        check=partial(_check_discharge, hass, needs.discharge_limit_entity),
        lag=LONGEST_LAG,
        refresh=partial(async_refresh, hass, [each.entity_id for each in settings]),
        behind_mode=needs.behind_modes,
        named_discharge=_is_named_for_discharge(f"{entity_id} {state.name}", kind),
        device=entity_id,
        origin=_origin(
            entity_id, kind, **({"control": to_dict(control)} if control else {})
        ),
    )


def _is_named_for_discharge(names: str, kind: LimitKind) -> bool:
    is_reserve = kind is LimitKind.SOC and _LOWEST.search(names)
    says_so = _DISCHARGE.search(names) or (is_reserve and not _HIGHEST.search(names))
    return bool(says_so) and not _CHARGE.search(names)


def limit_from_origin(hass: HomeAssistant, origin: Mapping[str, Any]) -> Limit:
    """Describe an entity again by what the journal says of it."""
    entity_id, kind = origin["entity_id"], LimitKind(origin["kind"])
    if kind is LimitKind.SET_POINT:
        return set_point_limit(hass, entity_id, origin["scale"], origin.get("unit"))
    control = origin.get("control") and from_dict(EntityControl, origin["control"])
    return ceiling_limit(hass, entity_id, kind, control)


def modes_in(origin: Mapping[str, Any]) -> set[str]:
    """Give the entities that a limit with this origin sets besides its own."""
    return {mode["entity_id"] for mode in origin.get("control", {}).get("modes", ())}


def _origin(entity_id: str, kind: LimitKind, **more: Any) -> dict[str, Any]:
    return {"type": "number", "entity_id": entity_id, "kind": kind, "scale": 1} | more


def _number_limit(
    hass: HomeAssistant, state: State, kind: LimitKind, needs: EntityControl
) -> tuple[Limit, EntitySetting]:
    unit = state.attributes.get(ATTR_UNIT_OF_MEASUREMENT)
    setting = NumberSetting(
        hass,
        state.entity_id,
        unit=unit,
        may_be_pending=True,
        may_be_unavailable=needs.behind_modes,
    )
    low, high, step = _range_of(state)
    pause = (needs.pause_value or 0) * (unit_factor(base_unit(unit), unit) or 1)
    limit = Limit(
        kind=kind,
        setting=setting,
        # Below zero, a charge limit can mean "no limit" or even "discharge".
        minimum=max(low, pause),
        maximum=min(high, 100) if kind is LimitKind.SOC else high,
        step=step,
        verify=setting.verify,
        measures="current" if base_unit(unit) == "A" else None,
        unit=unit,
        accepts=(low, high),
    )
    return limit, setting


def _select_limit(
    hass: HomeAssistant, state: State, kind: LimitKind, needs: EntityControl
) -> tuple[Limit, EntitySetting]:
    pause = needs.pause_option
    numbers = {0.0: pause} if pause else numeric_options(state)
    if not numbers:
        raise NoAnswerError("entity_unavailable", entity_id=state.entity_id)
    # An option that is no number, such as "no limit", can still be the owner's.
    others = [
        x for x in state.attributes.get("options") or () if x not in numbers.values()
    ]
    codes = (
        {} if kind is LimitKind.SOC else {_code(option): option for option in others}
    )
    setting = SelectSetting(
        hass,
        state.entity_id,
        numbers | codes,
        may_be_pending=True,
        may_be_unavailable=needs.behind_modes,
    )
    values = sorted(numbers)
    limit = Limit(
        kind=kind,
        setting=setting,
        minimum=values[0],
        maximum=max(setting.options),
        step=max((b - a for a, b in pairwise(values)), default=1),
        verify=setting.verify,
        accepts=(values[0], values[-1]) if kind is LimitKind.SOC else None,
        levels=tuple(values),
        options=setting.options,
    )
    return limit, setting


def _mode_step(
    hass: HomeAssistant, mode: EntityMode, *, hidden: bool
) -> tuple[EntitySetting, ModeStep]:
    setting: EntitySetting
    how = {"may_be_pending": True, "may_be_unavailable": hidden}
    if is_select(mode.entity_id):
        state = hass.states.get(mode.entity_id)
        texts = (state and state.attributes.get("options")) or ()
        options = {_code(text): text for text in (*texts, mode.option)}
        setting = SelectSetting(hass, mode.entity_id, options, **how)
        value = _code(mode.option)
    else:
        setting = SwitchSetting(hass, mode.entity_id, **how)
        options, value = {0: STATE_OFF, 1: STATE_ON}, mode.option == STATE_ON
    step = ModeStep(
        setting, float(value), mode.optional, behind_mode=hidden, options=options
    )
    return setting, step


async def _check_discharge(hass: HomeAssistant, entity_id: str | None) -> None:
    """Raise if the modes would put a discharge limit of 0 into force."""
    if entity_id and number_in(hass.states.get(entity_id)) == 0:
        raise StewardError("discharge_blocked")


async def async_refresh(hass: HomeAssistant, entity_ids: Iterable[str]) -> None:
    """Ask for fresh states of other integrations' entities."""
    await asyncio.gather(*(NumberSetting(hass, id_).refresh() for id_ in entity_ids))


def describe_modes(hass: HomeAssistant, modes: Sequence[EntityMode]) -> str:
    """List modes in Markdown, under the names that their entities have."""

    def name(mode: EntityMode) -> str:
        state = hass.states.get(mode.entity_id)
        return plain(state.name if state else mode.entity_id)

    return "\n".join(f"- {name(mode)}: `{plain(mode.option)}`" for mode in modes)


def switch_contactor(hass: HomeAssistant, entity_id: str) -> Limit:
    """Describe an entity that is on while its contactor is closed."""
    setting = ContactorSetting(hass, entity_id, may_be_unavailable=True)
    return Limit(
        kind=LimitKind.CONTACTOR,
        setting=setting,
        minimum=0,
        maximum=1,
        verify=setting.verify,
        volatile=True,
        device=entity_id,
    )
