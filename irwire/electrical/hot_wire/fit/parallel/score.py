"""What one more term would do to a fit, without fitting again: Rao's score test."""

import math
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.noise import correlation_length
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit


@dataclass(frozen=True)
class Term:
    size: float
    """The multiple of the term's shape that fits the residuals best."""
    visibility: float
    """The length of the weighted shape, less what the fitted values can absorb."""
    slopes: dict[str, float]
    """How each fitted value moves for a size of 1."""
    noise: float
    """The scatter of the other weighted residuals, widened by their correlation."""

    @property
    def significance(self) -> float:
        """In standard deviations."""
        return abs(self.size) * self.visibility / self.noise

    def shifts_within_prior(self) -> dict[str, float]:
        """The root mean square shift of each value, if the size is 0 ± 1 before the log is seen."""
        weight = self.visibility**2 / (self.visibility**2 + self.noise**2)
        size = math.sqrt((weight * self.size) ** 2 + 1 - weight)
        return {name: slope * size for name, slope in self.slopes.items()}


def try_term(found: CurveFit, shape: Floats) -> Term:
    """`shape` is in kelvin, for each of the fit's blocks."""
    fit, points = found.fit, len(shape)
    of_priors = [prior.residual(fit.values[name]) for name, prior in fit.priors.items()]
    residuals = np.append(fit.residuals, of_priors)
    column = np.append(found.weights * shape, np.zeros(len(of_priors)))
    gain = np.column_stack([fit.gain, *(-one for one in fit.prior_gain.values())])
    absorbed = np.linalg.qr(gain.T)[0]
    visible = column - absorbed @ (absorbed.T @ column)
    visibility = max(float(np.linalg.norm(visible)), 1e-100)
    size = -float(visible @ residuals) / visibility**2
    rest = (residuals + size * visible)[:points]
    variance = float(rest @ rest) / max(fit.degrees_of_freedom - 1, 1) * correlation_length(rest)
    slopes = dict(zip(fit.values, (gain @ column).tolist(), strict=True))
    return Term(size, visibility, slopes, math.sqrt(variance) or 1e-100)
