"""Weighted least squares on the voltages, with weights from the repeats or else from the residuals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.least_squares import Fit, Parameter, least_squares, small_sample_factor
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, OFFSET, SIDE_LOSS, Problem, Values
from irwire.electrical.joule.fit.start import starting_values
from irwire.electrical.joule.fit.weights import pooled_variance, repeat_variance, variance_floor

NOISE = "noise in the readings"
_DOUBTFUL = 0.1
_UNLIKELY = 0.01
_ROUNDS = 4
_LEAST_FREEDOM = 0.5


@dataclass(frozen=True)
class Solution:
    """A problem with its fit."""

    problem: Problem
    fit: Fit
    freedom: float
    """The readings to spare, which can show a misfit."""
    excess: float | None
    """The misfit over the noise of the repeats, if that is known: 1 when they agree."""
    noise_known: bool

    @cached_property
    def values(self) -> dict[str, float]:
        return {**self.problem.known, **self.fit.values}

    @cached_property
    def numbers(self) -> dict[str, Uncertain]:
        """Every value, with its uncertainty and its correlations."""
        inputs = {_given(name, self.problem): value for name, value in self.problem.inputs.items()}
        return {**self.problem.inputs, **fitted(self.fit, inputs, NOISE)}


def solve(problem: Problem, start: Values | None = None) -> Solution:
    from scipy import special

    values = dict.fromkeys(problem.unknowns, 0.0) | dict(start or starting_values(problem))
    readings, floor = problem.readings, variance_floor(problem.readings)
    variance, repeats = repeat_variance(readings, problem.voltage_noise)
    guess = (1e-6 * np.abs(readings.voltage).max()) ** 2
    fit, spare = _fit(problem, values, floor + (guess if variance is None else variance))
    freedom = float(spare.sum())
    if freedom < _LEAST_FREEDOM:
        widening = small_sample_factor(repeats) if repeats else 1.0
        return Solution(problem, _widened(fit, len(spare), widening), 0.0, None, variance is not None)
    excess = None
    if variance is not None:
        excess = float(np.sqrt(np.sum(fit.residuals[: len(spare)] ** 2) / freedom))
        chance = special.fdtrc(freedom, repeats, excess**2)
        if chance > _UNLIKELY:
            pooled = ((repeats + freedom * excess**2) / (repeats + freedom)) ** 0.5
            widening = (pooled if chance > _DOUBTFUL else excess) * small_sample_factor(repeats + freedom)
            return Solution(problem, _widened(fit, len(spare), widening), freedom, excess, True)
    # The readings disagree more than their repeats do, or have none: only the residuals tell their noise.
    for _ in range(_ROUNDS):
        values = problem.known | dict(fit.values)
        variance = pooled_variance(readings.voltage, problem.misfit(values) ** 2, spare)
        fit, spare = _fit(problem, values, np.maximum(variance, floor))
        freedom = max(float(spare.sum()), _LEAST_FREEDOM)
        scatter = float(np.sqrt(np.sum(fit.residuals[: len(spare)] ** 2) / freedom))
        if abs(scatter - 1) < 0.1:
            break
    widening = max(scatter, 1.0) * small_sample_factor(freedom)
    return Solution(problem, _widened(fit, len(spare), widening), freedom, excess, True)


def _given(name: str, problem: Problem) -> str:
    return f"given {name}" if name in problem.adjustable else name


def _fit(problem: Problem, start: Values, variance: Floats) -> tuple[Fit, Floats]:
    """The fit, and the share of each reading that it did not use up."""
    sigma = np.sqrt(variance)
    leeway = {name: float(problem.inputs[name].std_dev) for name in sorted(problem.adjustable)}

    def residuals(values: Mapping[str, float]) -> Floats:
        moved = [(values[name] - values[f"given {name}"]) / u for name, u in leeway.items()]
        return np.concatenate([problem.misfit(values) / sigma, moved])

    free = {name: _parameter(name, start.get(name, 0.0), problem) for name in (*problem.unknowns, *leeway)}
    fixed = {_given(name, problem): value for name, value in problem.known.items()}
    fit = least_squares(residuals, free, fixed, noise="known")
    basis = np.linalg.qr((fit.gain / np.abs(fit.gain).max(axis=1, keepdims=True).clip(1e-300)).T)[0]
    return fit, np.maximum(1 - (basis[: len(sigma)] ** 2).sum(axis=1), 0.0)


def _parameter(name: str, start: float, problem: Problem) -> Parameter:
    if name.startswith(OFFSET):
        return Parameter(start, scale=float(np.abs(problem.readings.voltage).max()))
    if name == "series":
        return Parameter(start, scale=max(abs(start), problem.inputs[name].std_dev))
    if name == SIDE_LOSS:
        return Parameter(start, lower=0.0, scale=max(start, 1.0))
    return Parameter(start, lower=1e-6 if name == CONDUCTIVITY else 1e-3 * start)


def _widened(fit: Fit, readings: int, factor: float) -> Fit:
    """Only the readings' share of the covariance: that of the adjustable inputs goes to their own lines."""
    gain = fit.gain[:, :readings] * factor
    return replace(fit, covariance=gain @ gain.T)
