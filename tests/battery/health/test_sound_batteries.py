"""No false alarm on logs of batteries in service, or on a simulated house."""

from dataclasses import replace
from itertools import islice

import pytest

from custom_components.battery_steward.battery.chemistry import Chemistry
from tests.shared import shared_file
from tools.bench.health import alarms, field_logs, simulated


@pytest.mark.parametrize(
    "name", ["Pylontech 2021", "Pylontech 2023", "OpenCEM bank1_2025"]
)
def test_a_field_log_raises_nothing(name):
    count, raised = alarms(islice(field_logs(shared_file("field"))[name], 4000))
    assert (count > 1000, raised) == (True, {})


@pytest.mark.parametrize("chemistry", [Chemistry.LFP, Chemistry.NMC])
def test_simulated_days_raise_nothing(chemistry):
    assert alarms(simulated(chemistry, days=4), chemistry)[1] == {}


def test_a_bad_connection_that_begins_during_a_field_log_is_found():
    def with_a_bad_connection(polls):
        for now, bank in polls:
            first, *others = bank.modules
            if now > 20 * 3600:
                first = replace(first, current=first.current / 4)
            yield now, replace(bank, modules=(first, *others))

    polls = field_logs(shared_file("field"))["Pylontech 2023"]
    assert "module_low_share (Module 1)" in alarms(with_a_bad_connection(polls))[1]
