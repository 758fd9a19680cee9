"""GUM budgets. The `uncertainties` package propagates; this module labels the sources."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from uncertainties.core import Variable

from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.records import BudgetLine, Estimate
from irwire.core.stats.least_squares import Fit, Prior

Uncertain: TypeAlias = Any
"""A number of the `uncertainties` package: do arithmetic on it, then hand it to `estimate`."""


@dataclass(frozen=True)
class _Source:
    name: str
    stated: Quantity | None = None
    random: bool = False


def stated(name: str, quantity: Quantity) -> Uncertain:
    """An input of the experiment. Without an uncertainty it stands in the budget as exact."""
    return Variable(quantity.value, quantity.u, tag=_Source(name, quantity))


def effect(name: str, u: float, *, random: bool = False) -> Uncertain:
    """An error of mean zero: add it, or multiply by `1 + effect(...)`. Effects of one name share a line."""
    return Variable(0.0, abs(float(u)), tag=_Source(name, random=random))


def prior_from(number: Uncertain) -> Prior:
    """The prior that lets a fit adjust an uncertain input."""
    return Prior(float(number.nominal_value), float(number.std_dev))


def fitted(
    fit: Fit, inputs: Mapping[str, Uncertain] | None = None, name: str = "noise in the fit"
) -> dict[str, Uncertain]:
    """The fitted values, correlated, and carrying the uncertainty of the fit's `inputs`.

    An input is one that the fit held fixed, or one whose value and uncertainty were a parameter's prior.
    """
    inputs = inputs or {}
    covariance = fit.gain @ fit.gain.T * fit.noise_scale**2 if fit.priors else fit.covariance
    sizes = np.sqrt(np.diag(covariance))
    sizes[sizes == 0] = 1.0
    variances, axes = np.linalg.eigh(covariance / np.outer(sizes, sizes))
    terms = [
        (sizes * axis, effect(name, max(variance, 0.0) ** 0.5, random=True))
        for variance, axis in zip(variances, axes.T, strict=True)
    ]
    for key, value in inputs.items():
        slopes = fit.prior_gain[key] / value.std_dev if key in fit.priors else fit.sensitivity(key)
        terms.append((slopes, value - value.nominal_value))
    assumed = (key for key in fit.priors if key not in inputs)
    terms += [(fit.prior_gain[key], effect(f"{key.replace('_', ' ')}, assumed", 1.0)) for key in assumed]
    return {
        key: value + sum(float(slopes[index]) * error for slopes, error in terms)
        for index, (key, value) in enumerate(fit.values.items())
    }


def estimate(number: Uncertain, unit: str) -> Estimate:
    """The value, its standard uncertainty, and its budget with the largest line first."""
    value = float(number.nominal_value)
    variances: dict[_Source, float] = defaultdict(float)
    slopes: dict[_Source, float] = defaultdict(float)
    for variable, slope in number.derivatives.items():
        source = variable.tag if isinstance(variable.tag, _Source) else _Source(str(variable.tag or "other"))
        variances[source] += (slope * variable.std_dev) ** 2
        slopes[source] += slope
    u = sum(variances.values()) ** 0.5
    if not np.isfinite([value, u]).all():
        raise IrwireError(
            "fit-failed",
            f"A result in {unit}, or its uncertainty, is not a finite number.",
            "Check the data, and the values and units of the inputs.",
        )
    lines = [
        _line(source, variance**0.5, slopes[source] / value if value else None)
        for source, variance in variances.items()
        if source.stated or variance
    ]
    lines.sort(key=lambda line: (-line.contribution, line.source))
    return Estimate(value=value, u=u, unit=unit, budget=tuple(lines))


def _line(source: _Source, contribution: float, relative_slope: float | None) -> BudgetLine:
    given = source.stated
    if given is None:
        return BudgetLine(source=source.name, contribution=contribution, random=source.random)
    return BudgetLine(
        source=source.name,
        contribution=contribution,
        value=given.value,
        u=given.u,
        unit=given.unit,
        sensitivity=None if relative_slope is None else relative_slope * given.value,
        exact=given.u == 0,
    )
