import doctest

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irwire import IrwireError
from irwire.thermography import fin_temperature, find_steady_state, fit_decay
from irwire.thermography.fin import functions
from irwire.thermography.fin.budget import conductivity
from tests.fin.profiles import steady_rise

M = (4 * 120 / (100 * 3e-3)) ** 0.5


def readings(count, noise=0.03, seed=0, length=0.4):
    x = np.linspace(0, min(length, 0.12), count)
    return x, 22 + steady_rise(100, x, length=length) + np.random.default_rng(seed).normal(0, noise, count)


@pytest.mark.parametrize("module", [functions, conductivity])
def test_the_examples_run(module):
    outcome = doctest.testmod(module)
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("count", [4, 8, 40, 5000])
def test_sparse_and_dense_readings_give_m(count):
    found = fit_decay(*(values.tolist() for values in readings(count)))
    assert abs(found.m.value - M) < 3 * found.m.u < 0.15 * M
    assert found.ambient == pytest.approx(22, abs=0.15)
    assert not found.warnings


@pytest.mark.parametrize("count", [6, 40])
def test_plain_noise_is_covered_and_draws_no_warning(count):
    fits = [fit_decay(*readings(count, noise=0.1, seed=seed)) for seed in range(8)]
    assert sum(abs(found.m.value - M) < 2 * found.m.u for found in fits) >= 7
    assert not any(found.warnings for found in fits)


def test_exact_readings_give_the_exact_m():
    x = np.linspace(0, 0.2, 50)
    assert fit_decay(x, 295 + 10 * np.exp(-25 * x)).m.value == pytest.approx(25, rel=1e-4)


@settings(max_examples=3, deadline=None, derandomize=True)
@given(st.floats(-200, 400), st.sampled_from([1, -1]), st.permutations(range(12)))
def test_the_scale_the_sign_and_the_order_do_not_matter(offset, sign, order):
    x, celsius = readings(12)
    moved = fit_decay(x[order], sign * celsius[order] + offset)
    assert moved.m.value == pytest.approx(fit_decay(x, celsius).m.value, rel=1e-4)


def test_a_short_fin_with_its_length_and_the_ambient():
    x, celsius = readings(8, length=0.04)
    found = fit_decay(x, celsius, ambient=22.0, length=0.04)
    assert found.fit.model == "cosh"
    assert abs(found.m.value - M) < 2 * found.m.u < 0.15 * M
    assert "short-wire" in [note.code for note in found.notes]


def test_the_base_may_lie_at_the_highest_position():
    x, celsius = readings(12)
    found = fit_decay(0.3 - x, celsius)
    assert found.m.value == pytest.approx(M, rel=0.02)
    assert [note.code for note in found.notes] == ["base-at-end"]


@pytest.mark.parametrize(
    ("count", "index", "size"),
    [(8, 0, 9.0), (8, 3, -3.0), (8, 7, 1000.0), (12, 1, 2.0), (12, 11, -22.0), (40, 0, 3.0), (40, 9, -1.0)],
)
def test_an_outlier_is_named_left_out_and_does_not_inflate_u(count, index, size):
    x, celsius = readings(count)
    without = fit_decay(np.delete(x, index), np.delete(celsius, index))
    celsius[index] += size
    found = fit_decay(x, celsius)
    assert [warning.code for warning in found.warnings] == ["outliers"]
    assert f"at {round(x[index] * 1e3, 1):g} mm" in found.warnings[0].message
    assert not found.used[index]
    assert abs(found.m.value - without.m.value) < without.m.u
    assert found.m.u < 2 * without.m.u


@pytest.mark.parametrize(
    ("position", "temperature", "code"),
    [
        ([0, 1, 2], [30, 25, 23], "too-few-points"),
        ([], [], "too-few-points"),
        ([0, 1, 2, 3], [30, 25, 23], "bad-readings"),
        ([0, 1, 2, 3], ["30", "hot", "23", "22"], "bad-readings"),
        ([[0, 1], [2, 3]], [[30, 25], [23, 22]], "bad-readings"),
        ([0, 1, 2, 3, 4], [22, 22, 22, 22, 22], "no-heated-wire"),
        ([0, 0.01, 0.02, 0.03], [30, 29, 28, 27], "fit-failed"),
    ],
)
def test_unusable_arrays_are_refused(position, temperature, code):
    with pytest.raises(IrwireError) as refusal:
        fit_decay(position, temperature)
    assert refusal.value.code == code


def test_the_forward_model_against_finite_volumes():
    x = np.linspace(0, 0.05, 6)
    assert fin_temperature(x, M, 15.0, length=0.05) == pytest.approx(
        steady_rise(100, x, length=0.05), rel=1e-5
    )
    assert fin_temperature(1e3, M, 37.0, 22.0) == 22
    with pytest.raises(IrwireError, match="on the fin"):
        fin_temperature(x, M, 15.0, length=0.01)


def test_a_record_must_run_forwards():
    with pytest.raises(IrwireError, match="rising times"):
        find_steady_state([0, 2, 1, 3], [1, 2, 3, 4])
