"""Noise that is partly a floor and partly a share of the signal: σ² = floor² + (share · signal)².

Weights that assume the wrong mixture give a wrong uncertainty, and purely relative weights let a tail of
noise rule the fit. So the mixture is estimated from the residuals.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats

# The proportional noise at the largest signal, over the floor: from none, to so much that it is all.
RATIOS = np.append(0.0, np.geomspace(0.3, 300, 19))
# The usual choice for a robust Student's t (Lange, Little and Taylor 1989, doi:10.2307/2290063).
_STUDENT_DEGREES_OF_FREEDOM = 4
_ITERATIONS = 30  # of expectation and maximisation, which gains about a digit in five


@dataclass(frozen=True)
class NoiseModel:
    floor: float
    share: float

    def sigma(self, signal: Floats, floor_shape: Floats | float = 1.0) -> Floats:
        return np.hypot(self.floor * floor_shape, self.share * signal)


def fit_noise_model(
    squared_residuals: Floats,
    signal: Floats,
    *,
    degrees_of_freedom: Floats | float = 1.0,
    floor_shape: Floats | float = 1.0,
    ratios: Floats = RATIOS,
    robust: bool = False,
) -> NoiseModel:
    """From the squared residual, or a sum of them with so many `degrees_of_freedom`, at each `signal`.

    The floor at each point is in proportion to `floor_shape`. `robust` takes Student's t for the normal
    distribution, so that outliers do not set the level. The mixtures in `ratios` are averaged by their
    likelihood, which keeps chance from giving a few points all the weight.
    """
    counts = np.broadcast_to(degrees_of_freedom, squared_residuals.shape)
    usual_floor, largest = float(np.mean(floor_shape)), float(np.abs(signal).max()) or 1.0
    shapes = (floor_shape / usual_floor) ** 2 + (ratios[:, None] * signal / largest) ** 2
    scaled = squared_residuals / shapes
    variances = np.maximum(scaled.sum(axis=1, keepdims=True) / counts.sum(), 1e-200)
    costs = scaled / variances
    if robust:
        nu = _STUDENT_DEGREES_OF_FREEDOM
        for _ in range(_ITERATIONS):
            weights = (nu + counts) / (nu + scaled / variances)
            variances = np.maximum((weights * scaled).sum(axis=1, keepdims=True) / counts.sum(), 1e-200)
        costs = (nu + counts) * np.log1p(scaled / variances / nu)
    deviance = (costs + counts * np.log(variances * shapes)).sum(axis=1)
    likelihood = np.exp((deviance.min() - deviance) / 2)
    weighted = likelihood * variances[:, 0] / likelihood.sum()
    return NoiseModel(
        float(weighted.sum() ** 0.5) / usual_floor, float(weighted @ ratios**2) ** 0.5 / largest
    )
