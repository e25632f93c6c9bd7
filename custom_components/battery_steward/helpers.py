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


async def async_load_texts(hass: HomeAssistant, language: str | None = None) -> None:
    """Load our texts before the integration is set up, or in another language."""
    language = language or hass.config.language
    await async_get_translations(hass, language, "common", [DOMAIN])


def sentence(
    hass: HomeAssistant,
    key: str,
    language: str | None = None,
    /,
    **placeholders: object,
) -> str:
    """Fill in a text of the "common" section, by default in the home's language."""
    return _text(hass, "common", key, language).format(**placeholders)


def error_message(hass: HomeAssistant, error: StewardError) -> str:
    """Word a failure for a form or a repair, in Home Assistant's language."""
    placeholders = {name: plain(text) for name, text in error.placeholders.items()}
    return _text(hass, "exceptions", f"{error.key}.message").format(**placeholders)


def _text(
    hass: HomeAssistant, category: str, key: str, language: str | None = None
) -> str:
    path = f"component.{DOMAIN}.{category}.{key}"
    for tried in (language or hass.config.language, "en"):
        texts = async_get_cached_translations(hass, tried, category, DOMAIN)
        if path in texts:
            return texts[path]
    return key
