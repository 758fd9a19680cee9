import numpy as np
import pytest

from irwire.core.stats.red_noise import red_noise_covariance

TIMES, COUNTS = np.arange(80.0), np.tile([4.0, 25.0], 40)
LINE = np.column_stack([np.ones(80), TIMES])


@pytest.mark.parametrize("wander", [0.0, 1.0])
def test_a_slope_has_the_uncertainty_that_its_scatter_over_many_logs_shows(wander):
    true = np.diag(1 / COUNTS) + wander**2 * np.exp(-np.abs(TIMES - TIMES[:, None]) / 5)
    scores = []
    for values in np.random.default_rng(0).multivariate_normal(np.zeros(80), true, 150):
        residuals = values - LINE @ np.linalg.lstsq(LINE, values)[0]
        weighted = np.linalg.solve(red_noise_covariance(TIMES, COUNTS, residuals, LINE, (2, 7)), LINE)
        covariance = np.linalg.inv(LINE.T @ weighted)
        scores.append((covariance @ weighted.T @ values)[1] / covariance[1, 1] ** 0.5)
    assert np.std(scores) == pytest.approx(1.0, abs=0.25)
