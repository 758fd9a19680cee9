"""No sound result hangs on a tuning value."""

from functools import cache

import pytest

from irwire.core.signal import steady
from irwire.electrical.joule.fit import solve, stage, weights
from irwire.electrical.joule.read import log, readings
from tests.joule.rigs import analyse
from tests.joule.test_steps import LOG

TUNING = [
    (steady, "_SIGNIFICANT"),
    (steady, "_SHORTEST_SHARE"),
    (steady, "_CANDIDATES"),
    (solve, "_POOLED"),
    (solve, "_REJECTED"),
    (stage, "SIGNIFICANT"),
    (weights, "_RATIOS"),
    (weights, "_POOL_WEIGHT"),
    (log, "OFF_BELOW"),
    (readings, "SAME_CURRENT"),
]


@cache
def usual():
    return analyse(LOG).results["conductivity"]


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize(("module", "name"), TUNING, ids=[name for _, name in TUNING])
def test_a_factor_of_two_moves_the_result_by_less_than_its_u(module, name, factor, monkeypatch):
    expected, value = usual(), getattr(module, name)
    monkeypatch.setattr(module, name, int(value * factor) if isinstance(value, int) else value * factor)
    assert analyse(LOG).results["conductivity"].value == pytest.approx(expected.value, abs=expected.u)
