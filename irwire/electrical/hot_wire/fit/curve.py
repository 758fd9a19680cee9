"""Fitting one model to one window of the log, with the starting temperature and the oven's drift."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.electrical.hot_wire.model.rise import CurveModel, Setup, capacity_per_length, temperature_rise
from irwire.electrical.hot_wire.read.binning import Curve

ParallelModel = Literal["line-source", "M1", "M2", "coupled-semi-infinite", "coupled-fitted-faces", "coupled"]
FittedModel = Literal[ParallelModel, "cylinder"]

SIMPLER: tuple[FittedModel, ...] = ("line-source", "M1", "M2")
_SETUP_FIELDS = frozenset(field.name for field in fields(Setup))
_WIRES = ("heater_diameter", "heater_heat_capacity", "sensor_diameter", "sensor_heat_capacity")
_HEATER = (*_WIRES[:2], "heater_conductivity")
_INPUTS: dict[FittedModel, tuple[str, ...]] = {
    "line-source": (),
    "cylinder": _WIRES[:2],
    "M1": _HEATER,
    "M2": _HEATER,
    "coupled-semi-infinite": _WIRES,
    "coupled-fitted-faces": _WIRES,
    "coupled": (*_WIRES, "thickness", "width"),
}
# Further back, a straight line says little about the oven's drift during the window.
_BASELINE_OVER_WINDOW = 3.0
# With a few hundred blocks, this stops a fit about a tenth of a standard deviation from its minimum.
_TOLERANCE = 3e-5
# What is not stated is fitted near a usual value, with this spread of its logarithm. The sides lose between
# a few W/m²/K, in a room, and a few hundred, in a furnace.
_USUAL = {"side_loss": (30.0, 2.0), "heater_diameter": (0.5e-3, 0.8), "sensor_diameter": (0.5e-3, 0.8)}
# The early rise shows these so sharply that a small error, held fixed, would end the window at once. So all
# but the simpler models let them move within their uncertainty.
_ADJUSTABLE = ("switched_on", "switched_off", *_WIRES)
_GIVEN = "given {}"
_OF_BASELINE = ("start_temperature", "drift", "bend", "step")


@dataclass(frozen=True)
class Problem:
    """What every model is fitted to. Times count from the nominal switch-on."""

    curve: Curve
    noise: float
    """Of one reading."""
    inputs: Mapping[str, Uncertain]
    """The known fields of `Setup`, `switched_on` and `switched_off`, and any known terms of the baseline."""
    guessed: frozenset[str]
    """Inputs that are only starting values; and "bend" and "step", if the baseline is to have them."""
    guess: Mapping[str, float]
    """A first conductivity, heat capacity and starting temperature."""
    delay: float
    """Roughly when the temperature rises fastest."""
    drift: bool = True
    logged: frozenset[str] = frozenset()
    """The switching times that are not in doubt."""

    @property
    def duration(self) -> float:
        return self.inputs["switched_off"].nominal_value if "switched_off" in self.inputs else math.inf


@dataclass(frozen=True)
class CurveFit:
    model: FittedModel
    window: tuple[float, float]
    curve: Curve
    """The blocks that were fitted, with those before switch-on."""
    weights: Floats
    """One over the noise of each block."""
    fit: Fit
    inputs: Mapping[str, Uncertain]
    """What `fit` holds fixed, with the uncertainties."""

    @property
    def values(self) -> dict[str, float]:
        return {**self.fit.fixed, **self.fit.values}

    @property
    def diffusivity(self) -> float:
        return self.fit.values["conductivity"] / self.fit.values["heat_capacity"]

    @property
    def precision(self) -> float:
        """The noise on the conductivity, as a share of it."""
        return self.fit.u("conductivity") / self.fit.values["conductivity"]

    @property
    def heater_capacity(self) -> float:
        """Per length."""
        return capacity_per_length(self.values["heater_diameter"], self.values["heater_heat_capacity"])

    @property
    def squares(self) -> float:
        return float(self.fit.residuals @ self.fit.residuals)

    @property
    def excess(self) -> float:
        """The variance of the residuals over that of the noise."""
        return self.squares / len(self.fit.residuals)

    def uncertain(self) -> dict[str, Uncertain]:
        """The inputs and the fitted values, which carry the noise and the inputs' uncertainties."""
        # The last residuals tie adjusted inputs to their given values, which have budget lines of their own.
        gain, tied = self.fit.gain, sum(_GIVEN.format(name) in self.inputs for name in _ADJUSTABLE)
        of_noise = gain[:, : gain.shape[1] - tied]
        covariance = of_noise @ of_noise.T * self.fit.covariance[0, 0] / (gain[0] @ gain[0])
        return {**self.inputs, **fitted(replace(self.fit, covariance=covariance), self.inputs)}

    def baseline(self, times: Floats) -> Floats:
        return _baseline(times, self.values)

    def rise(self, times: Floats) -> Floats:
        return _rise(times, self.model, self.values)


def wires_capacity(values: Mapping[str, Uncertain]) -> Uncertain:
    """The heat capacity per length of heater and sensor together."""
    return sum(
        capacity_per_length(values[f"{wire}_diameter"], values[f"{wire}_heat_capacity"])
        for wire in ("heater", "sensor")
    )


