"""Detection of the device at an address, by reads alone."""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass, field, replace

from modbus_connection import ModbusConnectionError, ModbusExceptionError

from ..battery.snapshot import Bank
from ..errors import NoAnswerError, StewardError
from .bus import Bus, LinkSettings, SilenceError, explaining_link_errors
from .device import Device, signs_of_life
from .profile.device import ProfileDevice
from .profile.library import AUTO, SUNSPEC, Library
from .profile.model import Profile
from .profile.recognition import Examiner, Silences
from .sunspec.chain import BASE_ADDRESSES, MARKER
from .sunspec.device import SunSpecDevice

_SUNSPEC_ORDER = 35

# Most devices leave some questions unanswered, and waiting is what takes the time.
_QUICK_TIMEOUT = 0.6
_PATIENT_TIMEOUT = 2.0
_PATIENT_SILENCES = 2
"""How often to wait long for a first reply, which shows how slow the device is."""
_CHOSEN_TIMEOUT = 3.0


@dataclass(frozen=True)
class Detected:
    """A device that has been read once."""

    profile: str
    device: Device
    bank: Bank


@dataclass
class Detector:
    """A search through the profiles for the one that fits a unit."""

    bus: Bus
    unit_id: int
    library: Library
    now: float
    progress: Callable[[float], None] = lambda share: None
    _replies_before: int = field(default=0, init=False)
    _unanswered: Silences = field(default_factory=Silences, init=False)
    _least_patience: float = field(default=_QUICK_TIMEOUT, init=False)
    _near_miss: StewardError | None = field(default=None, init=False)
    """Why a device that was recognised gave no battery."""

    async def detect(self, choice: str) -> Detected:
        """Recognise the device as one of the owner's choice, or as any with `auto`."""
        self._replies_before = self.bus.answers + self.bus.refusals
        with explaining_link_errors():
            if choice == AUTO:
                found = await self._any()
            else:
                self._least_patience = _CHOSEN_TIMEOUT
                found = await self._chosen(choice)
        if found:
            self.progress(1)
            return found
        if self._near_miss:
            raise self._near_miss
        if not self._alive:
            raise NoAnswerError("no_answer")
        raise StewardError("unknown_device" if choice == AUTO else "profile_mismatch")

    @property
    def _alive(self) -> bool:
        return self.bus.answers + self.bus.refusals > self._replies_before

    @property
    def _patience(self) -> float:
        unheard = not self._alive and len(self._unanswered) < _PATIENT_SILENCES
        return self.bus.patience(max(self._least_patience, unheard * _PATIENT_TIMEOUT))

    async def _any(self) -> Detected | None:
        profiles = _in_order(list(self.library.profiles.values()))
        before = [p for p in profiles if p.detection_order < _SUNSPEC_ORDER]
        order = [*before, None, *profiles[len(before) :]]
        found = await self._first_of(order, 0, 0.8)
        if not (found or self._near_miss) and self._alive and self._unanswered:
            # Something is there, and may have been slow or have lost a request.
            self._unanswered, self._least_patience = Silences(), _PATIENT_TIMEOUT
            found = await self._first_of(order, 0.8, 1)
        return found

    async def _first_of(
        self, order: Sequence[Profile | None], start: float, end: float
    ) -> Detected | None:
        """Try each in turn. None stands for SunSpec."""
        for tried, profile in enumerate(order):
            self.progress(start + (end - start) * tried / len(order))
            if profile is None:
                found = await self._sunspec()
            elif await self._recognises(profile):
                found = await self._read(profile)
            else:
                continue
            if found:
                return found
        return None

    async def _chosen(self, choice: str) -> Detected | None:
        if choice == SUNSPEC:
            return await self._sunspec()
        family = self.library.family(choice)
        if found := await self._first_of(_in_order(family), 0, 0.8):
            return found
        if self._near_miss or (self._unanswered and not self._alive):
            return None
        # The owner may know better. An unrecognised device is read but never written.
        for profile in family:
            if found := await self._read(profile):
                return found
        if family[0].recognise:
            self._near_miss = None
        return None

    async def _recognises(self, profile: Profile) -> bool:
        manners = replace(profile.manners, timeout=self._patience, guess=True)
        examiner = Examiner(
            profile, self.bus, self.unit_id, manners, silences=self._unanswered
        )
        return await self._yes(examiner.passes(profile.recognise))

    async def _yes(self, question: Awaitable[bool]) -> bool:
        try:
            return await question
        except SilenceError, ModbusExceptionError:
            return False
        except ModbusConnectionError:
            # Some devices hang up on a question that they do not understand.
            if not self._alive:
                raise
            return False

    async def _read(self, profile: Profile) -> Detected | None:
        device = ProfileDevice(profile, self.bus, self.unit_id)
        return await self._first_read(profile.key, device)

    async def _first_read(self, key: str, device: Device) -> Detected | None:
        try:
            try:
                bank = await device.read(self.now)
            except NoAnswerError as error:
                if error.key != "no_answer" or not self._alive:
                    raise
                bank = await device.read(self.now)
            if not any(map(signs_of_life, (bank, *bank.modules))):
                raise NoAnswerError("no_battery")
        except StewardError as error:
            self._near_miss = self._near_miss or error
            return None
        return Detected(key, device, bank)

    async def _sunspec(self) -> Detected | None:
        for base in BASE_ADDRESSES:
            if await self._yes(self._has_marker(base)):
                device = SunSpecDevice(self.bus, self.unit_id, bases=[base])
                return await self._first_read(SUNSPEC, device)
        return None

    async def _has_marker(self, base: int) -> bool:
        unit = self.bus.unit(
            self.unit_id, LinkSettings(timeout=self._patience, guess=True)
        )
        return await self._unanswered.read(unit, "holding", base, 2) == MARKER


def _in_order(profiles: Sequence[Profile]) -> list[Profile]:
    recognisable = (profile for profile in profiles if profile.recognise)
    return sorted(recognisable, key=lambda profile: profile.detection_order)
