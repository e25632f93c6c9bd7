"""Sentences for notifications and responses, in Home Assistant's language."""

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN


def sentence(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Fill in a text of the "common" section, without waiting for its language."""
    texts = async_get_cached_translations(hass, hass.config.language, "common", DOMAIN)
    texts = texts or async_get_cached_translations(hass, "en", "common", DOMAIN)
    return texts.get(f"component.{DOMAIN}.common.{key}", key).format(**placeholders)
