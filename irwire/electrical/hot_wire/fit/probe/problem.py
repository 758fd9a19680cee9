"""From a single probe's log and its heating to the problem that its models are fitted to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.noise import correlation_length
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.fit.inputs import earlier_runs, noise_of, stated_inputs
from irwire.electrical.hot_wire.read.binning import Curve, average_around_switching
from irwire.electrical.hot_wire.read.data import (
    FEWEST_READINGS,
    EarlierRun,
    Heating,
    TemperatureLog,
    since_switch_on,
)
from irwire.electrical.hot_wire.read.onset import find_rise

Window = tuple[float, float]

_OF_HEATER = ("heater_diameter", "heater_heat_capacity", "heater_length", "heater_conductivity")
_INPUTS = ("power_per_length", "switched_on", "switched_off", *_OF_HEATER)
# A single probe rises by about this many times φ/(4πk), which starts its fit.
_USUAL_RISE_IN_SLOPES = 6.0
# The curve is nearly straight in log time, so blocks this long err by only 2e-4 of φ/(4πk).
_BLOCK_SHARE = 0.07
# In seconds. Needles are heated for minutes, and boreholes for a day or more.
_SHORTEST_BOREHOLE_TEST = 6 * 3600.0
# Of the heating. A log that starts later has missed the early curve, which shows the probe.
_LATEST_START = 0.03
# In standard deviations. Noise gives so large a drift once in four hundred logs.
CLEAR_DRIFT = 3.0
# Of the heating. After so long a cooling, little is left of the rise, and a drift stands out.
_TELLING_COOLING = 0.5
# In K/s. Measured needles in a room drift by about this.
_USUAL_DRIFT = 1e-4
# In φ/(4πk) over the heating: what the weather may do to a borehole, and more than any sound needle has.
_SLIGHT_DRIFT, _ANY_DRIFT = 0.05, 1.0


@dataclass(frozen=True)
class ProbeProblem:
    """Times count from the nominal switch-on."""

    times: Floats
    temperatures: Floats
    curve: Curve
    noise: float
    """The standard deviation of one reading."""
    inputs: Mapping[str, Uncertain]
    duration: float
    slope: float
    """A first φ/(4πk)."""
    delay: float
    """Roughly when the probe's own warming no longer hides the sample."""
    may_drift: bool
    earlier: tuple[EarlierRun, ...]

    @property
    def conductivity(self) -> float:
        return self.inputs["power_per_length"].nominal_value / (4 * math.pi * self.slope)

    @property
    def heated(self) -> float:
        """The time up to which the log has the heating."""
        return min(self.duration, float(self.times[-1]))

    @property
    def is_borehole(self) -> bool:
        return self.heated >= _SHORTEST_BOREHOLE_TEST

    @cached_property
    def baseline_drift(self) -> Uncertain | None:
        """The slope of the baseline, if that is clear, or else known better than a usual drift."""
        # The last reading may be from after a detected switch-on.
        at, values = self.times[self.times < 0][:-1], self.temperatures[self.times < 0][:-1]
        if len(at) < FEWEST_READINGS or not at.std():
            return None
        drift, offset = np.polyfit(at, values, 1)
        residuals = values - offset - drift * at
        u = max(residuals.std(), self.noise) * math.sqrt(correlation_length(residuals) / len(at)) / at.std()
        usual = max(_USUAL_DRIFT, _SLIGHT_DRIFT * self.slope / self.heated)
        is_useful = abs(drift) > CLEAR_DRIFT * u or u < usual
        return drift + effect("drift", u, random=True) if is_useful else None

    @property
    def has_early_curve(self) -> bool:
        return bool(self.times[self.times > 0][0] <= _LATEST_START * self.heated)

    @property
    def shows_drift(self) -> bool:
        cools = bool(self.times[-1] >= (1 + _TELLING_COOLING) * self.duration)
        return cools or self.baseline_drift is not None

    @property
    def drift_sigma(self) -> float:
        """The prior σ of the drift. It is wide where the log can show the drift."""
        if self.shows_drift:
            return _ANY_DRIFT * self.slope / self.heated
        return _SLIGHT_DRIFT * self.slope / self.heated if self.is_borehole else _USUAL_DRIFT

    def blocks_in(self, window: Window) -> Curve:
        """With those before switch-on. The window's start counts from the switch-off too."""
        times = self.curve.times
        since = np.where(times > self.duration, times - self.duration, times)
        return self.curve.with_baseline((since >= window[0]) & (times <= window[1]), window[1])


def pose_probe(
    log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, drift: bool
) -> ProbeProblem:
    times, temperatures = since_switch_on(log, heating)
    heated = (times > 0) & (times < heating.duration)
    if (count := len(np.unique(times[heated]))) < FEWEST_READINGS:
        cause = f"The log has {count} readings during the heating, and {FEWEST_READINGS} are the fewest."
        raise IrwireError("too-few-readings", cause, "Check switched_on and switched_off.")
    at, noise = times[heated], noise_of(temperatures)
    rise = find_rise(at, temperatures[heated])
    return ProbeProblem(
        times,
        temperatures,
        average_around_switching(times, temperatures, heating.duration, at[-1] / 3000, _BLOCK_SHARE),
        noise,
        {name: value for name, value in stated_inputs(heating, experiment).items() if name in _INPUTS},
        heating.duration,
        slope=(rise.height or noise) / min(_USUAL_RISE_IN_SLOPES, math.log(at[-1] / at[0])),
        delay=float(max(at[rise.reaches(0.5)], at[rise.reaches(0.9)] / 20, at[-1] / 1000)),
        may_drift=drift,
        earlier=earlier_runs(log, heating),
    )
