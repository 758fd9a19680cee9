"""The uncertainty from rival fits: other models and windows that the data do not rule out."""

import math
from collections.abc import Mapping, Sequence

from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.least_squares import Fit

Values = Mapping[str, tuple[float, float]]
"""Each fitted value with its standard uncertainty from noise alone."""


def values_of(fit: Fit) -> Values:
    return {name: (value, fit.u(name)) for name, value in fit.values.items()}


def noise_of_shift(u: float, rival_u: float) -> float:
    """How far noise alone moves a value between nested fits (Hausman 1978, doi:10.2307/1913827)."""
    return math.sqrt(abs(rival_u**2 - u**2))


def bias_shifts(best: Values, richer: Values, allowance: float = 1.0) -> dict[str, float]:
    """How far a richer model moves each value, less `allowance` times the noise of that, in quadrature.

    This estimates the bias of `best`, so it counts in full as a standard uncertainty.
    """
    shifts = {}
    for name in (name for name in best if name in richer):
        (value, u), (rival, rival_u) = best[name], richer[name]
        excess = (rival - value) ** 2 - (allowance * noise_of_shift(u, rival_u)) ** 2
        shifts[name] = math.copysign(math.sqrt(max(excess, 0.0)), rival - value)
    return shifts


def spread_shifts(best: Values, rivals: Sequence[Values], allowance: float | None = None) -> dict[str, float]:
    """For equally good choices: the farthest is the edge of a rectangular distribution (GUM 4.3.7).

    The default allowance, √(1 + 2 ln n), is about the largest of n normal deviates. The signs are those of
    the rival that moves the values most, so that the values stay correlated.
    """
    if allowance is None:
        allowance = math.sqrt(1 + 2 * math.log(max(len(rivals), 1)))
    each = [bias_shifts(best, rival, allowance) for rival in rivals]
    sizes = {name: max((abs(shifts.get(name, 0.0)) for shifts in each), default=0.0) for name in best}
    farthest = max(
        each, key=lambda shifts: sum((s / sizes[name]) ** 2 for name, s in shifts.items() if s), default={}
    )
    return {name: math.copysign(size / math.sqrt(3), farthest.get(name, 1.0)) for name, size in sizes.items()}


def with_effect(
    numbers: Mapping[str, Uncertain], source: str, shifts: Mapping[str, float], *, random: bool = False
) -> dict[str, Uncertain]:
    """`numbers` with one more budget line. One cause moves them all together, each by its signed shift."""
    error = effect(source, 1.0, random=random)
    return {name: number + float(shifts.get(name, 0.0)) * error for name, number in numbers.items()}
