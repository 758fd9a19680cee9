"""m for every wire from given windows, by either kind of model, and what another choice would change."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain, effect
from irwire.thermography.fin.fit.joint import NOISE, JointFit
from irwire.thermography.fin.fit.semilog import Semilog, fit_semilog
from irwire.thermography.fin.fit.weights import Weighing

FEWEST_POINTS = 3


@dataclass(frozen=True)
class Solution:
    """For each wire: m, the ambient, the samples used, and the model's rise at every sample."""

    m: tuple[Uncertain, ...]
    ambients: tuple[float, ...]
    used: tuple[Mask, ...]
    rises: tuple[Floats, ...]
    lines: tuple[Semilog, ...] = ()


def require_points(windows: Sequence[Mask]) -> None:
    fewest = min(int(window.sum()) for window in windows)
    if fewest < FEWEST_POINTS:
        raise IrwireError(
            "too-few-points",
            f"Only {fewest} usable point(s) of a wire lie in the fit window and clear of the ambient.",
            "Widen [stages.fit] window or leave it out, heat the base more, or measure at more positions.",
        )


def solve_semilog(
    weighing: Weighing,
    windows: Sequence[Mask],
    ambients: Sequence[Uncertain],
    *,
    robust: bool,
    weighted: bool,
) -> Solution:
    samples = weighing.fit.samples
    rises = [wire.level - air.nominal_value for wire, air in zip(samples, ambients, strict=True)]
    used = [
        window & wire.used & (rise > 0) for window, wire, rise in zip(windows, samples, rises, strict=True)
    ]
    require_points(used)
    floor = float(np.sqrt(np.mean(np.square(weighing.floors))))
    lines, ms = [], []
    for wire, air, rise, use in zip(samples, ambients, rises, used, strict=True):
        position, rise = wire.position[use], rise[use]
        # Weights that followed the noisy samples themselves would favour those that read high.
        trend = np.exp(np.polynomial.Polynomial.fit(position, np.log(rise), 1, w=rise**0.5)(position))
        share = max(weighing.share, _misfit(rise, trend, floor))
        weights = 1 / np.hypot(floor / trend, share) if weighted else np.ones_like(trend)
        line = fit_semilog(
            position, rise, weights, wire.u[use] * wire.correlation**0.5 / trend, robust=robust
        )
        lines.append(line)
        ms.append(line.m + effect(NOISE, line.u, random=True) + line.per_kelvin * (air - air.nominal_value))
    curves = (
        np.exp(np.minimum(n.intercept - n.m * w.position, 50)) for n, w in zip(lines, samples, strict=True)
    )
    return Solution(
        tuple(ms), tuple(air.nominal_value for air in ambients), tuple(used), tuple(curves), tuple(lines)
    )


def _misfit(rise: Floats, trend: Floats, floor: float) -> float:
    """The relative scatter about the line that the noise floor leaves unexplained, if the points are few."""
    if len(rise) >= 30:
        return 0.0
    excess = np.sum(np.log(rise / trend) ** 2) / max(len(rise) - 2, 1) - np.mean((floor / trend) ** 2)
    return float(max(excess, 0.0) ** 0.5)


def solution_of(fit: JointFit) -> Solution:
    values, wires = fit.uncertain(), range(len(fit.samples))
    return Solution(
        tuple(values[f"m{i}"] for i in wires),
        tuple(fit.ambient(i) for i in wires),
        tuple(wire.used for wire in fit.samples),
        fit.rises,
    )


def part_windows(used: Sequence[Mask]) -> list[list[Mask]]:
    """The nearer and the farther two thirds of each window, if they hold enough points."""
    ranks = [(np.cumsum(use) - 0.5) / use.sum() for use in used]
    parts = [
        [use & (rank < 2 / 3) for use, rank in zip(used, ranks, strict=True)],
        [use & (rank > 1 / 3) for use, rank in zip(used, ranks, strict=True)],
    ]
    return [part for part in parts if min(window.sum() for window in part) >= FEWEST_POINTS]


def choice_effect(
    name: str, chosen: Solution, others: Sequence[Solution], *, beyond_noise: bool
) -> list[Uncertain]:
    """A factor for each m that spans what `others` give.

    With `beyond_noise`, a difference in the ratios counts only as far as the poorer precision of the other
    solution cannot explain it (at two standard deviations), since the budget holds the noise already.
    """
    factors: list[Uncertain] = [1 + effect(name, 0.0) for _ in chosen.m]
    for other in others:
        shifts = np.array(
            [b.nominal_value / a.nominal_value - 1 for a, b in zip(chosen.m, other.m, strict=True)]
        )
        apart, kept = shifts - shifts.mean(), 1.0
        if beyond_noise and np.ptp(shifts):
            high, low = int(shifts.argmax()), int(shifts.argmin())
            chance = (
                _relative_u(other.m[high] / other.m[low]) ** 2
                - _relative_u(chosen.m[high] / chosen.m[low]) ** 2
            )
            kept = max(1 - 4 * max(chance, 0.0) / np.ptp(shifts) ** 2, 0.0) ** 0.5
        together, between = effect(name, len(others) ** -0.5), effect(name, kept * len(others) ** -0.5)
        factors = [
            f + shifts.mean() * together + float(a) * between for f, a in zip(factors, apart, strict=True)
        ]
    return factors


def largest_ratio_u(values: Sequence[Uncertain]) -> float:
    """The largest relative uncertainty that these give to a ratio of conductivities."""
    return 2 * max((_relative_u(a / b) for i, a in enumerate(values) for b in values[:i]), default=0.0)


def _relative_u(number: Uncertain) -> float:
    return float(number.std_dev / abs(number.nominal_value))
