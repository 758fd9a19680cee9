"""A probe with a core, such as a borehole's water inside its grout."""

from dataclasses import replace

from irwire.core.arrays import Complexes, Floats
from irwire.core.signal.laplace import invert_laplace
from irwire.electrical.hot_wire.model.rise import Setup, capacity_per_length, cylinder_impedance, with_ends


def probe_response(times: Floats, setup: Setup, core_share: float, core_resistance: float) -> Floats:
    """The rise of the heated core, which has a share of the probe's heat capacity c.

    The heat passes through `core_resistance` R, in K m/W, into the rest of the probe, which is a cylinder
    of impedance Z: θ(p) = (φ/p)/(share c p + 1/(R + Z)).
    """
    core = core_share * capacity_per_length(setup.heater_diameter, setup.heater_heat_capacity)
    filling = replace(setup, heater_heat_capacity=(1 - core_share) * setup.heater_heat_capacity)

    def transform(p: Complexes) -> Complexes:
        outward = core_resistance + cylinder_impedance(p, filling)
        return setup.power_per_length / p / (core * p + 1 / outward)

    return with_ends(lambda at: invert_laplace(transform, at), times, setup)
