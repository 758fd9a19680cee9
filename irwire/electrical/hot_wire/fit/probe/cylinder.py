"""Fitting a single probe's whole curve: its heat and its contact early on, and the sample later.

A slow wander of the temperature limits a real probe more than the noise of a reading does, so the blocks
are weighed by generalised least squares.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.least_squares import Fit, least_squares
from irwire.core.stats.red_noise import red_noise_covariance
from irwire.electrical.hot_wire.fit.probe.parameters import free_parameters, priors_of, starting_values
from irwire.electrical.hot_wire.fit.probe.problem import ProbeProblem, Window
from irwire.electrical.hot_wire.model.probe import probe_response
from irwire.electrical.hot_wire.model.rise import Setup
from irwire.electrical.hot_wire.read.binning import Curve
from irwire.electrical.hot_wire.read.data import superpose

_DAY = 86400.0
_OF_BASELINE = ("start_temperature", "step", "drift", "settling", "log_age", "daily_sine", "daily_cosine")
# Of the heating: from a thermostat's cycle to the weather.
_CORRELATION_TIMES = (0.03, 0.1, 0.3, 1.0)
# Beyond the parameters. Fewer cannot tell white noise from wander.
_FEWEST_RESIDUALS = 3
# With a few hundred blocks, this stops a fit about a tenth of a standard deviation from its minimum.
_TOLERANCE = 3e-5
# Most fits take about ten. A core trades against the step along a curved valley, and may take a hundred.
_MOST_STEPS = 200


@dataclass(frozen=True)
class CylinderFit:
    problem: ProbeProblem
    window: Window
    curve: Curve
    """The blocks that were fitted, with those before switch-on."""
    weights: Floats
    """The matrix that turns the blocks' residuals into independent ones of unit variance."""
    fit: Fit

    @property
    def values(self) -> dict[str, float]:
        return {**self.fit.fixed, **self.fit.values}

    @property
    def precision(self) -> float:
        return self.fit.u("conductivity") / self.values["conductivity"]

    @property
    def heated(self) -> float:
        """The time up to which the window has the heating."""
        return min(self.problem.duration, self.window[1])

    @property
    def bend(self) -> float:
        """By what share the probe steepens the slope in log time, from an eighth to half of the heating."""
        early, late = self.rise(self.heated / np.array([8.0, 2.0]))
        of_line_source = self.values["power_per_length"] / (4 * math.pi * self.values["conductivity"])
        return float((late - early) / math.log(4) / of_line_source - 1)

    @cached_property
    def conductivity(self) -> Uncertain:
        return fitted(self.fit, self.problem.inputs)["conductivity"]

    def baseline(self, times: Floats) -> Floats:
        return _baseline(times, self.problem, self.values)

    def drifting(self, times: Floats) -> Floats:
        return _drifting(times, self.problem, self.values)

    def rise(self, times: Floats) -> Floats:
        return _rise(times, self.problem, self.values)

    def expected(self, times: Floats) -> Floats:
        return self.baseline(times) + self.rise(times)


def first_fit(problem: ProbeProblem, window: Window) -> CylinderFit:
    trials = (_solve(problem, window, start) for start in starting_values(problem))
    return _with_wander(min(trials, key=lambda trial: trial.fit.chi_squared))


def fit_cylinder(problem: ProbeProblem, window: Window, start: Mapping[str, float]) -> CylinderFit:
    """With those optional effects that have values in `start`."""
    return _with_wander(_solve(problem, window, start))


def refit(found: CylinderFit, weights: Floats) -> CylinderFit:
    return _solve(found.problem, found.window, found.values, weights)


def _with_wander(found: CylinderFit) -> CylinderFit:
    """From a fit with white noise to one with the wander that its residuals show."""
    curve = found.curve
    covariance = red_noise_covariance(
        curve.times,
        curve.counts,
        curve.temperatures - found.expected(curve.times),
        found.fit.gain.T / np.sqrt(curve.counts)[:, None],
        found.heated * np.array(_CORRELATION_TIMES),
    )
    return refit(found, np.linalg.inv(np.linalg.cholesky(covariance)))


def _solve(
    problem: ProbeProblem, window: Window, start: Mapping[str, float], weights: Floats | None = None
) -> CylinderFit:
    curve = problem.blocks_in(window)
    weights = np.diag(np.sqrt(curve.counts) / problem.noise) if weights is None else weights
    priors = priors_of(problem, start)
    free = free_parameters(problem, start, priors)
    if len(curve.times) < len(free) + _FEWEST_RESIDUALS:
        cause = f"{len(curve.times)} blocks of readings cannot show the probe, the sample and the noise."
        raise IrwireError("fit-failed", cause, "Widen the window.")

    @lru_cache(maxsize=8)
    def rise(values: tuple[tuple[str, float], ...]) -> Floats:
        return _rise(curve.times, problem, dict(values))

    def residuals(values: Mapping[str, float]) -> Floats:
        thermal = tuple(item for item in values.items() if item[0] not in _OF_BASELINE)
        return weights @ (_baseline(curve.times, problem, values) + rise(thermal) - curve.temperatures)

    fixed = {name: value.nominal_value for name, value in problem.inputs.items() if name not in free}
    fit = least_squares(
        residuals, free, fixed, noise="known", tolerance=_TOLERANCE, priors=priors, most_steps=_MOST_STEPS
    )
    return CylinderFit(problem, window, curve, weights, fit)


def _baseline(times: Floats, problem: ProbeProblem, values: Mapping[str, float]) -> Floats:
    """The `step` is what the thermometer reads above the probe while it heats, as a borehole's inlet does."""
    angle = 2 * math.pi * times / _DAY
    return (
        values["start_temperature"]
        + values["step"] * ((times > 0) & (times <= problem.duration))
        + _drifting(times, problem, values)
        + values.get("daily_sine", 0.0) * np.sin(angle)
        + values.get("daily_cosine", 0.0) * np.cos(angle)
    )


def _drifting(times: Floats, problem: ProbeProblem, values: Mapping[str, float]) -> Floats:
    """The heat that a needle brings into the sample dies away as one over the time since it was put in."""
    age = math.exp(values.get("log_age", 0.0)) * problem.heated
    left = age / (age + times - min(problem.times[0], 0.0))
    return values.get("drift", 0.0) * times + values.get("settling", 0.0) * (left - 1)


def _rise(times: Floats, problem: ProbeProblem, values: Mapping[str, float]) -> Floats:
    spread = 4 * math.pi * values["conductivity"]
    setup = Setup(
        power_per_length=values["power_per_length"],
        conductivity=values["conductivity"],
        heat_capacity=values["conductivity"] / math.exp(values["log_diffusivity"]),
        heater_diameter=values.get("heater_diameter") or math.exp(values["log_diameter"]),
        heater_heat_capacity=values["heater_heat_capacity"],
        heater_conductivity=values["heater_conductivity"],
        heater_length=values.get("heater_length", math.inf),
        contact_resistance=values["contact"] / spread,
    )
    core = values.get("core_share", 0.0), values.get("core_resistance", 0.0) / spread
    return superpose(lambda at: probe_response(at, setup, *core), times, values, problem.earlier)
