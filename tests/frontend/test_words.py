"""The card and the panel have words for all that the integration can tell them."""

import re

import pytest

from custom_components.battery_steward.battery.health.findings import HealthCheck
from custom_components.battery_steward.battery.parallel import Cause, ParallelStatus
from custom_components.battery_steward.battery.storage_target import Reason
from custom_components.battery_steward.control.care_state import CareMode
from custom_components.battery_steward.control.controller import CareStatus
from custom_components.battery_steward.frontend import CARD_FILES, PANEL_FILES

JARGON = {
    "en": r"\b(bank|SOC|SOH|ceiling|floor|gate|target|state of charge)s?\b",
    "de": r"\b(Bank|SOC|SOH|Obergrenze|Minimum|Ladesperre|Ziel|Ladezustand)\b",
}


def texts(language, folders=(CARD_FILES, PANEL_FILES)):
    source = "".join((f / f"texts-{language}.js").read_text() for f in folders)
    return dict(re.findall(r'^  (\w+): "(.*)",$', source, re.MULTILINE))


@pytest.mark.parametrize(
    ("prefix", "values"),
    [
        # Holding is explained by the target's reason, and a request by the mode.
        ("why", set(CareStatus) - {CareStatus.HOLDING}),
        ("why", set(Reason) - {Reason.REQUESTED}),
        ("mode", CareMode),
        ("about", CareMode),
        ("parallel", set(ParallelStatus) - {ParallelStatus.NOT_PARALLEL}),
        ("cause", Cause),
        ("check", HealthCheck),
    ],
)
def test_every_state_has_a_sentence(prefix, values):
    assert {f"{prefix}_{value}" for value in values} - texts("en").keys() == set()


@pytest.mark.parametrize("folder", [CARD_FILES, PANEL_FILES], ids=["card", "panel"])
def test_every_text_that_is_named_exists(folder):
    source = "".join(file.read_text() for file in folder.glob("*.js"))
    named = set(re.findall(r'say\("(\w+)"', source))
    assert named
    assert named - texts("en", {CARD_FILES, folder}).keys() == set()


def test_german_has_the_same_texts_with_the_same_placeholders():
    def placeholders(language):
        found = texts(language).items()
        return {key: set(re.findall(r"{(\w+)}", text)) for key, text in found}

    assert placeholders("de") == placeholders("en")


@pytest.mark.parametrize("language", JARGON)
def test_the_words_are_a_homeowners(language):
    shown = re.sub(r"{\w+}", "", "\n".join(texts(language).values()))
    assert re.findall(JARGON[language], shown, re.IGNORECASE) == []
