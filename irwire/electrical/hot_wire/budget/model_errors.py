"""How far a fit may be off for reasons other than noise and the stated inputs, as a share of the value."""

import math
from collections.abc import Iterable

import numpy as np

from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.model.rise import line_shape

_NOISE_ALLOWANCE = 2.5


def beyond_noise(difference: float, u_one: float, u_other: float) -> float:
    """The part of the difference between fits of nested windows that their noise does not explain."""
    return math.sqrt(max(difference**2 - _NOISE_ALLOWANCE**2 * abs(u_one**2 - u_other**2), 0.0))


def window_effect(best: CurveFit, rivals: Iterable[CurveFit], name: str) -> float:
    """A standard uncertainty that takes the farthest rival as the edge of a rectangular distribution."""
    value, u = best.values[name], best.fit.u(name)
    excesses = [beyond_noise(rival.values[name] - value, rival.fit.u(name), u) for rival in rivals]
    return max(excesses, default=0.0) / 3**0.5 / value


def idealisation(found: CurveFit) -> dict[str, float]:
    """For wires in square grooves taken as line sources; sized on a finite-volume cross-section."""
    values = found.values
    slenderness = max(values["heater_diameter"], values["sensor_diameter"]) / values["distance"]
    return {
        "conductivity": math.hypot(0.0015, 0.015 * slenderness),
        "heat_capacity": math.hypot(0.002, 0.05 * slenderness),
    }


def end_effect(found: CurveFit, heater_length: float) -> dict[str, float]:
    """The shift if the heater ended at ± `heater_length`/2, in a sample that goes on.

    The middle of such a heater warms at erf(L/(4 sqrt(at))) times the rate of an endless one.
    """
    from scipy import special

    values, curve = found.values, found.curve
    grid = np.linspace(0, found.window[1], 400)
    steps = np.diff(line_shape(grid, values["distance"] ** 2 / (4 * found.diffusivity)))
    missed = special.erfc(heater_length / (4 * np.sqrt(found.diffusivity * (grid[1:] + grid[:-1]) / 2)))
    lost = np.append(0.0, np.cumsum(steps * missed))
    since_off = curve.times - values.get("switched_off", math.inf)
    shape = np.interp(curve.times, grid, lost) - np.interp(since_off, grid, lost)
    deficit = values["power_per_length"] / (4 * math.pi * values["conductivity"]) * shape
    shifts = found.fit.gain[:, : len(deficit)] @ (found.weights * deficit)
    by_name = dict(zip(found.fit.values, shifts, strict=True))
    return {name: abs(float(by_name[name])) / values[name] for name in ("conductivity", "heat_capacity")}


def misfit(found: CurveFit) -> float:
    """The root mean square of the residuals beyond their noise, over the rise."""
    squares = found.fit.residuals[: len(found.weights)] ** 2
    excess = max(float(squares.sum()) - 2 * len(squares), 0.0) / float(np.sum(found.weights**2))
    return math.sqrt(excess) / (float(found.rise(found.curve.times).max()) or 1e-100)
