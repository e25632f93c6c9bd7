"""The parallel check's current model against measured cells."""

import pytest

from tests.shared import shared_file
from tools.bench.parallel import RUNS, errors


@pytest.mark.parametrize("file_name", RUNS.values())
def test_the_model_follows_two_measured_cells(file_name):
    result = errors(shared_file("parallel"), file_name)
    assert result.own < 0.55 * result.equal_split
    assert result.live_at_rest == pytest.approx(result.measured_at_rest, rel=0.15)
