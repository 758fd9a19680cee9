"""Weighted least squares on the voltages, with weights from the repeats or else from the residuals."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.budget import Uncertain, fitted, prior_from
from irwire.core.stats.least_squares import (
    Fit,
    Parameter,
    least_squares,
    small_sample_factor,
    with_noise_scale,
)
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, OFFSET, SIDE_LOSS, Problem, Values
from irwire.electrical.joule.fit.start import starting_values
from irwire.electrical.joule.fit.weights import pooled_variance, repeat_variance, variance_floor

# The p-values of the F test of the residuals against the repeats. Above the first the two are pooled, which
# is the usual rule for pooling; below the second the repeats no longer describe the noise.
_POOLED, _REJECTED = 0.1, 0.01
_ROUNDS, _SETTLED = 4, 0.1  # reweighting brings the Birge ratio this near to 1 in two or three rounds
_LEAST_DEGREES = 0.5  # of freedom; with less, the residuals show nothing
ONE_DEGREE = 0.9  # of freedom, less what the priors take; another parameter needs it


@dataclass(frozen=True)
class Solution:
    """A problem with its fit."""

    problem: Problem
    fit: Fit
    degrees_of_freedom: float
    """Those of the readings, without the priors'."""
    birge_ratio: float | None
    """The root of the reduced χ² against the noise of the repeats, if that is known."""
    noise_known: bool

    @cached_property
    def values(self) -> dict[str, float]:
        return {**self.problem.known, **self.fit.values}

    @cached_property
    def numbers(self) -> dict[str, Uncertain]:
        """Every value, with its uncertainty and its correlations."""
        return {**self.problem.inputs, **fitted(self.fit, self.problem.inputs, "noise in the readings")}

    @cached_property
    def cold_resistances(self) -> Floats:
        """One for each length; none where all follow from one resistance per length."""
        names = (f"cold {n}" for n in range(len(self.problem.lengths)))
        return np.array([self.values[name] for name in names if name in self.values])


def solve(problem: Problem, start: Values | None = None) -> Solution:
    from scipy import special

    values = dict.fromkeys(problem.unknowns, 0.0) | dict(start or starting_values(problem))
    readings, floor = problem.readings, variance_floor(problem.readings)
    variance, repeats = repeat_variance(readings, problem.voltage_noise)
    guess = (1e-6 * np.abs(readings.voltage).max()) ** 2  # a good voltmeter's, for the first fit only
    fit = _fit(problem, values, floor + (guess if variance is None else variance))
    degrees, ratio = _degrees_and_ratio(fit)
    if degrees <= _LEAST_DEGREES:
        scale = small_sample_factor(repeats) if repeats else 1.0
        return Solution(problem, with_noise_scale(fit, scale), 0.0, None, variance is not None)
    birge_ratio = None if variance is None else ratio
    if birge_ratio is not None and (p_value := special.fdtrc(degrees, repeats, ratio**2)) > _REJECTED:
        pooled = ((repeats + degrees * ratio**2) / (repeats + degrees)) ** 0.5
        scale = (pooled if p_value > _POOLED else ratio) * small_sample_factor(repeats + degrees)
        return Solution(problem, with_noise_scale(fit, scale), degrees, birge_ratio, True)
    # The readings disagree more than their repeats do, or have none: only the residuals tell their noise.
    for _ in range(_ROUNDS):
        values = problem.known | dict(fit.values)
        variance = pooled_variance(readings.voltage, problem.residuals(values) ** 2, 1 - fit.leverage)
        fit = _fit(problem, values, np.maximum(variance, floor))
        degrees, ratio = _degrees_and_ratio(fit)
        if abs(ratio - 1) < _SETTLED:
            break
    scale = max(ratio, 1.0) * small_sample_factor(degrees)
    return Solution(problem, with_noise_scale(fit, scale), degrees, birge_ratio, True)


def _degrees_and_ratio(fit: Fit) -> tuple[float, float]:
    degrees = max(float(np.sum(1 - fit.leverage)), _LEAST_DEGREES)
    return degrees, float(np.linalg.norm(fit.residuals)) / degrees**0.5


def _fit(problem: Problem, start: Values, variance: Floats) -> Fit:
    sigma = np.sqrt(variance)
    priors = {name: prior_from(problem.inputs[name]) for name in sorted(problem.adjustable)}
    free = {name: _parameter(name, start.get(name, 0.0), problem) for name in (*problem.unknowns, *priors)}
    fixed = {name: value for name, value in problem.known.items() if name not in priors}
    return least_squares(lambda v: problem.residuals(v) / sigma, free, fixed, noise="known", priors=priors)


def _parameter(name: str, start: float, problem: Problem) -> Parameter:
    if name.startswith(OFFSET):
        return Parameter(start, scale=float(np.abs(problem.readings.voltage).max()))
    if name == "series":
        return Parameter(start, scale=max(abs(start), problem.inputs[name].std_dev))
    if name == SIDE_LOSS:
        return Parameter(start, lower=0.0, scale=max(start, 1.0))
    return Parameter(start, lower=1e-6 if name == CONDUCTIVITY else 1e-3 * start)
