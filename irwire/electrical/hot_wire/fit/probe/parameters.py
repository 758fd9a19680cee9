"""What the model of a probe's whole curve fits.

A single probe shows little more than the heat that it stores, so priors hold the rest to what is usual.
"""

import math
from collections.abc import Mapping

import numpy as np

from irwire.core.stats.budget import prior_from
from irwire.core.stats.least_squares import Parameter, Prior
from irwire.electrical.hot_wire.fit.probe.problem import ProbeProblem

# Soils, rocks, liquids and insulation all lie within a factor of five of 5e-7 m²/s.
_LOG_DIFFUSIVITY = Prior(math.log(5e-7), 1.0)
# As 4πkR. A loose needle in snow, or a borehole's grout, has up to about twice this.
_RESISTANCE = Prior(0.0, 6.0)
# A borehole's water holds a tenth to a third of its heat, and a needle's filling about as much.
_CORE_SHARE = Prior(0.2, 0.2)
# In metres. Boreholes are drilled 0.1 to 0.2 m wide, and needles with a core are 1 to 4 mm thick.
_LOG_BOREHOLE, _LOG_NEEDLE = Prior(math.log(0.14), 0.3), Prior(math.log(1.8e-3), 0.4)
# In φ/(4πk). A needle that was just put in may start a few tenths of a kelvin from the sample.
_SETTLING = 10.0
# In heatings: how long before the log the needle was put in.
_LOG_AGE = Prior(0.0, 1.0)
# In φ/(4πk). The air's swing reaches a borehole's water through its pipes, by up to a few tenths of a kelvin.
_DAILY_SWING = 0.1
# Of the delay. The probe's c/(2πk) starts from each, for it may be a wire or a borehole.
_STORAGE_TIMES = (0.02, 0.3)
# These only keep the solver to where the model can be evaluated: from the finest wire to a foundation pile.
_BOUNDS = {
    "log_diameter": (math.log(1e-6), math.log(2.0)),
    "log_diffusivity": (_LOG_DIFFUSIVITY.mean - 4, _LOG_DIFFUSIVITY.mean + 4),
    "log_age": (-4.0, 4.0),
    "contact": (0.0, math.inf),
    "core_resistance": (0.0, math.inf),
    "core_share": (0.0, 0.95),
    "heater_heat_capacity": (1e3, math.inf),
}

# The optional effects, each as the starting values of its parameters.
SETTLING = {"settling": 0.0}
CORE = {"core_share": _CORE_SHARE.mean, "core_resistance": _RESISTANCE.sigma / 2, "contact": 1.0}


def starting_values(problem: ProbeProblem) -> list[dict[str, float]]:
    """Without the optional effects, but a borehole's early curve always shows its water as a core."""
    core = CORE if problem.is_borehole and problem.has_early_curve else {}
    area_per_second = 8 * problem.conductivity / problem.inputs["heater_heat_capacity"].nominal_value
    return [
        {
            **core,
            "conductivity": problem.conductivity,
            "start_temperature": float(np.interp(0.0, problem.times, problem.temperatures)),
            "log_diameter": math.log(area_per_second * share * problem.delay) / 2,
            "contact": 10 * share,
        }
        for share in _STORAGE_TIMES
    ]


def priors_of(problem: ProbeProblem, start: Mapping[str, float]) -> dict[str, Prior]:
    """With those optional effects that have values in `start`."""
    slope, has_core = problem.slope, "core_share" in start
    priors = {"log_diffusivity": _LOG_DIFFUSIVITY, "contact": _RESISTANCE, "step": Prior(0.0, slope)}
    if problem.may_drift:
        priors["drift"] = Prior(0.0, problem.drift_sigma)
    if problem.is_borehole:
        priors |= dict.fromkeys(("daily_sine", "daily_cosine"), Prior(0.0, _DAILY_SWING * slope))
    if "settling" in start:
        priors |= {"settling": Prior(0.0, _SETTLING * slope), "log_age": _LOG_AGE}
    if has_core:
        priors |= {"core_share": _CORE_SHARE, "core_resistance": _RESISTANCE}
    adjustable = ["switched_on", "switched_off"]
    if "heater_diameter" in problem.inputs:
        adjustable.append("heater_heat_capacity")
    elif problem.is_borehole or has_core:
        priors["log_diameter"] = _LOG_BOREHOLE if problem.is_borehole else _LOG_NEEDLE
    uncertain = {name: given for name, given in problem.inputs.items() if given.std_dev}
    return priors | {name: prior_from(given) for name, given in uncertain.items() if name in adjustable}


def free_parameters(
    problem: ProbeProblem, start: Mapping[str, float], priors: Mapping[str, Prior]
) -> dict[str, Parameter]:
    first = problem.conductivity
    free = {
        "conductivity": Parameter(start["conductivity"], first / 100, first * 100),
        "start_temperature": Parameter(start["start_temperature"]),
    }
    for name, prior in priors.items():
        lower, upper = _BOUNDS.get(name, (-math.inf, math.inf))
        free[name] = Parameter(start.get(name, prior.mean), lower, upper, prior.sigma)
    if "heater_diameter" not in problem.inputs:
        free["log_diameter"] = Parameter(start["log_diameter"], *_BOUNDS["log_diameter"], 1.0)
    return free
