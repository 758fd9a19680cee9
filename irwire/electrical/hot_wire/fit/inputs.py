"""What every fit of a hot wire is given: the stated values, the noise and the earlier runs."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, stated
from irwire.core.stats.noise import white_noise
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.read.data import EarlierRun, Heating, TemperatureLog

# No model is truer than this share of the rise, however quiet the log.
_LEAST_NOISE = 1e-5
# This spans steel, nickel alloys, copper and platinum, and also water and wet grout.
_ANY_METAL = Quantity(3.5e6, 0.6e6, "J/m^3/K")
# From a steel tube filled with epoxy to a solid resistance alloy.
_ANY_NEEDLE = Quantity(10.0, 4.0, "W/m/K")


def noise_of(temperatures: Floats) -> float:
    return max(white_noise(temperatures), _LEAST_NOISE * float(np.ptp(temperatures)))


def earlier_runs(log: TemperatureLog, heating: Heating) -> tuple[EarlierRun, ...]:
    on = heating.switched_on.nominal_value
    return tuple(EarlierRun(run.switched_on - on, run.switched_off - on, run.share) for run in log.earlier)


def stated_inputs(heating: Heating, experiment: HotWireExperiment) -> dict[str, Uncertain]:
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
