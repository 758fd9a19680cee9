"""A furnace that settles or jumps, on logs from finite elements, which sized nothing in irwire."""

import pytest

from tests.hot_wire.furnace import Furnace
from tests.hot_wire.trials import Trial, codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
BRICK = Furnace(0.5, 8e5, 0.012, 0.05, 0.12)


@pytest.mark.parametrize(
    ("code", "changes"),
    [
        ("drift-not-steady", {"settling": 1.0, "settling_time": 400.0}),
        ("drift-not-steady", {"settling": -1.0, "settling_time": 900.0, "waited": 3000.0}),
        ("unsteady-oven", {"jump": (0.05, 0.15)}),
        ("step-at-switching", {"step": -0.05}),
    ],
)
def test_the_fault_is_fitted_and_gets_one_warning(code, changes):
    trial = Trial(BRICK, until=0.5, sizes=True, drift=0.0, **changes)
    outcome, notes = trial.analyse()
    error, u = trial.errors(outcome.results)
    assert abs(error) < 2 * u < 0.025
    assert codes(notes.warnings) - {"standard-rejected", "standard-fails"} == {code}


@pytest.mark.parametrize("until", [0.15, 0.8])
def test_a_thermostats_cycle_is_taken_off(until):
    trial = Trial(BRICK, until=until, sizes=True, swing=0.05, rise=8.0)
    outcome, notes = trial.analyse()
    error, u = trial.errors(outcome.results)
    assert abs(error) < 2 * u < 0.03
    assert "swing-fitted" in codes(notes.remarks)
    assert codes(notes.warnings) <= {"standard-rejected", "standard-fails"}


def test_settling_too_slight_to_show_is_in_the_budget():
    trial = Trial(BRICK, until=0.08, drift=0.0, settling=0.4, rise=6.0)
    outcome, _ = trial.analyse()
    error, u = trial.errors(outcome.results)
    assert abs(error) < 2 * u
    assert "settling" in outcome.results["conductivity"].budget[0].source
