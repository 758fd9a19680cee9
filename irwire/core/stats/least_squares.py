"""Bounded least squares with named parameters and Gaussian priors."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.noise import correlation_length

Residuals = Callable[[Mapping[str, float]], Floats]
"""Weighted residuals, given the free and the fixed values by name."""
Noise = Literal["independent", "correlated", "known"]

# In standard deviations. A solver that gives up this near the minimum has found it for every purpose.
_NEGLIGIBLE_STEP = 0.3
# As a share of a parameter's scale; the solver stays strictly inside its bounds, but by less than this.
_AT_BOUND = 1e-6
# Singular values below this share of the largest are rounding error in a differenced Jacobian.
_SINGULAR = 1e-12


@dataclass(frozen=True)
class Parameter:
    """A free parameter. `scale` is its typical size, needed when `start` is zero."""

    start: float
    lower: float = -np.inf
    upper: float = np.inf
    scale: float | None = None


@dataclass(frozen=True)
class Prior:
    """What is known of a parameter beforehand: a normal distribution.

    With `log`, it is the parameter's logarithm that is normal, and `sigma` is that of the logarithm.
    """

    mean: float
    sigma: float
    log: bool = False

    def residual(self, value: float) -> float:
        """How many `sigma` a value lies above the mean."""
        return (math.log(value / self.mean) if self.log else value - self.mean) / self.sigma


@dataclass(frozen=True)
class Fit:
    """The result of `least_squares`."""

    values: Mapping[str, float]
    fixed: Mapping[str, float]
    covariance: Floats
    """Of `values`, in their order."""
    residuals: Floats
    """Shape (points,): those of the data, without the priors'."""
    at_bound: frozenset[str]
    function: Residuals
    gain: Floats
    """Shape (parameters, points): how each parameter moves as each residual is raised."""
    converged: bool = True
    leverage: Floats = field(default_factory=lambda: np.empty(0))
    """Shape (points,): the share of each point that the fit follows; the diagonal of the hat matrix."""
    noise_scale: float = 1.0
    """The standard deviation of one residual that `covariance` assumes."""
    priors: Mapping[str, Prior] = field(default_factory=dict)
    prior_gain: Mapping[str, Floats] = field(default_factory=dict)
    """For each prior, how the parameters move as its mean is raised by its sigma."""

    @property
    def chi_squared(self) -> float:
        """The sum of the squared residuals, with those of the priors."""
        of_priors = sum(prior.residual(self.values[name]) ** 2 for name, prior in self.priors.items())
        return float(self.residuals @ self.residuals) + of_priors

    @property
    def degrees_of_freedom(self) -> float:
        """The points and the priors, less the parameters."""
        return len(self.residuals) + len(self.priors) - len(self.values)

    def u(self, name: str) -> float:
        """The standard uncertainty of a fitted value."""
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
    noise: Noise = "independent",
    tolerance: float = 1e-10,
    priors: Mapping[str, Prior] | None = None,
    most_steps: int | None = None,
) -> Fit:
    """Minimise χ², the sum of the squared `residuals` and of ((value − mean)/sigma)² for each prior.

    The covariance is scaled by the scatter of the residuals, and widened to Student's t when they are few.
    "correlated" widens it by their autocorrelation as well. "known" says that they are already divided by
    their standard uncertainties, so scatter can only widen it. Priors need residuals that are so divided.
    A parameter that the data cannot determine gets a huge variance. `most_steps` limits the solver.

    >>> x, y = np.array([0.0, 1.0, 2.0, 3.0]), np.array([0.1, 1.9, 4.1, 5.9])
    >>> fit = least_squares(lambda values: y - values["slope"] * x, {"slope": Parameter(1.0)})
    >>> round(fit.values["slope"], 3), fit.degrees_of_freedom, fit.converged
    (1.986, 3, True)
    """
    from scipy import optimize

    held, priors = dict(fixed or {}), dict(priors or {})
    scales = np.array([p.scale or abs(p.start) or 1.0 for p in free.values()])
    start, lower, upper = np.array([(p.start, p.lower, p.upper) for p in free.values()]).T / scales
    start = np.clip(start, lower, upper)

    def scaled(point: Floats) -> Floats:
        values = held | dict(zip(free, (point * scales).tolist(), strict=True))
        return np.append(residuals(values), [prior.residual(values[name]) for name, prior in priors.items()])

    first = scaled(start)
    points = len(first) - len(priors)
    if len(first) < len(free) + (noise != "known") or not np.isfinite(first).all():
        raise IrwireError(
            "fit-failed",
            f"{np.isfinite(first[:points]).sum()} usable points cannot determine {', '.join(free)}.",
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
        max_nfev=most_steps,
    )
    left, singular, right = np.linalg.svd(found.jac * size, full_matrices=False)
    singular = np.maximum(singular, _SINGULAR * singular[0] + 1e-100)
    gain = -(scales[:, None] * right.T / singular) @ left.T
    final = found.fun * size
    noise_scale = _noise_scale(final, points, len(free), noise)
    bounded = np.minimum(found.x - lower, upper - found.x) < _AT_BOUND
    fit = Fit(
        values=dict(zip(free, (found.x * scales).tolist(), strict=True)),
        fixed=held,
        covariance=np.empty(0),
        residuals=final[:points],
        at_bound=frozenset(name for name, at_bound in zip(free, bounded, strict=True) if at_bound),
        function=residuals,
        gain=gain[:, :points],
        converged=bool(found.success)
        or _remaining_step(found.jac[:, ~bounded], final) < _NEGLIGIBLE_STEP * noise_scale,
        leverage=np.minimum(np.sum(left[:points] ** 2, axis=1), 1.0),
        priors=priors,
        prior_gain=dict(zip(priors, -gain[:, points:].T, strict=True)),
    )
    return with_noise_scale(fit, noise_scale)


def with_noise_scale(fit: Fit, noise_scale: float) -> Fit:
    """`fit` with the covariance that residuals of this standard deviation give. The priors keep theirs."""
    gain = np.column_stack([fit.gain * noise_scale, *fit.prior_gain.values()])
    return replace(fit, covariance=gain @ gain.T, noise_scale=noise_scale)


def small_sample_factor(degrees_of_freedom: float) -> float:
    """Widens a standard deviation taken from few points, so that twice it still covers 95 % (Student's t)."""
    from scipy import special

    return float(special.stdtrit(max(degrees_of_freedom, 1.0), special.ndtr(2.0)) / 2)


def _noise_scale(residuals: Floats, points: int, parameters: int, noise: Noise) -> float:
    degrees_of_freedom = len(residuals) - parameters
    variance = float(residuals @ residuals) / max(degrees_of_freedom, 1)
    if noise == "known":
        return math.sqrt(max(variance, 1.0))
    length = correlation_length(residuals[:points]) if noise == "correlated" else 1.0
    return math.sqrt(variance * length) * small_sample_factor(degrees_of_freedom / length)


def _remaining_step(jacobian: Floats, residuals: Floats) -> float:
    """The root of the fall in χ² that one more Gauss–Newton step promises."""
    return float(np.linalg.norm(jacobian @ np.linalg.lstsq(jacobian, residuals)[0]))
