"""Log lines for modules that stop answering while the rest of the bank goes on."""

import logging

from ..battery.snapshot import Bank

_LOGGER = logging.getLogger(__name__)


class AvailabilityLog:
    """A log of each module's loss and return, with one line for each."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._names: dict[str, str] = {}
        self._lost: set[str] = set()

    def update(self, bank: Bank) -> None:
        """Log what has changed since the last snapshot."""
        self._names |= {module.id: module.name for module in bank.modules}
        lost = self._names.keys() - {m.id for m in bank.modules if m.online}
        for module_id in sorted(lost ^ self._lost):
            state = "is unavailable" if module_id in lost else "is available again"
            _LOGGER.info("%s of %s %s", self._names[module_id], self._title, state)
        self._lost = lost
