"""Sentences for notifications and responses, in Home Assistant's language."""

import re

from homeassistant.core import HomeAssistant
from homeassistant.helpers.translation import async_get_cached_translations

from ..const import DOMAIN
from ..errors import StewardError

_MARKUP = re.compile(r"[\\`*_\[\]<>&!#|~]")


def _text(hass: HomeAssistant, category: str, key: str) -> str:
    full_key = f"component.{DOMAIN}.{category}.{key}"
    for language in (hass.config.language, "en"):
        texts = async_get_cached_translations(hass, language, category, DOMAIN)
        if full_key in texts:
            return texts[full_key]
    return key


def sentence(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Fill in a text from the translations' "common" section."""
    return _text(hass, "common", key).format(**placeholders)


def explained(hass: HomeAssistant, error: StewardError) -> str:
    """Give an error's message, to be quoted in another's."""
    return _text(hass, "exceptions", f"{error.key}.message").format(
        **error.placeholders
    )


def literal(text: str) -> str:
    """Keep a name from being read as Markdown or HTML."""
    return _MARKUP.sub(lambda match: f"&#{ord(match[0])};", text)
