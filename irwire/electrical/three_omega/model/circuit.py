"""A wire driven by a voltage source through a series resistance.

The wire's own third harmonic then drives a current around the circuit, which takes the share R/(R + R_s) off
the reading (Dames and Chen 2005, doi:10.1063/1.2130718). That current also changes the heating.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Complexes, Floats
from irwire.electrical.three_omega.model.response import voltage_spectrum
from irwire.electrical.three_omega.model.specimen import Specimen

# Each gains about the factor α θ. A fixed number keeps the result smooth for the fit's derivatives.
_ITERATIONS = 6


@dataclass(frozen=True)
class Circuit:
    series_resistance: float
    """Of all the circuit but the wire."""
    balance_resistance: float
    """That whose voltage is subtracted from the wire's; zero if none is."""
    voltage_known: bool
    """The current handed in is that of the cold wire, and falls as the wire warms."""


def reading_in_circuit(
    wire: Specimen, circuit: Circuit, frequency: Floats, current: Floats, *, linear: bool
) -> Complexes:
    """X + iY at 3ω, with the source's voltage as the reference. `current` is the fundamental's peak."""
    cold = circuit.series_resistance + wire.resistance
    unbalanced = wire.resistance - circuit.balance_resistance
    spectrum = np.outer(current, np.arange(8) == 1).astype(complex)
    heating = voltage_spectrum(wire, frequency, spectrum, linear=linear)
    if linear:
        return heating[:, 3] * (1 - unbalanced / cold)
    for _ in range(_ITERATIONS):
        source = cold * spectrum + heating
        spectrum[:, 3::2] -= source[:, 3::2] * np.abs(spectrum[:, 1:2] / source[:, 1:2])
        if circuit.voltage_known:
            spectrum[:, 1] *= cold * current / np.abs(source[:, 1])
        heating = voltage_spectrum(wire, frequency, spectrum, linear=False)
    turn = np.exp(-3j * np.angle(cold * spectrum[:, 1] + heating[:, 1]))
    return (heating[:, 3] + unbalanced * spectrum[:, 3]) * turn
