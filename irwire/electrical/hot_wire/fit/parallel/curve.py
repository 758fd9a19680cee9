"""Fitting one model to one window of the log, with the starting temperature and the oven's drift."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.comparison import Comparison, compare_chi_squared
from irwire.core.stats.least_squares import Fit, least_squares
from irwire.core.stats.noise import correlation_length
from irwire.core.stats.windows import between
from irwire.electrical.hot_wire.fit.parallel.parameters import (
    OF_BASELINE,
    ParallelModel,
    free_parameters,
    inputs_of,
)
from irwire.electrical.hot_wire.fit.parallel.problem import Problem
from irwire.electrical.hot_wire.fit.parallel.swing import swing_at
from irwire.electrical.hot_wire.model.rise import CurveModel, Setup, capacity_per_length, step_response
from irwire.electrical.hot_wire.read.binning import Curve
from irwire.electrical.hot_wire.read.data import superpose

_SETUP_FIELDS = frozenset(field.name for field in fields(Setup))
# With a few hundred blocks, this stops a fit about a tenth of a standard deviation from its minimum.
_TOLERANCE = 3e-5
# A sound fit takes about ten. One that takes more creeps along a valley in which k hardly changes.
_MOST_STEPS = 40
# Residuals this many times the noise would outweigh the priors tenfold, so the fit is weighted anew.
_MOST_NOISE_SCALE = 3.0
# In delays; about the middle of a usual window. It only sets the unit of the parameter `settling`.
BEND_AT = 6.0


@dataclass(frozen=True)
class CurveFit:
    problem: Problem
    model: ParallelModel
    window: tuple[float, float]
    curve: Curve
    """The blocks that were fitted, with those before switch-on."""
    noise: float
    """What a reading was taken to scatter by: the problem's noise, or more if the residuals show more."""
    fit: Fit
    inputs: Mapping[str, Uncertain]
    """What `fit` holds fixed or near a stated value, with the uncertainties."""

    @property
    def values(self) -> dict[str, float]:
        return {**self.fit.fixed, **self.fit.values}

    @cached_property
    def uncertain(self) -> dict[str, Uncertain]:
        """The inputs and the fitted values, which carry the noise and the inputs' uncertainties."""
        return {**self.inputs, **fitted(self.fit, self.inputs)}

    @property
    def weights(self) -> Floats:
        return np.sqrt(self.curve.counts) / self.noise

    @property
    def setup(self) -> Setup:
        return _setup(self.values)

    @property
    def diffusivity(self) -> float:
        return self.setup.conductivity / self.setup.heat_capacity

    @property
    def precision(self) -> float:
        """The fit's own uncertainty of the conductivity, as a share of it."""
        return self.fit.u("conductivity") / self.fit.values["conductivity"]

    @property
    def chi_squared(self) -> float:
        """For the problem's noise, so that any two fits of the same blocks can be compared."""
        of_data = float(self.fit.residuals @ self.fit.residuals)
        return self.fit.chi_squared + of_data * ((self.noise / self.problem.noise) ** 2 - 1)

    @property
    def reduced_chi_squared(self) -> float:
        return self.chi_squared / max(self.fit.degrees_of_freedom, 1)

    @property
    def height(self) -> float:
        """The largest rise in the window."""
        return float(np.ptp(self.rise(np.append(0.0, self.curve.times)))) or 1e-100

    @property
    def lack_of_fit(self) -> float:
        """The root mean square of the residuals beyond twice their variance from noise, over the rise."""
        excess = max(self.chi_squared - 2 * len(self.curve.times), 0.0) / self.curve.counts.sum()
        return self.problem.noise * math.sqrt(excess) / self.height

    def baseline(self, times: Floats, **changes: float) -> Floats:
        return _baseline(times, self.problem, self.values | changes)

    def rise(self, times: Floats, **changes: float) -> Floats:
        return _rise(times, self.problem, self.model, self.values | changes)

    def expected(self, times: Floats, **changes: float) -> Floats:
        return self.baseline(times, **changes) + self.rise(times, **changes)


def wires_capacity(values: Mapping[str, Uncertain]) -> Uncertain:
    """The heat capacity per length of heater and sensor together."""
    return sum(
        capacity_per_length(values[f"{wire}_diameter"], values[f"{wire}_heat_capacity"])
        for wire in ("heater", "sensor")
    )


