"""The transient fin fitted to all wires at once, for they share the way in which h varies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Fit, Parameter, Prior, least_squares
from irwire.thermography.fin.fit import cooling
from irwire.thermography.fin.model.steady import LossShape
from irwire.thermography.fin.model.uneven_air import UnevenAir
from irwire.thermography.fin.transient.fit.problem import Problem, Properties
from irwire.thermography.fin.transient.fit.start import ambient_prior, starting_values
from irwire.thermography.fin.transient.fit.weights import Weights, weigh

# The weights follow the fit and the fit the weights, until α and its u move by less than this share of u.
_SETTLED, _MOST_PASSES = 0.3, 12
# A relative uncertainty this small shows that the weights found nothing amiss, so they have settled.
_NEGLIGIBLE = 0.015
# χ² is in the thousands, so this leaves each value within a third of its u before the last step.
_TOLERANCE = 1e-4
# One pass moves α by at most this factor, beyond which its weights no longer hold.
_WIDEST_STEP = 30.0


@dataclass(frozen=True)
class Model:
    """What is fitted, besides each wire's diffusivity, m and ambient."""

    variable_h: bool = True
    uneven_air: bool = False
    held: int | None = None
    """The wire whose diffusivity stays at its starting value."""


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
    air = start[0].air or _even_air(problems, start)
    unknowns = _Unknowns()
    for i, (problem, wire) in enumerate(zip(problems, start, strict=True)):
        unknowns.add_wire(i, problem, wire)
    if model.held is not None:
        name = f"diffusivity{model.held}"
        unknowns.fixed[name] = unknowns.free.pop(name).start
    unknowns.add_cooling(model, problems, start, air)

    def properties(i: int, values: Mapping[str, float]) -> Properties:
        stated = () if problems[i].blocks.filmed else problems[i].blocks.position
        coefficients = tuple(values[name] for name in cooling.AIR if model.uneven_air)
        return Properties(
            diffusivity=values[f"diffusivity{i}"],
            m_squared=values[f"m_squared{i}"],
            ambient=start[i].ambient + values[f"ambient{i}"],
            shape=cooling.loss_shape(values, start[i].shape.reference),
            tip=values.get(f"tip{i}", np.inf),
            air=replace(air, coefficients=coefficients) if model.uneven_air else None,
            moved=tuple(values[f"position{i}.{j}"] - x for j, x in enumerate(stated)),
        )

    # The terms found so far go through the model, or their fixed shapes would hold the fit at its start.
    amounts = [w.amounts(p.residuals(wire)) for w, p, wire in zip(weights, problems, start, strict=True)]
    corrected = [w.terms.taken_off(p, found) for w, p, found in zip(weights, problems, amounts, strict=True)]
    taken_off = [found @ w.design for w, found in zip(weights, amounts, strict=True)]

    # A numerical derivative moves one wire at a time.
    @lru_cache(maxsize=8 * len(problems))
    def whitened(i: int, wire: Properties) -> Floats:
        return weights[i].whiten(corrected[i].residuals(wire) + taken_off[i])

    def residuals(values: Mapping[str, float]) -> Floats:
        return np.concatenate([whitened(i, properties(i, values)) for i in range(len(problems))])

    free, fixed, priors = unknowns.free, unknowns.fixed, unknowns.priors
    fit = least_squares(residuals, free, fixed, noise="known", tolerance=_TOLERANCE, priors=priors)
    wires = tuple(replace(properties(i, {**fixed, **fit.values}), moved=()) for i in range(len(problems)))
    return Solution(problems, model, wires, weights, fit)


def fit_like(
    other: Solution, problems: tuple[Problem, ...], model: Model, start: tuple[Properties, ...]
) -> Solution:
    """One pass with the noise and the sizes of `other`, so that the two can be compared."""
    each = zip(problems, start, other.weights, strict=True)
    return fit_once(
        problems, model, start, tuple(weigh(problem, wire, like=like) for problem, wire, like in each)
    )


@dataclass
class _Unknowns:
    """The arguments of `least_squares`. Each wire's names end in its number."""

    free: dict[str, Parameter] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)
    priors: dict[str, Prior] = field(default_factory=dict)

    def add_wire(self, i: int, problem: Problem, wire: Properties) -> None:
        span, alpha, known = float(np.ptp(problem.blocks.position)), wire.diffusivity, ambient_prior(problem)
        self.free[f"diffusivity{i}"] = Parameter(alpha, alpha / _WIDEST_STEP, alpha * _WIDEST_STEP)
        self.free[f"m_squared{i}"] = Parameter(wire.m_squared, 0.0, scale=wire.m_squared + 0.1 / span**2)
        # The solver's steps are relative, so it is given the departure from the last ambient.
        self.free[f"ambient{i}"] = Parameter(0.0, scale=1.0)
        self.priors[f"ambient{i}"] = replace(known, mean=known.mean - wire.ambient)
        if problem.far_end == "tip" and problem.tip is None:
            self.free[f"tip{i}"] = Parameter(min(wire.tip, problem.reach(wire) / 2), 0.0, scale=span)
        elif problem.far_end == "tip" and problem.tip is not None:
            self.fixed[f"tip{i}"] = problem.tip
        if not problem.blocks.filmed:
            self.fixed |= {f"position{i}.{j}": x for j, x in enumerate(problem.blocks.position.tolist())}

    def add_cooling(
        self, model: Model, problems: Sequence[Problem], wires: Sequence[Properties], air: UnevenAir
    ) -> None:
        shape = wires[0].shape
        nuisances: dict[str, cooling.Nuisance] = {}
        if model.variable_h:
            natural = min(
                cooling.natural_share(problem.still_air_rate, wire.diffusivity * wire.m_squared)
                for problem, wire in zip(problems, wires, strict=True)
            )
            nuisances |= cooling.variable_h_nuisances(shape.reference, natural)
        if model.uneven_air:
            nuisances |= cooling.uneven_air_nuisances()
        start = dict(
            zip(cooling.AIR, air.coefficients, strict=True), quarter=shape.quarter, linear=shape.linear
        )
        for name, nuisance in nuisances.items():
            self.free[name] = nuisance.parameter(start[name])
            self.priors[name] = nuisance.prior


def _even_air(problems: Sequence[Problem], wires: Sequence[Properties]) -> UnevenAir:
    position = np.concatenate([problem.blocks.position for problem in problems])
    m = max(float(np.mean([wire.m_squared for wire in wires])) ** 0.5, 1 / float(np.ptp(position)))
    return UnevenAir(float(position.min()), float(position.max()), m, (0.0,) * len(cooling.AIR))


def _first_guesses(problems: Sequence[Problem]) -> list[Properties]:
    """Each wire fitted alone with a constant h, from each of its starting values."""
    least_change = min(float(np.ptp(problem.filled)) for problem in problems)
    shape = LossShape(reference=cooling.REFERENCE_SHARE * least_change or 1.0)
    guesses = []
    for problem in problems:
        fits = [
            fit_once((problem,), Model(variable_h=False), (wire,), (weigh(problem, wire, fitted=False),))
            for wire in starting_values(problem, shape)
        ]
        guesses.append(min(fits, key=lambda solution: solution.fit.chi_squared).wires[0])
    return guesses
