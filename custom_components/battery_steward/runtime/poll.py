"""The result of a poll, and the way to ask for another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from ..battery.snapshot import Bank, Module
from .advice import Advice


@dataclass(frozen=True)
class Poll:
    """One successful read of a bank, with the advice that follows from it."""

    bank: Bank
    advice: Advice

    @cached_property
    def modules(self) -> dict[str, Module]:
        """Give the modules by their id."""
        return {module.id: module for module in self.bank.modules}


class Poller(Protocol):
    """The part of the coordinator that balancing and switching use."""

    stopped: bool

    async def async_poll_now(self) -> Bank:
        """Poll, or raise why that failed."""

    async def async_refresh(self) -> None:
        """Poll, and raise nothing."""

    def async_update_listeners(self) -> None:
        """Bring the entities up to date."""