def fit_curve(
    problem: Problem,
    model: ParallelModel,
    window: tuple[float, float],
    near: Mapping[str, float] | None = None,
    tolerance: float = _TOLERANCE,
) -> CurveFit:
    """Fit the blocks in `window` and those before switch-on, starting from the values `near`."""
    curve = problem.curve.with_baseline(between(problem.curve.times, *window), window[1])
    inputs = inputs_of(problem, model)
    start = {name: value.nominal_value for name, value in inputs.items()} | {**problem.guess, **(near or {})}
    free, priors = free_parameters(problem, model, window[1], start)
    fixed = {name: value.nominal_value for name, value in inputs.items() if name not in free}
    adjusted = {name for name, prior in priors.items() if not prior.log}
    inputs = {name: value for name, value in inputs.items() if name in fixed or name in adjusted}

    @lru_cache(maxsize=8)
    def rise(values: tuple[tuple[str, float], ...]) -> Floats:
        return _rise(curve.times, problem, model, dict(values))

    def solve(noise: float) -> Fit:
        def residuals(values: Mapping[str, float]) -> Floats:
            thermal = tuple(item for item in values.items() if item[0] not in OF_BASELINE)
            expected = _baseline(curve.times, problem, values) + rise(thermal)
            return np.sqrt(curve.counts) / noise * (expected - curve.temperatures)

        return least_squares(
            residuals,
            free,
            fixed,
            noise="correlated",
            tolerance=tolerance,
            priors=priors,
            most_steps=_MOST_STEPS,
        )

    noise = problem.noise
    fit = solve(noise)
    if priors and fit.noise_scale > _MOST_NOISE_SCALE:
        for name, one in free.items():
            free[name] = replace(one, start=fit.values[name], scale=one.scale or abs(one.start))
        noise *= fit.noise_scale
        fit = solve(noise)
    return CurveFit(problem, model, window, curve, noise, fit, inputs)


def compare_fits(simpler: CurveFit, richer: CurveFit) -> Comparison:
    """Of two fits to the same blocks, with correlated residuals counted as fewer."""
    length = correlation_length(richer.fit.residuals)
    return compare_chi_squared(
        simpler.chi_squared / length,
        richer.chi_squared / length,
        added=len(richer.fit.values) - len(simpler.fit.values),
        degrees_of_freedom=richer.fit.degrees_of_freedom / length,
    )


def settling_bend(times: ArrayLike, time_constant: float) -> Floats:
    """How far an exponential approach that starts at 1 K/s falls behind its tangent."""
    elapsed = np.asarray(times) / time_constant
    return time_constant * (np.expm1(-elapsed) + elapsed)


def _baseline(times: Floats, problem: Problem, values: Mapping[str, float]) -> Floats:
    """What the sensor would read if the heater gave no heat.

    The `drift` is that at switch-on, and the oven's `settling` bends it. The reading is shifted by `step`
    while the heater is on.
    """
    total = values["start_temperature"] + values.get("drift", 0.0) * times
    if "swing_sine" in values:
        total += swing_at(times, values)
    if "settling" in values:
        # In kelvin at a time within the window, the bend hardly trades against its time constant.
        time_constant = math.exp(values["log_settling_time"])
        total += (
            values["settling"]
            * settling_bend(times, time_constant)
            / settling_bend(BEND_AT * problem.delay, time_constant)
        )
    for number, at in enumerate(problem.jumps):
        total += values.get(f"jump_{number}", 0.0) * ((times > at) - float(at < 0))
    return total + values.get("step", 0.0) * ((times > 0) & (times <= problem.duration))


def _rise(times: Floats, problem: Problem, model: ParallelModel, values: Mapping[str, float]) -> Floats:
    curve_model: CurveModel = model if model in ("line-source", "M1", "M2") else "coupled"
    return superpose(
        lambda at: step_response(at, _setup(values), curve_model), times, values, problem.earlier
    )


def _setup(values: Mapping[str, float]) -> Setup:
    return Setup(**{name: value for name, value in values.items() if name in _SETUP_FIELDS})
