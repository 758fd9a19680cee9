"""A heater as its own thermometer: θ = φ ln(t)/(4πk) + constant while it heats.

After a switch-off at t₁ the same slope holds against ln(t/(t − t₁)).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.electrical.hot_wire.budget.model_errors import beyond_noise
from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.read.binning import Curve, average

Window = tuple[float, float]

FEWEST_BLOCKS = 5
_BLOCKS_PER_E_FOLD = 25
# The probe's own warming fades only as 1/t, so it takes a look far back to see it. A face comes on fast.
_SHIFTS = (0.25, 0.5, 2.0)
_NARROWEST, _WIDEST = 6.0, 100.0
_MOST_BEND = 0.005


@dataclass(frozen=True)
class Phase:
    """The heating, or the cooling after it, with times counted from its own switching."""

    curve: Curve
    heated_for: float = 0.0
    """Zero for the heating."""

    def log_time(self, times: Floats) -> Floats:
        """What the temperature is a straight line against."""
        return np.log((times + self.heated_for) / times) if self.heated_for else np.log(times)

    def within(self, window: Window) -> Curve:
        return self.curve.where((self.curve.times >= window[0]) & (self.curve.times <= window[1]))


def make_phase(times: Floats, temperatures: Floats, heated_for: float = 0.0) -> Phase:
    """From readings at positive `times`."""
    return Phase(average(times, temperatures, _BLOCKS_PER_E_FOLD * np.log(times)), heated_for)


def fit_slope(phase: Phase, window: Window, drift: float = 0.0) -> Fit:
    """`slope` and `offset`. The fixed `drift` and `delay`, of the switching, carry their uncertainties in."""
    curve = phase.within(window)

    def residuals(values: Mapping[str, float]) -> Floats:
        line = values["offset"] + values["slope"] * phase.log_time(curve.times - values["delay"])
        return np.sqrt(curve.counts) * (line + values["drift"] * curve.times - curve.temperatures)

    slope, offset = np.polyfit(phase.log_time(curve.times), curve.temperatures, 1)
    size = abs(slope) or 1.0
    free = {"slope": Parameter(slope, scale=size), "offset": Parameter(offset, scale=size)}
    return least_squares(residuals, free, {"drift": drift, "delay": 0.0}, noise="correlated")


def quick_slope(phase: Phase, window: Window, drift: float, noise: float) -> tuple[float, float] | None:
    """The slope and its uncertainty for white `noise`; None if the window holds too little."""
    curve = phase.within(window)
    if len(curve.times) < FEWEST_BLOCKS:
        return None
    x = phase.log_time(curve.times)
    x = x - np.average(x, weights=curve.counts)
    spread = float(curve.counts @ x**2)
    return float(
        (curve.counts * x) @ (curve.temperatures - drift * curve.times)
    ) / spread, noise / spread**0.5


def window_spread(phase: Phase, window: Window, drift: float, noise: float) -> tuple[float, list[float]]:
    """How much the slope depends on the window, as a relative standard uncertainty; and the rival slopes.

    The rivals are the window's two halves in log time, and the window moved earlier and later.
    """
    start, end = max(window[0], phase.curve.times[0]), min(window[1], phase.curve.times[-1])
    middle = math.sqrt(start * end)
    windows = [(start, end), (start, middle), (middle, end), *((f * start, f * end) for f in _SHIFTS)]
    (slope, u), *rivals = filter(None, (quick_slope(phase, one, drift, noise) for one in windows))
    excess = max((beyond_noise(other - slope, u_other, u) for other, u_other in rivals), default=0.0)
    return excess / 3**0.5 / (abs(slope) or 1e-100), [other for other, _ in rivals]


def choose_start(phase: Phase, end: float, probe: CurveFit) -> float:
    """The earliest start of a window at which, by its fitted model, the probe hardly bends the line."""
    times = phase.curve.times
    ideal = Phase(Curve(times, probe.rise(times), phase.curve.counts))
    slope = probe.values["power_per_length"] / (4 * math.pi * probe.values["conductivity"])
    for start in end / np.geomspace(_WIDEST, _NARROWEST, 12):
        found = quick_slope(ideal, (start, end), 0.0, 0.0)
        if found and abs(found[0] / slope - 1) < _MOST_BEND:
            return float(start)
    return end / _NARROWEST
