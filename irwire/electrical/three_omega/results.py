"""From an inversion to results with their budgets."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.records import Alternative, Estimate, FitSummary, Outcome
from irwire.core.stats.budget import Uncertain, effect, estimate, fitted
from irwire.electrical.three_omega.fit.problem import ALPHA, LOG_C, LOG_K, SIDE_LOSS, specimen_of
from irwire.electrical.three_omega.fit.solve import Inversion, Solution
from irwire.electrical.three_omega.fit.weights import smooth_misfit
from irwire.electrical.three_omega.model.specimen import end_conductance, feedback_number

_MOST_RELATIVE_NOISE = 0.15
_SIGNIFICANT = 3.0
_LONGEST_LEAD = 0.3
_PROPERTIES = {LOG_K: ("conductivity", "W/m/K"), LOG_C: ("volumetric_heat_capacity", "J/m^3/K")}
_INSTRUMENT = {"phase": ("phase_offset", "rad"), "delay": ("delay", "s")}
_NEEDS = {
    LOG_K: "The sweep does not show how much heat the ends take. Go to lower frequencies, in vacuum.",
    LOG_C: "The sweep does not show the roll-off. Go to higher frequencies.",
}
_ONE_FREQUENCY = (
    "Magnitudes at one frequency cannot separate conduction from storage. Sweep the frequency, or state "
    "volumetric_heat_capacity under [wire]."
)


def relative_misfit(solution: Solution) -> float:
    """The pattern in the residuals, over the rms signal."""
    problem = solution.problem
    pattern = smooth_misfit(problem.misfit(solution.values), problem.sigma)
    return pattern / float(np.sqrt(np.mean(np.abs(problem.sweep.voltage) ** 2)))


def undetermined(solution: Solution) -> dict[str, str]:
    """The properties that the sweep leaves open, each with what it lacks."""
    fit, sweep = solution.fit, solution.problem.sweep
    sought = [name for name in (LOG_K, LOG_C, SIDE_LOSS) if name in fit.values]
    names = {key: name for key, (name, _) in _PROPERTIES.items()} | {SIDE_LOSS: "heat_transfer_coefficient"}
    if len(sought) > 1 and sweep.frequencies() == 1 and not sweep.has_phase:
        return {names[key]: _ONE_FREQUENCY for key in sought}
    return {
        names[key]: needs
        for key, needs in _NEEDS.items()
        if key in sought and (key in fit.at_bound or fit.u(key) > _MOST_RELATIVE_NOISE)
    }


def outcome(inversion: Inversion, inputs: Mapping[str, Uncertain]) -> Outcome:
    best, other, leads = inversion.best, inversion.other_model, inversion.with_leads
    numbers = fitted(best.fit, inputs)
    # A pattern does not average down: it counts as an error of that share in the whole signal.
    shifts = {"misfit of the model": best.fit.sensitivity(ALPHA) * best.values[ALPHA] * relative_misfit(best)}
    if leads:
        shift = _shift(best, leads)
        beyond_noise = np.sqrt(np.maximum(shift**2 - _shift_noise(best, leads) ** 2, 0.0))
        shifts["leads not stated"] = np.copysign(beyond_noise, shift)
    if other and best.problem.response.linear:
        shifts["non-linear heating left out"] = _shift(best, other)
    for source, shift in shifts.items():
        error = effect(source, 1.0)
        numbers = {
            name: n + float(size) * error for (name, n), size in zip(numbers.items(), shift, strict=True)
        }
    results = _estimates(best, {**inputs, **numbers})
    for key, (name, unit) in _INSTRUMENT.items():
        if key in numbers and abs(best.fit.values[key]) > _SIGNIFICANT * best.fit.u(key):
            results[name] = estimate(numbers[key], unit)
    if inversion.free_power:
        results["current_exponent"] = estimate(3 + fitted(inversion.free_power)["excess_power"], "1")
    alternatives = [_alternative(other, f"{_model_name(other)} model", inputs)] if other else []
    if leads and inversion.leads_seen:
        alternatives.append(_alternative(leads, "with copper leads of fitted diameter", inputs))
    return Outcome(
        results=results, fit=_summary(best), alternatives=tuple(alternatives), undetermined=undetermined(best)
    )


def hidden_by_leads(best: Solution, leads: Solution) -> float:
    """The relative error in k from the thinnest leads that the noise could hide.

    Long leads also let the whole wire warm up, which scales the signal and so leaves no trace in its shape.
    """
    thinness = leads.fit.values["lead_thinness"] + 2 * leads.fit.u("lead_thinness")
    wire = specimen_of(leads.values | {"lead_thinness": thinness})
    assert wire.lead
    conductance = end_conductance(wire, replace(wire.lead, length=_LONGEST_LEAD), np.zeros(1))[0].real
    warming = abs(feedback_number(wire, float(best.problem.sweep.current.max()))) / (8 * conductance)
    return float(2 * _shift_noise(best, leads)[list(best.fit.values).index(LOG_K)] + warming)


def _shift_noise(base: Solution, wider: Solution) -> Floats:
    """How far noise alone moves each parameter of `base` when the parameters of `wider` are added."""
    return np.sqrt([max(wider.fit.u(name) ** 2 - base.fit.u(name) ** 2, 0.0) for name in base.fit.values])


def _shift(base: Solution, rival: Solution) -> Floats:
    return np.array([rival.fit.values[name] - value for name, value in base.fit.values.items()])


def _estimates(solution: Solution, numbers: Mapping[str, Uncertain]) -> dict[str, Estimate]:
    missing, found, properties = undetermined(solution), {}, []
    for key, (name, unit) in _PROPERTIES.items():
        properties.append(math.e ** numbers[key] if key in numbers else numbers[f"wire.{name}"])
        if key in numbers and name not in missing:
            found[name] = estimate(properties[-1], unit)
    if SIDE_LOSS in solution.fit.values and "heat_transfer_coefficient" not in missing:
        found["heat_transfer_coefficient"] = estimate(numbers[SIDE_LOSS], "W/m^2/K")
    if found and not missing:
        found["diffusivity"] = estimate(properties[0] / properties[1], "m^2/s")
    return found


def _alternative(solution: Solution, name: str, inputs: Mapping[str, Uncertain]) -> Alternative:
    results = _estimates(solution, {**inputs, **fitted(solution.fit, inputs)})
    comment = "It shares the inputs of the result, so their difference is better known than either."
    return Alternative(name=name, results=results, fit=_summary(solution), comment=comment)


def _model_name(solution: Solution) -> str:
    return "linear" if solution.problem.response.linear else "non-linear"


def _summary(solution: Solution) -> FitSummary:
    sweep, misfit = solution.problem.sweep, solution.problem.misfit(solution.values)
    spread = float(np.sum(np.abs(sweep.voltage - sweep.voltage.mean()) ** 2))
    return FitSummary(
        model=_model_name(solution),
        window=(float(sweep.frequency.min()), float(sweep.frequency.max())),
        window_unit="Hz",
        points=len(sweep.frequency),
        r_squared=1 - float(np.sum(misfit**2)) / spread if spread else None,
        residual_rms=float(np.sqrt(np.mean(misfit**2))),
        residual_unit="V",
    )
