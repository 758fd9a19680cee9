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
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.least_squares import small_sample_factor
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.determinacy import require_determined, require_enough_readings
from irwire.electrical.joule.fit.inputs import pose, with_uncertain_lengths
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, OFFSET, PER_LENGTH, SIDE_LOSS, heating_levels
from irwire.electrical.joule.fit.solve import Solution, solve
from irwire.electrical.joule.read.log import switched_on
from irwire.electrical.joule.read.readings import Readings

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
        problem = pose(self._within_window(readings), experiment, notes)
        ambient = experiment.surroundings.temperature or experiment.temperature
        with _blaming_drift(problem.readings):
            require_enough_readings(problem)
            solution, doubts = _with_hidden_offset(_with_length_errors(solve(problem)))
            require_determined(solution, ambient.value if ambient else None)
        found = {
            name: solution.numbers[name]
            + effect("possible thermal voltage", doubts.get(name, 0), random=True)
            for name in (CONDUCTIVITY, SIDE_LOSS)
            if name in solution.fit.values
        }
        return Heating(found[CONDUCTIVITY], found.get(SIDE_LOSS), solution)

    def _within_window(self, readings: Readings) -> Readings:
        if self.window is None:
            return readings
        low, high = sorted(limit.value for limit in self.window)
        inside = (readings.length >= low - 1e-9) & (readings.length <= high + 1e-9)
        if not (inside & switched_on(readings.current)).any():
            lengths = f"{readings.length.min() * 1e3:g} to {readings.length.max() * 1e3:g} mm"
            remedy = f"The window is a range of lengths, and these run from {lengths}."
            raise IrwireError("bad-settings", "No reading lies in stages.fit.window.", remedy)
        return readings.where(inside)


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
    freedom = len(lengths) - 1
    u = float(np.sqrt(errors @ errors / freedom)) * small_sample_factor(freedom)
    if u < 1e-4 * lengths[0]:
        return solution
    return solve(with_uncertain_lengths(problem, min(u, 0.2 * lengths[0])), solution.values)


def _with_hidden_offset(solution: Solution) -> tuple[Solution, dict[str, float]]:
    """Three currents of one sign can show a thermal voltage too, at a cost in precision.

    It is fitted if it is plain. If not, the shift it would make, beyond chance, is a doubt on each result.
    """
    problem = solution.problem
    has_offset = any(name.startswith(OFFSET) for name in problem.unknowns)
    if has_offset or heating_levels(problem.readings).max() < 3 or solution.freedom < 0.9:
        return solution, {}
    other = solve(problem.seeking(OFFSET), solution.values)
    if not other.noise_known:
        return solution, {}
    offset = other.numbers[OFFSET]
    if abs(offset.nominal_value) > _SIGNIFICANT * offset.std_dev:
        return other, {}
    doubts = {}
    for name in {CONDUCTIVITY, SIDE_LOSS} & set(solution.fit.values):
        chance = max(other.fit.u(name) ** 2 - solution.fit.u(name) ** 2, 0.0)
        doubts[name] = max((other.values[name] - solution.values[name]) ** 2 - chance, 0.0) ** 0.5
    return solution, doubts
