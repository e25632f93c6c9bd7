"""Fixtures for the tests of a bank's past."""

import logging

import pytest

from .past import Past


@pytest.fixture
async def past(recorder_mock, home, caplog):
    # The test plugin logs every statement, which takes longer than running it.
    for logger in ("sqlalchemy.engine", "homeassistant.components.recorder"):
        caplog.set_level(logging.WARNING, logger)
    return Past(home)
