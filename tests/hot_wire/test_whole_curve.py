"""A single probe's whole curve, on logs from finite volumes."""

from dataclasses import replace

import numpy as np
import pytest

from irwire.electrical.hot_wire import Setup
from irwire.electrical.hot_wire.model.probe import probe_response
from tests.hot_wire.probes import Probe, needle
from tests.hot_wire.trials import analyse, codes, probe_log, wander
from tests.hot_wire.u_tube import UTube

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
IN_POWDER, TIMES = needle(0.25, 1.1e6, 900.0, 1.1e-3), np.arange(0, 900, 0.5)


def in_a_room(moved, times=TIMES, noise=0.004):
    """The conductivity and the notes of a needle with no baseline, whose sample has `moved` by itself."""
    log, heater = probe_log(IN_POWDER, times, 360.0, rise=1.0, noise=noise)
    outcome, notes = analyse(replace(log, temperatures=log.temperatures + moved), {"heater": heater})
    return outcome.results["conductivity"], notes


def test_the_core_and_its_filling_rise_as_the_finite_volumes_do():
    core, gap, filling = (0.02, 1e3, 4e6), (0.025, 0.5, 1.0), (0.06, 1e3, 3e6)
    stored = np.array([4e6 * 0.02**2, 3e6 * (0.06**2 - 0.025**2)])
    setup = Setup(
        power_per_length=1,
        conductivity=2.0,
        heat_capacity=2.2e6,
        heater_diameter=0.12,
        heater_heat_capacity=stored.sum() / 0.06**2,
    )
    times = np.geomspace(100, 2e5, 8)
    modelled = probe_response(times, setup, stored[0] / stored.sum(), np.log(1.25) / np.pi)
    assert modelled == pytest.approx(
        Probe(2.0, 2.2e6, (core, gap, filling), 200.0, 2e5).rise(times), rel=0.004
    )


@pytest.mark.parametrize(("drift", "warned"), [(1e-4, set()), (-4e-4, {"doubtful-correction"})])
def test_the_cooling_shows_a_drift_and_it_is_not_fitted_quietly(drift, warned):
    found, notes = in_a_room(drift * TIMES)
    assert abs(found.value - 0.25) < 2 * found.u < 0.01
    assert codes(notes.warnings) == warned
    assert warned or "drift-fitted" in codes(notes.remarks)


def test_a_needle_that_was_just_put_in_is_cleared_of_its_settling():
    found, notes = in_a_room(0.4 * np.exp(-TIMES / 400))
    assert abs(found.value - 0.25) < 2 * found.u < 0.03
    assert codes(notes.warnings) == {"drift-not-steady"}


def test_a_drift_that_the_heating_alone_cannot_show_is_in_the_uncertainty():
    found, _ = in_a_room(1e-4 * TIMES[:720], TIMES[:720])
    assert abs(found.value - 0.25) < 2 * found.u < 0.04


def test_a_wander_widens_the_uncertainty_and_draws_no_warning():
    quiet, _ = in_a_room(0.0)
    found, notes = in_a_room(wander(np.random.default_rng(1), TIMES, 0.006, 20.0))
    assert abs(found.value - 0.25) < 2 * found.u
    assert 2 * quiet.u < found.u < 0.015
    assert not notes.warnings


def test_the_window_ends_before_a_wall_is_felt_and_a_note_says_so():
    log, heater = probe_log(needle(0.5, 2e6, 600.0, container=0.012), np.arange(-30, 600, 0.5))
    outcome, notes = analyse(log, {"heater": heater})
    assert outcome.results["conductivity"].value == pytest.approx(0.5, rel=0.02)
    assert "semi-infinite" in codes(notes.remarks)


def test_a_stated_length_gives_a_short_needle_its_ends():
    log, heater = probe_log(needle(0.04, 5e4, 300.0, length=0.06), np.arange(-30, 300, 0.5), 150.0)
    outcome, _ = analyse(log, {"heater": heater | {"length": "60 mm"}})
    assert outcome.results["conductivity"].value == pytest.approx(0.04, rel=0.08)


def test_a_quiet_borehole_is_cleared_of_its_grout_and_of_the_days_swing():
    times = np.arange(0, 2e5, 120.0)
    log, heater = probe_log(UTube(2.8, 2.3e6, 2e5, 0.08, (1.1, 3.6e6)), times, rise=15.0, noise=0.02)
    daily = 0.1 * np.sin(2 * np.pi * times / 86400 + 1)
    outcome, notes = analyse(replace(log, temperatures=log.temperatures + daily), {"heater": heater})
    assert outcome.alternatives[0].results["conductivity"].value < 0.94 * 2.8
    assert outcome.results["conductivity"].value == pytest.approx(2.8, rel=0.025)
    assert not notes.warnings
