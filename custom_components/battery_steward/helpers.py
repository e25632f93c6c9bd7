"""The clock, and the wording of failures and foreign text for the owner."""

from collections.abc import Iterator
from contextlib import contextmanager

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.translation import (
    async_get_cached_translations,
    async_get_translations,
)
from homeassistant.util import dt as dt_util

from .const import DOMAIN
from .errors import BadRequestError, StewardError

_MARKUP = str.maketrans("<>[]`*\n", "\u2039\u203a()'\u2217 ")


def timestamp() -> float:
    """Give the present time in seconds since the epoch."""
    return dt_util.utcnow().timestamp()


def as_error[E: HomeAssistantError](kind: type[E], error: StewardError) -> E:
    """Make one of Home Assistant's errors from ours."""
    return kind(
        translation_domain=DOMAIN,
        translation_key=error.key,
        translation_placeholders=error.placeholders,
    )


@contextmanager
def translating_errors() -> Iterator[None]:
    """Let our failures leave an action or an entity as translated errors."""
    try:
        yield
    except BadRequestError as error:
        raise as_error(ServiceValidationError, error) from error
    except StewardError as error:
        raise as_error(HomeAssistantError, error) from error


def plain(text: str) -> str:
    """Keep text from a device or a user from acting as Markdown or HTML."""
    return text.translate(_MARKUP)


async def async_load_texts(hass: HomeAssistant) -> None:
    """Load our texts for a flow, which can run before the integration is set up."""
    await async_get_translations(hass, hass.config.language, "common", [DOMAIN])


def sentence(hass: HomeAssistant, key: str, **placeholders: object) -> str:
    """Fill in a text of the "common" section, in Home Assistant's language."""
    return _text(hass, "common", key).format(**placeholders)


def error_message(hass: HomeAssistant, error: StewardError) -> str:
    """Word a failure for a form or a repair, in Home Assistant's language."""
    placeholders = {name: plain(text) for name, text in error.placeholders.items()}
    return _text(hass, "exceptions", f"{error.key}.message").format(**placeholders)


def _text(hass: HomeAssistant, category: str, key: str) -> str:
    path = f"component.{DOMAIN}.{category}.{key}"
    for language in (hass.config.language, "en"):
        texts = async_get_cached_translations(hass, language, category, DOMAIN)
        if path in texts:
            return texts[path]
    return key
