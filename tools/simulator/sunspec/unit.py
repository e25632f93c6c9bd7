"""A bank as a chain of SunSpec models."""

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Literal

from ..bank import SimBank, members
from ..battery import Battery
from ..module import SimModule
from ..unit import ILLEGAL_VALUE, RefusedError, Span, Unit
from .definitions import Point, Value, definition
from .values import QUANTITIES, derived

_MARKER, _END = (0x5375, 0x6E53), (0xFFFF, 0)
_FINEST = {"CellV_SF": -3, "V_SF": -2, "InBatV_SF": -2, "A_SF": -2, "InOutWRte_SF": -2}
_CONSTANTS: dict[str, Value] = {
    "Mn": "Battery Steward",
    "Md": "Simulated bank",
    "Vr": "1.0",
    "SoCMax": 100,
    "Typ": 4,
    "LocRemCtl": 0,
    "Sta": 0,
    "SetEna": 1,
    "StrSetEna": 1,
    "InOutWRte_RvrtTms": 0,
}
_UNLIMITED: dict[str, Value] = {"StorCtl_Mod": 0, "InWRte": 100, "OutWRte": 100}
_CONNECT, _DISCONNECT = 1, 2


class SunSpecUnit(Unit):
    """A SunSpec map of a bank, laid out anew when the modules change.

    A series bank is one string. Otherwise each module is a string of its own.
    """

    bank: SimBank

    def __init__(
        self,
        bank: SimBank,
        models: Sequence[int] = (802, 803, 804, 805),
        *,
        base: int = 40000,
        sign: Literal[1, -1] = 1,
        cells: bool = False,
    ) -> None:
        """`sign` -1 counts charging positive; `cells` adds them to model 805."""
        super().__init__(bank)
        self.models, self.base, self.sign, self.cells = models, base, sign, cells
        self.values = _CONSTANTS | _UNLIMITED
        """Points that the bank does not decide, by name."""
        self._layout: object = None
        self._found: dict[tuple[int, str], list[tuple[int, Point]]] = {}
        self.exponents: dict[str, int] = {}
        """Scale factors by name. They are chosen anew when the modules change."""
        self._next = base
        self._since_rate_written = 0.0
        self.refresh()

    def address(self, model: int, name: str, index: int = 0) -> int:
        """Give a point's address. `index` counts its occurrences in the chain."""
        self.refresh()
        return self._found[model, name][index][0]

    def point(self, model: int, name: str, index: int = 0) -> float:
        """Give the scaled value of a point of one word."""
        word = self.get(self.address(model, name, index))
        point = self._found[model, name][index][1]
        return point.decode(word, self._exponent(point))

    def set_point(self, model: int, name: str, value: Value, index: int = 0) -> None:
        """Change a setting as its owner would, or pin a reading; None is unknown."""
        address = self.address(model, name, index)
        point = self._found[model, name][index][1]
        change = self.pin if value is None else self.set
        change(address, point.encode(value, self._exponent(point)))

    def advance(self, seconds: float) -> None:
        """Let model 124's charge rate lapse after its revert time."""
        self._since_rate_written += seconds
        if 0 < float(self.values["InOutWRte_RvrtTms"] or 0) <= self._since_rate_written:
            self.reboot()

    def reboot(self) -> None:
        """Lose model 124's charge rate, if it has a revert time."""
        if self.values["InOutWRte_RvrtTms"]:
            self.values |= _UNLIMITED
            self.bank.charge_power_limit = inf

    def refresh(self) -> None:
        """Lay the chain out, if it has changed."""
        bank = self.bank
        layout = (*bank.modules, bank.topology, *self.models, self.base)
        if layout == self._layout:
            return
        self.spans.clear()
        self.setters.clear()
        self._found.clear()
        self._choose_exponents()
        self.serve(Span(self.base, 2, lambda: _MARKER))
        self._next = self.base + 2
        for model in (1, *self.models):
            self._add_models(model)
        if self._next + 2 > 0x10000:
            raise ValueError(
                f"{len(bank.modules)} modules do not fit above address {self.base}. "
                "Use fewer models or a lower base."
            )
        self.serve(Span(self._next, 2, lambda: _END))
        self._layout = layout

    def _choose_exponents(self) -> None:
        """Take the finest scale factors at which the bank's ratings fit."""

        def rating(quantity: str) -> float:
            return self.bank.reading(quantity) or 0

        volts, watts = 1.5 * self.bank.voltage, 3 * rating("rated_power")
        self.exponents = dict(_FINEST)
        for names, largest, finest in (
            (("V_SF", "InBatV_SF"), volts, -2),
            (("A_SF", "AMax_SF"), 3 * rating("max_current"), -2),
            (("W_SF", "WChaDisChaMax_SF", "WChaMax_SF"), watts, 0),
            (("WHRtg_SF", "WH_SF"), 1000 * rating("rated_energy"), 0),
            (("AHRtg_SF",), rating("rated_capacity"), -1),
        ):
            exponent = next(e for e in range(finest, 9) if largest < 0xFFFE * 10.0**e)
            self.exponents |= dict.fromkeys(names, exponent)

    def _exponent(self, point: Point) -> int:
        return self.exponents.get(point.scale_factor, -1) if point.scale_factor else 0

    def _add_models(self, model: int) -> None:
        bank = self.bank
        strings: Sequence[Battery] = (
            [bank] if bank.topology == "series" else bank.modules
        )
        if model == 803:
            self._add(model, bank, strings, NStr=len(strings))
        elif model == 804:
            for number, string in enumerate(strings, 1):
                self._add(model, string, members(string), Idx=number)
        elif model == 805:
            for number, string in enumerate(strings, 1):
                for place, module in enumerate(members(string), 1):
                    cells = [module] * module.cell_count if self.cells else []
                    self._add(model, module, cells, StrIdx=number, ModIdx=place)
        else:
            self._add(model, bank, [])

    def _add(
        self, model: int, whole: Battery, parts: Sequence[Battery], **fixed: int
    ) -> None:
        head, repeat = definition(model)
        groups = [(whole, head), *((part, repeat) for part in parts)]
        length = sum(point.size for _, points in groups for point in points) - 2
        fixed |= {"ID": model, "L": length}
        for index, (battery, points) in enumerate(groups):
            known = fixed | {"cell": index - 1}
            for point in points:
                found = self._found.setdefault((model, point.name), [])
                found.append((self._next, point))
                words = partial(self._words, model, point, battery, known)
                setter = (
                    partial(self._write, point, battery) if point.writable else None
                )
                self.serve(Span(self._next, point.size, words), setter=setter)
                self._next += point.size

    def _words(
        self, model: int, point: Point, battery: Battery, fixed: dict[str, int]
    ) -> list[int]:
        name = point.name
        value: Value
        if name == "CellV" and isinstance(battery, SimModule):
            value = battery.cell_voltages[fixed["cell"]]
        elif quantity := QUANTITIES[model].get(name):
            if (value := battery.reading(quantity)) is not None:
                value *= 1000 if quantity == "rated_energy" else 1
                value *= self.sign if quantity in ("current", "power") else 1
        elif point.type == "sunssf":
            value = self.exponents.get(name, -1)
        elif name == "NStrCon":
            value = len(self.bank.online) * fixed["NStr"] // len(self.bank.modules)
        elif (value := fixed.get(name, self.values.get(name))) is None:
            value = derived(name, battery)
        return point.encode(value, self._exponent(point))

    def _write(self, point: Point, battery: Battery, words: Sequence[int]) -> None:
        name, value = point.name, point.decode(words[0], self._exponent(point))
        if name in ("SocRsvMax", "SoCRsvMin"):
            if value > 100:
                raise RefusedError(ILLEGAL_VALUE)
            setattr(battery, QUANTITIES[802][name], value)
        elif name in ("SetCon", "StrSetCon", "SetOp"):
            if value not in (_CONNECT, _DISCONNECT):
                raise RefusedError(ILLEGAL_VALUE)
            for module in members(battery):
                module.connected = value == _CONNECT
            self.bank.step()
        else:
            self.values[name] = value
        if name in ("InWRte", "StorCtl_Mod"):
            self._since_rate_written = 0
            limiting = int(self.values["StorCtl_Mod"] or 0) & 1
            share = max(float(self.values["InWRte"] or 0), 0) / 100
            most = share * (self.bank.reading("rated_power") or 0)
            self.bank.charge_power_limit = most if limiting else inf
