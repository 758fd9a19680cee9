"""The conductivity that the slope of a single wire's heating, or of its cooling, gives."""

import math
from dataclasses import dataclass

from irwire.core.arrays import Floats
from irwire.core.records import FitSummary
from irwire.core.stats.budget import Uncertain, fitted
from irwire.core.stats.least_squares import Fit
from irwire.electrical.hot_wire.fit.slope import FEWEST_BLOCKS, Phase, Window, fit_slope, make_phase
from irwire.electrical.hot_wire.read.heating import Heating
from irwire.electrical.hot_wire.read.log import FEWEST_READINGS, TemperatureLog
from irwire.electrical.hot_wire.results.summary import summarise


@dataclass(frozen=True)
class SlopeReading:
    phase: Phase
    fit: Fit
    conductivity: Uncertain
    summary: FitSummary


def find_phases(log: TemperatureLog, heating: Heating) -> dict[str, Phase]:
    """Those of "slope" and "cooling-slope" that the log has enough readings for."""
    phases = {}
    for name, heated_for in (("slope", 0.0), ("cooling-slope", heating.duration)):
        times, temperatures = _readings(name, log, heating)
        if len(times) >= FEWEST_READINGS:
            phases[name] = make_phase(times, temperatures, heated_for)
    return phases


def read_slope(
    name: str, phase: Phase, window: Window, drift: Uncertain, log: TemperatureLog, heating: Heating
) -> SlopeReading | None:
    """None if the window holds too few readings, or no slope."""
    if len(phase.within(window).times) < FEWEST_BLOCKS:
        return None
    fit = fit_slope(phase, window, drift.nominal_value)
    if fit.values["slope"] <= 2 * fit.u("slope"):
        return None
    switched = heating.switched_on if name == "slope" else heating.switched_off
    slope = fitted(fit, {"drift": drift, "delay": switched})["slope"]
    times, temperatures = _readings(name, log, heating)
    used = max(window[0], float(times[0])), min(window[1], float(times[-1]))
    inside = (times >= used[0]) & (times <= used[1])
    summary = summarise(name, used, temperatures[inside], straight_line(phase, fit, times[inside]))
    return SlopeReading(phase, fit, heating.power_per_length / (4 * math.pi * slope), summary)


def straight_line(phase: Phase, fit: Fit, times: Floats) -> Floats:
    return fit.values["offset"] + fit.values["slope"] * phase.log_time(times) + fit.fixed["drift"] * times


def _readings(name: str, log: TemperatureLog, heating: Heating) -> tuple[Floats, Floats]:
    """The times since a phase's own switching, and the temperatures."""
    since_on = log.times - heating.switched_on.nominal_value
    start, end = (0.0, heating.duration) if name == "slope" else (heating.duration, math.inf)
    inside = (since_on > start) & (since_on < end) & (log.times < heating.until)
    return since_on[inside] - start, log.temperatures[inside]
