"""A heater as its own thermometer: θ = φ ln(t)/(4πk) + constant while it heats.

After a switch-off at t₁ the same slope holds against ln(t/(t − t₁)), as in a Horner plot.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.electrical.hot_wire.read.binning import average
from irwire.electrical.hot_wire.read.data import EarlierRun

Window = tuple[float, float]

# Two more than the parameters of a bent line.
_FEWEST_BLOCKS = 5
# Blocks 4 % long keep the slope of the readings themselves to 1e-4.
_BLOCKS_PER_E_FOLD = 25
# The end of a window over its start. The narrowest is about a borehole test's usual 12 to 48 hours; the
# widest leaves out the first moments, which show how the probe is built.
_NARROWEST, _WIDEST = 4.0, 100.0
# Slopes that agree to this share are one line; it is the repeatability of a good needle probe.
_STRAIGHT = 0.02
# A limit that the user copies from the log must include that reading, though units were converted.
_ROUNDING = 1e-6


@dataclass(frozen=True)
class Phase:
    """The readings of the heating, or of the cooling after it, with times counted from its own switching."""

    times: Floats
    temperatures: Floats
    switched: Uncertain
    """When it begins, counted from the nominal switch-on."""
    drift: Uncertain
    """Of the temperature, as the baseline shows it."""
    earlier: tuple[EarlierRun, ...] = ()
    earlier_drift: float = 0.0
    """The part of `drift` that is the cooling from the earlier runs, for a slope of 1 K."""

    def log_time(self, times: Floats) -> Floats:
        """What the temperature is a straight line against."""
        off = self.switched.nominal_value
        own = np.log((times + off) / times) if off > 0 else np.log(times)
        return own + warmth_of(self.earlier, times + off) - self.earlier_drift * times

    def within(self, window: Window) -> Mask:
        return (self.times >= window[0] * (1 - _ROUNDING)) & (self.times <= window[1] * (1 + _ROUNDING))


@dataclass(frozen=True)
class Slope:
    phase: Phase
    window: Window
    """The first and the last reading that was used."""
    fit: Fit

    @property
    def value(self) -> float:
        return self.fit.values["slope"]

    @property
    def precision(self) -> float:
        return self.fit.u("slope") / self.value

    def conductivity(self, power_per_length: Uncertain) -> Uncertain:
        inputs = {"drift": self.phase.drift, "delay": self.phase.switched}
        return power_per_length / (4 * math.pi * fitted(self.fit, inputs)["slope"])

    def line(self, times: Floats) -> Floats:
        return _line(self.phase, times, {**self.fit.fixed, **self.fit.values})


def warmth_of(earlier: tuple[EarlierRun, ...], times: Floats) -> Floats:
    """What is left of the earlier runs, for a slope of 1 K."""
    left = [run.share * np.log((times - run.switched_on) / (times - run.switched_off)) for run in earlier]
    return sum(left, np.zeros_like(times))


def fit_slope(phase: Phase, window: Window, *, bent: bool = False) -> Slope | None:
    """None if the window holds too few readings, or no rise. `bent` adds the probe's term in 1/t."""
    inside = phase.within(window)
    times = phase.times[inside]
    curve = (
        average(times, phase.temperatures[inside], _BLOCKS_PER_E_FOLD * np.log(times)) if times.size else None
    )
    if curve is None or len(curve.times) < _FEWEST_BLOCKS:
        return None
    slope, offset = np.polyfit(phase.log_time(curve.times), curve.temperatures, 1)
    size = abs(slope) or 1.0
    free = {"slope": Parameter(slope, scale=size), "offset": Parameter(offset, scale=abs(offset) + size)}
    if bent:
        free["bend"] = Parameter(0.0, scale=size * times[0])
    fit = least_squares(
        lambda values: np.sqrt(curve.counts) * (_line(phase, curve.times, values) - curve.temperatures),
        free,
        {"drift": phase.drift.nominal_value, "delay": 0.0},
        noise="correlated",
    )
    return Slope(phase, (float(times[0]), float(times[-1])), fit) if fit.values["slope"] > 0 else None


def _line(phase: Phase, times: Floats, values: Mapping[str, float]) -> Floats:
    line = values["offset"] + values["slope"] * phase.log_time(times - values["delay"])
    return line + values["drift"] * times + values.get("bend", 0.0) / times


def straight_stretch(phase: Phase, end: float, *, grouted: bool = False) -> Slope | None:
    """The longest window up to `end` whose slope agrees with that of every later start (Lepski's rule).

    The search runs back from the end, because a probe's early transient has a straight stretch too.
    A `grouted` probe bends the line so gently that a day's swing hides it, so its window stays late.
    """
    accepted: list[Slope] = []
    for start in end / np.geomspace(
        _NARROWEST, _NARROWEST * 1.25 if grouted else _WIDEST, 2 if grouted else 12
    ):
        slope = fit_slope(phase, (start, end))
        if slope and any(abs(slope.value / late.value - 1) > _STRAIGHT + late.precision for late in accepted):
            break
        accepted += [slope] if slope else []
        if start < phase.times[0]:
            break
    return accepted[-1] if accepted else None


def neighbours(slope: Slope) -> list[Slope]:
    """The slopes with either limit of the window moved by a factor of two, and of its later half."""
    start, end = slope.window
    windows = [(2 * start, end), (start, end / 2), (start, 2 * end), (math.sqrt(start * end), end)]
    return [found for window in windows if (found := fit_slope(slope.phase, window))]
