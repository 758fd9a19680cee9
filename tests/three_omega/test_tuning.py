"""No sound result hangs on a tuning value."""

import pytest

from irwire.electrical.three_omega.fit import solve, start, weights
from tests.three_omega.bench import IRON, noisy, run_sweep, stepped_sweep

TUNING = {
    solve: ("SIGNIFICANCE", "_AS_GOOD", "_OUTLIER_SIGMAS", "_PLATEAU"),
    start: ("_STRONG_SHARE", "_NOISE_SHARE"),
    weights: ("RATIOS", "_RESOLUTION", "_CORRELATION_SIGMAS"),
}


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("module", TUNING, ids=lambda module: module.__name__.rpartition(".")[2])
def test_a_factor_of_two_moves_the_result_by_less_than_its_u(tmp_path, module, factor, monkeypatch):
    swept, voltage = stepped_sweep(IRON, 0.02)
    usual = run_sweep(tmp_path, IRON, swept, noisy(voltage), 0.02).results["conductivity"]
    for name in TUNING[module]:
        monkeypatch.setattr(module, name, getattr(module, name) * factor)
    moved = run_sweep(tmp_path, IRON, swept, noisy(voltage), 0.02).results["conductivity"]
    assert moved.value == pytest.approx(usual.value, abs=usual.u)
