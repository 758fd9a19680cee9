import numpy as np
import pytest
from scipy import signal, stats

from irwire import Notes, Outcome, Parameter, Quantity, effect, estimate, fitted, least_squares, stated
from irwire.core.signal.steady import find_steady
from irwire.core.stats.least_squares import small_sample_factor
from irwire.core.stats.noise import correlation_length, robust_sigma, white_noise
from irwire.core.stats.repeats import combine_outcomes

# JCGM 100:2008, example H.3: the calibration of a thermometer.
READINGS = np.array([21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511])
CORRECTIONS = -np.array([171, 169, 166, 159, 164, 165, 156, 157, 159, 161, 160]) / 1000


def test_the_thermometer_of_the_gum():
    line = least_squares(
        lambda p: p["a"] + p["b"] * (READINGS - 20) - CORRECTIONS, {"a": Parameter(0.0), "b": Parameter(0.0)}
    )
    values = fitted(line)
    at_thirty = estimate(values["a"] + 10 * values["b"], "K")
    assert at_thirty.value == pytest.approx(-0.1494, abs=5e-5)
    assert at_thirty.u / small_sample_factor(9) == pytest.approx(0.0041, abs=5e-5)


def test_few_points_widen_to_students_t():
    assert 2 * small_sample_factor(4) == pytest.approx(2.87, abs=0.005)  # JCGM 100:2008, table G.2


def test_fixed_inputs_reach_the_budget_and_exact_ones_are_listed():
    x = np.arange(1.0, 9)
    fit = least_squares(
        lambda p: 1e-9 * (p["a"] * p["gain"] ** 2 * p["one"] * x - 8 * x),
        {"a": Parameter(1.0)},
        {"gain": 2.0, "one": 1.0},
    )
    inputs = {"gain": stated("gain", Quantity(2.0, 0.02)), "one": stated("one", Quantity(1.0))}
    found = estimate(fitted(fit, inputs)["a"], "1")
    lines = {line.source: line for line in found.budget}
    assert (found.value, found.u) == pytest.approx((2.0, 0.04), rel=1e-3)
    assert lines["gain"].sensitivity == pytest.approx(-2, rel=1e-3)
    assert lines["one"].exact and not lines["gain"].exact


def test_parameters_that_cannot_be_told_apart_get_a_huge_uncertainty():
    y = np.random.default_rng(0).normal(3, 0.01, 20)
    fit = least_squares(lambda p: p["a"] + p["b"] - y, {"a": Parameter(1.0), "b": Parameter(1.0)})
    assert fit.u("a") > 100


def test_correlation_length_of_an_autoregressive_series():
    series = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=50_000))
    assert correlation_length(series) == pytest.approx((1 + 0.8) / (1 - 0.8), rel=0.1)


def test_noise_ignores_outliers_and_trends():
    values = np.random.default_rng(2).normal(0, 0.1, 5000)
    assert robust_sigma(np.r_[values, [1e6] * 20, np.nan]) == pytest.approx(0.1, rel=0.05)
    assert white_noise(values + np.linspace(0, 50, 5000) ** 2) == pytest.approx(0.1, rel=0.05)


def test_noise_of_coarsely_rounded_readings_is_not_zero():
    rounded = np.round(24.3 + np.random.default_rng(3).normal(0, 0.03, 2000), 1) + 273.15
    assert 0.01 < white_noise(rounded) < 0.05


@pytest.mark.parametrize("seed", range(5))
def test_the_steady_part_is_unbiased(seed):
    times = np.arange(200.0)
    values = 1 - np.exp(-times / 10) + np.random.default_rng(seed).normal(0, 1e-3, 200)
    steady = find_steady(times, values)
    assert steady.settled and 50 < steady.start < 130
    assert values[steady.start :].mean() == pytest.approx(1, abs=4e-4)


def test_a_series_that_ends_early_says_how_far_it_has_to_go():
    times = np.arange(100.0)
    steady = find_steady(times, 1 - np.exp(-times / 40) + np.random.default_rng(0).normal(0, 1e-4, 100))
    assert not steady.settled
    assert steady.approach.time_constant == pytest.approx(40, rel=0.05)
    assert steady.approach.wait(1e-3) == pytest.approx(40 * np.log(1000) - 99, rel=0.08)


def test_repeats_average_noise_but_not_the_standard():
    values = [9.0, 10.0, 11.0, 10.0]
    repeats = {
        str(number): Outcome(
            results={
                "conductivity": estimate(
                    value + effect("standard", 0.2) + effect("noise", 0.01, random=True), "W/m/K"
                )
            }
        )
        for number, value in enumerate(values)
    }
    notes = Notes()
    results = combine_outcomes(repeats, notes).results
    of_mean = stats.sem(values) * stats.t.ppf(stats.norm.cdf(2), 3) / 2
    assert (results["conductivity"].value, results["conductivity"].u) == pytest.approx(
        (10, np.hypot(0.2, of_mean))
    )
    assert results["conductivity_scatter"].value == pytest.approx(np.std(values, ddof=1))
    assert [warning.code for warning in notes.warnings] == ["repeats-disagree"]
