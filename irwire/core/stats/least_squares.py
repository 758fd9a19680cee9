"""Bounded least squares with named parameters."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.noise import correlation_length

Residuals = Callable[[Mapping[str, float]], Floats]
"""Weighted residuals, given the free and the fixed values by name."""


@dataclass(frozen=True)
class Parameter:
    """A free parameter. `scale` is its typical size, needed when `start` is zero."""

    start: float
    lower: float = -np.inf
    upper: float = np.inf
    scale: float | None = None


@dataclass(frozen=True)
class Fit:
    values: Mapping[str, float]
    fixed: Mapping[str, float]
    covariance: Floats
    """Of `values`, in their order."""
    residuals: Floats
    at_bound: frozenset[str]
    function: Residuals
    gain: Floats
    """Shape (parameters, points): how each parameter moves as each residual is raised."""

    def u(self, name: str) -> float:
        index = list(self.values).index(name)
        return float(np.sqrt(self.covariance[index, index]))

    def sensitivity(self, name: str) -> Floats:
        """The derivative of each fitted value with respect to the fixed input `name`."""
        step = 1e-5 * abs(self.fixed[name]) or 1e-7
        moved = self.function({**self.fixed, **self.values, name: self.fixed[name] + step})
        return self.gain @ (moved - self.residuals) / step


def least_squares(
    residuals: Residuals,
    free: Mapping[str, Parameter],
    fixed: Mapping[str, float] | None = None,
    *,
    noise: Literal["independent", "correlated", "known"] = "independent",
    tolerance: float = 1e-10,
) -> Fit:
    """Minimise the sum of squared `residuals`.

    The covariance is scaled by the scatter of the residuals, and widened to Student's t when they are few.
    "correlated" widens it by their autocorrelation as well. "known" says that they are already divided by
    their standard uncertainties, so scatter can only widen it. A parameter that the data cannot
    determine gets a huge variance.
    """
    from scipy import optimize

    held = dict(fixed or {})
    scales = np.array([p.scale or abs(p.start) or 1.0 for p in free.values()])
    start, lower, upper = np.array([(p.start, p.lower, p.upper) for p in free.values()]).T / scales
    start = np.clip(start, lower, upper)

    def scaled(point: Floats) -> Floats:
        return residuals(held | dict(zip(free, (point * scales).tolist(), strict=True)))

    first = scaled(start)
    if len(first) < len(free) + (noise != "known") or not np.isfinite(first).all():
        raise IrwireError(
            "fit-failed",
            f"{np.isfinite(first).sum()} usable points cannot determine {', '.join(free)}.",
            "Record more points, widen the window, and check the values and units of the inputs.",
        )
    # The solver's test on the gradient is absolute, so microvolt residuals would stop it at once.
    size = float(np.sqrt(np.mean(first**2))) or 1.0
    found = optimize.least_squares(
        lambda point: scaled(point) / size,
        start,
        bounds=(lower, upper),
        x_scale="jac",
        ftol=tolerance,
        xtol=tolerance,
        gtol=1e-14,
    )
    left, singular, right = np.linalg.svd(found.jac * size, full_matrices=False)
    singular = np.maximum(singular, 1e-12 * singular[0] + 1e-100)
    gain = -(scales[:, None] * right.T / singular) @ left.T
    final = found.fun * size
    return Fit(
        values=dict(zip(free, (found.x * scales).tolist(), strict=True)),
        fixed=held,
        covariance=gain @ gain.T * _variance(final, len(free), noise),
        residuals=final,
        at_bound=frozenset(
            name
            for name, margin in zip(free, np.minimum(found.x - lower, upper - found.x), strict=True)
            if margin < 1e-6
        ),
        function=residuals,
        gain=gain,
    )


def small_sample_factor(degrees_of_freedom: float) -> float:
    """Widens a standard deviation taken from few points, so that twice it still covers 95 %."""
    from scipy import special

    return float(special.stdtrit(max(degrees_of_freedom, 1.0), special.ndtr(2.0)) / 2)


def _variance(residuals: Floats, parameters: int, noise: str) -> float:
    freedom = len(residuals) - parameters
    variance = float(residuals @ residuals) / max(freedom, 1)
    if noise == "known":
        return max(variance, 1.0)
    length = correlation_length(residuals) if noise == "correlated" else 1.0
    return variance * length * small_sample_factor(freedom / length) ** 2
