"""What each model holds fixed, what it fits, and the priors of the nuisance parameters."""

import math
from collections.abc import Mapping
from typing import Literal

from irwire.core.stats.budget import Uncertain, prior_from
from irwire.core.stats.least_squares import Parameter, Prior
from irwire.electrical.hot_wire.fit.parallel.problem import Problem
from irwire.electrical.hot_wire.fit.parallel.swing import OF_SWING

ParallelModel = Literal["line-source", "M1", "M2", "coupled-semi-infinite", "coupled-fitted-faces", "coupled"]

SIMPLER: tuple[ParallelModel, ...] = ("line-source", "M1", "M2")
OF_BASELINE = ("start_temperature", "drift", "settling", "log_settling_time", "step", *OF_SWING)
# Laboratory ovens and the blocks in them settle with time constants of a few minutes to an hour.
LOG_SETTLING_TIME = Prior(math.log(600.0), 1.0)
# The heaters of commercial dual probes are about this many spacings long, to within a factor of two.
DUAL_PROBE_LENGTH, _LENGTH_SIGMA = 5.0, math.log(2.0)

_WIRES = ("heater_diameter", "heater_heat_capacity", "sensor_diameter", "sensor_heat_capacity")
_HEATER = (*_WIRES[:2], "heater_conductivity")
_INPUTS: dict[ParallelModel, tuple[str, ...]] = {
    "line-source": (),
    "M1": _HEATER,
    "M2": _HEATER,
    "coupled-semi-infinite": _WIRES,
    "coupled-fitted-faces": _WIRES,
    "coupled": (*_WIRES, "thickness", "width"),
}
# The early rise shows these so sharply that a small error, held fixed, would end the window at once. So the
# coupled models let them move within their uncertainty, and so too a swing of which the log has few cycles.
_ADJUSTABLE = ("switched_on", "switched_off", *_WIRES, *OF_SWING)
# The sides lose between a few W/m²/K, in a room, and a few hundred, in a furnace.
_SIDE_LOSS = Prior(30.0, 2.0, log=True)
# From a fine thermocouple of 0.1 mm to a needle of 2.5 mm, within two σ.
_DIAMETER = Prior(0.5e-3, 0.8, log=True)
_PRIORS = {
    "side_loss": _SIDE_LOSS,
    "heater_diameter": _DIAMETER,
    "sensor_diameter": _DIAMETER,
    "log_settling_time": LOG_SETTLING_TIME,
}

Free = dict[str, Parameter]


def inputs_of(problem: Problem, model: ParallelModel) -> dict[str, Uncertain]:
    names = ["power_per_length", "distance", "switched_on", "switched_off", *_INPUTS[model], *OF_BASELINE]
    if problem.has_ends and model not in SIMPLER:
        names += ["heater_length", "heater_conductivity"]
    return {name: problem.inputs[name] for name in names if name in problem.inputs}


def free_parameters(
    problem: Problem, model: ParallelModel, end: float, start: Mapping[str, float]
) -> tuple[Free, dict[str, Prior]]:
    """With their priors, for a window that ends at `end`. `start` has the starting values known so far."""
    free = _of_heat(problem, model, start) | _of_baseline(problem, end, start)
    free |= _of_switching(problem, end, start) | _of_sizes(problem, model, end, start)
    usual = _PRIORS | {"heater_length": Prior(DUAL_PROBE_LENGTH * start["distance"], _LENGTH_SIGMA, log=True)}
    priors = {name: usual[name] for name in free if name in usual}
    # A fitted diameter stands for the wire's heat capacity too.
    settled = free.keys() | {name.replace("diameter", "heat_capacity") for name in free}
    for name, given in inputs_of(problem, model).items():
        if model not in SIMPLER and name in _ADJUSTABLE and name not in settled and given.std_dev:
            lowest = given.nominal_value / 4 if name in _WIRES else -math.inf
            free[name] = Parameter(start[name], lowest, scale=abs(given.nominal_value) + given.std_dev)
            priors[name] = prior_from(given)
    return free, priors


def _of_heat(problem: Problem, model: ParallelModel, start: Mapping[str, float]) -> Free:
    free = {
        name: Parameter(start[name], problem.guess[name] / 100, problem.guess[name] * 100)
        for name in ("conductivity", "heat_capacity")
    }
    if model != "line-source":
        usual = 0.05 / problem.guess["conductivity"]
        first = max(start.get("contact_resistance", usual), usual / 10)
        free["contact_resistance"] = Parameter(first, 0.0, 1000 * usual, usual)
    if model == "M2":
        free["time_constant"] = Parameter(0.05 * problem.delay, 0.0, 10 * problem.delay)
    return free


def _of_baseline(problem: Problem, end: float, start: Mapping[str, float]) -> Free:
    amplitude = problem.amplitude
    scales = {"drift": amplitude / end, "settling": amplitude, "step": amplitude}
    scales = {name: scale for name, scale in scales.items() if name in problem.freed}
    scales |= {f"jump_{number}": amplitude for number, at in enumerate(problem.jumps) if at < end}
    scales["start_temperature"] = problem.guess["start_temperature"] + amplitude
    free = {name: Parameter(start.get(name, 0.0), scale=scale) for name, scale in scales.items()}
    if "settling" in free:
        # Anything quicker than the sample's own response is a step, and no settling.
        quickest = math.log(max(problem.delay / 2, -problem.curve.times[0] / 10))
        first = max(start.get("log_settling_time", LOG_SETTLING_TIME.mean), quickest + 0.1)
        free["log_settling_time"] = Parameter(first, quickest, quickest + 10, 10.0)
    return free


def _of_switching(problem: Problem, end: float, start: Mapping[str, float]) -> Free:
    free, delay = Free(), problem.delay
    if "switched_on" in problem.freed:
        free["switched_on"] = Parameter(start["switched_on"], -3 * delay, 3 * delay, delay)
    if "switched_off" in problem.freed and end > problem.duration:
        free["switched_off"] = Parameter(start["switched_off"], problem.duration / 4, end, delay)
    return free


def _of_sizes(problem: Problem, model: ParallelModel, end: float, start: Mapping[str, float]) -> Free:
    distance, free = start["distance"], Free()
    for name in ("heater_diameter", "sensor_diameter"):
        if name in _INPUTS[model] and (name not in problem.inputs or name in problem.freed):
            first = start.get(name, min(_DIAMETER.mean, distance / 4))
            free[name] = Parameter(first, distance / 2e4, distance / 2)
    if "sensor_heat_capacity" in problem.freed:
        given = problem.inputs["sensor_heat_capacity"].nominal_value
        free["sensor_heat_capacity"] = Parameter(start["sensor_heat_capacity"], given / 4, given * 10)
    if "heater_length" in problem.freed:
        usual = DUAL_PROBE_LENGTH * distance
        free["heater_length"] = Parameter(start.get("heater_length", usual), usual / 2)
    if model == "coupled" and {"thickness", "width"} <= problem.inputs.keys():
        free["side_loss"] = Parameter(start.get("side_loss", _SIDE_LOSS.mean), 0.01, 1e6)
    if model == "coupled-fitted-faces":
        # A nearer face would take so much of the signal that it could stand in for any fault.
        nearest = max(math.sqrt(start["conductivity"] / start["heat_capacity"] * end), 1.2 * distance)
        first = max(start.get("thickness", 2 * nearest), 1.1 * nearest)
        free["thickness"] = Parameter(first, nearest, 20 * nearest)
    return free
