"""Holes: registers that a device refuses, which are skipped and retried later."""

from collections.abc import Sequence
from dataclasses import dataclass

from modbus_connection import ModbusExceptionError

from .bus import SilenceError, Unit
from .points import Span

# Function, address, value, failure: what devices answer for a register they lack.
REFUSALS = (1, 2, 3, 4)
DEVICE_FAILURE = 4

_READS_UNTIL_RETRY = 30
_READS_UNTIL_EARLY_RETRY = 5
# Silence may have been chance, but asking again costs a time-out and a connection.
_READS_UNTIL_SILENT_RETRY = (3, 12, 60, 720)
_RETRIES_IN_ONE_READ = 4

type Refusal = ModbusExceptionError | SilenceError


@dataclass
class _Hole:
    due: int
    silences: int


class Holes:
    """The holes of one unit, and the search for them."""

    def __init__(self, unit: Unit) -> None:
        self.spans: dict[Span, _Hole] = {}
        self.cuts: set[Span] = set()
        """Spans that have to start a request, for something in the gap before them."""
        self.optional: set[Span] = set()
        """Spans in which a module may turn up."""
        self._unit = unit
        self._reads = 0

    async def refusal(self, spans: Sequence[Span]) -> Refusal | None:
        """Read these in one request, and give the refusal if there is one."""
        start = spans[0].address
        end = max(span.address + span.size for span in spans)
        try:
            await self._unit.read(spans[0].table, start, end - start)
        except ModbusExceptionError as error:
            if error.exception_code not in REFUSALS:
                raise
            return error
        except SilenceError as error:
            return error
        return None

    async def explore(
        self, refused: Sequence[Span], refusal: Refusal, witness: Span | None
    ) -> None:
        """Halve a refused run until the spans or the gap to blame are found.

        The witness is a span that is known to exist. Silence counts as a refusal only
        while that is still answered.
        """
        if isinstance(refusal, SilenceError) and (
            witness is None or await self.refusal([witness])
        ):
            raise refusal
        if len(refused) == 1:
            self._remember(refused[0], refusal)
            return
        halves = refused[: len(refused) // 2], refused[len(refused) // 2 :]
        blamed = False
        for half in halves:
            if failure := await self.refusal(half):
                blamed = True
                await self.explore(half, failure, witness)
        if not blamed:
            self.cuts.add(halves[1][0])

    async def retry(self) -> bool:
        """Try some of the holes that are due, and say whether any has closed."""
        self._reads += 1
        due = [span for span, hole in self.spans.items() if hole.due <= self._reads]
        due.sort(key=lambda span: self.spans[span].due)
        closed, failures = False, 0
        for span in due:
            if (refusal := await self.refusal([span])) is None:
                del self.spans[span]
                closed = True
                continue
            self._remember(span, refusal)
            failures += 1
            if failures == _RETRIES_IN_ONE_READ or isinstance(refusal, SilenceError):
                break
        return closed

    def _remember(self, span: Span, refusal: Refusal) -> None:
        before, silences = self.spans.get(span), 0
        if isinstance(refusal, SilenceError):
            silences = before.silences + 1 if before else 1
            wait = _READS_UNTIL_SILENT_RETRY[:silences][-1]
        elif span in self.optional or (
            refusal.exception_code == DEVICE_FAILURE and not before
        ):
            wait = _READS_UNTIL_EARLY_RETRY
        else:
            wait = _READS_UNTIL_RETRY
        self.spans[span] = _Hole(self._reads + wait, silences)