def fit_curve(
    problem: Problem,
    model: FittedModel,
    window: tuple[float, float],
    near: CurveFit | None = None,
    tolerance: float = _TOLERANCE,
) -> CurveFit:
    """Fit the blocks in `window` and those before switch-on, starting from the values of `near`."""
    times = problem.curve.times
    before = (times <= 0) & (times >= -_BASELINE_OVER_WINDOW * window[1])
    curve = problem.curve.where(before | ((times >= window[0]) & (times <= window[1])))
    names = ("power_per_length", "distance", "switched_on", "switched_off", *_INPUTS[model])
    inputs = {name: problem.inputs[name] for name in (*names, *_OF_BASELINE) if name in problem.inputs}
    start = {name: value.nominal_value for name, value in inputs.items()}
    start |= {**problem.guess, **(near.values if near else {})}
    free = _parameters(problem, model, window[1], start)
    usual = {name: pair for name, pair in _USUAL.items() if name in free}
    tied = {} if model in SIMPLER else _tied(inputs, free)
    for name, u in tied.items():
        given = inputs[_GIVEN.format(name)] = inputs[name]
        lowest = given.nominal_value / 4 if name in _WIRES else -math.inf
        free[name] = Parameter(start[name], lowest, scale=abs(given.nominal_value) + u)
    inputs = {name: value for name, value in inputs.items() if name not in free}
    weights = np.sqrt(curve.counts) / problem.noise

    @lru_cache(maxsize=8)
    def rise(values: tuple[tuple[str, float], ...]) -> Floats:
        return _rise(curve.times, model, dict(values))

    def residuals(values: Mapping[str, float]) -> Floats:
        thermal = tuple(item for item in values.items() if item[0] not in _OF_BASELINE)
        expected = _baseline(curve.times, values) + rise(thermal)
        unusual = [math.log(values[name] / centre) / spread for name, (centre, spread) in usual.items()]
        moved = [(values[name] - values[_GIVEN.format(name)]) / u for name, u in tied.items()]
        return np.append(weights * (expected - curve.temperatures), unusual + moved)

    fixed = {name: value.nominal_value for name, value in inputs.items()}
    fit = least_squares(residuals, free, fixed, noise="correlated", tolerance=tolerance)
    return CurveFit(model, window, curve, weights, fit, inputs)


def _tied(inputs: Mapping[str, Uncertain], free: Mapping[str, Parameter]) -> dict[str, float]:
    """The inputs that may move, with their uncertainties. A fitted diameter stands for the heat capacity."""
    settled = {name.replace("diameter", "heat_capacity") for name in free} | free.keys()
    return {n: inputs[n].std_dev for n in _ADJUSTABLE if n in inputs.keys() - settled and inputs[n].std_dev}


def _parameters(
    problem: Problem, model: FittedModel, end: float, start: Mapping[str, float]
) -> dict[str, Parameter]:
    guess, delay = problem.guess, problem.delay
    amplitude = start["power_per_length"] / (4 * math.pi * guess["conductivity"])
    free = {
        name: Parameter(start[name], guess[name] / 100, guess[name] * 100)
        for name in ("conductivity", "heat_capacity")
    }
    free["start_temperature"] = Parameter(
        start["start_temperature"], scale=guess["start_temperature"] + amplitude
    )
    if problem.drift:
        free["drift"] = Parameter(start.get("drift", 0.0), scale=amplitude / end)
    for name, scale in (("bend", amplitude / end**2), ("step", amplitude)):
        if name in problem.guessed:
            free[name] = Parameter(start.get(name, 0.0), scale=scale)
    if "sensor_heat_capacity" in problem.guessed:
        given = problem.inputs["sensor_heat_capacity"].nominal_value
        free["sensor_heat_capacity"] = Parameter(start["sensor_heat_capacity"], given / 4, given * 10)
    if model != "line-source":
        usual = 0.05 / guess["conductivity"]
        free["contact_resistance"] = Parameter(
            max(start.get("contact_resistance", usual), usual / 10), 0.0, 1000 * usual, usual
        )
    if model == "M2":
        free["time_constant"] = Parameter(0.05 * delay, 0.0, 10 * delay)
    if model == "coupled" and {"thickness", "width"} <= problem.inputs.keys():
        free["side_loss"] = Parameter(start.get("side_loss", _USUAL["side_loss"][0]), 0.01, 1e6)
    for name in ("heater_diameter", "sensor_diameter"):
        if name in _INPUTS[model] and (name not in problem.inputs or name in problem.guessed):
            widest = start.get("distance", Setup.distance) / 2
            free[name] = Parameter(start.get(name, min(_USUAL[name][0], widest / 2)), widest / 1e4, widest)
    if model == "coupled-fitted-faces":
        reach = math.sqrt(start["conductivity"] / start["heat_capacity"] * end)
        free["thickness"] = Parameter(start.get("thickness", 2 * reach), reach / 2, 20 * reach)
    if "switched_on" in problem.guessed:
        free["switched_on"] = Parameter(start["switched_on"], -3 * delay, 3 * delay, delay)
    if "switched_off" in problem.guessed and end > problem.duration:
        free["switched_off"] = Parameter(start["switched_off"], problem.duration / 4, end, delay)
    return free


def _baseline(times: Floats, values: Mapping[str, float]) -> Floats:
    """The oven's temperature, and the `step` by which the heater's supply disturbs the thermocouple."""
    heated = (times > 0) & (
        times < values.get(_GIVEN.format("switched_off"), values.get("switched_off", math.inf))
    )
    start, drift, bend, step = (values.get(name, 0.0) for name in _OF_BASELINE)
    return start + drift * times + bend * times**2 + step * heated


def _rise(times: Floats, model: FittedModel, values: Mapping[str, float]) -> Floats:
    setup = Setup(**{name: value for name, value in values.items() if name in _SETUP_FIELDS})
    curve_model: CurveModel = model if model in ("line-source", "M1", "M2", "cylinder") else "coupled"
    on = values["switched_on"]
    return temperature_rise(times - on, setup, curve_model, values.get("switched_off", math.inf) - on)
