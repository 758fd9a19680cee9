"""Filmed warm-ups, cool-downs and periodic heating, and the routes to a conductivity. All are simulated."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import irwire
from benchmarks.transient import filmed
from irwire import IrwireError
from irwire.plan import plan_experiment
from irwire.simulate import write_experiment
from irwire.simulate.fin import FinRig, SimulatedCamera
from irwire.simulate.fin_wire import Jet, Prop, SimulatedWire
from irwire.simulate.transient import film_closely, warm_up
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.fit import blocks, choice, unknowns, weights
from irwire.thermography.fin.transient.fit.transients import fit_transients
from irwire.thermography.fin.transient.read.history import Histories
from tests.fin.rigs import STEADY, analyse, codes, conductivity, error, experiment_for

CUT_SHORT = FinRig(
    wires=(SimulatedWire(50.0, heat_capacity=3.8e6), SimulatedWire(16.0, heat_capacity=4e6, contact=4e4)),
    camera=SimulatedCamera((64, 180), 0.4e-3),
    angle=0.03,
    interval=1.5,
    frames=26,
    heating=warm_up(6.0),
)
CAPACITIES = [{"volumetric_heat_capacity": f"{wire.heat_capacity} J/m^3/K"} for wire in CUT_SHORT.wires]
_filmed = cache(film_closely)


def run(rig=CUT_SHORT, each=None, **settings):
    return analyse(rig, _filmed(rig), each=each, **settings)


def notes(result):
    return {note.code: note.message for note in result.remarks}


def assert_diffusivities(result, rig, within=0.01):
    for wire, found in zip(rig.wires, result.wires, strict=True):
        alpha, truth = found.results["diffusivity"], wire.conductivity / wire.heat_capacity
        assert alpha.value == pytest.approx(truth, rel=within)
        assert abs(alpha.value - truth) < 3 * alpha.u


@pytest.fixture(scope="module")
def cut_short():
    return run(camera={"pixel_size": "0.4 ± 0.004 mm"})


def test_a_recording_that_never_settled_gives_the_conductivity(cut_short):
    assert error(cut_short, CUT_SHORT) < 0.015
    assert_diffusivities(cut_short, CUT_SHORT)
    assert not cut_short.warnings
    assert {"not-steady", "soonest-end"} <= notes(cut_short).keys()
    assert "whole recording" in notes(cut_short)["route"]
    assert all("steady profiles" in alternative.name for alternative in cut_short.alternatives)
    assert {"fit", "transient", "recording"} <= {chart.name for chart in cut_short.charts}


def test_a_loose_cool_down_still_beats_a_steady_fit_of_wires_that_store_much_heat():
    trial = filmed(21012, still=True)
    ((relative_error, u),) = trial.errors["conductivity"]
    assert abs(relative_error) < 2 * u < 0.05
    assert not trial.warnings


def test_an_undetermined_comparison_does_not_ask_for_the_standard_that_it_has():
    trial = filmed(20011, still=False)
    assert np.isnan(trial.errors["conductivity"]).all()
    assert "doubtful-wire" in trial.warnings
    assert "incomplete" not in trial.warnings


def test_the_pixel_size_counts_twice_in_the_diffusivity_and_not_in_the_comparison(cut_short):
    results = cut_short.wire("1").results
    pixel = next(line for line in results["diffusivity"].budget if line.source == "pixel size")
    assert pixel.sensitivity == pytest.approx(2)
    assert not any(
        line.contribution for line in results["conductivity"].budget if line.source == "pixel size"
    )


@pytest.mark.parametrize(
    ("module", "name"),
    [
        (blocks, "_COLUMNS"),
        (blocks, "_DIED_OUT"),
        (weights, "_CONFIDENCE"),
        (weights, "_U_MODEL"),
        (choice, "_FAITHFUL"),
    ],
)
def test_a_tuning_value_does_not_move_the_result(cut_short, monkeypatch, module, name):
    monkeypatch.setattr("irwire.thermography.fin.transient.fit.transients.soonest_end", lambda *_: None)
    given = (
        cut_short.intermediate(Histories),
        cut_short.intermediate(Profiles),
        None,
        unknowns.Model(),
        None,
        None,
    )
    usual, value = fit_transients(*given).wires, getattr(module, name)
    for moved in (type(value)(value / 2), 2 * value):
        monkeypatch.setattr(module, name, moved)
        for before, after in zip(usual, fit_transients(*given).wires, strict=True):
            for one, other in ((before.diffusivity, after.diffusivity), (before.m, after.m)):
                assert abs(one.nominal_value - other.nominal_value) < max(one.std_dev, other.std_dev)


def test_a_wire_in_the_others_wake_is_seen_and_put_right():
    wake = replace(CUT_SHORT, wires=(CUT_SHORT.wires[0], replace(CUT_SHORT.wires[1], air_share=0.85)))
    result = run(wake, CAPACITIES)
    assert codes(result) == {"unequal-air"}
    assert error(result, wake) < 0.01
    h = [wire.results["heat_transfer_coefficient"].value for wire in result.wires]
    assert h == pytest.approx([100, 85], rel=0.02)
    beside = next(a for a in result.alternatives if "whole recording" in a.name)
    assert beside.results["1.conductivity"].value == pytest.approx(16 / 0.85, rel=0.02)


def test_equal_air_is_measured_and_needs_no_scale():
    result = run(each=CAPACITIES, camera={})
    assert next(check for check in result.checks if check.code == "unequal-air").passed
    assert "equal air flow at both wires, as measured" in {
        line.source for line in conductivity(result).budget
    }
    assert "pixel_size" in result.undetermined["1.diffusivity"]
    assert not result.warnings


def test_the_standards_heat_capacity_checks_it_and_gives_the_others():
    result = run(each=[CAPACITIES[0] | {"conductivity": "58 W/m/K"}])
    assert codes(result) == {"input-disagrees"}
    assert result.wire("1").results["volumetric_heat_capacity"].value == pytest.approx(4e6, rel=0.02)


def test_one_wire_with_its_heat_capacity_needs_no_standard():
    rig = replace(CUT_SHORT, wires=CUT_SHORT.wires[:1], coefficient=None, interval=8.0, frames=40)
    result = run(rig, wires=[{"name": "0", "diameter": "3.16 mm", **CAPACITIES[0]}])
    assert error(result, rig, 0) < 0.015
    assert not result.warnings


def test_a_steady_model_that_is_asked_for_is_obeyed():
    result = run(stages={"fit": {"model": "semilog"}})
    assert result.wire("1").fit.model == "semilog"
    assert "not-steady" in codes(result)


def test_too_short_a_recording_keeps_the_warning():
    assert "not-steady" in codes(run(replace(CUT_SHORT, interval=0.25)))


def test_a_jet_and_bare_spots():
    spotted = replace(CUT_SHORT.wires[1], bare_spots=((0.01, 0.002, 0.6),))
    rig = replace(CUT_SHORT, wires=(CUT_SHORT.wires[0], spotted), jets=(Jet(0.02, 0.015),))
    result = run(rig)
    assert "uneven air" in result.wire("1").fit.model
    assert_diffusivities(result, rig, 0.02)
    assert abs(conductivity(result).value - 16) < 3 * conductivity(result).u


@pytest.mark.parametrize("variant", ["cool-down"])
def test_the_simulated_experiments_run_clean(tmp_path, variant):
    write_experiment("fin", tmp_path, variant=variant)
    result = irwire.run(tmp_path)
    assert result.wire("stainless steel").results["conductivity"].value == pytest.approx(16, rel=0.02)
    assert_diffusivities(result, CUT_SHORT, 0.015)
    assert not result.warnings


def test_a_steady_recording_is_left_as_it_is():
    frames = irwire.Frames.from_array(_filmed(STEADY).repeat(2, axis=0), "K", np.arange(12.0))
    whole, alone = (
        irwire.analyse("fin", frames, settings=experiment_for(STEADY), pipeline=change)
        for change in (None, lambda stages: stages.without("history", "route"))
    )
    assert (whole.wires, whole.warnings, whole.remarks) == (alone.wires, alone.warnings, alone.remarks)
    with pytest.raises(IrwireError, match="hardly change"):
        irwire.analyse(
            "fin", frames, settings=experiment_for(STEADY) | {"stages": {"fit": {"model": "transient"}}}
        )


def test_the_planned_warm_up_is_enough():
    advice = {
        name: entry.value
        for name, entry in plan_experiment("fin", "stainless", pixels=160).recommendations.items()
    }
    interval = advice["warm_up_frame_interval"]
    frames = round(advice["warm_up_duration"] / interval) + 1
    rig = replace(
        CUT_SHORT, coefficient=None, air_speed=advice["air_speed"], interval=interval, frames=frames
    )
    result = run(rig)
    assert error(result, rig) < 0.015
    assert_diffusivities(result, rig)


def test_the_heat_that_a_support_draws_is_not_taken_as_stored():
    rig = replace(CUT_SHORT, props=(Prop(0.02),), interval=10.0, frames=36)
    result = run(rig)
    assert "not-steady" not in codes(result) | notes(result).keys()
    assert error(result, rig) < 0.02
