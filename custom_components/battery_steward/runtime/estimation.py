"""A bank's estimators, fed on each poll and kept across restarts."""

import asyncio
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers.json import json_dumps
from homeassistant.util.json import json_loads

from ..battery.chemistry import Chemistry
from ..battery.estimation.bank import BankEstimator, Finding, can_estimate
from ..battery.estimation.curve import OcvCurve, whole_points
from ..battery.estimation.curve_learning import Fit, coverage
from ..battery.estimation.estimator import Cell
from ..battery.estimation.tracker import Estimate, Tracker
from ..battery.estimation.voltage_check import VoltageCheck
from ..battery.snapshot import Bank
from ..const import LOGGER
from ..errors import StewardError
from ..storage.coding import from_dict
from ..storage.learned import Learned, learned_store

# After a crash, the BMS's own count bridges what was not saved.
_SECONDS_BETWEEN_SAVES = 3600


def _trackers(texts: Mapping[str, str]) -> dict[str, Tracker]:
    trackers = {}
    for module_id, text in texts.items():
        try:
            trackers[module_id] = from_dict(Tracker, json_loads(text))
        except ValueError as error:
            LOGGER.warning("Cannot read what was learned of a module: %s", error)
    return trackers


class Estimation:
    """The estimators of one bank's modules, with their store."""

    can_estimate = staticmethod(can_estimate)

    def __init__(
        self, hass: HomeAssistant, entry: ConfigEntry, chemistry: Chemistry
    ) -> None:
        self._hass, self._entry, self._chemistry = hass, entry, chemistry
        self._store = learned_store(hass, entry.entry_id)
        self._imported: OcvCurve | None = None
        self._modules = BankEstimator(Cell.of(chemistry), {})
        self._saved_at: float | None = None
        self._loaded = False
        self._saving = asyncio.Lock()

    async def load(self) -> None:
        """Open what was stored. What was learned for another chemistry is void."""
        stored = await self._store.load()
        if stored and stored.chemistry is self._chemistry:
            self._imported = stored.imported
            self._modules = BankEstimator(
                Cell.of(self._chemistry, stored.imported),
                await self._hass.async_add_executor_job(_trackers, stored.modules),
            )
        self._loaded = True

    async def save(self) -> bool:
        """Save now, and say whether that worked."""
        if not self._loaded:
            return False
        async with self._saving:
            learned = Learned(self._chemistry, self._imported)
            for module_id, tracker in list(self._modules.trackers.items()):
                if tracker.estimator or tracker.mismatch:
                    learned.modules[module_id] = json_dumps(tracker)
                    await asyncio.sleep(0)
            return await self._store.save(asdict(learned))

    async def async_update(
        self, bank: Bank, now: float, rated_energy: float | None
    ) -> None:
        """Take in a poll."""
        for _ in self._modules.updating(bank, now, rated_energy):
            await asyncio.sleep(0)
        for module_id in self._modules.estimates:
            # One a poll, since all the modules of a bank come due together.
            if self._modules.trackers[module_id].fit_due:
                self._entry.async_create_task(self._hass, self.learn(module_id))
                break
        if self._saved_at is None:
            self._saved_at = now
        if (
            self._modules.trackers
            and abs(now - self._saved_at) >= _SECONDS_BETWEEN_SAVES
        ):
            self._saved_at = now
            self._entry.async_create_task(self._hass, self.save(), eager_start=False)

    def coverage(self, module_id: str) -> int | None:
        """Give the points of SOC that a curve could be learned over."""
        tracker = self._modules.trackers.get(module_id)
        return (
            coverage(tracker.estimator.pairs) if tracker and tracker.estimator else None
        )

    async def learn(self, module_id: str) -> Fit | None:
        """Learn a module's curve if enough was seen, and adopt it if it is better."""
        tracker, cell = self._modules.trackers.get(module_id), self._modules.cell
        if not (tracker and (estimator := tracker.estimator)):
            return None
        pairs = estimator.pairs
        fit = await self._hass.async_add_executor_job(tracker.fitting(cell))
        # An import or a rebuilt module, meanwhile, makes it void.
        if tracker.estimator is not estimator or estimator.pairs is not pairs:
            return None
        tracker.take(fit, cell)
        return fit

    async def use_curve(self, imported: OcvCurve | None) -> None:
        """Go by the owner's curve from now on, or by the built-in one again."""
        before, self._imported = self._imported, imported
        if imported == before:
            return
        # Saved first, so that an import that fails has changed nothing.
        if not await self.save():
            self._imported = before
            raise StewardError("curve_not_saved")
        self._modules.cell = Cell.of(self._chemistry, imported)
        for tracker in self._modules.trackers.values():
            tracker.forget_curve()
            tracker.check = VoltageCheck()
        await self.save()

    def forget(self, module_id: str) -> None:
        """Drop all that was learned of a module."""
        self._modules.forget(module_id)

    def estimate(self, module_id: str) -> Estimate | None:
        """Give a module's estimate, if the last poll allowed one."""
        return self._modules.estimates.get(module_id)

    def bank_soh(self, bank: Bank) -> float | None:
        """Give the bank's SOH, once it is certain enough."""
        return self._modules.soh(bank)

    def bank_soh_at_least(self, bank: Bank) -> float | None:
        """Give a lower bound on the bank's SOH, from charge that was seen to flow."""
        return self._modules.soh_at_least(bank)

    def resistances(self, bank: Bank) -> dict[str, float]:
        """Give the learned ohms, by module name."""
        return self._modules.resistances(bank)

    def findings(self, bank: Bank) -> list[Finding]:
        """Give what the owner should know."""
        return list(self._modules.findings(bank))

    def curves(self, module_id: str) -> dict[str, Any] | None:
        """Give a module's OCV curves as pairs of SOC and volts a cell."""
        tracker = self._modules.trackers.get(module_id)
        if not (tracker and tracker.estimator):
            return None
        learned, fit = tracker.estimator.learned, tracker.fit
        given = "imported" if self._imported else "built_in"
        return {
            "source": "learned" if learned else given,
            "in_use": (learned or self._modules.cell.curve).points(),
            "raw": fit and whole_points(fit.raw),
            "corrected": fit and whole_points(fit.corrected),
        }

    def diagnostics(self) -> dict[str, Any]:
        """Describe each module, without its id, which can be a serial number."""
        return {
            "chemistry": self._chemistry.value,
            "imported_curve": self._imported and self._imported.points(),
            "modules": [
                {
                    "cells": tracker.cells,
                    "cells_guessed": tracker.count.guessed,
                    "rated_capacity": tracker.rating,
                    "curve_coverage": self.coverage(module_id),
                    "curve_fit": tracker.fit and asdict(tracker.fit),
                    **estimate._asdict(),
                }
                for module_id, tracker in self._modules.trackers.items()
                if (estimate := tracker.estimate())
            ],
        }
