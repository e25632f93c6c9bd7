"""The alarms in SunSpec's event and state points."""

from collections.abc import Mapping
from typing import Any

from ...battery.snapshot import Alarm, AlarmKind
from ..alarms import AlarmMap, AlarmRule, decode_alarms

# The warning bits and the alarm bits of Evt1, which models 802 to 804 share. An SOC
# over its maximum, an open door and a configuration warning say nothing of health.
_EVENT_BITS = {
    AlarmKind.COMMUNICATION: ((0,), ()),
    AlarmKind.HIGH_TEMPERATURE: ((2,), (1,)),
    AlarmKind.LOW_TEMPERATURE: ((4,), (3,)),
    AlarmKind.OVERCURRENT: ((6, 8), (5, 7)),
    AlarmKind.PACK_OVERVOLTAGE: ((10,), (9,)),
    AlarmKind.PACK_UNDERVOLTAGE: ((12,), (11,)),
    AlarmKind.LOW_SOC: ((14,), (13,)),
    AlarmKind.CELL_IMBALANCE: ((17,), ()),
    AlarmKind.HARDWARE: ((21,), (20,)),
    AlarmKind.INSULATION: ((), (22,)),
    AlarmKind.OTHER: ((19, 24, 26), (18, 25, 28)),
}
_MAPS = {
    "events": AlarmMap(
        "Evt1",
        tuple(
            AlarmRule(kind, bool(tripped), bits)
            for kind, levels in _EVENT_BITS.items()
            for tripped, bits in enumerate(levels)
        ),
    ),
    "state": AlarmMap("State", (AlarmRule(AlarmKind.OTHER, True, (99,)),), codes=True),
    "storage_state": AlarmMap(
        "Sta",
        (
            AlarmRule(AlarmKind.OTHER, False, (1,)),
            AlarmRule(AlarmKind.OTHER, True, (2,)),
        ),
        codes=True,
    ),
}


def alarms_in(*blocks: Mapping[str, Any]) -> tuple[Alarm, ...] | None:
    """Give the alarms in the values of these models, or None if they have no events."""
    return decode_alarms(
        (meaning, values.get(name))
        for values in blocks
        for name, meaning in _MAPS.items()
    )
