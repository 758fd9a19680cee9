"""The parameters of the transient fit, with their bounds and priors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.stats.least_squares import Parameter, Prior
from irwire.thermography.fin.fit import cooling
from irwire.thermography.fin.model.uneven_air import UnevenAir
from irwire.thermography.fin.transient.fit.problem import Problem, Properties
from irwire.thermography.fin.transient.fit.start import ambient_prior

# One pass moves α by at most this factor, beyond which its weights no longer hold.
_WIDEST_STEP = 30.0


@dataclass(frozen=True)
class Model:
    """What is fitted, besides each wire's diffusivity, m and ambient."""

    variable_h: bool = True
    uneven_air: bool = False
    held: int | None = None
    """The wire whose diffusivity stays at its starting value."""


class Unknowns:
    """The arguments of `least_squares`, for a fit from `start`. Each wire's names end in its number."""

    def __init__(self, problems: Sequence[Problem], model: Model, start: Sequence[Properties]) -> None:
        self._problems, self._start = problems, start
        self._air = (start[0].air or _even_air(problems, start)) if model.uneven_air else None
        self.free: dict[str, Parameter] = {}
        self.fixed: dict[str, float] = {}
        self.priors: dict[str, Prior] = {}
        for i, (problem, wire) in enumerate(zip(problems, start, strict=True)):
            self._add_wire(i, problem, wire)
        if model.held is not None:
            name = f"diffusivity{model.held}"
            self.fixed[name] = self.free.pop(name).start
        if model.variable_h:
            natural = min(
                cooling.natural_share(problem.still_air_rate, wire.diffusivity * wire.m_squared)
                for problem, wire in zip(problems, start, strict=True)
            )
            shape = start[0].shape
            self._add_shared(
                cooling.variable_h_nuisances(shape.reference, natural), (shape.quarter, shape.linear)
            )
        if self._air:
            self._add_shared(cooling.uneven_air_nuisances(), self._air.coefficients)

    def properties(self, i: int, values: cooling.Values) -> Properties:
        blocks, start = self._problems[i].blocks, self._start[i]
        sensors = () if blocks.filmed else blocks.position
        return Properties(
            diffusivity=values[f"diffusivity{i}"],
            m_squared=values[f"m_squared{i}"],
            ambient=start.ambient + values[f"ambient{i}"],
            shape=cooling.loss_shape(values, start.shape.reference),
            tip=values.get(f"tip{i}", np.inf),
            air=self._air and replace(self._air, coefficients=tuple(values[name] for name in cooling.AIR)),
            moved=tuple(values[f"position{i}.{j}"] - x for j, x in enumerate(sensors)),
        )

    def _add_wire(self, i: int, problem: Problem, wire: Properties) -> None:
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

    def _add_shared(self, nuisances: dict[str, cooling.Nuisance], starts: Sequence[float]) -> None:
        for (name, nuisance), start in zip(nuisances.items(), starts, strict=True):
            self.free[name] = nuisance.parameter(start)
            self.priors[name] = nuisance.prior


def _even_air(problems: Sequence[Problem], wires: Sequence[Properties]) -> UnevenAir:
    position = np.concatenate([problem.blocks.position for problem in problems])
    m = max(float(np.mean([wire.m_squared for wire in wires])) ** 0.5, 1 / float(np.ptp(position)))
    return UnevenAir(float(position.min()), float(position.max()), m, (0.0,) * len(cooling.AIR))
