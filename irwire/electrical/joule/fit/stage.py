"""The fit stage: the model against the readings, with what else they turn out to hold."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Position
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.least_squares import small_sample_factor
from irwire.core.stats.rivals import bias_shifts, values_of, with_effect
from irwire.core.stats.windows import in_window
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.determinacy import require_conduction_seen, require_enough_readings
from irwire.electrical.joule.fit.inputs import pose, with_uncertain_lengths
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, OFFSET, PER_LENGTH, SIDE_LOSS, heating_levels
from irwire.electrical.joule.fit.solve import Solution, solve
from irwire.electrical.joule.read.readings import Readings

# A thermal voltage is fitted from this many standard uncertainties, which chance reaches once in 370 runs.
_SIGNIFICANT = 3.0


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
        with _blaming_drift(problem.readings):
            require_enough_readings(problem)
            solution, shifts = _with_hidden_offset(_with_length_errors(solve(problem)))
            require_conduction_seen(solution, experiment.surroundings.ambient(experiment))
        found = with_effect(solution.numbers, "possible thermal voltage", shifts, random=True)
        return Heating(
            found[CONDUCTIVITY], found[SIDE_LOSS] if SIDE_LOSS in solution.fit.values else None, solution
        )


@contextmanager
def _blaming_drift(readings: Readings) -> Iterator[None]:
    """A refusal comes before the checks, so it must itself say that steps had not settled."""
    try:
        yield
    except IrwireError as problem:
        if not readings.drifting.any():
            raise
        count = f"{readings.drifting.sum()} of {len(readings.drifting)}"
        remedy = f"{count} steps were still drifting (not-steady): hold them longer. {problem.remedy}"
        raise IrwireError(problem.code, problem.cause, remedy, problem.path) from None


def cold_resistances(solution: Solution) -> Floats | None:
    """One for each length, where each has its own."""
    if PER_LENGTH in solution.values:
        return None
    return np.array([solution.values[f"cold {n}"] for n in range(len(solution.problem.lengths))])


def _with_length_errors(solution: Solution) -> Solution:
    """Resistances out of proportion to their lengths show how well those were measured."""
    problem, cold = solution.problem, cold_resistances(solution)
    lengths = problem.lengths
    if cold is None or len(lengths) < 2 or problem.inputs["length 0"].std_dev:
        return solution
    errors = cold * (lengths @ lengths) / (cold @ lengths) - lengths
    u = float(np.sqrt(errors @ errors / (len(lengths) - 1))) * small_sample_factor(len(lengths) - 1)
    if u < 1e-4 * lengths[0]:
        return solution
    return solve(with_uncertain_lengths(problem, min(u, 0.2 * lengths[0])), solution.values)


def _with_hidden_offset(solution: Solution) -> tuple[Solution, dict[str, float]]:
    """Three currents of one sign can show a thermal voltage too, at a cost in precision.

    It is fitted if it is plain. If not, the shift it would make, beyond chance, goes into the budget.
    """
    problem = solution.problem
    has_offset = any(name.startswith(OFFSET) for name in problem.unknowns)
    if has_offset or heating_levels(problem.readings).max() < 3 or solution.degrees_of_freedom < 0.9:
        return solution, {}
    other = solve(problem.seeking(OFFSET), solution.values)
    if not other.noise_known:
        return solution, {}
    offset = other.numbers[OFFSET]
    if abs(offset.nominal_value) > _SIGNIFICANT * offset.std_dev:
        return other, {}
    return solution, bias_shifts(values_of(solution.fit), values_of(other.fit))
