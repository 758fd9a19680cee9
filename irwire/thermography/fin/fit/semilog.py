"""The slope of ln θ against position, and a model-free cross-check of the ratio of two slopes."""

import warnings
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Parameter, least_squares, small_sample_factor
from irwire.thermography.fin.fit.problem import DENSE


@dataclass(frozen=True)
class Semilog:
    """θ = exp(intercept − m x)."""

    m: float
    intercept: float
    u: float
    per_kelvin: float
    """How m changes if the ambient is a kelvin higher."""
    bend: float
    """By what share the slope falls from the start of the window to its end."""
    u_bend: float


def fit_semilog(
    position: Floats, rise: Floats, weights: Floats, u_log: Floats, *, robust: bool = True
) -> Semilog:
    """Regress ln `rise` on position, by Huber's loss if `robust`.

    `weights` multiply the residuals. `u_log` is the noise on each logarithm, widened for correlation.
    """
    length = float(np.ptp(position))
    centred = (position - position.mean()) / length
    design = np.column_stack([np.ones_like(centred), centred, centred**2]) * weights[:, None]
    logs = np.log(rise) * weights
    gain = np.linalg.pinv(design[:, :2])
    level, slope = gain @ logs
    if robust and np.abs(logs - design[:, :2] @ [level, slope]).max() > 1e-9 * weights.max():
        from statsmodels.robust.norms import HuberT
        from statsmodels.robust.robust_linear_model import RLM

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # it objects when most points fit perfectly
            level, slope = RLM(logs, design[:, :2], M=HuberT(2.0)).fit().params
    u = float(np.linalg.norm(gain[1] * weights * u_log))
    if len(position) < DENSE:
        degrees_of_freedom = max(len(position) - 2, 1)
        scatter = np.linalg.norm(logs - design[:, :2] @ [level, slope]) / degrees_of_freedom**0.5
        u = max(u, float(scatter * np.linalg.norm(gain[1])) * small_sample_factor(degrees_of_freedom))
    quadratic = np.linalg.pinv(design)[2]
    steepness = max(abs(float(slope)), 1e-12)
    return Semilog(
        m=float(-slope / length),
        intercept=float(level - slope * position.mean() / length),
        u=u / length,
        per_kelvin=float(gain[1] @ (weights / rise)) / length,
        bend=float(2 * quadratic @ logs) / steepness,
        u_bend=2 * float(np.linalg.norm(quadratic * weights * u_log)) / steepness,
    )


def fit_stretch(first: Floats, second: Floats, start: float) -> tuple[float, float]:
    """By how much the second profile is squeezed against the first (m₂/m₁), and the uncertainty of that.

    Each has the rows position, ln θ and its noise. Both are laid on one smooth curve of free shape, so the
    emissivity, the ambient and the way h varies all drop out, as long as the wires are long and alike.
    """
    scale = float(np.ptp(first[0]))
    places = [(profile[0] - profile[0, 0]) / scale for profile in (first, second)]
    logs, u = np.concatenate([first[1:], second[1:]], axis=1)

    def residuals(values: Mapping[str, float]) -> Floats:
        common = np.r_[places[0], values["stretch"] * places[1] + values["shift"]]
        design = np.polynomial.chebyshev.chebvander(2 * common - 1, 4) / u[:, None]
        return logs / u - design @ np.linalg.lstsq(design, logs / u)[0]

    free = {"stretch": Parameter(start, start / 3, start * 3), "shift": Parameter(0.0, -1, 1, scale=1.0)}
    fit = least_squares(residuals, free, noise="known", tolerance=1e-7)
    return fit.values["stretch"], fit.u("stretch")
