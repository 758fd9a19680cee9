"""From an inversion to results with their budgets."""

import math
from collections.abc import Mapping

from irwire.core.records import Alternative, Estimate, FitSummary, Outcome
from irwire.core.stats.budget import estimate, fitted
from irwire.core.stats.determinacy import is_determined, why_undetermined
from irwire.core.stats.windows import summarise
from irwire.electrical.three_omega.budget import UNSTATED_LEADS, with_model_errors
from irwire.electrical.three_omega.fit.problem import LOG_C, LOG_K, SIDE_LOSS, Solution
from irwire.electrical.three_omega.fit.solve import Inversion
from irwire.electrical.wire.checks import SIGNIFICANT
from irwire.electrical.wire.settings import Inputs

_PROPERTIES = {LOG_K: ("conductivity", "W/m/K"), LOG_C: ("volumetric_heat_capacity", "J/m^3/K")}
INSTRUMENT = {"phase": ("phase_offset", "rad"), "delay": ("delay", "s")}
_NEEDS = {
    LOG_K: "The sweep does not show how much heat the ends take. Go to lower frequencies, in vacuum.",
    LOG_C: "The sweep does not show the roll-off. Go to higher frequencies.",
}
_LEADS = "Describe the leads under [leads]."
_ONE_FREQUENCY = (
    "Magnitudes at one frequency cannot separate conduction from storage. Sweep the frequency, or state "
    "volumetric_heat_capacity under [wire]."
)


def outcome(inversion: Inversion) -> Outcome:
    best, other, leads, inputs = inversion.best, inversion.other_model, inversion.with_leads, inversion.inputs
    numbers = with_model_errors(inversion)
    results, undetermined = _estimates(best, {**inputs, **numbers})
    if "phase" in numbers:
        numbers["phase"] -= 2 * math.pi * round(best.values["phase"] / (2 * math.pi))
    for key, (name, unit) in INSTRUMENT.items():
        if key in numbers and abs(numbers[key].nominal_value) > SIGNIFICANT * best.fit.u(key):
            results[name] = estimate(numbers[key], unit)
    if inversion.free_power:
        results["current_exponent"] = estimate(3 + fitted(inversion.free_power.fit)["excess_power"], "1")
    alternatives = []
    if other:  # what leaves a quantity undetermined does so for both models
        alternatives.append(_alternative(other, f"{_model(other)} model", inputs, left_out=undetermined))
    if leads and inversion.leads_seen:
        alternatives.append(_alternative(leads, "with copper leads of fitted diameter", inputs, left_out={}))
    return Outcome(
        results=results, fit=_summary(best), alternatives=tuple(alternatives), undetermined=undetermined
    )


def _estimates(solution: Solution, numbers: Inputs) -> tuple[dict[str, Estimate], dict[str, str]]:
    """The properties that the sweep determines; and those it leaves open, each with what it lacks."""
    fit, sweep = solution.fit, solution.problem.sweep
    values, found, undetermined = [], {}, {}
    for key, (name, unit) in _PROPERTIES.items():
        values.append(math.e ** numbers[key] if key in numbers else numbers[f"wire.{name}"])
        if key in fit.at_bound:
            undetermined[name] = _NEEDS[key]
        elif key in numbers:
            found[name] = estimate(values[-1], unit)
            if not is_determined(found[name]):
                remedy = _LEADS if found[name].budget[0].source == UNSTATED_LEADS else _NEEDS[key]
                undetermined[name] = f"{why_undetermined(found.pop(name))} {remedy}"
    if SIDE_LOSS in fit.values:
        found["heat_transfer_coefficient"] = estimate(numbers[SIDE_LOSS], "W/m^2/K")
    if len(found) + len(undetermined) > 1 and sweep.frequencies() == 1 and not sweep.has_phase:
        return {}, dict.fromkeys(found | undetermined, _ONE_FREQUENCY)
    if found and not undetermined:
        found["diffusivity"] = estimate(values[0] / values[1], "m^2/s")
    return found, undetermined


def _alternative(solution: Solution, name: str, inputs: Inputs, left_out: Mapping[str, str]) -> Alternative:
    results, _ = _estimates(solution, {**inputs, **fitted(solution.fit, inputs)})
    for key in (*left_out, "diffusivity") if left_out else ():
        results.pop(key, None)
    comment = "It shares the inputs of the result, so their difference is better known than either."
    return Alternative(name=name, results=results, fit=_summary(solution), comment=comment)


def _summary(solution: Solution) -> FitSummary:
    sweep, model = solution.problem.sweep, solution.modelled
    measured, modelled = (sweep.voltage, model) if sweep.has_phase else (sweep.voltage.real, model.real)
    return summarise(_model(solution), sweep.frequency, measured, modelled, ("Hz", "V"))


def _model(solution: Solution) -> str:
    return "linear" if solution.problem.linear else "non-linear"
