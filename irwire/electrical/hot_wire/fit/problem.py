"""From a log, its heating and the experiment file to the problem that the models are fitted to."""

import math

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, stated
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.fit.curve import Problem
from irwire.electrical.hot_wire.read.binning import average_around_switching
from irwire.electrical.hot_wire.read.heating import Heating
from irwire.electrical.hot_wire.read.log import TemperatureLog
from irwire.electrical.hot_wire.read.onset import find_rise, guess_line_source

# No model is truer than this share of the rise, however quiet the log.
_LEAST_NOISE = 1e-5
_USUAL_DIFFUSIVITY, _USUAL_RISE_IN_SLOPES = 5e-7, 6.0
_ANY_METAL = Quantity(3.5e6, 0.6e6, "J/m^3/K")


def pose(log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, drift: bool) -> Problem:
    """For a sensor beside the heater."""
    inputs = _inputs(heating, experiment)
    if "distance" not in inputs:
        remedy = 'Add [sensor] with distance = "15 mm", or use the stage FitSingleWire.'
        raise IrwireError("bad-settings", "The parallel wire's models need a sensor.", remedy)
    times, temperatures = since_switch_on(log, heating)
    source = guess_line_source(times, temperatures, 0.0, heating.duration)
    if not source.amplitude > 0:
        cause = (
            f"The temperature does not rise after the switch-on at {heating.switched_on.nominal_value:g} s."
        )
        raise IrwireError("no-heating", cause, "Check switched_on, and the temperature column.", log.path)
    conductivity = heating.power_per_length.nominal_value / (4 * math.pi * source.amplitude)
    guess = {
        "conductivity": conductivity,
        "heat_capacity": 4 * conductivity * source.delay / inputs["distance"].nominal_value ** 2,
        "start_temperature": float(np.interp(0.0, times, temperatures)),
    }
    curve = average_around_switching(times, temperatures, heating.duration, source.delay / 2)
    return Problem(
        curve, _noise(temperatures), inputs, heating.guessed, guess, source.delay, drift, heating.logged
    )


def pose_single_wire(
    log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, drift: bool
) -> Problem:
    """For the heating of a heater that is its own thermometer."""
    times, temperatures = since_switch_on(log, heating)
    times, temperatures = times[times < heating.duration], temperatures[times < heating.duration]
    rise = find_rise(times, temperatures)
    slope = (rise.height or _noise(log.temperatures)) / _USUAL_RISE_IN_SLOPES
    conductivity = heating.power_per_length.nominal_value / (4 * math.pi * slope)
    guess = {
        "conductivity": conductivity,
        "heat_capacity": conductivity / _USUAL_DIFFUSIVITY,
        "start_temperature": float(np.interp(0.0, times, temperatures)),
    }
    # From half of the rise on, the probe's own warming no longer hides the sample.
    delay = float(max(times[rise.reaches(0.5)], times[rise.reaches(0.9)] / 20, times[-1] / 1000))
    curve = average_around_switching(times, temperatures, math.inf, times[-1] / 3000)
    # Sizes would take a diffusivity to become a time, and a single wire gives none.
    unused = ("switched_off", "thickness", "width")
    inputs = {key: value for key, value in _inputs(heating, experiment).items() if key not in unused}
    return Problem(curve, _noise(temperatures), inputs, frozenset(), guess, delay, drift)


def since_switch_on(log: TemperatureLog, heating: Heating) -> tuple[Floats, Floats]:
    """The times and the temperatures, up to any second heating."""
    used = log.times < heating.until
    return log.times[used] - heating.switched_on.nominal_value, log.temperatures[used]


def _noise(temperatures: Floats) -> float:
    return max(white_noise(temperatures), _LEAST_NOISE * float(np.ptp(temperatures)))


def _inputs(heating: Heating, experiment: HotWireExperiment) -> dict[str, Uncertain]:
    heater, sensor, sample = experiment.heater, experiment.sensor, experiment.sample
    given = {
        "distance": ("distance between the wires", sensor.distance if sensor else None),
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
    inputs |= {"power_per_length": heating.power_per_length, "switched_on": heating.switched_on - on}
    if heating.switched_off is not None:
        inputs["switched_off"] = heating.switched_off - on
    return inputs
