"""Ångström's method, harmonic by harmonic: α = ω/(2 Re z Im z), where z is the decay of ln A with x.

The side loss drops out, but the wire must be semi-infinite. It is a cross-check of the fit.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Complexes, Floats
from irwire.core.signal.harmonics import fit_harmonics, refine_frequency, strongest_frequency, synthesise
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.noise import correlation_length

# A square wave's fifth harmonic is the last that blocks of a thirtieth of a period carry.
_HIGHEST = 5
# Taking off the trend costs one period, and the phases need two more, less what the ends cut off.
_FEWEST_PERIODS = 2.5
# The harmonics explain this share of the variance of a periodic signal; a thermostat's jitter leaves less.
_LEAST_EXPLAINED = 0.8
# In standard deviations. The logarithm of a fainter amplitude is biased by its noise.
_LEAST_AMPLITUDE = 5.0
# Sensors and coatings differ in gain by about this share, however quiet the readings.
_U_GAIN = 0.003


@dataclass(frozen=True)
class Harmonic:
    order: int
    period: float
    """Of the heating, which is that of the first harmonic."""
    position: Floats
    amplitude: Floats
    """In K, at each position that the wave reaches."""
    lag: Floats
    """In radians, behind the first position."""
    diffusivity: Uncertain


def heating_frequency(times: Floats, heated: Floats) -> float | None:
    """That of the readings at the heated end; None unless they are periodic."""
    duration = float(np.ptp(times))
    ripple = heated - np.polynomial.Polynomial.fit(times, heated, 3)(times)
    frequency = strongest_frequency(times, ripple)
    if not _FEWEST_PERIODS / duration <= frequency <= len(times) / duration / 5:
        return None
    kept, waves = _without_trend(times, heated[None], 1 / frequency)
    highest = _highest(times, frequency)
    frequency = refine_frequency(kept - kept[0], waves[0], frequency, highest)
    angle = 2 * np.pi * frequency * kept
    rest = waves[0] - synthesise(angle, fit_harmonics(angle, waves.T, highest)[0][0])
    periodic = rest.var() < (1 - _LEAST_EXPLAINED) * waves.var() and frequency * duration >= _FEWEST_PERIODS
    return frequency if periodic else None


def harmonics(position: Floats, times: Floats, kelvin: Floats, frequency: float) -> list[Harmonic]:
    """Those that reach two positions or more. `kelvin` has the shape (positions, times), and no gaps."""
    highest = _highest(times, frequency)
    kept, waves = _without_trend(times, kelvin, 1 / frequency)
    angle = 2 * np.pi * frequency * kept
    phasors, variances = fit_harmonics(angle, waves.T, highest)
    rests = [wave - synthesise(angle, own) for wave, own in zip(waves, phasors, strict=True)]
    noise = np.array([rest.std() * correlation_length(rest) ** 0.5 for rest in rests])
    found = []
    for order in range(1, highest + 1):
        u = noise * variances[order] ** 0.5
        clear = np.logical_and.accumulate(np.abs(phasors[:, order]) > _LEAST_AMPLITUDE * u)
        if clear.sum() >= 2:
            wave = _wave(order, 1 / frequency, position[clear], phasors[clear, order], u[clear])
            if wave:
                found.append(wave)
    return found


def _highest(times: Floats, frequency: float) -> int:
    """The last harmonic that has three readings to its period."""
    return int(np.clip(len(times) / np.ptp(times) / frequency / 3, 1, _HIGHEST))


def _without_trend(times: Floats, kelvin: Floats, period: float) -> tuple[Floats, Floats]:
    """Less the running mean over one period, which holds the warm-up and no harmonic."""
    totals = np.cumsum((kelvin[:, 1:] + kelvin[:, :-1] - 2 * kelvin[:, :1]) / 2 * np.diff(times), axis=1)
    # The warm-up bends most in the first period, which a long recording can spare.
    first = times[0] + period * (1.5 if np.ptp(times) > 5 * period else 0.5)
    inside = (times >= first) & (times <= times[-1] - period / 2)
    edges = times[inside] + np.array([[-period], [period]]) / 2
    sums = np.array([np.diff(np.interp(edges, times, np.r_[0, total]), axis=0)[0] for total in totals])
    return times[inside], kelvin[:, inside] - kelvin[:, :1] - sums / period


def _wave(order: int, period: float, position: Floats, phasors: Complexes, u: Floats) -> Harmonic | None:
    amplitude = np.abs(phasors)
    # A wave lags more with distance; only noise makes it lead, and by little.
    steps = (np.angle(phasors[:-1] / phasors[1:]) + np.pi / 2) % (2 * np.pi) - np.pi / 2
    lag, weights = np.r_[0, np.cumsum(steps)], 1 / np.hypot(u / amplitude, _U_GAIN)
    slopes = []
    for values in (-np.log(amplitude), lag):
        line, covariance = np.polyfit(position - position[0], values, 1, w=weights, cov="unscaled")
        rest = (values - np.polyval(line, position - position[0])) * weights
        scatter = rest @ rest / max(len(rest) - 2, 1) * correlation_length(rest)
        u_slope = (covariance[0, 0] * max(scatter, 1)) ** 0.5
        slopes.append(line[0] + effect("noise in the harmonics", u_slope, random=True))
    if min(slope.nominal_value for slope in slopes) <= 0:
        return None
    return Harmonic(order, period, position, amplitude, lag, np.pi * order / period / (slopes[0] * slopes[1]))
