"""The whole analysis, on logs from the finite-volume cross-section."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from irwire.core.errors import IrwireError
from tests.hot_wire.cross_section import CrossSection
from tests.hot_wire.trials import SWITCHED_ON, Trial, analyse, codes, paper_section

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
CAPACITY = "volumetric_heat_capacity"
FELT, FOAM = paper_section("Quartzel", 5), paper_section("NorFoam", 15)
BOARD = paper_section("Silcal 1100", 15)


@cache
def analysed(trial):
    return trial.analyse()


def by_name(outcome):
    return {alternative.name: alternative for alternative in outcome.alternatives}


@pytest.mark.parametrize(
    "trial",
    [
        Trial(FELT),
        Trial(FELT, sizes=True, on_stated=False),
        Trial(paper_section("Quartzel", 15), drift=-3e-4),
        Trial(paper_section("LUX 500", 5), until=3),
        Trial(BOARD, sizes=True, heated=0.08, until=0.4),
        Trial(BOARD, heated=0.1, until=0.3, on_stated=False, off_stated=False),
        Trial(FOAM, sizes=True),
        Trial(FELT, sizes=True, logged=True, heated=0.15, points=600),
        Trial(CrossSection(0.19, 1.7e6, 0.015, 0.05, 0.1), until=0.1, points=15000),
        Trial(replace(FOAM, face_loss=5.0), sizes=True),
        Trial(replace(BOARD, sensor_diameter=1e-3), wires_stated=False),
    ],
)
def test_the_truth_is_recovered_within_its_uncertainty(trial):
    outcome, notes = analysed(trial)
    for name, tolerance in (("conductivity", 0.015), (CAPACITY, 0.03)):
        error, u = trial.errors(outcome.results, name)
        assert abs(error) < min(tolerance, 3 * u)
        assert u < 0.03
    assert codes(notes.warnings) <= {"standard-rejected", "standard-fails", "semi-transparent"}


def test_the_models_of_the_paper_err_as_it_says_on_a_light_felt():
    trial = Trial(FELT)
    outcome, notes = trial.analyse(window=["0 s", "150 s"])
    errors = {name: trial.errors(one.results)[0] for name, one in by_name(outcome).items() if one.results}
    assert errors["M0"] < -0.3
    assert "plateau" not in errors
    assert -0.2 < errors["M1"] < -0.08
    assert 0.01 < errors["M2"] < 0.09
    assert "REJECTS" in by_name(outcome)["M0"].comment
    assert {"standard-fails", "semi-transparent"} <= codes(notes.warnings)


def test_the_standard_is_accepted_on_a_refractory_and_the_plateau_is_better():
    trial = Trial(FOAM, sizes=True)
    outcome, notes = analysed(trial)
    standard, plateau = (trial.errors(by_name(outcome)[name].results)[0] for name in ("M0", "plateau"))
    assert abs(plateau) < abs(standard) < 0.02
    assert not notes.warnings


def test_the_limit_is_found_from_the_residuals_and_drawn():
    trial = Trial(paper_section("LUX 500", 5), until=3)
    outcome, notes = analysed(trial)
    limit = by_name(outcome)["coupled-semi-infinite"].fit.window[1]
    assert 0.08 < limit / trial.unit_time < 0.25
    assert any(span.start == span.end == limit for span in notes.charts[-1].panels[0].spans)
    assert outcome.results["oven_drift"].value == pytest.approx(trial.drift, rel=0.3)


def test_unstated_switching_times_are_fitted():
    trial = Trial(BOARD, heated=0.1, until=0.3, on_stated=False, off_stated=False)
    results = analysed(trial)[0].results
    assert results["switched_on"].value == pytest.approx(SWITCHED_ON, abs=5)
    assert results["switched_off"].value == pytest.approx(SWITCHED_ON + 0.1 * trial.unit_time, abs=5)


def test_the_distance_governs_the_diffusivity_and_not_the_conductivity():
    log, settings = Trial(FOAM, until=0.1).make()
    settings["sensor"]["distance"] = "15 ± 5% mm"
    results = analyse(log, settings)[0].results
    lines = {name: {line.source: line for line in results[name].budget} for name in results}
    assert abs(lines["conductivity"]["distance between the wires"].sensitivity) < 0.02
    assert lines["diffusivity"]["distance between the wires"].sensitivity == pytest.approx(2, abs=0.03)
    assert lines["conductivity"]["power"].sensitivity == pytest.approx(1, abs=0.02)


def test_a_contact_resistance_lost_in_the_noise_is_undetermined():
    outcome = analysed(Trial(FOAM, sizes=True))[0]
    assert outcome.undetermined.keys() == {"contact_resistance", "time_constant"}
    assert not outcome.undetermined.keys() & outcome.results.keys()


@pytest.mark.parametrize("fit", [{"model": "M0"}, {"model": "M2", "window": ["0 s", "400 s"]}])
def test_a_given_model_and_window_are_obeyed_and_their_error_is_owned(fit):
    trial = Trial(FELT)
    outcome, notes = trial.analyse(**fit)
    error, u = trial.errors(outcome.results)
    assert outcome.fit.model == fit["model"]
    assert "window" not in fit or outcome.fit.window == (0, 400)
    assert 0.03 < abs(error) < 2 * u
    assert "better-model" in codes(notes.warnings)


def test_a_wandering_oven_widens_the_uncertainty():
    trial = Trial(BOARD, swing=0.03, until=1.5)
    outcome, _ = trial.analyse()
    error, u = trial.errors(outcome.results)
    assert max(abs(error), 0.02) < 2 * u


def test_one_cause_moves_conductivity_and_heat_capacity_together():
    results = analysed(Trial(FOAM, sizes=True))[0].results
    k, capacity, diffusivity = (
        next(line.contribution for line in results[name].budget if line.source == "wires as line sources")
        / results[name].value
        for name in ("conductivity", CAPACITY, "diffusivity")
    )
    assert diffusivity == pytest.approx(abs(k - capacity), rel=1e-6)


def test_the_notes_say_what_was_assumed():
    log, settings = Trial(replace(FOAM, face_loss=5.0), sizes=True, wires_stated=False, logged=True).make()
    notes = analyse(replace(log, temperatures=log.temperatures + 600), settings)[1]
    expected = {"faces-not-used", "opacity-assumed", "semi-infinite", "switching-found", "wire-fitted"}
    assert expected <= codes(notes.remarks)


def test_a_weak_log_is_imprecise_and_a_weaker_one_is_refused_with_its_figures():
    notes = Trial(FOAM, until=0.035, noise=0.04, rise=0.5, points=600).analyse()[1]
    assert "imprecise" in codes(notes.warnings)
    with pytest.raises(IrwireError, match=r"k-undetermined.*The fit gives") as refusal:
        Trial(FOAM, until=0.02, noise=0.04, rise=0.45, points=100).analyse()
    assert refusal.value.picture


def test_spikes_and_the_origin_of_the_clock_do_not_move_the_result():
    log, settings = Trial(FOAM, until=0.1).make()
    clean = analyse(log, settings)[0].results["conductivity"].value
    spiked = log.temperatures + np.isin(np.arange(len(log.times)), [0, 700, 3000, 3001, 5999]) * 40
    settings["heater"]["switched_on"] = f"{1e6 + SWITCHED_ON} s"
    outcome, notes = analyse(replace(log, times=log.times + 1e6, temperatures=spiked), settings)
    assert outcome.results["conductivity"].value == pytest.approx(clean, rel=5e-4)
    assert "spikes-dropped" in codes(notes.remarks)


@pytest.mark.parametrize(
    ("code", "trial"),
    [
        ("switching-disagrees", Trial(FOAM, until=0.2, clock_error=-15)),
        ("switching-disagrees", Trial(FELT, until=0.4, clock_error=1)),
        ("wires-disagree", Trial(FELT, until=0.4, sensor_misstated_by=0.6)),
        ("step-at-switching", Trial(FOAM, until=0.2, step=0.1)),
        ("drift-not-steady", Trial(BOARD, until=0.2, sizes=True, settling=0.3)),
    ],
)
def test_what_the_log_contradicts_is_fitted_and_warned_of(code, trial):
    outcome, notes = trial.analyse()
    error, u = trial.errors(outcome.results)
    assert abs(error) < min(0.015, 3 * u)
    assert code in codes(notes.warnings)


@pytest.mark.parametrize(
    ("code", "trial"),
    [
        ("short-window", Trial(BOARD, until=0.2, sizes=True, drift=0.0, settling=1.2)),
        ("no-valid-window", Trial(FOAM, until=0.2, clock_error=-3, noise=0.002)),
        ("poor-fit", Trial(FELT, until=0.4, clock_error=6)),
    ],
)
def test_a_fault_that_is_not_fitted_is_warned_of(code, trial):
    assert code in codes(trial.analyse(revise=False)[1].warnings)


def test_an_uncertain_switch_on_moves_within_its_uncertainty_and_keeps_its_budget_line():
    trial = Trial(FELT, until=0.4)
    log, settings = trial.make()
    settings["heater"]["switched_on"] = "61 ± 1 s"
    outcome, notes = analyse(log, settings)
    assert abs(trial.errors(outcome.results)[0]) < 0.015
    assert "switch-on time" in {line.source for line in outcome.results["conductivity"].budget}
    assert "switching-disagrees" not in codes(notes.warnings)


def test_a_window_outside_the_log_is_refused():
    with pytest.raises(IrwireError, match="bad-window"):
        Trial(FOAM, until=0.05).analyse(window=["1 h", "2 h"])


def test_a_distance_in_the_wrong_unit_is_implausible():
    log, settings = Trial(CrossSection(0.22, 7.7e5, 0.015, 0.05, 0.1), until=0.1).make()
    settings["sensor"]["distance"] = "1.5 mm"
    assert "implausible" in codes(analyse(log, settings)[1].warnings)
