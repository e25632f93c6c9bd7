"""A climb above the ceiling is told from a battery that merely is above it."""

import pytest

from custom_components.battery_steward.battery.overshoot import Overshoot


@pytest.mark.parametrize(
    ("socs", "climbing"),
    [
        ((90, 92, 95), True),
        ((58, 60, 61, 62, 63), True),
        ((90, 92, None, 95, 80), True),
        ((90, 92, 95, 60), False),
        ((100, 95, 90, 90), False),
        ((59, 60, 61, 62), False),
        ((60, 68, 68.1, 68.2), False),
        ((60, 100, 60, 61), False),
        ((70, 71, 70, 71, 70, 71, 70, 71), False),
        ((30, 40, 50, 60), False),
    ],
)
def test_under_a_ceiling_of_60(socs, climbing):
    overshoot = Overshoot()
    for soc in socs:
        overshoot.observe(soc, 60)
    assert overshoot.climbing is climbing


@pytest.mark.parametrize("ceiling", [None, 100])
def test_lifting_the_ceiling_ends_it(ceiling):
    overshoot = Overshoot()
    for soc in (90, 92, 95):
        overshoot.observe(soc, 60)
    overshoot.observe(96, ceiling)
    overshoot.observe(97, 60)
    assert not overshoot.climbing
