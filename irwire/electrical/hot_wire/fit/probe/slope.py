"""A heater as its own thermometer: θ = φ ln(t)/(4πk) + constant while it heats.

After a switch-off at t₁ the same slope holds against ln(t/(t − t₁)), as in a Horner plot.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.budget import Uncertain, effect, fitted
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.core.stats.rivals import Values, spread_shifts
from irwire.core.stats.windows import between
from irwire.electrical.hot_wire.fit.probe.problem import ProbeProblem, Window
from irwire.electrical.hot_wire.read.binning import average
from irwire.electrical.hot_wire.read.data import EarlierRun

# Three more than the parameters of a line.
_FEWEST_BLOCKS = 5
# Blocks 4 % long keep the slope of the readings themselves to 1e-4.
_BLOCKS_PER_E_FOLD = 25
# The end of a window over its start. The narrowest is about a borehole test's usual 12 to 48 hours; the
# widest leaves out the first moments, which show how the probe is built.
_NARROWEST, _WIDEST = 4.0, 100.0
# Slopes that agree to this share are one line; it is the repeatability of a good needle probe.
_STRAIGHT = 0.02
# A borehole that is logged from switch-on keeps to this, for its grout bends the line too gently to show.
_WIDEST_IN_GROUT = 5.0


@dataclass(frozen=True)
class Phase:
    """The readings of the heating, or of the cooling after it, with times counted from its own switching."""

    times: Floats
    temperatures: Floats
    power_per_length: Uncertain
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
        return own + _warmth_of(self.earlier, times + off) - self.earlier_drift * times

    def within(self, window: Window) -> Mask:
        return between(self.times, *window)


@dataclass(frozen=True)
class Slope:
    phase: Phase
    window: Window
    """The first and the last reading that was used."""
    fit: Fit

    @property
    def nominal(self) -> float:
        """The conductivity, without its uncertainty."""
        return self.phase.power_per_length.nominal_value / (4 * math.pi * self.fit.values["slope"])

    @property
    def precision(self) -> float:
        return self.fit.u("slope") / self.fit.values["slope"]

    @property
    def values(self) -> Values:
        return {"conductivity": (self.nominal, self.nominal * self.precision)}

    @cached_property
    def conductivity(self) -> Uncertain:
        inputs = {"drift": self.phase.drift, "delay": self.phase.switched}
        return self.phase.power_per_length / (4 * math.pi * fitted(self.fit, inputs)["slope"])

    def spread_to(self, rivals: list[Values]) -> float:
        """The relative uncertainty from other readings of the same log."""
        return abs(spread_shifts(self.values, rivals)["conductivity"]) / self.nominal

    def line(self, times: Floats) -> Floats:
        return _line(self.phase, times, {**self.fit.fixed, **self.fit.values})


def phases_of(problem: ProbeProblem) -> dict[str, Phase]:
    """The heating and the cooling, under the names of their models."""
    times, on, power = problem.times, problem.inputs["switched_on"], problem.inputs["power_per_length"]
    off = problem.inputs.get("switched_off", on + times[-1])
    drift, earlier_drift = _drift(problem)

    def phase(switched: Uncertain, end: float) -> Phase:
        inside = (times > switched.nominal_value) & (times <= end)
        since = times[inside] - switched.nominal_value
        return Phase(
            since, problem.temperatures[inside], power, switched, drift, problem.earlier, earlier_drift
        )

    return {"slope": phase(on, problem.duration), "cooling-slope": phase(off, math.inf)}


def _drift(problem: ProbeProblem) -> tuple[Uncertain, float]:
    """The drift that the baseline shows, and the slope of the earlier runs' warmth over that baseline."""
    if problem.may_drift and problem.baseline_drift is not None:
        at = problem.times[problem.times < 0]
        return problem.baseline_drift, np.polyfit(at, _warmth_of(problem.earlier, at), 1)[0]
    # A cooling shows a drift by its own slope, and the ground around a borehole has none.
    unknown = problem.may_drift and not (problem.shows_drift or problem.is_borehole)
    return effect("drift without a baseline", problem.drift_sigma if unknown else 0.0), 0.0


def _warmth_of(earlier: tuple[EarlierRun, ...], times: Floats) -> Floats:
    """What is left of the earlier runs, for a slope of 1 K."""
    left = [run.share * np.log((times - run.switched_on) / (times - run.switched_off)) for run in earlier]
    return sum(left, np.zeros_like(times))


def fit_slope(phase: Phase, window: Window) -> Slope | None:
    """None if the window holds too few readings, or no rise."""
    inside = phase.within(window)
    if not inside.any():
        return None
    times = phase.times[inside]
    curve = average(times, phase.temperatures[inside], _BLOCKS_PER_E_FOLD * np.log(times))
    if len(curve.times) < _FEWEST_BLOCKS:
        return None
    slope, offset = np.polyfit(phase.log_time(curve.times), curve.temperatures, 1)
    size = abs(slope) or 1.0
    fit = least_squares(
        lambda values: np.sqrt(curve.counts) * (_line(phase, curve.times, values) - curve.temperatures),
        {"slope": Parameter(slope, scale=size), "offset": Parameter(offset, scale=abs(offset) + size)},
        {"drift": phase.drift.nominal_value, "delay": 0.0},
        noise="correlated",
    )
    return Slope(phase, (float(times[0]), float(times[-1])), fit) if fit.values["slope"] > 0 else None


def _line(phase: Phase, times: Floats, values: Mapping[str, float]) -> Floats:
    return (
        values["offset"] + values["slope"] * phase.log_time(times - values["delay"]) + values["drift"] * times
    )


def straight_stretch(phase: Phase, end: float, grouted: bool) -> Slope | None:
    """The longest window up to `end` whose slope agrees with that of every later start (Lepski's rule).

    The search runs back from the end, because a probe's early transient has a straight stretch too.
    """
    spans = (_NARROWEST, _WIDEST_IN_GROUT) if grouted else np.geomspace(_NARROWEST, _WIDEST, 12)
    accepted: list[Slope] = []
    for start in end / np.array(spans):
        if slope := fit_slope(phase, (start, end)):
            if any(abs(late.nominal / slope.nominal - 1) > _STRAIGHT + late.precision for late in accepted):
                break
            accepted.append(slope)
        if start < phase.times[0]:
            break
    return accepted[-1] if accepted else None


def neighbours(slope: Slope) -> list[Slope]:
    """The slopes with either limit of the window moved by a factor of two, and of its later half."""
    start, end = slope.window
    windows = [(2 * start, end), (start, end / 2), (start, 2 * end), (math.sqrt(start * end), end)]
    return [found for window in windows if (found := fit_slope(slope.phase, window))]
