"""What a column's heading or an entity's id says: its quantity and its unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile

from .errors import LogError


@dataclass(frozen=True, eq=False)
class Quantity:
    """Something that a log can hold, and the words that it goes by."""

    name: str
    """Also its flag."""
    usual_heading: str
    words: str
    units: Mapping[str, tuple[float, float]]
    """The factor and offset that give our unit, which comes first."""
    letters: str = ""
    """Words that name it only where they stand alone."""


def _scaled(**factors: float) -> dict[str, tuple[float, float]]:
    return {unit: (factor, 0) for unit, factor in factors.items()}


TIME = Quantity(
    "time",
    "time_s",
    "time timestamp datetime date zeit zeitstempel zeitpunkt uhrzeit datum elapsed",
    _scaled(s=1, sec=1, seconds=1, ms=0.001, min=60, h=3600, hours=3600, d=86400),
    letters="t ts seconds changed",
)
CURRENT = Quantity(
    "current",
    "current_a",
    "current curr strom stromstärke stromstarke batteriestrom amps amperes amperage "
    "ibat",
    _scaled(a=1, amps=1, ma=0.001),
    letters="i",
)
VOLTAGE = Quantity(
    "voltage",
    "voltage_v",
    "voltage spannung batteriespannung volt volts vbat",
    _scaled(v=1, volts=1, mv=0.001),
    letters="u v",
)
TEMPERATURE = Quantity(
    "temperature",
    "temperature_c",
    "temperature temp temperatur batterietemperatur",
    {"c": (1, 0), "degc": (1, 0), "f": (5 / 9, -160 / 9), "k": (1, -273.15)},
)
SOC = Quantity("soc", "bms_soc", "soc ladestand ladezustand", {"%": (1, 0)})
QUANTITIES = (TIME, CURRENT, VOLTAGE, TEMPERATURE, SOC)

_PHRASES = {
    r"state of (charge|capacity)|(battery|charge) level": "soc",
    # Home Assistant names an SOC after its device class alone: sensor.shed_battery.
    r"^(?!.*\b(curr|volt|temp|power|energ|strom|spann|leist))"
    r"(sensor .*\bbatter(y|ie))( \d+)?$": r"\2 soc",
    r"\bbatt?(?=volt|curr|soc|temp)": "battery ",
    # SolaX's names for the readings in either direction.
    r"(battery (\d+ )?(current|voltage)) charge": r"\1",
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
_NO_MEANING = frozenset(("sensor", "in", "last", "local", "utc", "total", "stamp"))
_BATTERY = frozenset(("battery", "batterie", "bat", "batt", "akku", "pack", "bms"))
_ANOTHER_DEVICE = re.compile(r"pv\d*|solar|mppt\d*|grid|netz|ac|l[123]|load|power")
_NOT_THE_READING = re.compile(
    r"limit|max\w*|min\w*|highest|lowest|delta|diff\w*|target|cutoff|rated|nominal"
    r"|ref|reference|true|est|estimate\w*|ocv|remaining|(dis)?charg(e|ing)"
    r"|ambient|outside|mos\w*"
)


def plain(text: str) -> str:
    """Give a name or a unit without its case and its decoration."""
    return unicodedata.normalize("NFKC", text).casefold().strip("()[]°º ")


def _parts(name: str) -> tuple[list[str], str | None]:
    """Give the words of a name, and what it has in brackets at its end."""
    text = unicodedata.normalize("NFKC", name)
    brackets = _BRACKETS.search(text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", _BRACKETS.sub("", text))
    spaced = " ".join(re.findall(r"[^\W_]+", text.casefold()))
    for phrase, meaning in _PHRASES.items():
        spaced = re.sub(phrase, meaning, spaced)
    return spaced.split(), brackets and plain(brackets[1])


def _rank(name: str, quantity: Quantity) -> int | None:
    """Say how surely a name is this quantity's. The lower, the surer."""
    words, unit = _parts(name)
    if "_".join([*words, *filter(None, [unit])]) == quantity.usual_heading:
        return 0
    own = set(quantity.words.split())
    if len(words) > 1 and words[-1] in quantity.units.keys() - own:
        words.pop()
    meant = set(words) - _NO_MEANING
    others = meant - own
    if others == meant:
        others -= set(quantity.letters.split())
        if others == meant or others - _BATTERY:
            return None
    # What comes before "battery" is the device's name, as in solar_battery_voltage.
    after = takewhile(lambda word: word not in _BATTERY, reversed(words))
    if any(map(_ANOTHER_DEVICE.fullmatch, after)) or any(
        map(_NOT_THE_READING.fullmatch, others)
    ):
        return None
    if any(re.match("cell|zell", word) for word in others):
        return 4
    return 1 if others <= _BATTERY else 2 if others & _BATTERY else 3


def quantity_of(name: str) -> str | None:
    """Give the name of the first quantity that this could be."""
    return next((q.name for q in QUANTITIES if _rank(name, q) is not None), None)


def likeliest(names: Iterable[str], quantity: Quantity) -> list[str]:
    """Give those of the names that are most surely this quantity's."""
    ranks = [(rank, n) for n in names if (rank := _rank(n, quantity)) is not None]
    return [name for rank, name in ranks if rank == min(ranks)[0]]


def unit_of(name: str, quantity: Quantity) -> str | None:
    """Give the unit that a name states. One that cannot be converted is an error."""
    words, unit = _parts(name)
    if not unit:
        return words[-1] if len(words) > 1 and words[-1] in quantity.units else None
    if unit in quantity.units:
        return unit
    # A time's brackets may hold its zone or its format.
    if quantity is TIME:
        return None
    raise LogError(
        f"The unit of {name} is not one of these: {', '.join(quantity.units)}. "
        f"If another column has the {quantity.name}, name it with --{quantity.name}."
    )
