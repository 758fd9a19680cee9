"""m for every wire from given windows, by the semilog regression or by the joint fit."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect
from irwire.thermography.fin.fit.equations import Terms
from irwire.thermography.fin.fit.joint import NOISE, JointFit
from irwire.thermography.fin.fit.problem import DENSE
from irwire.thermography.fin.fit.semilog import Semilog, fit_semilog
from irwire.thermography.fin.fit.weights import Weighing
from irwire.thermography.fin.fit.windows import FEWEST_POINTS


@dataclass(frozen=True)
class Solution:
    """For each wire: m, the ambient, the samples used, and the model's rise at every sample."""

    m: tuple[Uncertain, ...]
    ambients: tuple[float, ...]
    used: tuple[Mask, ...]
    rises: tuple[Floats, ...]
    lines: tuple[Semilog, ...] = ()
    joint: JointFit | None = None


@dataclass(frozen=True)
class Estimator:
    """A model with all that it is given, save the windows."""

    weighing: Weighing
    supported: JointFit
    terms: Terms | None
    """None for the semilog regression."""
    ambients: Sequence[Uncertain] | None
    """For each wire, if they are not fitted."""
    robust: bool
    weighted: bool

    def solve(self, windows: Sequence[Mask]) -> Solution:
        if self.terms is None:
            return self._regress(windows)
        samples = [wire.only(window) for wire, window in zip(self.supported.samples, windows, strict=True)]
        _require_points([wire.used for wire in samples])
        held = self.ambients and Quantity(
            float(np.mean([air.nominal_value for air in self.ambients])), self.ambients[0].std_dev or 1e-3
        )
        return solution_of(self.supported.refit(samples, self.terms, ambient=held or None))

    def _regress(self, windows: Sequence[Mask]) -> Solution:
        samples, ambients = self.supported.samples, self.ambients or self._fitted_ambients()
        rises = [wire.level - air.nominal_value for wire, air in zip(samples, ambients, strict=True)]
        used = [window & w.used & (rise > 0) for window, w, rise in zip(windows, samples, rises, strict=True)]
        _require_points(used)
        floor = float(np.sqrt(np.mean(np.square(self.weighing.floors))))
        lines, ms, curves = [], [], []
        for wire, air, rise, use in zip(samples, ambients, rises, used, strict=True):
            position, rise = wire.position[use], rise[use]
            # Weights that followed the noisy samples themselves would favour those that read high.
            trend = np.exp(np.polynomial.Polynomial.fit(position, np.log(rise), 1, w=rise**0.5)(position))
            share = max(self.weighing.share, _excess_scatter(rise, trend, floor))
            weights = 1 / np.hypot(floor / trend, share) if self.weighted else np.ones_like(trend)
            u_log = wire.u[use] * wire.correlation**0.5 / trend
            lines.append(line := fit_semilog(position, rise, weights, u_log, robust=self.robust))
            by_ambient = line.per_kelvin * (air - air.nominal_value)
            ms.append(line.m + effect(NOISE, line.u, random=True) + by_ambient)
            curves.append(np.exp(np.minimum(line.intercept - line.m * wire.position, 50)))
        levels = tuple(air.nominal_value for air in ambients)
        return Solution(tuple(ms), levels, tuple(used), tuple(curves), tuple(lines))

    def _fitted_ambients(self) -> list[Uncertain]:
        values, prior = self.supported.uncertain("ambient temperature"), self.supported.equations.ambient
        return [
            prior.value + values["ambient"] + values[f"level{i}"] for i in range(len(self.weighing.floors))
        ]


def solution_of(fit: JointFit) -> Solution:
    values, wires = fit.uncertain(), range(len(fit.samples))
    return Solution(
        tuple(values[f"m{i}"] for i in wires),
        tuple(fit.ambient(i) for i in wires),
        tuple(wire.used for wire in fit.samples),
        fit.rises,
        joint=fit,
    )


def _require_points(windows: Sequence[Mask]) -> None:
    fewest = min(int(window.sum()) for window in windows)
    if fewest < FEWEST_POINTS:
        raise IrwireError(
            "too-few-points",
            f"Only {fewest} usable point(s) of a wire lie in the fit window and clear of the ambient.",
            "Widen [stages.fit] window or leave it out, heat the base more, or measure at more positions.",
        )


def _excess_scatter(rise: Floats, trend: Floats, floor: float) -> float:
    """The relative scatter about the line that the noise floor leaves unexplained, if the points are few."""
    if len(rise) >= DENSE:
        return 0.0
    excess = np.sum(np.log(rise / trend) ** 2) / max(len(rise) - 2, 1) - np.mean((floor / trend) ** 2)
    return float(max(excess, 0.0) ** 0.5)
