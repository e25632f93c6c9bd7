"""Find out what answers at an address. This only reads."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from modbus_connection import ModbusExceptionError

from ..battery.snapshot import Bank
from ..errors import NoAnswerError, StewardError
from .bus import NO_SUCH_UNIT, Bus, Manners, SilenceError, explaining_link_errors
from .device import Device
from .profile.device import ProfileDevice
from .profile.finding import PROBE_TIMEOUT
from .profile.library import AUTO, SUNSPEC, Library
from .profile.model import Profile
from .profile.recognition import Examiner
from .sunspec.device import BASE_ADDRESSES, SunSpecDevice

_SUNSPEC_ORDER = 35
_SUNSPEC_MARKER = [0x5375, 0x6E53]
_CHOSEN_TIMEOUT = 3.0
_SIGNS_OF_LIFE = ("soc", "voltage", "power", "temperature")


@dataclass(frozen=True)
class Detected:
    """A device that has been read once."""

    profile: str
    device: Device
    bank: Bank


@dataclass
class Detector:
    """Tries the profiles on one unit."""

    bus: Bus
    unit_id: int
    library: Library
    now: float
    progress: Callable[[float], None] = lambda share: None
    _answered: bool = False
    _sunspec_failure: StewardError | None = None

    async def detect(self, choice: str) -> Detected:
        """Recognise the device as one of the owner's choice, or as any with `auto`."""
        with explaining_link_errors():
            if choice == SUNSPEC:
                found = await self._sunspec(_CHOSEN_TIMEOUT)
            elif choice == AUTO:
                found = await self._any()
            else:
                found = await self._in_family(self.library.family(choice))
        if found:
            return found
        if self._sunspec_failure:
            raise self._sunspec_failure
        if not (self._answered or self.bus.answers):
            raise NoAnswerError("no_answer")
        raise StewardError("unknown_device" if choice == AUTO else "profile_mismatch")

    async def _any(self) -> Detected | None:
        profiles = [p for p in self.library.profiles.values() if p.recognise]
        profiles.sort(key=lambda profile: profile.detection_order)
        before = [p for p in profiles if p.detection_order < _SUNSPEC_ORDER]
        order = [*before, None, *profiles[len(before) :]]
        silent: set[object] = set()
        for tried, profile in enumerate(order):
            self.progress(tried / len(order))
            if profile is None:
                if found := await self._sunspec(PROBE_TIMEOUT):
                    return found
            elif await self._recognises(profile, PROBE_TIMEOUT, silent):
                return await self._read(profile)
        return None

    async def _in_family(self, family: Sequence[Profile]) -> Detected | None:
        silent: set[object] = set()
        for profile in family:
            if profile.recognise and await self._recognises(
                profile, _CHOSEN_TIMEOUT, silent
            ):
                return await self._read(profile)
        if silent and not (self._answered or self.bus.answers):
            return None
        # The owner may know better. An unrecognised device is read but never written.
        best, best_score = None, 0
        for profile in family:
            try:
                found = await self._read(profile)
            except NoAnswerError:
                continue
            score = sum(bool(getattr(found.bank, name)) for name in _SIGNS_OF_LIFE)
            if score > best_score:
                best, best_score = found, score
        return best

    async def _recognises(
        self, profile: Profile, patience: float, silent: set[object]
    ) -> bool:
        first = profile.recognise[0]
        question = (
            first.register or (first.any_of and first.any_of[0].register) or profile.key
        )
        if question in silent:
            return False
        manners = replace(profile.manners, timeout=patience, guess=True)
        examiner = Examiner(profile, self.bus, self.unit_id, manners)
        try:
            recognised = await examiner.passes(profile.recognise)
        except SilenceError:
            silent.add(question)
            return False
        except ModbusExceptionError:
            return False
        self._answered = True
        return recognised

    async def _read(self, profile: Profile) -> Detected:
        device = ProfileDevice(profile, self.bus, self.unit_id)
        return Detected(profile.key, device, await device.read(self.now))

    async def _sunspec(self, patience: float) -> Detected | None:
        unit = self.bus.unit(self.unit_id, Manners(timeout=patience))
        for base in BASE_ADDRESSES:
            try:
                marker = await unit.read("holding", base, 2)
            except SilenceError:
                continue
            except ModbusExceptionError as error:
                self._answered |= error.exception_code not in NO_SUCH_UNIT
                continue
            if marker == _SUNSPEC_MARKER:
                device = SunSpecDevice(self.bus, self.unit_id, bases=[base])
                try:
                    return Detected(SUNSPEC, device, await device.read(self.now))
                except StewardError as error:
                    self._sunspec_failure = error
                    break
        return None
