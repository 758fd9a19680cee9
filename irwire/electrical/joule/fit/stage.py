"""The fit stage: the model against the readings, with what else they turn out to hold."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Position
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.least_squares import small_sample_factor
from irwire.core.stats.rivals import bias_shifts, values_of, with_effect
from irwire.core.stats.windows import in_window
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.determinacy import explain, require_conduction_seen, require_enough_readings
from irwire.electrical.joule.fit.inputs import pose
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, OFFSET, SIDE_LOSS, heating_levels
from irwire.electrical.joule.fit.solve import ONE_DEGREE, Solution, solve
from irwire.electrical.joule.read.readings import Readings
from irwire.electrical.wire.checks import SIGNIFICANT

# Of the shortest length. A smaller error cannot matter, and a larger one is a wrong length and no scatter.
_LEAST_LENGTH_ERROR, _MOST_LENGTH_ERROR = 1e-4, 0.2


@dataclass(frozen=True)
class Heating:
    """The fitted wire. The two results are numbers of the `uncertainties` package."""

    conductivity: Uncertain
    heat_transfer_coefficient: Uncertain | None
    """None if it was given and not adjusted."""
    solution: Solution
    """For the stages that follow; its layout may change."""


class FitHeating(Stage):
    """Fit the conductivity, and whichever of h, the cold resistance and a thermal voltage is not given."""

    model: Literal["exact"] = "exact"
    """Side loss and the rise of the heating with temperature, on both sides of β² = 0."""
    window: tuple[Position, Position] | None = None
    """The shortest and the longest length to use."""

    def __call__(self, readings: Readings, experiment: JouleExperiment, notes: Notes) -> Heating:
        problem = pose(readings.where(in_window(readings.length, self.window)), experiment, notes)
        ambient = experiment.surroundings.ambient(experiment)
        try:
            require_enough_readings(problem)
            solution, shifts = _with_hidden_offset(_with_length_errors(solve(problem)))
            found = with_effect(solution.numbers, "possible thermal voltage", shifts, random=True)
            require_conduction_seen(solution, found[CONDUCTIVITY], ambient)
        except IrwireError as refusal:
            explain(refusal, problem)
            raise
        side_loss = found[SIDE_LOSS] if SIDE_LOSS in solution.fit.values else None
        return Heating(found[CONDUCTIVITY], side_loss, solution)


def _with_length_errors(solution: Solution) -> Solution:
    """Resistances out of proportion to their lengths show how well those were measured."""
    problem, lengths, cold = solution.problem, solution.problem.lengths, solution.cold_resistances
    if len(cold) < 2 or problem.inputs["length 0"].std_dev:
        return solution
    errors = cold * (lengths @ lengths) / (cold @ lengths) - lengths
    u = float(np.sqrt(errors @ errors / (len(lengths) - 1))) * small_sample_factor(len(lengths) - 1)
    if u < _LEAST_LENGTH_ERROR * lengths[0]:
        return solution
    source, u = "lengths, from the scatter of their resistances", min(u, _MOST_LENGTH_ERROR * lengths[0])
    loose = {f"length {n}": length + effect(source, u) for n, length in enumerate(lengths.tolist())}
    problem = replace(problem, inputs={**problem.inputs, **loose}, adjustable=problem.adjustable | set(loose))
    return solve(problem, solution.values)


def _with_hidden_offset(solution: Solution) -> tuple[Solution, dict[str, float]]:
    """Three currents of one sign can show a thermal voltage too, at a cost in precision.

    It is fitted if it is plain. If not, the shift it would make, beyond chance, goes into the budget.
    """
    problem = solution.problem
    has_offset = any(name.startswith(OFFSET) for name in problem.unknowns)
    if has_offset or heating_levels(problem.readings).max() < 3 or solution.degrees_of_freedom < ONE_DEGREE:
        return solution, {}
    other = solve(problem.seeking(OFFSET), solution.values)
    if not other.noise_known:
        return solution, {}
    offset = other.numbers[OFFSET]
    if abs(offset.nominal_value) > SIGNIFICANT * offset.std_dev:
        return other, {}
    return solution, bias_shifts(values_of(solution.fit), values_of(other.fit))
