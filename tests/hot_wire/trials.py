"""Noisy logs from the finite-volume cross-section, and their analysis without files."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.electrical.hot_wire import METHOD, HotWireExperiment, TemperatureLog
from tests.hot_wire.cross_section import PAPER_MATERIALS, CrossSection
from tests.hot_wire.furnace import Furnace

SWITCHED_ON = 60.0
PAPER_SIZES = {5: (0.005, 0.03, 0.15), 15: (0.015, 0.05, 0.1)}


def paper_section(material, millimetres, **changes):
    return CrossSection(*PAPER_MATERIALS[material], *PAPER_SIZES[millimetres], **changes)


def analyse(log, settings, fit=None):
    """The outcome and the notes."""
    experiment, notes = HotWireExperiment(**settings), Notes()
    stages = METHOD.pipeline(experiment).without("read", given=[TemperatureLog])
    return stages.configure("fit", **(fit or {})).run(experiment, log, notes)[Outcome], notes


def probe_log(probe, times, duration=math.inf, rise=3.0, noise=0.003, drift=0.0, seed=0):
    """The log of a `Probe` switched on at time zero, and the keys of its heater."""
    response = probe.rise(times, duration)
    power, scatter = rise / response.max(), np.random.default_rng(seed).normal(0, noise, len(times))
    heater = {"power_per_length": f"{power} W/m", "switched_on": "0 s"}
    if duration < times[-1]:
        heater["switched_off"] = f"{duration} s"
    return TemperatureLog(times, 293 + drift * times + power * response + scatter, {}), heater


def wander(random, times, size, correlation_time):
    """Red noise of this standard deviation, at evenly spaced `times`."""
    kept = math.exp(-(times[1] - times[0]) / correlation_time)
    kicks = random.normal(0, size * math.sqrt(1 - kept**2), len(times))
    kicks[0] = random.normal(0, size)
    return signal.lfilter([1.0], [1.0, -kept], kicks)


def codes(notices):
    return {notice.code for notice in notices}


@dataclass(frozen=True)
class Trial:
    """One experiment. Its times are Fourier numbers kt/(Ce²), in which the faces are felt near 0.15."""

    section: CrossSection | Furnace
    until: float = 1.0
    heated: float = math.inf
    sizes: bool = False
    on_stated: bool = True
    off_stated: bool = True
    wires_stated: bool = True
    single_wire: bool = False
    logged: bool = False
    """The power and the switching are in columns of voltage and current, and not stated."""
    clock_error: float = 0.0
    sensor_misstated_by: float = 1.0
    step: float = 0.0
    settling: float = 0.0
    settling_time: float = 600.0
    waited: float | None = None
    """With a `Furnace`, the settling comes in through the faces, and began this long before the log."""
    jump: tuple[float, float] = (0.0, 0.0)
    """The time since switch-on, as a Fourier number, and the size of a jump of the reading."""
    drift: float = 2e-4
    swing: float = 0.0
    noise: float = 0.01
    rise: float = 12.0
    points: int = 6000
    seed: int = 0

    @property
    def unit_time(self):
        return self.section.thickness**2 * self.section.heat_capacity / self.section.conductivity

    def make(self):
        """The log, and the tables of its experiment file."""
        section, random = self.section, np.random.default_rng(self.seed)
        times = np.linspace(0, SWITCHED_ON + self.until * self.unit_time, self.points)
        duration = self.heated * self.unit_time
        response = section.rise(times - SWITCHED_ON, duration, at_heater=self.single_wire)
        power = self.rise / response.max()
        oven = 300 + self.drift * times + self.swing * np.sin(times / 50 + random.uniform(0, 7))
        heating = (times > SWITCHED_ON) & (times < SWITCHED_ON + duration)
        left = np.exp(-times / self.settling_time)
        if self.waited is not None:
            left = section.left_to_settle(times + self.waited, self.settling_time)
        oven += self.settling * left / left[0] + self.step * heating
        oven += self.jump[1] * (times > SWITCHED_ON + self.jump[0] * self.unit_time)
        readings = np.round(oven + power * response + random.normal(0, self.noise, len(times)), 3)
        heater = {"power": f"{power * 0.15} W", "length": "150 mm", "conductivity": "11.3 W/m/K"}
        sensor = {"distance": f"{section.distance} m"}
        if self.wires_stated:
            for table, diameter in (
                (heater, section.heater_diameter),
                (sensor, section.sensor_diameter * self.sensor_misstated_by),
            ):
                table |= {"diameter": f"{diameter} m", "volumetric_heat_capacity": "3.78e6 J/m^3/K"}
        if self.on_stated:
            heater["switched_on"] = f"{SWITCHED_ON + self.clock_error} s"
        if self.off_stated and self.heated < self.until:
            heater["switched_off"] = f"{SWITCHED_ON + duration} s"
        sample = {"thickness": f"{section.thickness} m", "width": f"{section.width} m"} if self.sizes else {}
        settings = {"heater": heater, "sensor": None if self.single_wire else sensor, "sample": sample}
        if not self.logged:
            return TemperatureLog(times, readings, {}), settings
        settings["heater"] = {key: heater[key] for key in heater if not key.startswith(("power", "switched"))}
        voltage, current = (power * 0.15) ** 0.5 * (heating + random.normal(0, 3e-4, (2, len(times))))
        return TemperatureLog(times, readings, {"voltage": voltage, "current": current}), settings

    def analyse(self, **fit):
        return analyse(*self.make(), fit)

    def errors(self, results, name="conductivity"):
        """The error and the standard uncertainty, as shares of the truth."""
        truth = self.section.conductivity if name == "conductivity" else self.section.heat_capacity
        return results[name].value / truth - 1, results[name].u / truth
