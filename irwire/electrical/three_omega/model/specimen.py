"""A suspended wire with its leads, and the numbers that say how it will behave."""

import math
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Complexes, Floats
from irwire.electrical.wire.model import tanh_ratios


@dataclass(frozen=True, kw_only=True)
class Lead:
    """The round wire that holds each end. It carries heat away, and makes none."""

    diameter: float
    conductivity: float
    volumetric_heat_capacity: float
    heat_transfer_coefficient: float
    length: float = math.inf
    """From the joint to where the lead is held at ambient."""


@dataclass(frozen=True, kw_only=True)
class Specimen:
    """A wire or ribbon, in SI. `resistance` and `temperature_coefficient` hold at ambient."""

    length: float
    area: float
    perimeter: float
    resistance: float
    temperature_coefficient: float
    conductivity: float
    volumetric_heat_capacity: float
    heat_transfer_coefficient: float = 0.0
    lead: Lead | None = None
    """None holds the ends at ambient."""


def side_loss_number(wire: Specimen) -> float:
    """γ₂ = h P L²/(k S): loss from the side over conduction to the ends."""
    return wire.heat_transfer_coefficient * wire.perimeter * wire.length**2 / (wire.conductivity * wire.area)


def feedback_number(wire: Specimen, current: float) -> float:
    """γ₄ = R₀ I₀² α L/(S k) at a peak current: how much the heating depends on the temperature."""
    heating = wire.resistance * current**2 * wire.length / (wire.area * wire.conductivity)
    return wire.temperature_coefficient * heating


def linearity_criterion(wire: Specimen, current: float) -> float:
    """LC of Ding et al., in percent: about how far the linear model is off at low frequency.

    LC = 14.4 γ₄/(1 + 0.17 γ₂^0.85), for a peak `current` in A. Here γ₄ = 1 and γ₂ = 0:

    >>> wire = Specimen(
    ...     length=0.01, area=1e-9, perimeter=1e-4, resistance=1.0, temperature_coefficient=4e-3,
    ...     conductivity=100.0, volumetric_heat_capacity=3e6,
    ... )
    >>> round(linearity_criterion(wire, 0.05), 1)
    14.4
    """
    return 14.4 * abs(feedback_number(wire, current)) / (1 + 0.17 * side_loss_number(wire) ** 0.85)


def corner_frequency(wire: Specimen) -> float:
    """The frequency of the current at which the plateau turns into the roll-off, for clamped ends."""
    diffusivity = wire.conductivity / wire.volumetric_heat_capacity
    return diffusivity * (math.pi**2 + side_loss_number(wire)) / (4 * math.pi * wire.length**2)


def end_conductance(wire: Specimen, lead: Lead, angular_frequency: Floats) -> Complexes:
    """The heat that `lead` draws per kelvin of oscillation at the joint, over the wire's 2 k S/L."""
    loss = 4 * lead.heat_transfer_coefficient / lead.diameter
    storage = angular_frequency.astype(complex) * 1j * lead.volumetric_heat_capacity
    beta: Complexes = np.sqrt((storage + loss) / lead.conductivity)
    if math.isfinite(lead.length):
        beta = 1 / (lead.length * tanh_ratios(np.square(beta * lead.length))[0])
    conductance = lead.conductivity * math.pi * lead.diameter**2 / 4 * beta
    return np.asarray(conductance * wire.length / (2 * wire.conductivity * wire.area), dtype=complex)


def runaway_current(wire: Specimen) -> float:
    """The peak current whose mean heating outgrows the losses; infinite if resistance falls with heat."""
    from scipy import optimize

    if wire.temperature_coefficient <= 0:
        return math.inf
    z = math.pi / 2
    if wire.lead:
        conductance = float(end_conductance(wire, wire.lead, np.zeros(1))[0].real)
        if conductance < 1e12:  # beyond it the root is π/2 to rounding, and cannot be bracketed
            z = optimize.brentq(lambda z: z * math.sin(z) - conductance * math.cos(z), 0.0, z)
    return math.sqrt(2 * (4 * z**2 + side_loss_number(wire)) / feedback_number(wire, 1.0))
