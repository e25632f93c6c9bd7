"""The registers of one Modbus unit, live or plain."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from .bank import SimBank

type Table = Literal["holding", "input", "coils", "discrete"]
type Place = tuple[Table, int]

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, NO_GATEWAY_TARGET = 1, 2, 3, 11


class RefusedError(Exception):
    """A Modbus exception, for the device to answer with."""

    def __init__(self, code: int) -> None:
        super().__init__(f"Modbus exception {code}")
        self.code = code


@dataclass(frozen=True, eq=False)
class Span:
    """Registers that are worked out when they are read."""

    start: int
    size: int
    words: Callable[[], Sequence[int]]


def _words(values: int | Iterable[int]) -> list[int]:
    return [v & 0xFFFF for v in ([values] if isinstance(values, int) else values)]


class Unit:
    """A register map. Absent addresses are refused, or read as zero."""

    def __init__(
        self,
        bank: SimBank | None = None,
        *,
        absent: Literal["refuse", "zero"] = "refuse",
    ) -> None:
        self.bank = bank
        self.absent = absent
        self.max_read = 125
        self.address_step = 1
        """2 where addresses count bytes. Places and spans always count words."""
        self.stored: dict[Place, int] = {}
        self.spans: dict[Place, Span] = {}
        self.setters: dict[Place, Callable[[Sequence[int]], None]] = {}
        """What to call with all the words of a span, when one is written."""
        self._pinned: dict[Place, int] = {}

    @property
    def present(self) -> bool:
        """Whether anything answers at this unit id."""
        return True

    def refresh(self) -> None:
        """Bring the layout up to date, before any access."""

    def advance(self, seconds: float) -> None:
        """Let the device's own timers run."""

    def reboot(self) -> None:
        """Lose the volatile settings."""

    def serve(
        self,
        span: Span,
        table: Table = "holding",
        setter: Callable[[Sequence[int]], None] | None = None,
    ) -> None:
        """Add live registers."""
        for address in range(span.start, span.start + span.size):
            self.spans[table, address] = span
            if setter:
                self.setters[table, address] = setter

    def _indices(self, address: int, count: int) -> range:
        first = address // self.address_step
        return range(first, first + count)

    def get(self, address: int, table: Table = "holding") -> int:
        """Give one register."""
        return self.read(address, 1, table)[0]

    def read(self, address: int, count: int, table: Table = "holding") -> list[int]:
        """Give registers, as a client would get them."""
        self.refresh()
        words: list[int] = []
        rendered: dict[Span, Sequence[int]] = {}
        for at in self._indices(address, count):
            place = (table, at)
            if place in self._pinned:
                words.append(self._pinned[place])
            elif span := self.spans.get(place):
                if span not in rendered:
                    rendered[span] = span.words()
                words.append(rendered[span][at - span.start])
            elif place in self.stored or self.absent == "zero":
                words.append(self.stored.get(place, 0))
            else:
                raise RefusedError(ILLEGAL_ADDRESS)
        return words

    def check_writable(self, address: int, count: int, table: Table) -> None:
        """Refuse a write that touches a reading or an absent address."""
        self.refresh()
        for at in self._indices(address, count):
            place = (table, at)
            plain = place in self.stored or self.absent == "zero"
            if not (place in self.setters if place in self.spans else plain):
                raise RefusedError(ILLEGAL_ADDRESS)

    def set(
        self, address: int, values: int | Iterable[int], table: Table = "holding"
    ) -> None:
        """Change registers from inside. A setting takes effect; a reading is pinned."""
        self.refresh()
        changed: dict[Span, list[int]] = {}
        for at, word in enumerate(_words(values), address // self.address_step):
            place = (table, at)
            if (span := self.spans.get(place)) is None:
                self.stored[place] = word
            elif place in self.setters:
                changed.setdefault(span, list(span.words()))[at - span.start] = word
            else:
                self._pinned[place] = word
        for span, words in changed.items():
            self.setters[table, span.start](words)

    def pin(
        self, address: int, values: int | Iterable[int], table: Table = "holding"
    ) -> None:
        """Make registers read as these words, whatever is behind them."""
        for at, word in enumerate(_words(values), address // self.address_step):
            self._pinned[table, at] = word

    def unpin(self) -> None:
        """Let every register tell the truth again."""
        self._pinned.clear()
