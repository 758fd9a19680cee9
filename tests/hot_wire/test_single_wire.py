import math
from dataclasses import replace

import numpy as np
import pytest

import irwire
from irwire.core.errors import IrwireError
from irwire.electrical.hot_wire import TemperatureLog
from tests.hot_wire.cross_section import CrossSection
from tests.hot_wire.probes import borehole, needle
from tests.hot_wire.trials import Trial, analyse, codes, paper_section, probe_log

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
STATED = {"power_per_length": "2 W/m", "switched_on": "0 s", "switched_off": "200 s"}


def thin_wire(drift=0.0, start=-100.0):
    """Carslaw and Jaeger's line source at 10 µm, in 0.5 W/m/K, for 200 s."""
    times = np.arange(start, 400.0, 0.1)
    steps = [np.log1p(np.maximum(times - at, 0) / 1e-4) for at in (0, 200)]
    rise = 2 / (4 * math.pi * 0.5) * (steps[0] - steps[1])
    noise = np.random.default_rng(0).normal(0, 0.003, len(times))
    return TemperatureLog(times, 295 + drift * times + rise + noise, {})


@pytest.mark.parametrize("model", ["slope", "cooling-slope"])
def test_the_slope_gives_the_conductivity_despite_a_drift(model):
    outcome, notes = analyse(thin_wire(drift=5e-4), {"heater": STATED}, {"model": model})
    found = outcome.results["conductivity"]
    assert outcome.fit.model == model
    assert abs(found.value - 0.5) < 2 * found.u < 0.01
    assert outcome.undetermined.keys() == {"diffusivity", "volumetric_heat_capacity"}
    assert not notes.warnings


def test_the_switching_is_read_from_the_temperature():
    outcome, _ = analyse(thin_wire(), {"heater": {"power_per_length": "2 W/m"}})
    for alternative in outcome.alternatives:
        assert alternative.results["conductivity"].value == pytest.approx(0.5, rel=0.01)
    assert len(outcome.alternatives) == 3


def test_a_drift_without_a_baseline_shows_in_the_cooling():
    window = {"window": ["20 s", "190 s"]}
    outcome, notes = analyse(thin_wire(drift=5e-4, start=0.0), {"heater": STATED}, window)
    found = outcome.results["conductivity"]
    assert outcome.fit.window == (20, 190)
    assert 0.03 < abs(found.value - 0.5) < 2 * found.u
    assert codes(notes.warnings) == {"cooling-disagrees"}
    assert "drift-unknown" in codes(notes.remarks)


def test_a_wire_in_felt_needs_the_cylinder_and_the_slope_says_so():
    trial = Trial(replace(paper_section("Quartzel", 15), distance=0.048), single_wire=True)
    outcome, _ = trial.analyse()
    assert outcome.fit.model == "cylinder"
    assert abs(trial.errors(outcome.results)[0]) < 0.015
    outcome, notes = trial.analyse(model="slope")
    error, u = trial.errors(outcome.results)
    assert 0.1 < abs(error) < 2 * u
    assert "probe-matters" in codes(notes.warnings)


def test_a_switch_on_that_the_temperature_contradicts_is_warned_of():
    notes = analyse(thin_wire(), {"heater": STATED | {"switched_on": "-2 s"}})[1]
    assert "switching-disagrees" in codes(notes.warnings)


def test_a_switch_on_between_two_readings_does_not_bias_a_thick_needle():
    section = CrossSection(1.5, 2.5e6, 0.048, 0.05, 0.1, heater_diameter=1.5e-3)
    trial = Trial(section, 0.0288, 0.0144, wires_stated=False, single_wire=True, logged=True, points=1801)
    assert abs(trial.errors(trial.analyse()[0].results)[0]) < 0.015


def test_a_window_past_the_heating_is_refused():
    with pytest.raises(IrwireError, match="bad-window"):
        analyse(thin_wire(), {"heater": STATED}, {"window": ["300 s", "400 s"]})


