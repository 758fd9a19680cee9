"""core/stats against closed forms and statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from irwire import (
    IrwireError,
    Notes,
    Parameter,
    Prior,
    Quantity,
    effect,
    estimate,
    fitted,
    least_squares,
    stated,
)
from irwire.core.signal.binning import block_means
from irwire.core.signal.spikes import find_spikes
from irwire.core.stats.budget import prior_from
from irwire.core.stats.comparison import compare, compare_chi_squared
from irwire.core.stats.determinacy import (
    check_converged,
    check_precision,
    require_determined,
    split_undetermined,
)
from irwire.core.stats.noise_model import fit_noise_model
from irwire.core.stats.rivals import bias_shifts, spread_shifts, with_effect
from irwire.core.stats.windows import in_window

X = np.linspace(0, 1, 25)
Y = 1 + 2 * X + 0.4 * X**2 + np.random.default_rng(0).normal(0, 0.05, 25)


def polynomial(terms):
    free = {f"c{n}": Parameter(1.0) for n in range(terms)}
    fit = least_squares(lambda v: Y - sum(v[f"c{n}"] * X**n for n in range(terms)), free)
    return fit, sm.OLS(Y, np.vander(X, terms, increasing=True)).fit()


def test_chi_squared_leverage_and_the_f_test_are_those_of_ordinary_least_squares():
    (line, ols_line), (parabola, ols_parabola) = polynomial(2), polynomial(3)
    assert (line.chi_squared, line.degrees_of_freedom) == pytest.approx((ols_line.ssr, ols_line.df_resid))
    assert line.leverage == pytest.approx(ols_line.get_influence().hat_matrix_diag, rel=1e-5)
    assert compare(line, parabola).p_value == pytest.approx(
        ols_parabola.compare_f_test(ols_line)[1], rel=1e-4
    )
    assert line.converged


def test_a_known_noise_gives_the_chi_squared_test():
    found = compare_chi_squared(30.0, 18.0, added=1, degrees_of_freedom=20, noise_known=True)
    assert found.p_value == pytest.approx(stats.chi2.sf(12.0, 1))
    assert found.significant


def test_a_prior_and_a_reading_combine_by_their_inverse_variances():
    given = stated("offset", Quantity(10.0, 2.0))
    free, priors = {"x": Parameter(1.0)}, {"x": prior_from(given)}
    fit = least_squares(lambda v: np.array([v["x"] - 11.0]), free, noise="known", priors=priors)
    found = estimate(fitted(fit, {"x": given})["x"], "1")
    assert (found.value, found.u, fit.u("x")) == pytest.approx((10.8, 0.8**0.5, 0.8**0.5), rel=1e-5)
    lines = {line.source: line.contribution for line in found.budget}
    assert lines == pytest.approx({"noise in the fit": 0.8, "offset": 0.4}, rel=1e-5)
    assert (fitted(fit, {"x": given})["x"] - 0.2 * given).std_dev == pytest.approx(0.8, rel=1e-5)
    assert (fit.chi_squared, fit.degrees_of_freedom, *fit.leverage) == pytest.approx((0.2, 1, 0.8), rel=1e-5)


def test_what_only_a_prior_knows_has_its_own_line():
    free = {"x": Parameter(1.0), "side_loss": Parameter(5.0, 1e-3)}
    priors = {"side_loss": Prior(30.0, 0.1, log=True)}
    fit = least_squares(lambda v: np.array([v["x"] - 1.0]), free, noise="known", priors=priors)
    found = estimate(fitted(fit)["side_loss"], "1")
    assert (found.value, found.u) == pytest.approx((30.0, 3.0), rel=1e-4)
    assert found.budget[0].source == "side loss, assumed"


def test_a_fit_that_runs_out_of_steps_says_so():
    def valley(v):
        return np.array([1e6 * (v["y"] - np.sin(30 * v["x"])), 100 * (20 - v["x"]), *np.zeros(20)])

    fit = least_squares(valley, {"x": Parameter(0.0), "y": Parameter(0.0)}, noise="known")
    check_converged(fit.converged, notes := Notes())
    assert [warning.code for warning in notes.warnings] == ["not-converged"]


def test_rival_fits_count_beyond_their_noise_and_keep_the_values_correlated():
    best = {"k": (10.0, 0.3), "C": (5.0, 0.0)}
    assert bias_shifts(best, {"k": (10.3, 0.5)}) == {"k": 0.0}
    assert bias_shifts(best, {"k": (9.5, 0.5)}) == pytest.approx({"k": -0.3})
    shifts = spread_shifts(best, [{"k": (10.1, 0.3), "C": (4.9, 0.0)}, {"k": (11.0, 0.3), "C": (5.5, 0.0)}])
    assert shifts == pytest.approx({"k": 1 / 3**0.5, "C": 0.5 / 3**0.5})
    numbers = with_effect({"k": 10.0, "C": 5.0}, "choice of window", shifts)
    assert (numbers["k"] / numbers["C"]).std_dev == pytest.approx(0.0, abs=1e-12)


@pytest.mark.parametrize("robust", [False, True])
def test_the_noise_model_finds_floor_and_share(robust):
    signal = np.geomspace(0.01, 100, 4000)
    sigma = np.hypot(0.1, 0.02 * signal)
    residuals = np.random.default_rng(1).normal(0, sigma)
    residuals[::200] *= 100 if robust else 1
    model = fit_noise_model(residuals**2, signal, robust=robust)
    assert model.sigma(signal) == pytest.approx(sigma, rel=0.25)


def test_spikes_are_found_and_steps_and_peaks_are_not():
    values = np.r_[np.zeros(50), np.linspace(5, 9, 50), np.linspace(9, 5, 50)]
    values += np.random.default_rng(2).normal(0, 0.01, 150)
    values[[20, 75, 149]] += 30
    assert np.flatnonzero(find_spikes(values)).tolist() == [20, 75, 149]


def test_block_means():
    counts, means = block_means(np.array([0.1, 0.9, 1.2, 3.0]), np.array([1.0, 3.0, 5.0, 7.0]))
    assert (counts.tolist(), means.tolist()) == ([2, 1, 1], [2, 5, 7])


def test_a_window_takes_its_limits_in_any_order_and_must_hold_a_reading():
    assert in_window(X, (Quantity(1.0), Quantity(0.5))).sum() == 13
    with pytest.raises(IrwireError, match="run from 0 to 1"):
        in_window(X, (Quantity(2.0), Quantity(3.0)))


def test_one_policy_for_imprecise_and_undetermined():
    loose, open_ = (estimate(1 + effect("noise", u), "1") for u in (0.2, 0.35))
    by_standard = estimate(stated("standard", Quantity(1.0, 0.05)), "1")
    notes = Notes()
    assert [check_precision(found, "", notes) for found in (loose, by_standard)] == [False, True]
    assert [warning.code for warning in notes.warnings] == ["imprecise"]
    kept, left_out = split_undetermined({"k": loose, "C": open_}, "Heat more.")
    assert list(kept) == ["k"]
    assert "35%" in left_out["C"]
    with pytest.raises(IrwireError) as refusal:
        require_determined(open_, "Heat more.")
    assert refusal.value.code == "k-undetermined"
