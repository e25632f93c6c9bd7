"""The card has words for all that the integration can tell it."""

import re

import pytest

from custom_components.battery_steward.battery.parallel import Cause, ParallelStatus
from custom_components.battery_steward.battery.storage_target import Reason
from custom_components.battery_steward.control.care_state import CareMode
from custom_components.battery_steward.control.controller import CareStatus
from custom_components.battery_steward.frontend import CARD_FILES


def texts(language):
    source = (CARD_FILES / f"texts-{language}.js").read_text()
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
    ],
)
def test_every_state_has_a_sentence(prefix, values):
    assert {f"{prefix}_{value}" for value in values} - texts("en").keys() == set()


def test_every_text_that_the_card_names_exists():
    source = "".join(file.read_text() for file in CARD_FILES.glob("*.js"))
    named = set(re.findall(r'say\("(\w+)"', source))
    assert named
    assert named - texts("en").keys() == set()


def test_german_has_the_same_texts_with_the_same_placeholders():
    def placeholders(language):
        found = texts(language).items()
        return {key: set(re.findall(r"{(\w+)}", text)) for key, text in found}

    assert placeholders("de") == placeholders("en")
