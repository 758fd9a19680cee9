"""The temperature rise of a hot wire: the line source, M1, M2, the coupled model and the cylinder.

φ is the power per length, d the distance, r a wire's radius, c its heat capacity per length, R its contact
resistance times length, and q = sqrt(p C/k).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Complexes, Floats
from irwire.core.signal.laplace import invert_laplace
from irwire.electrical.hot_wire.model import faces

CurveModel = Literal["line-source", "M1", "M2", "coupled", "cylinder"]

# On a grid this fine in log time, the loss past the ends is interpolated to 1e-4 of φ/(4πk).
_END_GRID = np.geomspace(1 / 400, 1, 120)
# Heat that reaches the sensor has lingered less in the heater than the average; sized on finite volumes.
_AXIAL_SHARE = 0.6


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
    """Across the heater in M1 and M2, and along a heater that has ends. Left infinite, it has no effect."""
    sensor_diameter: float = 0.5e-3
    sensor_heat_capacity: float = 3.78e6
    contact_resistance: float = 0.0
    """In K m/W. The heater's; in the coupled model, the sum for both wires."""
    time_constant: float = 0.0
    """The sensor's lag in M2."""
    thickness: float = math.inf
    """From the wires to the isothermal top, and to the bottom. Coupled model and cylinder only."""
    width: float = math.inf
    """From side to side, with the heater in the middle. It counts only together with `thickness`."""
    side_loss: float = 20.0
    """The heat transfer coefficient of the sides."""
    heater_length: float = math.inf
    """The heater ends within the sample, and the sensor lies opposite its middle."""


def temperature_rise(
    times: ArrayLike, setup: Setup, model: CurveModel = "coupled", duration: float = math.inf
) -> Floats:
    """The sensor's rise in K at `times` (s, any shape) since switch-on, for heating that lasts `duration`.

    "cylinder" gives the rise of the heater itself, with no sensor beside it. The line source is
    θ = φ E₁(d²C/(4kt))/(4πk).

    >>> setup = Setup(power_per_length=20.0, conductivity=1.5, heat_capacity=2e6, distance=0.006)
    >>> temperature_rise([30.0, 60.0], setup, "line-source").round(3).tolist()
    [0.745, 1.297]
    """
    since_on = np.asarray(times, dtype=float)
    steps = step_response(np.stack([since_on, since_on - duration]), setup, model)
    return steps[0] - steps[1]


def step_response(times: Floats, setup: Setup, model: CurveModel) -> Floats:
    """The rise under a heating that starts at time zero and goes on."""
    return with_ends(lambda at: _infinite_heater(at, setup, model), times, setup)


def with_ends(of_infinite: Callable[[Floats], Floats], times: Floats, setup: Setup) -> Floats:
    """The middle of a heater of length L warms at erf(L/(4 sqrt(at))) times the rate of an infinite one."""
    from scipy import special

    last = float(times.max(initial=0.0))
    if math.isinf(setup.heater_length) or last == 0:
        return of_infinite(times)
    grid = np.append(0.0, last * _END_GRID)
    both = of_infinite(np.append(grid, times))
    missed = special.erfc(setup.heater_length / (4 * _axial_reach((grid[1:] + grid[:-1]) / 2, setup)))
    lost = np.append(0.0, np.cumsum(missed * np.diff(both[: len(grid)])))
    return both[len(grid) :].reshape(times.shape) - np.interp(times, grid, lost)


def _axial_reach(times: Floats, setup: Setup) -> Floats:
    """sqrt(at), with what the heater conducts along itself: its k A times its own rise per unit of φ."""
    spread = times * setup.conductivity / setup.heat_capacity
    if math.isfinite(setup.heater_conductivity):
        radius = setup.heater_diameter / 2
        own = np.log1p(4 * spread / (math.exp(np.euler_gamma) * radius**2)) / (
            4 * math.pi * setup.conductivity
        )
        spread = spread + _AXIAL_SHARE * setup.heater_conductivity * math.pi * radius**2 * own
    return np.sqrt(spread)


def _infinite_heater(times: Floats, setup: Setup, model: CurveModel) -> Floats:
    if model == "line-source":
        delay = setup.distance**2 * setup.heat_capacity / (4 * setup.conductivity)
        return setup.power_per_length / (4 * math.pi * setup.conductivity) * line_shape(times, delay)
    transform = {"M1": _m1, "M2": _m2, "coupled": _coupled, "cylinder": _cylinder}[model]
    return invert_laplace(lambda p: transform(p, setup), times)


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
        own = (special.kve(0, q * radius) / scaled + at_wire * hole**2) / spread
        stored = p * capacity_per_length(diameter, heat_capacity)
        return stored, own + setup.contact_resistance / 2, scaled, hole

    heater = setup.heater_diameter, setup.heater_heat_capacity
    sensor = setup.sensor_diameter, setup.sensor_heat_capacity
    cp1, s1, scaled1, hole1 = first = wire(*heater)
    cp2, s2, scaled2, hole2 = first if sensor == heater else wire(*sensor)
    gap = setup.distance - (setup.heater_diameter + setup.sensor_diameter) / 2
    direct = special.kve(0, q * setup.distance) * np.exp(-q * gap) / (scaled1 * scaled2)
    u = (direct + at_distance * hole1 * hole2) / spread
    return setup.power_per_length / p * u / ((1 + cp1 * s1) * (1 + cp2 * s2) - cp1 * cp2 * u**2)


def _cylinder(p: Complexes, setup: Setup) -> Complexes:
    return setup.power_per_length / p * cylinder_impedance(p, setup)


def cylinder_impedance(p: Complexes, setup: Setup) -> Complexes:
    """The heater's own rise over its power per length: s/(1 + c p s), with s as in the coupled model."""
    from scipy import special

    q, radius = np.sqrt(p * setup.heat_capacity / setup.conductivity), setup.heater_diameter / 2
    own = special.kve(0, q * radius) / _outflow(q, radius, setup) + setup.contact_resistance
    own += _from_faces(q, 0.0, setup) / (2 * math.pi * setup.conductivity)
    return own / (1 + p * capacity_per_length(setup.heater_diameter, setup.heater_heat_capacity) * own)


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
