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
from irwire.thermography.fin.fit.problem import DENSE, Samples
from irwire.thermography.fin.fit.semilog import Semilog, fit_semilog
from irwire.thermography.fin.fit.windows import FEWEST_POINTS

# In K. A prior needs a width, even for an ambient that is stated as exact.
_U_EXACT = 1e-3


@dataclass(frozen=True)
class Solution:
    """For each wire: the samples, of which the window is `used`; m; the ambient; and the model's rise."""

    samples: Sequence[Samples]
    m: Sequence[Uncertain]
    ambients: Sequence[float]
    rises: Sequence[Floats]
    lines: Sequence[Semilog] = ()
    joint: JointFit | None = None


@dataclass(frozen=True)
class Estimator:
    """A model with all that it is given, save the windows."""

    supported: JointFit
    terms: Terms | None
    """None for the semilog regression."""
    ambients: Sequence[Uncertain] | None
    """For each wire, if they are not fitted."""
    robust: bool
    weighted: bool

    def solve(self, windows: Sequence[Mask]) -> Solution:
        samples = list(map(Samples.only, self.supported.samples, windows))
        if self.terms is None:
            return self._regress(samples, self.ambients or self._fitted_ambients())
        _require_points(samples)
        held = None
        if self.ambients:
            level = float(np.mean([air.nominal_value for air in self.ambients]))
            held = Quantity(level, self.ambients[0].std_dev or _U_EXACT)
        return solution_of(self.supported.refit(samples, self.terms, ambient=held))

    def _regress(self, samples: list[Samples], ambients: Sequence[Uncertain]) -> Solution:
        levels = [air.nominal_value for air in ambients]
        samples = [wire.only(wire.level > level) for wire, level in zip(samples, levels, strict=True)]
        _require_points(samples)
        floor = float(np.sqrt(np.mean([wire.noise.floor**2 for wire in samples])))
        lines, ms, rises = [], [], []
        for wire, air in zip(samples, ambients, strict=True):
            position, rise = wire.position[wire.used], wire.level[wire.used] - air.nominal_value
            # Weights that followed the noisy samples themselves would favour those that read high.
            trend = np.exp(np.polynomial.Polynomial.fit(position, np.log(rise), 1, w=rise**0.5)(position))
            share = max(wire.noise.share, _excess_scatter(rise, trend, floor))
            weights = 1 / np.hypot(floor / trend, share) if self.weighted else np.ones_like(trend)
            line = fit_semilog(
                position, rise, weights, wire.effective_u[wire.used] / trend, robust=self.robust
            )
            by_ambient = line.per_kelvin * (air - air.nominal_value)
            lines.append(line)
            ms.append(line.m + effect(NOISE, line.u, random=True) + by_ambient)
            rises.append(np.exp(np.minimum(line.intercept - line.m * wire.position, 50)))
        return Solution(samples, ms, levels, rises, lines)

    def _fitted_ambients(self) -> list[Uncertain]:
        fit, values = self.supported, self.supported.uncertain("ambient temperature")
        return [fit.equations.air_level(i, values) for i in range(len(fit.samples))]


def solution_of(fit: JointFit) -> Solution:
    values, wires = fit.uncertain(), range(len(fit.samples))
    ms, ambients = [values[f"m{i}"] for i in wires], [fit.ambient(i) for i in wires]
    return Solution(fit.samples, ms, ambients, fit.rises, joint=fit)


def _require_points(samples: Sequence[Samples]) -> None:
    fewest = min(int(wire.used.sum()) for wire in samples)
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
