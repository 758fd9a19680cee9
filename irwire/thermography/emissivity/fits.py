"""The two fits of a calibration. Their residuals are in kelvin, weighted by each point's uncertainty."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.core.stats.least_squares import Parameter, Prior, least_squares
from irwire.readers.camera.planck import Planck

CAMERA_OFFSET = 0.5  # K: a camera's zero against a thermometer's; datasheets give ±2 K as the very limit

Signal = Callable[[ArrayLike], Floats]
"""A camera's response to a black body at a temperature in kelvin."""


@dataclass(frozen=True)
class EmissivityFit:
    emissivity: Quantity
    reflection: Quantity
    """The signal of the surroundings that would explain the background with no offset of the camera."""
    largest_residual: float
    """Normalised: divided by its uncertainty."""


@dataclass(frozen=True)
class CountsFit:
    planck: Planck
    uncertainty: float
    largest_residual: float


def slope_of(signal: Signal, kelvin: ArrayLike) -> Floats:
    return signal(np.add(kelvin, 0.5)) - signal(np.subtract(kelvin, 0.5))


def fit_emissivity(
    known: Floats, apparent: Floats, u: Floats, reflected: Quantity | None, signal: Signal
) -> EmissivityFit:
    """Fit S(apparent) = ε S(known) + background.

    The slope ε is safe from an offset in the signal. A `reflected` temperature adds what is known of the
    background: it is (1 − ε) S(reflected), give or take that offset.
    """
    true, seen, sizes = signal(known), signal(apparent), u * slope_of(signal, known)

    def residuals(p: Mapping[str, float]) -> Floats:
        weighted = (seen - p["emissivity"] * true - p["background"]) / sizes
        if reflected is None:
            return weighted
        share = 1 - p["emissivity"]
        size = np.hypot(CAMERA_OFFSET, share * reflected.u) * slope_of(signal, reflected.value)
        return np.append(weighted, (p["background"] - share * signal(reflected.value)) / size)

    free = {"emissivity": Parameter(0.9), "background": Parameter(0.0, scale=float(np.ptp(true)))}
    fit = least_squares(residuals, free, noise="known")
    emissivity = Quantity(fit.values["emissivity"], fit.u("emissivity"))
    share = max(1 - emissivity.value, 1e-9)
    slopes = np.array([fit.values["background"] / share, 1.0]) / share
    reflection = Quantity(fit.values["background"] / share, float(slopes @ fit.covariance @ slopes) ** 0.5)
    return EmissivityFit(emissivity, reflection, float(np.abs(fit.residuals).max()))


def fit_counts(known: Floats, counts: Floats, u: Floats, prior_b: Prior) -> CountsFit:
    """Fit counts = gain / (exp(b / T) − 1) − offset, with `known` rising and a Gaussian prior on b."""

    def curve(p: Mapping[str, float]) -> Planck:
        # The counts at the two ends are nearly independent of b, as gain and offset are not.
        low, high = Planck(1.0, p["b"]).signal(known[[0, -1]])
        gain = p["span"] / (high - low)
        return Planck(float(gain), p["b"], 1.0, float(gain * low - p["low"]))

    def errors(p: Mapping[str, float], kelvin: Floats, seen: Floats) -> Floats:
        return (seen - curve(p).signal(kelvin)) / slope_of(curve(p).signal, kelvin)

    span = float(counts[-1] - counts[0])
    free = {
        "low": Parameter(float(counts[0]), scale=span),
        "span": Parameter(span, lower=span / 100),
        "b": Parameter(prior_b.mean, 100.0, 20_000.0),
    }
    fit = least_squares(lambda p: errors(p, known, counts) / u, free, noise="known", priors={"b": prior_b})
    between = np.linspace(known[0], known[-1], 21)
    on_curve = curve(fit.values).signal(between)
    steps = {name: 1e-3 * fit.u(name) for name in free}
    slopes = np.array(
        [errors({**fit.values, n: fit.values[n] + h}, between, on_curve) / h for n, h in steps.items()]
    )
    variances = np.einsum("ip,ij,jp->p", slopes, fit.covariance, slopes)
    largest = max(float(np.abs(fit.residuals).max()), abs(prior_b.residual(fit.values["b"])))
    return CountsFit(curve(fit.values), float(variances.max() ** 0.5), largest)
