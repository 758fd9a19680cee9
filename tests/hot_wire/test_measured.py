"""Measured logs from other laboratories, whole, thinned and started late."""

import numpy as np
import pytest

import irwire
from irwire.electrical.hot_wire import TemperatureLog
from tests.hot_wire.trials import codes


@pytest.mark.parametrize(
    ("case", "reference", "tolerance", "expected"),
    [
        ("needle", 0.222, 0.01, {"probe-matters"}),
        ("snow", 0.0288, 0.01, {"probe-matters"}),
        ("late-start", 2.2145, 0.01, set()),
        ("sandbox", 2.88, 0.05, set()),
    ],
)
def test_the_authors_values_are_found(shared, case, reference, tolerance, expected):
    result = irwire.run(shared / "cases" / f"hot-wire-real-{case}")
    assert result.results["conductivity"].value == pytest.approx(reference, rel=tolerance)
    assert codes(result.warnings) == expected


def test_the_whole_curve_follows_the_sandbox_through_its_grout(shared):
    result = irwire.run(shared / "cases" / "hot-wire-real-sandbox")
    whole = next(one for one in result.alternatives if one.name == "cylinder")
    assert whole.fit.window[0] < 600
    assert whole.fit.residual_rms < 0.08
    assert abs(whole.results["conductivity"].value - 2.88) < 2 * whole.results["conductivity"].u
    assert "grout-bends-slope" in codes(result.remarks)


def test_the_salt_needs_no_window_and_draws_no_warning(shared):
    table = np.loadtxt(shared / "cases" / "hot-wire-real-needle" / "holbrook_needle_salt1.csv", delimiter=",")
    heater = {"power_per_length": "0.372 W/m", "switched_on": "0 s", "switched_off": "360 s"}
    log = TemperatureLog(table[:, 7], 273.15 + table[:, 4], {})
    result = irwire.analyse("hot-wire", log, settings={"heater": heater})
    found = result.results["conductivity"]
    assert not result.warnings
    assert found.u < 0.05 * found.value
    # Two more runs in this salt give 0.254 and 0.266, where their slopes give 0.234 and 0.216.
    assert found.value == pytest.approx(0.26, rel=0.04)


@pytest.mark.parametrize(
    "rows", [slice(None, None, 15), slice(60, None), slice(600, None), slice(2000), slice(340, 2300)]
)
def test_the_sandbox_holds_when_thinned_cut_or_started_late(shared, rows):
    table = np.loadtxt(shared / "cases" / "hot-wire-real-sandbox" / "sandbox.txt", skiprows=2)[rows]
    log = TemperatureLog(table[:, 0], 273.15 + table[:, 1:3].mean(axis=1), {})
    heater = {"power": "1056 W", "length": "18.3 m", "switched_on": "0 s"}
    result = irwire.analyse("hot-wire", log, settings={"heater": heater})
    found = result.results["conductivity"]
    assert abs(found.value - 2.88) < 2 * found.u < 0.6
    assert "switching-disagrees" not in codes(result.warnings)


def test_the_dual_probe_gives_its_uncalibrated_value(shared):
    table = np.loadtxt(shared / "real" / "electrical" / "kinar_peat_20Wm_89s.csv", delimiter=",")
    log = TemperatureLog(np.arange(len(table)) / 120, 273.15 + table[:, 6], {"power_per_length": table[:, 8]})
    settings = {"heater": {"length": "30 mm"}, "sensor": {"distance": "6 mm"}}
    result = irwire.analyse("hot-wire", log, settings=settings)
    found = result.results["conductivity"]
    assert abs(found.value - 0.615) < 2 * found.u < 0.06
    assert "standard-not-applicable" in codes(result.remarks)
    assert "swing-fitted" not in codes(result.remarks)
