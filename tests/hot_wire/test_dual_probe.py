"""A heater only five spacings long, on logs from finite volumes in radius and height."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special

from irwire.electrical.hot_wire import Setup, temperature_rise
from tests.hot_wire.probes import needle
from tests.hot_wire.trials import analyse, codes, probe_log

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
PROBE = needle(1.6, 2.2e6, 150.0, 1.28e-3, length=0.03, distance=0.006)
SENSOR = {"distance": "6 mm"}


def test_the_finite_line_is_the_integral_over_its_point_sources():
    setup = Setup(
        power_per_length=20, conductivity=1.5, heat_capacity=2e6, distance=0.006, heater_length=0.03
    )
    for time in (20.0, 100.0, 600.0):
        reach = 2 * (1.5 / 2e6 * time) ** 0.5
        along = integrate.quad(
            lambda z, s: special.erfc(np.hypot(z, 0.006) / s) / np.hypot(z, 0.006), 0, 0.015, (reach,)
        )
        assert temperature_rise(time, setup, "line-source") == pytest.approx(
            20 / (3 * np.pi) * along[0], rel=3e-4
        )


def test_a_steel_needle_carries_heat_to_its_ends_as_the_finite_volumes_do():
    dry, times = needle(0.37, 2e6, 120.0, 1.28e-3, length=0.03, distance=0.006), np.array([90.0, 120.0])
    setup = Setup(
        power_per_length=1, conductivity=0.37, heat_capacity=2e6, distance=0.006, heater_diameter=1.28e-3
    )
    short = replace(setup, heater_length=0.03, heater_conductivity=8.0)
    lost = replace(dry, length=0.3).rise(times) - dry.rise(times)
    assert temperature_rise(times, setup) - temperature_rise(times, short) == pytest.approx(lost, rel=0.25)


@pytest.mark.parametrize(("start", "length"), [(-30, True), (0, True), (0, False)])
def test_the_ends_are_modelled_and_no_face_or_drift_stands_in_for_them(start, length):
    log, heater = probe_log(PROBE, np.arange(start, 150.0), 60.0, rise=1.0, noise=0.001)
    outcome, notes = analyse(
        log, {"heater": heater | ({"length": "30 mm"} if length else {}), "sensor": SENSOR}
    )
    found = outcome.results["conductivity"]
    assert abs(found.value - 1.6) < 2 * found.u < (0.08 if length else 0.2)
    assert outcome.fit.model == "coupled-semi-infinite"
    assert ("oven_drift" in outcome.results) == (start < 0)
    assert codes(notes.warnings) == (set() if length else {"short-heater"})


def test_a_drift_that_no_baseline_shows_is_not_fitted_quietly():
    log, heater = probe_log(PROBE, np.arange(0.0, 150.0), 60.0, rise=1.0, noise=0.001, drift=6e-4)
    outcome, notes = analyse(log, {"heater": heater | {"length": "30 mm"}, "sensor": SENSOR})
    assert outcome.results["conductivity"].value == pytest.approx(1.6, rel=0.04)
    assert "doubtful-correction" in codes(notes.warnings)
