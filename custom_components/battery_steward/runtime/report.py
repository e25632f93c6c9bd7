"""The report behind the action get_report and the panel."""

from dataclasses import dataclass
from typing import Any

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from ..battery.health.findings import HealthCheck, HealthFinding
from ..battery.measured_capacity import Capacity
from ..helpers import async_load_texts, plain, sentence
from .health import Health
from .history import History
from .worth import Worth

_NUMBERED = "Module "
_DECIMAL_COMMA = ("de",)


@dataclass
class Reporter:
    """The source of one bank's report. It only words results that are kept."""

    hass: HomeAssistant
    entry: ConfigEntry
    health: Health
    history: History
    worth: Worth

    async def async_report(
        self, language: str | None = None, *, wait: bool = True
    ) -> dict[str, Any]:
        """Give the report, by default in the home's language.

        With `wait`, a replay of care that is under way is awaited.
        """
        language = language or self.hass.config.language
        await async_load_texts(self.hass, language)
        if wait:
            await self.worth.async_wait()
        health, history = self.health, self.history
        return {
            "health": health.verdict and health.verdict.value,
            "findings": [self._finding(found, language) for found in health.findings],
            "checked": [
                check.value for check in HealthCheck if check in health.checked
            ],
            "not_checked": [
                {"kind": check.value, "message": self._why_not(check, language)}
                for check in HealthCheck
                if check not in health.checked
            ],
            "capacity": [
                {"month": month.month, **_figures(month)}
                for month in history.monthly_capacity
            ],
            "measured_capacity": history.capacity and _figures(history.capacity),
            "rated_energy": health.rated_energy,
            **self.worth.report,
        }

    def _why_not(self, check: HealthCheck, language: str) -> str:
        key = self.health.obstacle(check)
        return sentence(self.hass, f"not_checked_{key}", language)

    def _finding(self, found: HealthFinding, language: str) -> dict[str, Any]:
        def say(key: str, **placeholders: object) -> str:
            return sentence(self.hass, key, language, **placeholders)

        subject = plain(found.module or self.entry.title)
        if found.module and subject.startswith(_NUMBERED):
            subject = say("numbered_module", number=subject.removeprefix(_NUMBERED))
        mark = "," if language.startswith(_DECIMAL_COMMA) else "."
        words = {k: f"{v:g}".replace(".", mark) for k, v in found.evidence.items()}
        cell = found.evidence.get("cell")
        words["cell"] = say("numbered_cell", number=cell) if cell else say("a_cell")
        words["advice"] = say(f"cell_advice_{found.severity}")
        if found.cause:
            words["cause"] = say(f"alarm_{found.cause}")
        return {
            "kind": found.kind.value,
            "check": found.check.value,
            "severity": found.severity.value,
            "module": found.module,
            "cell": cell,
            "alarm": found.cause or None,
            "source": plain(found.source) or None,
            "message": say(f"finding_{found.kind}", module=subject, **words),
        }


def _figures(capacity: Capacity) -> dict[str, float]:
    return {
        "kwh": round(capacity.kwh, 2),
        "uncertainty": round(capacity.uncertainty, 2),
    }
