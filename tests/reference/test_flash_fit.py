"""Simulated shots, from the clean to the spoilt, and one that was measured."""

from dataclasses import replace

import numpy as np
import pytest

import irwire
from irwire.reference.flash import Shot
from irwire.reference.flash.fit import model_choice, problem, readings, stage, start
from irwire.reference.flash.fit.stage import FittedShot
from tests.reference.shots import DIFFUSIVITY, Trial, codes, error_and_u


def effects(result):
    return result.intermediate(FittedShot).solution.present


def analysed(trial, signal):
    """With the signal changed by a function of the time in half times, and of the signal."""
    shot = trial.shot()
    changed = Shot(shot.time, signal(shot.time / trial.half_time(), shot.signal))
    return irwire.analyse("flash", changed, settings=trial.settings())


@pytest.mark.parametrize(
    ("trial", "expected"),
    [
        (Trial(biot=0), ""),
        (Trial(biot=1, pulse=0.5), "loss"),
        (Trial(biot=1, pulse=0.5, noise=0), "loss"),
        (Trial(biot=1, pulse=0.5, before=0, has_rim=False), "loss"),
        (Trial(biot=4, noise=0.002), "loss"),
        (Trial(pulse=0.5, states_pulse=False), "loss pulse"),
        (Trial(biot=0.02, drift=0.1), "loss drift"),
        (Trial(drift=-0.02, before=0), "loss drift"),
        (Trial(exchange=0.1), "loss exchange"),
        (Trial(exchange=0.12, biot=0.7, pulse=0.43, noise=0.002), "loss exchange"),
        (Trial(exchange=0.15, before=0), "loss exchange"),
        (Trial(jump=0.2), "loss step"),
        (Trial(glare=0.2, glare_time=2), "loss glare"),
        (Trial(glare=30, glare_time=0.08), "loss glare"),
        (Trial(glare=100, glare_time=0.1), "loss glare"),
        (Trial(biot=0.02, after=40, noise=1e-4), "loss"),
        (Trial(clock=0.3), "loss delay"),
        (Trial(clock=5, before=5, gain=-300), "loss delay"),
        (Trial(clock=2, before=2, exchange=0.15), "loss delay exchange"),
        (Trial(before=0, after=200), "loss"),
        (Trial(before=0, after=40, biot=1), "loss"),
    ],
)
def test_each_effect_is_fitted_where_it_is_and_nowhere_else(trial, expected):
    result = trial.analyse()
    error, u = error_and_u(result)
    assert (effects(result), result.warnings) == (set(expected.split()), ())
    assert abs(error) < 0.005
    assert u < 0.005


@pytest.mark.parametrize(("glare", "glare_time"), [(30, 0.05), (5, 0.1), (8, 0.04), (-5, 0.03)])
def test_glare_at_the_start_of_a_record_is_not_taken_for_the_rise(glare, glare_time):
    result = Trial(glare=glare, glare_time=glare_time, before=0).analyse()
    assert abs(error_and_u(result)[0]) < 0.01
    assert {"spikes-dropped", "no-baseline"} <= set(codes(result.remarks))


def test_lone_spikes_do_no_harm():
    result = analysed(Trial(), lambda _, signal: signal + 50 * (np.arange(len(signal)) % 400 == 7))
    assert (error_and_u(result)[0], result.warnings) == (pytest.approx(0, abs=0.003), ())


def test_the_signals_scale_offset_and_sign_do_not_matter():
    values = [error_and_u(analysed(Trial(), lambda _, s, g=gain: g * (s + 1e3)))[0] for gain in (1e-9, -4e6)]
    assert values[0] == pytest.approx(values[1], abs=1e-5)


def test_parkers_value_is_right_without_loss_and_high_with_it():
    def parker(trial):
        (alternative,) = trial.analyse().alternatives
        return alternative.results["diffusivity"].value / DIFFUSIVITY

    assert parker(Trial(biot=0, pulse=1e-3)) == pytest.approx(1, abs=0.003)
    assert parker(Trial(biot=0.5)) == pytest.approx(
        DIFFUSIVITY**-1 * 0.1388 * 4e-6 / Trial(0.5).half_time(), 0.03
    )


def test_a_given_model_and_window_are_obeyed():
    result = Trial().analyse(stages={"fit": {"model": "adiabatic", "window": ["-0.1 s", "0.6 s"]}})
    assert (result.fit.model, codes(result.warnings)) == ("adiabatic", ["better-model"])
    assert result.fit.window == pytest.approx((-0.1, 0.6), abs=0.005)
    assert Trial().analyse(stages={"fit": {"model": "loss"}}).warnings == ()


def test_a_stated_start_is_used_and_a_wrong_one_is_questioned():
    trial = Trial(clock=4)
    right = trial.settings()["pulse"] | {"start": f"{4 * trial.half_time()} s"}
    assert effects(trial.analyse(pulse=right)) == {"loss"}
    wrong = trial.analyse(pulse=right | {"start": "0.1 s"})
    assert (codes(wrong.warnings), error_and_u(wrong)[0]) == (
        ["input-disagrees"],
        pytest.approx(0, abs=0.005),
    )


