"""A battery's open repairs, worded for the viewer."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers import issue_registry as ir
from homeassistant.helpers.translation import async_get_translations

from ..const import DOMAIN


async def async_open_repairs(
    hass: HomeAssistant, entry_id: str, language: str
) -> list[dict[str, str | None]]:
    """Give the title and severity of each that the owner has not chosen to ignore."""
    texts = await async_get_translations(hass, language, "issues", [DOMAIN])
    return [
        {
            "title": texts[
                f"component.{DOMAIN}.issues.{issue.translation_key}.title"
            ].format_map(issue.translation_placeholders or {}),
            "severity": issue.severity,
        }
        for issue in ir.async_get(hass).issues.values()
        if issue.domain == DOMAIN
        and issue.active
        and not issue.dismissed_version
        and (issue.data or {}).get("entry_id") == entry_id
    ]