def test_a_needle_works_from_values_in_memory():
    result = irwire.analyse("hot-wire", thin_wire(), settings={"heater": STATED})
    assert result.results["conductivity"].value == pytest.approx(0.5, rel=0.01)


def test_a_thick_needle_in_a_powder_is_read_through_its_early_curve():
    log, heater = probe_log(needle(0.2, 1.2e6, 400.0, 2e-3, 2e-5), np.arange(-30, 400, 0.5), 200.0)
    outcome, notes = analyse(log, {"heater": heater})
    assert outcome.fit.model == "cylinder"
    assert outcome.results["conductivity"].value == pytest.approx(0.2, rel=0.012)
    assert outcome.alternatives[0].results["conductivity"].value < 0.19
    assert not notes.warnings


@pytest.fixture(scope="module")
def ground():
    return probe_log(borehole(2.5, 2.3e6, 2.6e5, 0.06, 1.5), np.arange(0, 2.6e5, 120), rise=15, noise=0.02)


def test_a_borehole_is_read_late_and_not_in_its_grout(ground):
    outcome, _ = analyse(ground[0], {"heater": ground[1]})
    found = outcome.results["conductivity"]
    assert outcome.fit.window[1] > 2.5e5
    assert abs(found.value - 2.5) < 2 * found.u < 0.3


@pytest.mark.parametrize("stated", [True, False])
def test_a_log_that_starts_late_keeps_its_time_zero(ground, stated):
    log, heater = ground
    heater = heater if stated else {"power_per_length": heater["power_per_length"]}
    outcome, notes = analyse(log.where(log.times > 5e4), {"heater": heater})
    found = outcome.results["conductivity"]
    assert abs(found.value - 2.5) < 2 * found.u < 0.25
    assert codes(notes.warnings) == (set() if stated else {"switch-on-unseen"})
    assert "grout-bends-slope" in codes(notes.remarks)


def test_a_failed_cylinder_leaves_the_slope_and_is_refused_only_if_asked_for(monkeypatch):
    def fail(*arguments, **keywords):
        raise IrwireError("fit-failed", "No fit.", "")

    monkeypatch.setattr("irwire.electrical.hot_wire.fit.probe.cylinder.least_squares", fail)
    outcome, _ = analyse(thin_wire(), {"heater": STATED})
    assert outcome.results["conductivity"].value == pytest.approx(0.5, rel=0.01)
    with pytest.raises(IrwireError, match=r"The slope gives 0\.(5|49)"):
        analyse(thin_wire(), {"heater": STATED}, {"model": "cylinder"})


def test_a_window_in_the_probes_transient_is_obeyed_and_called_apparent():
    log, heater = probe_log(needle(0.15, 4e5, 360.0, gap=1e-4), np.arange(0, 360, 0.5))
    outcome, notes = analyse(log, {"heater": heater}, {"window": ["5 s", "30 s"]})
    inside = (log.times >= 5) & (log.times <= 30)
    slope = np.polyfit(np.log(log.times[inside]), log.temperatures[inside], 1)[0]
    power = float(heater["power_per_length"].split()[0])
    assert outcome.results["conductivity"].value == pytest.approx(power / (4 * math.pi * slope), rel=0.002)
    assert [warning.code for warning in notes.warnings] == ["probe-matters"]
    assert 0.15 - outcome.results["conductivity"].value < 2 * outcome.results["conductivity"].u
    assert "apparent" in notes.warnings[0].message


def test_a_bend_that_no_probe_explains_is_blamed_on_the_window():
    log = thin_wire()
    bent = replace(log, temperatures=log.temperatures + 0.02 * np.sin(log.times / 22))
    notes = analyse(bent.where((log.times > 50) & (log.times < 200)), {"heater": STATED})[1]
    assert "window-matters" in codes(notes.warnings)
