"""Bring failures and foreign text to the owner in a form that the frontend can show."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from homeassistant.core import HomeAssistant
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers.translation import async_get_translations

from .const import DOMAIN
from .errors import BadRequestError, StewardError

_MARKUP = str.maketrans("<>[]`*\n", "\u2039\u203a()'\u2217 ")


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


async def async_sentence(hass: HomeAssistant, key: str, **placeholders: str) -> str:
    """Fill in a text of the "common" section, in Home Assistant's language."""
    return await _async_text(hass, "common", key, placeholders)


async def async_message(hass: HomeAssistant, error: StewardError) -> str:
    """Word a failure for a form or a repair, in Home Assistant's language."""
    placeholders = {name: plain(text) for name, text in error.placeholders.items()}
    return await _async_text(hass, "exceptions", f"{error.key}.message", placeholders)


async def _async_text(
    hass: HomeAssistant, category: str, key: str, placeholders: Mapping[str, str]
) -> str:
    texts = await async_get_translations(hass, hass.config.language, category, [DOMAIN])
    return texts[f"component.{DOMAIN}.{category}.{key}"].format(**placeholders)
