"""The temperature rise beside a hot wire: the line source, M1, M2 and the coupled model.

φ is the power per length, d the distance, r a wire's radius, c its heat capacity per length, R its contact
resistance times length, and q = sqrt(p C/k).
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Complexes, Floats
from irwire.core.signal.laplace import invert_laplace
from irwire.electrical.hot_wire.model import faces

CurveModel = Literal["line-source", "M1", "M2", "coupled", "cylinder"]


@dataclass(frozen=True, kw_only=True)
class Setup:
    """A sample with its two wires, in SI. Heat capacities are per volume; the default wires are NiCr."""

    power_per_length: float
    conductivity: float
    heat_capacity: float
    distance: float = 0.015
    heater_diameter: float = 0.5e-3
    heater_heat_capacity: float = 3.78e6
    heater_conductivity: float = math.inf
    """M1 and M2 only."""
    sensor_diameter: float = 0.5e-3
    sensor_heat_capacity: float = 3.78e6
    contact_resistance: float = 0.0
    """In K m/W. The heater's; in the coupled model, the sum for both wires."""
    time_constant: float = 0.0
    """The sensor's lag in M2."""
    thickness: float = math.inf
    """From the wires to the isothermal top, and to the bottom. Coupled model only."""
    width: float = math.inf
    """From side to side, with the heater in the middle. It counts only together with `thickness`."""
    side_loss: float = 20.0
    """The heat transfer coefficient of the sides."""


def temperature_rise(
    times: ArrayLike, setup: Setup, model: CurveModel = "coupled", duration: float = math.inf
) -> Floats:
    """The sensor's rise at `times` since switch-on, for heating that lasts `duration`.

    "cylinder" gives the rise of the heater itself, with no sensor beside it.
    """
    since_on = np.asarray(times, dtype=float)
    both = np.stack([since_on, since_on - duration])
    if model == "line-source":
        delay = setup.distance**2 * setup.heat_capacity / (4 * setup.conductivity)
        steps = setup.power_per_length / (4 * math.pi * setup.conductivity) * line_shape(both, delay)
    else:
        transform = {"M1": _m1, "M2": _m2, "coupled": _coupled, "cylinder": _cylinder}[model]
        steps = invert_laplace(lambda p: transform(p, setup), both)
    return steps[0] - steps[1]


def line_shape(times: Floats, delay: float | Floats) -> Floats:
    """E₁(delay/t), and zero up to time zero. For a line source the delay is d²C/(4k)."""
    from scipy import special

    return np.where(times > 0, special.exp1(delay / np.maximum(times, 1e-30)), 0.0)


def capacity_per_length(diameter: float, heat_capacity: float) -> float:
    return heat_capacity * math.pi * diameter**2 / 4


def _m1(p: Complexes, setup: Setup) -> Complexes:
    """(φ/p) K₀(qd) / (c p K₀(qr) + 2πk qr (D_w + c p R) K₁(qr)), with exp(−qr) cancelled."""
    from scipy import special

    q, radius = np.sqrt(p * setup.heat_capacity / setup.conductivity), setup.heater_diameter / 2
    stored = p * capacity_per_length(setup.heater_diameter, setup.heater_heat_capacity)
    inner = np.ones_like(p)
    if math.isfinite(setup.heater_conductivity):
        z = radius * np.sqrt(p * setup.heater_heat_capacity / setup.heater_conductivity)
        inner = z / 2 * special.ive(0, z) / special.ive(1, z)
    outflow = _outflow(q, radius, setup) * (inner + stored * setup.contact_resistance)
    field = special.kve(0, q * setup.distance) * np.exp(-q * (setup.distance - radius))
    return setup.power_per_length / p * field / (stored * special.kve(0, q * radius) + outflow)


def _m2(p: Complexes, setup: Setup) -> Complexes:
    return _m1(p, setup) / (1 + setup.time_constant * p)


def _coupled(p: Complexes, setup: Setup) -> Complexes:
    """(φ/p) u / ((1 + c₁ p s₁)(1 + c₂ p s₂) − c₁ c₂ p² u²), where each wire is a source in a round hole.

    With g = qr K₁(qr), a wire warms itself by s = K₀(qr)/(2πk g) + R and the other by u = K₀(qd)/(2πk g₁ g₂).
    The second g is for the sample that the receiving wire displaces, which matters in dense materials.
    """
    from scipy import special

    q, spread = np.sqrt(p * setup.heat_capacity / setup.conductivity), 2 * math.pi * setup.conductivity
    at_wire, at_distance = _from_faces(q, 0.0, setup), _from_faces(q, setup.distance, setup)

    def wire(diameter: float, heat_capacity: float) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """c p, s, g exp(qr) and 1/g."""
        radius = diameter / 2
        scaled = _outflow(q, radius, setup) / spread
        # Where exp(qr) would overflow, the faces are not felt at all.
        hole = np.exp(np.where(q.real * radius < 100, q * radius, 0)) / scaled
        own = (
            special.kve(0, q * radius) / scaled + at_wire * hole**2
        ) / spread + setup.contact_resistance / 2
        return p * capacity_per_length(diameter, heat_capacity), own, scaled, hole

    heater = setup.heater_diameter, setup.heater_heat_capacity
    sensor = setup.sensor_diameter, setup.sensor_heat_capacity
    cp1, s1, scaled1, hole1 = first = wire(*heater)
    cp2, s2, scaled2, hole2 = first if sensor == heater else wire(*sensor)
    gap = setup.distance - (setup.heater_diameter + setup.sensor_diameter) / 2
    direct = special.kve(0, q * setup.distance) * np.exp(-q * gap) / (scaled1 * scaled2)
    u = (direct + at_distance * hole1 * hole2) / spread
    return setup.power_per_length / p * u / ((1 + cp1 * s1) * (1 + cp2 * s2) - cp1 * cp2 * u**2)


def _cylinder(p: Complexes, setup: Setup) -> Complexes:
    """(φ/p) s/(1 + c p s), with s as in the coupled model."""
    from scipy import special

    q, radius = np.sqrt(p * setup.heat_capacity / setup.conductivity), setup.heater_diameter / 2
    own = special.kve(0, q * radius) / _outflow(q, radius, setup) + setup.contact_resistance
    stored = p * capacity_per_length(setup.heater_diameter, setup.heater_heat_capacity)
    return setup.power_per_length / p * own / (1 + stored * own)


def _outflow(q: Complexes, radius: float, setup: Setup) -> Complexes:
    """2πk qr K₁(qr) exp(qr)."""
    from scipy import special

    return 2 * math.pi * setup.conductivity * q * radius * special.kve(1, q * radius)


def _from_faces(q: Complexes, x: float, setup: Setup) -> Complexes:
    field = np.zeros_like(q)
    if math.isfinite(setup.thickness):
        field += faces.top_and_bottom(q, x, setup.thickness)
        if math.isfinite(setup.width):
            field += faces.sides(q, x, setup.thickness, setup.width, setup.side_loss / setup.conductivity)
    return field
