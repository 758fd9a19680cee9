"""The results with their budgets, and what simpler treatments would have given."""

import numpy as np

from irwire.core.records import Alternative, FitSummary, Outcome
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate
from irwire.core.stats.windows import summarise
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, PER_LENGTH, SIDE_LOSS
from irwire.electrical.joule.fit.solve import Solution, solve
from irwire.electrical.joule.fit.stage import Heating
from irwire.electrical.joule.model import no_loss_conductivity


class StateResults(Stage):
    """Give the conductivity, and h and the cold resistance where they were fitted."""

    def __call__(self, heating: Heating, experiment: JouleExperiment) -> Outcome:
        solution = heating.solution
        results = {"conductivity": estimate(heating.conductivity, "W/m/K")}
        if heating.heat_transfer_coefficient is not None:
            results["heat_transfer_coefficient"] = estimate(heating.heat_transfer_coefficient, "W/m^2/K")
        if {PER_LENGTH, "cold 0"} & set(solution.problem.unknowns):
            results["resistance_per_length"] = estimate(_per_length(solution), "ohm/m")
        limits = [limit.value for limit in experiment.surroundings.heat_transfer_coefficient or ()]
        bracket = [_at_limit(solution, limit) for limit in limits] if len(limits) == 2 else []
        return Outcome(results=results, fit=_summary(solution), alternatives=(*bracket, *_no_loss(solution)))


def _per_length(solution: Solution) -> Uncertain:
    numbers, pieces = solution.numbers, range(len(solution.problem.lengths))
    if PER_LENGTH in numbers:
        return numbers[PER_LENGTH]
    return sum(numbers[f"cold {n}"] for n in pieces) / sum(numbers[f"length {n}"] for n in pieces)


def _summary(solution: Solution) -> FitSummary:
    problem, values, on = solution.problem, solution.values, solution.problem.on
    measured, modelled = problem.measured_rise(values)[on], problem.rise(values)[on]
    summary = summarise("exact", problem.readings.length[on], measured, modelled, ("m", "K"))
    if not solution.degrees_of_freedom:  # the residuals are then zero, whatever the truth
        summary = summary.model_copy(update=dict.fromkeys(("r_squared", "residual_rms", "residual_unit")))
    return summary.model_copy(update={"points": len(on)})


def _at_limit(solution: Solution, limit: float) -> Alternative:
    held = solve(solution.problem.holding(SIDE_LOSS, limit), solution.values)
    return Alternative(
        name=f"h = {limit:g} W/m²/K",
        results={"conductivity": estimate(held.numbers[CONDUCTIVITY], "W/m/K")},
        comment="One end of the bracket on h.",
    )


def _no_loss(solution: Solution) -> list[Alternative]:
    """At the shortest length and its largest current, where the formula does best."""
    problem, values, numbers = solution.problem, solution.values, solution.numbers
    power = problem.wire_voltage(values) * problem.current(values)
    best = int(np.argmax(power * (problem.piece == 0)))
    rise = problem.measured_rise(values)[best]
    if rise <= 0:
        return []
    value = float(no_loss_conductivity(power[best], values["length 0"], values["area"], rise))
    # It rests on the same sizes, coefficient and readings, so it takes the fit's relative uncertainty.
    relative = numbers[CONDUCTIVITY].std_dev / values[CONDUCTIVITY]
    conductivity = estimate(value * (1 + effect("as for the exact model", relative)), "W/m/K")
    comment = (
        f"U I L/(12 S θ) at {problem.lengths[0] * 1e3:g} mm. It ignores the side loss, and is "
        f"{value / values[CONDUCTIVITY] - 1:+.1%} from the exact model; for comparison only."
    )
    return [Alternative(name="no-loss formula", results={"conductivity": conductivity}, comment=comment)]