def test_the_budget_follows_the_thickness_and_the_pulse():
    trial = Trial(pulse=0.3)
    sample = trial.settings()["sample"] | {"thickness": "2 ± 1% mm"}
    result = trial.analyse(sample=sample, pulse={"duration": f"{0.3 * trial.half_time()} ± 10% s"})
    shares = {line.source: line.contribution / DIFFUSIVITY for line in result.results["diffusivity"].budget}
    assert shares["thickness"] == pytest.approx(0.02, rel=0.01)
    assert 0.01 < shares["duration of the pulse"] < 0.03  # its middle moves by 1.5 % of the half time


def test_an_unstated_rim_is_found_or_its_size_is_noted():
    result = Trial(biot=1, noise=0.05).analyse(sample={"thickness": "2 mm"})
    assert {"rim-unknown", "diffusivity-only", "effects-fitted"} <= set(codes(result.remarks))
    clean = Trial(biot=1, noise=5e-4).analyse(sample={"thickness": "2 mm"})
    assert "rim" in effects(clean)
    assert abs(error_and_u(clean)[0]) < 0.005


@pytest.mark.parametrize(
    ("trial", "code"),
    [
        (Trial(after=2), "short-record"),
        (Trial(pulse=2), "long-pulse"),
        (Trial(clock=-0.3, before=0), "shot-unseen"),
    ],
)
def test_a_doubtful_shot_gets_one_warning(trial, code):
    assert codes(trial.analyse().warnings) == [code]


def test_a_clipped_peak_is_left_out():
    result = analysed(Trial(), lambda _, signal: np.minimum(signal, 3.93))
    assert (codes(result.warnings), error_and_u(result)[0]) == (["saturated"], pytest.approx(0, abs=0.01))


def test_a_wandering_furnace_is_a_poor_fit_and_mains_hum_is_not():
    assert codes(analysed(Trial(), lambda t, s: s + 0.03 * np.sin(2 * t)).warnings) == ["poor-fit"]
    hum = analysed(Trial(), lambda t, s: s + 0.03 * np.sin(40 * t))
    assert (hum.warnings, error_and_u(hum)[0]) == ((), pytest.approx(0, abs=0.005))


@pytest.mark.parametrize(
    ("trial", "signal", "code"),
    [
        (Trial(after=0.9), lambda t, s: s, "shot-cut-off"),
        (Trial(after=0.6, before=0, noise=0.02), lambda t, s: s, "shot-cut-off"),
        (Trial(), lambda t, s: 0 * s + 3, "no-heating"),
        (Trial(), lambda t, s: t + np.random.default_rng(1).normal(size=len(t)), "no-heating"),
        (
            Trial(),
            lambda t, s: np.random.default_rng(1).normal(size=len(t)) + 99 * (abs(t) < 0.01),
            "no-heating",
        ),
        (Trial(), lambda t, s: s * np.nan, "bad-readings"),
        (Trial(points=20), lambda t, s: s, "too-few-readings"),
        (Trial(points=60, after=100), lambda t, s: s, "too-few-readings"),
    ],
)
def test_a_record_without_a_whole_rise_is_refused(trial, signal, code):
    with pytest.raises(irwire.IrwireError) as refusal:
        analysed(trial, signal)
    assert refusal.value.code == code


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_tuning_values_do_not_move_a_sound_result(factor, monkeypatch):
    trial = Trial(biot=0.5, drift=0.005, glare=3)
    usual, u = error_and_u(trial.analyse())
    tuning = {
        start: ("BEFORE", "AFTER", "_SCAN_BLOCKS", "_ABRUPT", "_ABRUPT_SIGMAS", "_PAST_PEAK"),
        problem: ("BLOCKS_PER_HALF_TIME", "_UNSEEN_ODDS", "_MOST_STEPS"),
        model_choice: ("_NOISE_FLOOR", "_HIDDEN_WANDER", "_COST_OF_EFFECT", "_PULSE_STEP", "_SLOW_FADING"),
        readings: ("EARLY", "_OUTLIER", "_CLIPPED_RUN"),
        stage: ("SAME_INSTANT", "_SCAN_ERROR"),
    }
    for module, names in tuning.items():
        for name in names:
            monkeypatch.setattr(module, name, type(value := getattr(module, name))(value * factor))
    for name, effect in problem.EFFECTS.items():
        monkeypatch.setitem(problem.EFFECTS, name, replace(effect, sigma=effect.sigma * factor))
    assert error_and_u(trial.analyse())[0] == pytest.approx(usual, abs=u)


def test_the_measured_shot_on_pyroceram(shared):
    result = irwire.run(shared / "cases" / "flash-real-pyroceram")
    found = result.results["diffusivity"]
    assert (found.value, result.warnings) == (pytest.approx(1.100e-6, rel=0.005), ())
    assert found.u < 0.02 * found.value
