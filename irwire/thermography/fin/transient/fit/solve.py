"""The transient fin fitted to all wires at once, for they share the way in which h varies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Fit, least_squares
from irwire.thermography.fin.fit.cooling import REFERENCE_SHARE
from irwire.thermography.fin.model.steady import LossShape
from irwire.thermography.fin.transient.fit.problem import Problem, Properties
from irwire.thermography.fin.transient.fit.start import starting_values
from irwire.thermography.fin.transient.fit.unknowns import Model, Unknowns
from irwire.thermography.fin.transient.fit.weights import Weights, weigh

# The weights follow the fit and the fit the weights, until α and its u move by less than this share of u.
_SETTLED, _MOST_PASSES = 0.3, 12
# A relative uncertainty this small shows that the weights found nothing amiss, so they have settled.
_NEGLIGIBLE = 0.015
# χ² is in the thousands, so this leaves each value within a third of its u before the last step.
_TOLERANCE = 1e-4


@dataclass(frozen=True)
class Solution:
    problems: tuple[Problem, ...]
    model: Model
    wires: tuple[Properties, ...]
    weights: tuple[Weights, ...]
    fit: Fit

    def found(self, name: str, wire: int) -> tuple[float, float]:
        """A wire's fitted value, with its uncertainty."""
        return self.fit.values[f"{name}{wire}"], self.fit.u(f"{name}{wire}")

    def relative_u(self) -> float:
        """Of the diffusivity; the largest among the wires."""
        return max(u / value for value, u in (self.found("diffusivity", i) for i in range(len(self.wires))))

    def residuals(self, wire: int, *, additive_only: bool = False) -> Floats:
        """Measured minus modelled at the used readings, less the random effects."""
        raw = self.problems[wire].residuals(self.wires[wire])
        return self.weights[wire].unexplained(raw, additive_only=additive_only)

    def departures(self, wire: int) -> Floats:
        """The residuals with gains and lags left in, at all positions and times; NaN where not used."""
        used = self.problems[wire].used
        departures = np.full(used.shape, np.nan)
        departures[used] = self.residuals(wire, additive_only=True)
        return departures


def solve(
    problems: Sequence[Problem],
    model: Model,
    start: Sequence[Properties] | None = None,
    passes: int = _MOST_PASSES,
) -> Solution:
    """Iteratively reweighted least squares. `start` are the properties from a similar fit."""
    wires = tuple(start or _first_guesses(problems))
    last_u = np.inf
    for _ in range(passes):
        weights = tuple(weigh(p, wire) for p, wire in zip(problems, wires, strict=True))
        solution = fit_once(tuple(problems), model, wires, weights)
        moves = [
            abs(new.diffusivity / old.diffusivity - 1) for new, old in zip(solution.wires, wires, strict=True)
        ]
        wires, u = solution.wires, solution.relative_u()
        if max(moves) < _SETTLED * u and (u < _NEGLIGIBLE or abs(last_u / u - 1) < _SETTLED):
            break
        last_u = u
    return solution


def fit_once(
    problems: tuple[Problem, ...], model: Model, start: tuple[Properties, ...], weights: tuple[Weights, ...]
) -> Solution:
    """Least squares with these weights."""
    unknowns = Unknowns(problems, model, start)
    # The terms found so far go through the model, or their fixed shapes would hold the fit at its start.
    amounts = [w.amounts(p.residuals(wire)) for w, p, wire in zip(weights, problems, start, strict=True)]
    corrected = [w.terms.taken_off(p, found) for w, p, found in zip(weights, problems, amounts, strict=True)]
    taken_off = [found @ w.design for w, found in zip(weights, amounts, strict=True)]

    # A numerical derivative moves one wire at a time.
    @lru_cache(maxsize=8 * len(problems))
    def whitened(i: int, wire: Properties) -> Floats:
        return weights[i].whiten(corrected[i].residuals(wire) + taken_off[i])

    def residuals(values: Mapping[str, float]) -> Floats:
        return np.concatenate([whitened(i, unknowns.properties(i, values)) for i in range(len(problems))])

    free, fixed, priors = unknowns.free, unknowns.fixed, unknowns.priors
    fit = least_squares(residuals, free, fixed, noise="known", tolerance=_TOLERANCE, priors=priors)
    found = (unknowns.properties(i, {**fixed, **fit.values}) for i in range(len(problems)))
    wires = tuple(replace(wire, moved=()) for wire in found)
    return Solution(problems, model, wires, weights, fit)


def fit_like(
    other: Solution, problems: tuple[Problem, ...], model: Model, start: tuple[Properties, ...]
) -> Solution:
    """One pass with the noise and the sizes of `other`, so that the two can be compared."""
    each = zip(problems, start, other.weights, strict=True)
    weights = tuple(weigh(problem, wire, like=like) for problem, wire, like in each)
    return fit_once(problems, model, start, weights)


def _first_guesses(problems: Sequence[Problem]) -> list[Properties]:
    """Each wire fitted alone with a constant h, from each of its starting values."""
    least_change = min(float(np.ptp(problem.filled)) for problem in problems)
    shape = LossShape(reference=REFERENCE_SHARE * least_change or 1.0)
    guesses = []
    for problem in problems:
        fits = [
            fit_once((problem,), Model(variable_h=False), (wire,), (weigh(problem, wire, fitted=False),))
            for wire in starting_values(problem, shape)
        ]
        guesses.append(min(fits, key=lambda solution: solution.fit.chi_squared).wires[0])
    return guesses
