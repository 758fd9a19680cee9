"""Several runs in one log."""

import numpy as np
import pytest

import irwire
from irwire.core.errors import IrwireError
from irwire.electrical.hot_wire import TemperatureLog
from tests.hot_wire.probes import needle
from tests.hot_wire.trials import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
NEEDLE = needle(0.6, 4e6, 1000.0, 0.8e-3, length=0.3)
TIMES, STARTS = np.arange(0.25, 930, 0.5), (30, 330, 630)


def pulsed(rig=NEEDLE, powers=(5.0, 5.0, 5.0), logged=True):
    rise = sum(power * rig.rise(TIMES - on, 100.0) for power, on in zip(powers, STARTS, strict=True))
    drive = sum(power * (np.abs(TIMES - on - 50) < 50) for power, on in zip(powers, STARTS, strict=True))
    noise = np.random.default_rng(0).normal(0, 0.003, len(TIMES))
    return TemperatureLog(TIMES, 293 + rise + noise, {"power_per_length": drive} if logged else {})


def each_run(result):
    return [one.results["conductivity"].value for one in result.alternatives]


def test_runs_at_several_powers_are_each_cleared_of_the_warmth_before_them():
    result = irwire.analyse("hot-wire", pulsed(powers=(8.0, 3.0, 5.0)))
    assert each_run(result) == pytest.approx([0.6] * 3, rel=0.012)
    assert "runs-found" in codes(result.remarks)
    assert not result.warnings
    assert "scatter of 3 repeats" in {line.source for line in result.results["conductivity"].budget}


def test_the_slope_too_is_cleared_of_it():
    settings = {"stages": {"fit": {"window": ["30 s", "100 s"]}}}
    slopes = each_run(irwire.analyse("hot-wire", pulsed(powers=(8.0, 3.0, 5.0)), settings=settings))
    assert slopes == pytest.approx([slopes[0]] * 3, rel=0.02)


def test_the_temperature_alone_shows_the_runs_and_a_stated_time_belongs_to_its_own():
    heater = {"power_per_length": "5 W/m", "switched_on": "330 s"}
    result = irwire.analyse("hot-wire", pulsed(logged=False), settings={"heater": heater})
    assert each_run(result) == pytest.approx([0.6] * 3, rel=0.02)
    assert not result.warnings


def test_a_dual_probes_runs_are_combined():
    dual = needle(1.2, 2.5e6, 1000.0, 0.8e-3, length=0.03, distance=0.006)
    settings = {
        "heater": {"length": "30 mm"},
        "sensor": {"distance": "6 mm"},
        "stages": {"runs": {"use": [1, 3]}},
    }
    result = irwire.analyse("hot-wire", pulsed(dual, (20.0, 20.0, 20.0)), settings=settings)
    assert [one.name for one in result.alternatives] == ["run 1", "run 3"]
    assert each_run(result) == pytest.approx([1.2] * 2, rel=0.03)


def test_a_clock_that_starts_anew_divides_the_runs_and_a_dead_run_is_left_out():
    timer = np.arange(0, 150, 0.5)
    rise = np.concatenate([power * NEEDLE.rise(timer, 100.0) for power in (5.0, 0.0, 5.0)])
    log = TemperatureLog(
        np.tile(timer, 3), 293 + rise + np.random.default_rng(1).normal(0, 0.003, len(rise)), {}
    )
    settings = {"heater": {"power_per_length": "5 W/m", "switched_on": "0 s", "switched_off": "100 s"}}
    result = irwire.analyse("hot-wire", log, settings=settings)
    assert each_run(result) == pytest.approx([0.6] * 2, rel=0.02)
    assert codes(result.warnings) == {"repeat-left-out"}
    with pytest.raises(IrwireError, match="runs in the log is 3"):
        irwire.analyse("hot-wire", log, settings=settings | {"stages": {"runs": {"use": [4]}}})
