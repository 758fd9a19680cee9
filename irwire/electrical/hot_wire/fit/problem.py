"""From a log, its heating and the experiment file to the problem that the models are fitted to."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, stated
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.read.binning import Curve, average_around_switching
from irwire.electrical.hot_wire.read.data import (
    FEWEST_READINGS,
    EarlierRun,
    Heating,
    TemperatureLog,
    since_switch_on,
)
from irwire.electrical.hot_wire.read.jumps import find_jumps
from irwire.electrical.hot_wire.read.onset import find_rise, guess_line_source

# No model is truer than this share of the rise, however quiet the log.
_LEAST_NOISE = 1e-5
# Soils, rocks, liquids and insulation all lie within a factor of five of this, in m²/s.
USUAL_DIFFUSIVITY = 5e-7
# A single wire rises by about this many times φ/(4πk), which starts its fit.
_USUAL_RISE_IN_SLOPES = 6.0
# This spans steel, nickel alloys, copper and platinum.
_ANY_METAL = Quantity(3.5e6, 0.6e6, "J/m^3/K")
# From a steel tube filled with epoxy to a solid resistance alloy.
_ANY_NEEDLE = Quantity(10.0, 4.0, "W/m/K")
# In spacings. ISO 8894-2 has 10 or more, and its wire goes on past the taps; a dual probe has about 5.
_SHORT_HEATER = 8.0
# A single probe's curve is nearly straight in log time, so blocks this long err by only 2e-4 of φ/(4πk).
_PROBE_BLOCK_SHARE = 0.07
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
    """For a sensor beside the heater."""
    inputs = _inputs(heating, experiment)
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
    curve = average_around_switching(times, temperatures, heating.duration, source.delay / 2)
    noise, has_baseline = _noise(temperatures), bool(times[2] < -_SHORTEST_BASELINE * source.delay)
    jumps = find_jumps(curve, noise, heating.duration, source.delay)
    return Problem(
        curve.where(~np.isin(np.arange(len(curve.times)), jumps)),
        noise,
        inputs,
        _guess(conductivity, distance**2 / (4 * source.delay), times, temperatures),
        source.delay,
        heating.guessed | ({"drift"} if drift and has_baseline else set()),
        has_baseline,
        may_drift=drift,
        has_ends=length is not None and length.value < _SHORT_HEATER * distance,
        logged=heating.logged,
        earlier=_earlier(log, heating),
        jumps=tuple(curve.times[jumps].tolist()),
    )


def pose_single_wire(
    log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, drift: bool
) -> Problem:
    """For a heater that is its own thermometer. Its `step` is the resistance inside the probe."""
    times, temperatures = since_switch_on(log, heating)
    heated = (times > 0) & (times < heating.duration)
    if len(np.unique(times[heated])) < FEWEST_READINGS:
        cause = (
            f"The log has {heated.sum()} readings during the heating, and {FEWEST_READINGS} are the fewest."
        )
        raise IrwireError("too-few-readings", cause, "Check switched_on and switched_off.")
    at, noise = times[heated], _noise(temperatures)
    rise = find_rise(at, temperatures[heated])
    slope = (rise.height or noise) / min(_USUAL_RISE_IN_SLOPES, math.log(at[-1] / at[0]))
    conductivity = heating.power_per_length.nominal_value / (4 * math.pi * slope)
    # From half of the rise on, the probe's own warming no longer hides the sample.
    delay = float(max(at[rise.reaches(0.5)], at[rise.reaches(0.9)] / 20, at[-1] / 1000))
    # Sizes would take a diffusivity to become a time, and a single wire gives none.
    inputs = {
        key: value for key, value in _inputs(heating, experiment).items() if key not in ("thickness", "width")
    }
    return Problem(
        average_around_switching(times, temperatures, heating.duration, at[-1] / 3000, _PROBE_BLOCK_SHARE),
        noise,
        inputs,
        _guess(conductivity, USUAL_DIFFUSIVITY, times, temperatures),
        delay,
        frozenset({"step", "drift"} if drift else {"step"}),
        bool((times < 0).sum() >= FEWEST_READINGS),
        may_drift=drift,
        earlier=_earlier(log, heating),
    )


def _guess(conductivity: float, diffusivity: float, times: Floats, temperatures: Floats) -> dict[str, float]:
    start = float(np.interp(0.0, times, temperatures))
    return {
        "conductivity": conductivity,
        "heat_capacity": conductivity / diffusivity,
        "start_temperature": start,
    }


def _noise(temperatures: Floats) -> float:
    return max(white_noise(temperatures), _LEAST_NOISE * float(np.ptp(temperatures)))


def _earlier(log: TemperatureLog, heating: Heating) -> tuple[EarlierRun, ...]:
    on = heating.switched_on.nominal_value
    return tuple(EarlierRun(run.switched_on - on, run.switched_off - on, run.share) for run in log.earlier)


def _inputs(heating: Heating, experiment: HotWireExperiment) -> dict[str, Uncertain]:
    heater, sensor, sample = experiment.heater, experiment.sensor, experiment.sample
    given = {
        "distance": ("distance between the wires", sensor.distance if sensor else None),
        "heater_length": ("heater length", heater.length),
        "heater_diameter": ("heater diameter", heater.diameter),
        "heater_heat_capacity": ("heater heat capacity", heater.volumetric_heat_capacity),
        "heater_conductivity": ("heater conductivity", heater.conductivity),
        "sensor_diameter": ("sensor diameter", sensor.diameter if sensor else None),
        "sensor_heat_capacity": ("sensor heat capacity", sensor.volumetric_heat_capacity if sensor else None),
        "thickness": ("sample thickness", sample.thickness),
        "width": ("sample width", sample.width),
    }
    on = heating.switched_on.nominal_value
    inputs = {key: stated(name, quantity) for key, (name, quantity) in given.items() if quantity}
    for wire in ("heater", "sensor"):
        inputs.setdefault(f"{wire}_heat_capacity", stated(f"{wire} heat capacity, assumed", _ANY_METAL))
    inputs.setdefault("heater_conductivity", stated("heater conductivity, assumed", _ANY_NEEDLE))
    inputs |= {"power_per_length": heating.power_per_length, "switched_on": heating.switched_on - on}
    if heating.switched_off is not None:
        inputs["switched_off"] = heating.switched_off - on
    if heating.calibrated_distance is not None:
        inputs["distance"] = heating.calibrated_distance
    return inputs
