"""Needles, dual probes and boreholes, by finite volumes in radius and height. No code is irwire's."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from tests.hot_wire.marching import step_responses

EPOXY, STEEL, AIR, WATER = (0.8, 2.0e6), (15.0, 3.8e6), (0.026, 1.3e3), (50.0, 4.18e6)


@dataclass(frozen=True)
class Probe:
    """`layers` are (outer radius, conductivity, heat capacity), and the innermost one is heated."""

    conductivity: float
    heat_capacity: float
    layers: tuple[tuple[float, float, float], ...]
    length: float
    last: float
    """The latest time that is asked for."""
    distance: float = 0.0
    """Of a sensor of no size; zero for the heater's own temperature."""
    container: float = np.inf
    """The radius of an isothermal wall."""

    def rise(self, times, duration=np.inf):
        """Opposite the heater's middle, for 1 W/m from time zero until `duration`."""
        return (self._responses(times) - self._responses(times - duration))[:, 0, 0]

    @cached_property
    def _responses(self):
        reach = 7 * (self.conductivity / self.heat_capacity * self.last) ** 0.5
        bounds = [layer[0] for layer in self.layers]
        outer = min(self.container, bounds[-1] + self.distance + reach)
        rings = [np.geomspace(a, b, 4)[1:] for a, b in pairwise(bounds)]
        count = round(18 * np.log(outer / bounds[-1]))
        r = np.concatenate([[0, bounds[0]], *rings, np.geomspace(bounds[-1], outer, count)[1:]])
        away = np.append(0, np.geomspace(0.02, 1, 10))
        z = self.length / 2 * np.sin(np.linspace(0, np.pi / 2, 15))
        z = np.append(z, z[-1] + away[1:] * reach)
        centres, heights = np.append(bounds[0] / 2, np.sqrt(r[1:-1] * r[2:])), np.diff(z)
        inside = z[1:] <= self.length / 2
        k, capacity = (
            np.full((len(centres), len(heights)), float(one))
            for one in (self.conductivity, self.heat_capacity)
        )
        for radius, own_k, own_capacity in reversed(self.layers):
            k[np.ix_(centres < radius, inside)], capacity[np.ix_(centres < radius, inside)] = (
                own_k,
                own_capacity,
            )
        areas = np.pi * np.diff(r**2)[:, None]
        outward = np.log(r[1:] / centres)[:, None] / (2 * np.pi * k * heights)
        inward = np.log(centres[1:] / r[1:-1])[:, None] / (2 * np.pi * k[1:] * heights)
        along, index = heights / (2 * k * areas), np.arange(k.size).reshape(k.shape)
        links = 1 / np.append(outward[:-1] + inward, along[:, 1:] + along[:, :-1])
        pairs = np.append(index[:-1], index[:, :-1]), np.append(index[1:], index[:, 1:])
        between = sparse.coo_array((links, pairs), shape=(k.size, k.size))
        between, wall, load, read = between + between.T, *np.zeros((3, *k.shape))
        wall[-1], load[0] = 1 / outward[-1], heights * inside
        place = np.interp(np.log(max(self.distance, centres[0])), np.log(centres), np.arange(len(centres)))
        read[:, 0] = np.maximum(1 - np.abs(np.arange(len(centres)) - place), 0)
        conductance = sparse.diags_array(between.sum(axis=1) + wall.ravel()) - between
        stored = (capacity * areas * heights).ravel()
        return step_responses(
            conductance, stored, load.reshape(-1, 1), read.reshape(1, -1), self.last / 3e5, self.last
        )


def needle(conductivity, heat_capacity, last, diameter=1.3e-3, gap=5e-6, length=0.1, **more):
    """A steel tube filled with epoxy, in a gap of air."""
    radius = diameter / 2
    layers = (radius / 3, *EPOXY), (0.7 * radius, *EPOXY), (radius, *STEEL), (radius + gap, *AIR)
    return Probe(conductivity, heat_capacity, layers, length, last, **more)


def borehole(conductivity, heat_capacity, last, radius=0.065, grout=1.0):
    """One pipe of stirred water that stands for both legs, in grout."""
    layers = (0.02, *WATER), (0.0225, 0.4, 1.8e6), (radius, grout, 3.5e6)
    return Probe(conductivity, heat_capacity, layers, 100.0, last)
