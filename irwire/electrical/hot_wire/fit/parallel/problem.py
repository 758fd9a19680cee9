"""From a log, its heating and the experiment file to the problem that the models are fitted to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.fit.inputs import earlier_runs, noise_of, stated_inputs
from irwire.electrical.hot_wire.fit.parallel.swing import find_swing, swing_at
from irwire.electrical.hot_wire.read.binning import Curve, average_around_switching
from irwire.electrical.hot_wire.read.data import (
    EarlierRun,
    Heating,
    TemperatureLog,
    since_switch_on,
)
from irwire.electrical.hot_wire.read.jumps import find_jumps
from irwire.electrical.hot_wire.read.onset import guess_line_source

# In spacings. ISO 8894-2 has 10 or more, and its wire goes on past the taps; a dual probe has about 5.
_SHORT_HEATER = 8.0
# In delays. A shorter baseline says nothing about a drift over the window.
_SHORTEST_BASELINE = 0.05


@dataclass(frozen=True)
class Problem:
    """What every model is fitted to. Times count from the nominal switch-on."""

    curve: Curve
    noise: float
    """The standard deviation of one reading."""
    inputs: Mapping[str, Uncertain]
    """The known fields of `Setup`, `switched_on` and `switched_off`, and any known terms of the baseline."""
    guess: Mapping[str, float]
    """A first conductivity, heat capacity and starting temperature."""
    delay: float
    """Roughly when the temperature rises fastest."""
    freed: frozenset[str]
    """The nuisance parameters that are fitted: inputs, terms of the baseline, and the heater's length."""
    has_baseline: bool
    may_drift: bool = True
    has_ends: bool = False
    """The model has the heater's ends, at its stated or its fitted length."""
    logged: frozenset[str] = frozenset()
    """The switching times that are not in doubt."""
    earlier: tuple[EarlierRun, ...] = ()
    jumps: tuple[float, ...] = ()
    """The times at which the reading jumps."""

    @property
    def duration(self) -> float:
        return self.inputs["switched_off"].nominal_value if "switched_off" in self.inputs else math.inf

    @property
    def amplitude(self) -> float:
        """A first φ/(4πk)."""
        return self.inputs["power_per_length"].nominal_value / (4 * math.pi * self.guess["conductivity"])

    def freeing(self, *names: str) -> "Problem":
        return replace(
            self, freed=self.freed | set(names), has_ends=self.has_ends or "heater_length" in names
        )


def pose(log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, drift: bool) -> Problem:
    inputs = stated_inputs(heating, experiment)
    if "distance" not in inputs:
        remedy = 'Add [sensor] with distance = "15 mm", or use the stage FitSingleWire.'
        raise IrwireError("bad-settings", "The parallel wire's models need a sensor.", remedy)
    times, temperatures = since_switch_on(log, heating)
    source = guess_line_source(times, temperatures, 0.0, heating.duration)
    if not source.amplitude > 0:
        cause = f"The temperature does not rise after switch-on, at {heating.switched_on.nominal_value:g} s."
        raise IrwireError("no-heating", cause, "Check switched_on, and the temperature column.")
    conductivity = heating.power_per_length.nominal_value / (4 * math.pi * source.amplitude)
    distance, length = inputs["distance"].nominal_value, experiment.heater.length
    guess = {
        "conductivity": conductivity,
        "heat_capacity": 4 * conductivity * source.delay / distance**2,
        "start_temperature": float(np.interp(0.0, times, temperatures)),
    }
    noise, has_baseline = noise_of(temperatures), bool(times[2] < -_SHORTEST_BASELINE * source.delay)
    curve, jumps, swing = _disturbances(times, temperatures, noise, heating.duration, source.delay)
    return Problem(
        curve,
        noise,
        inputs | swing,
        guess,
        source.delay,
        heating.guessed | ({"drift"} if drift and has_baseline else set()),
        has_baseline,
        may_drift=drift,
        has_ends=length is not None and length.value < _SHORT_HEATER * distance,
        logged=heating.logged,
        earlier=earlier_runs(log, heating),
        jumps=jumps,
    )


def _disturbances(
    times: Floats, temperatures: Floats, noise: float, duration: float, delay: float
) -> tuple[Curve, tuple[float, ...], dict[str, Uncertain]]:
    """The blocks, without those in which the reading jumps; the times of the jumps; and the oven's swing."""
    curve = average_around_switching(times, temperatures, duration, delay / 2)
    jumped = find_jumps(curve, noise, duration, delay)
    jumps = tuple(curve.times[jumped].tolist())
    if swing := find_swing(times, temperatures, noise, duration, delay, jumps):
        # A long block averages the swing away, where the model has it at the block's middle.
        values = {name: value.nominal_value for name, value in swing.items()}
        curve = average_around_switching(times, temperatures - swing_at(times, values), duration, delay / 2)
        curve = replace(curve, temperatures=curve.temperatures + swing_at(curve.times, values))
    return curve.where(~np.isin(np.arange(len(curve.times)), jumped)), jumps, swing
