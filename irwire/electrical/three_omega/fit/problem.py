"""A sweep and a model of it, as a least-squares problem over named values."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from irwire.core.arrays import Complexes, Floats
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.electrical.three_omega.model.circuit import Circuit, reading_in_circuit
from irwire.electrical.three_omega.model.response import voltage_spectrum
from irwire.electrical.three_omega.model.specimen import Lead, Specimen, runaway_current
from irwire.electrical.three_omega.read.demodulation import thermal_third
from irwire.electrical.three_omega.read.sweep import Sweep
from irwire.electrical.wire.settings import SIDE_LOSS as SIDE_LOSS

Values = Mapping[str, float]
"""The inputs by their keys in the experiment file, and the free parameters."""

ALPHA, SERIES = "coefficient", "drive.series_resistance"
LOG_K, LOG_C = "log_conductivity", "log_volumetric_heat_capacity"
# Copper, as long as usual leads are, for the leads that are tried where none are stated.
_TRIAL_LEADS = {"conductivity": 400.0, "volumetric_heat_capacity": 3.45e6, "length": 0.1}


def specimen_of(values: Values) -> Specimen:
    area, loss = values["area"], values[SIDE_LOSS]
    lead = None
    if "leads.diameter" in values:
        stated = {key.removeprefix("leads."): v for key, v in values.items() if key.startswith("leads.")}
        lead = Lead(**{"heat_transfer_coefficient": loss} | stated)
    elif values.get("lead_thinness", 0.0) > 0:
        diameter = math.sqrt(4 * area / math.pi / max(values["lead_thinness"], 1e-12))
        lead = Lead(diameter=diameter, heat_transfer_coefficient=loss, **_TRIAL_LEADS)
    return Specimen(
        length=values["wire.length"],
        area=area,
        perimeter=values["perimeter"],
        resistance=values["wire.resistance"],
        temperature_coefficient=values[ALPHA],
        conductivity=_property(values, "conductivity"),
        volumetric_heat_capacity=_property(values, "volumetric_heat_capacity"),
        heat_transfer_coefficient=loss,
        lead=lead,
    )


def _circuit_of(values: Values) -> Circuit | None:
    if SERIES not in values:
        return None
    return Circuit(values[SERIES], values.get("drive.balance_resistance", 0.0), "drive.voltage" in values)


def _property(values: Values, name: str) -> float:
    return math.exp(values[f"log_{name}"]) if f"log_{name}" in values else values[f"wire.{name}"]


@dataclass(frozen=True)
class Problem:
    """`sweep` has the phase of a cosine reference, but for what the parameter `phase` takes up."""

    sweep: Sweep
    inputs: Values
    free: Mapping[str, Parameter]
    sigma: Floats
    known_noise: bool = False
    linear: bool = True

    def change(self, values: Values, key: str) -> float:
        """An input over the value with which the sweep was scaled when it was read."""
        return values[key] / self.inputs[key] if key in self.inputs else 1.0

    def current_scale(self, values: Values) -> float:
        """The true current over that of the sweep."""
        if "drive.voltage" in values:
            nominal, true = (v[SERIES] + v["wire.resistance"] for v in (self.inputs, values))
            return self.change(values, "drive.voltage") * nominal / true
        dividers = self.change(values, "drive.current_gain") * self.change(values, "drive.shunt_resistance")
        return self.change(values, "drive.current") / dividers

    def _third_harmonic(self, wire: Specimen, scale: float, circuit: Circuit | None) -> Complexes:
        """The thermal part of the readings; NaN past thermal runaway."""
        frequency, current = self.sweep.frequency, self.sweep.current_spectrum() * scale
        if not self.linear and self.sweep.current.max() * scale >= runaway_current(wire):
            return np.full(len(current), np.nan + 0j)
        if circuit:
            return reading_in_circuit(wire, circuit, frequency, current[:, 1].real, linear=self.linear)
        voltage = voltage_spectrum(wire, frequency, current, linear=self.linear)
        return voltage[:, 3] if self.sweep.distortion is None else thermal_third(voltage, current)

    @cached_property
    def _remembered(self) -> Callable[[Specimen, float, Circuit | None], Complexes]:
        """Most steps of a fit move only the parameters of the instrument."""
        return lru_cache(maxsize=32)(self._third_harmonic)

    def predict(self, values: Values) -> Complexes:
        """What the instrument reads."""
        sweep = self.sweep
        share = sweep.current / sweep.current.max()
        voltage = self._remembered(specimen_of(values), self.current_scale(values), _circuit_of(values))
        voltage = voltage * self.change(values, "drive.voltage_gain") * share ** values.get("excess_power", 0)
        voltage = voltage + complex(values.get("background_x", 0), values.get("background_y", 0)) * share
        if not sweep.has_phase:
            return np.sqrt(np.abs(voltage) ** 2 + values.get("noise_power", 0)) + 0j
        lag = 6 * np.pi * sweep.frequency * values.get("delay", 0)
        return voltage * np.exp(1j * (values.get("phase", 0) - lag))

    def residuals(self, values: Values) -> Floats:
        """Reading less model in volts, shape (parts, points): X and Y, or the magnitude."""
        difference = self.sweep.voltage - self.predict(values)
        return np.array([difference.real, difference.imag] if self.sweep.has_phase else [difference.real])

    def start(self) -> dict[str, float]:
        return {**self.inputs, **{name: parameter.start for name, parameter in self.free.items()}}

    def solve(self, tolerance: float = 1e-6) -> "Solution":
        fit = least_squares(
            lambda values: (self.residuals(values) / self.sigma).ravel(),
            self.free,
            self.inputs,
            noise="known" if self.known_noise else "correlated",
            tolerance=tolerance,
        )
        values = {**fit.fixed, **fit.values}
        return Solution(self, fit, values, specimen_of(values), self.predict(values), self.residuals(values))


@dataclass(frozen=True)
class Solution:
    """A problem with its fit, and the wire, the readings and the residuals at the fitted values."""

    problem: Problem
    fit: Fit
    values: Values
    wire: Specimen
    modelled: Complexes
    residuals: Floats

    def continued(self, **more: Parameter) -> Problem:
        """The same problem, starting where this fit ended, with `more` parameters."""
        free = {name: replace(old, start=self.values[name]) for name, old in self.problem.free.items()}
        return replace(self.problem, free=free | more)
