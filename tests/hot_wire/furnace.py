"""A parallel wire in a furnace, by linear finite elements. It shares no code with irwire or `cross_section`.

Round wires lie in round holes, in a gap of air or cement. The furnace reaches the sensor through the faces.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

from tests.hot_wire.marching import step_responses

_METAL, _SECTORS = (15.0, 3.78e6), 30


@dataclass(frozen=True)
class Furnace:
    conductivity: float
    heat_capacity: float
    distance: float
    thickness: float
    width: float
    heater_diameter: float = 0.5e-3
    sensor_diameter: float = 0.5e-3
    gap_conductivity: float = 0.05
    face_loss: float = 1e4
    side_loss: float = 60.0

    @property
    def unit_time(self):
        return self.thickness**2 * self.heat_capacity / self.conductivity

    def rise(self, times, duration=np.inf, at_heater=False):
        """The rise of the sensor, or of the heater, for 1 W/m from time zero until `duration`."""
        return (self._responses(times) - self._responses(times - duration))[:, int(at_heater), 0]

    def left_to_settle(self, times, time_constant):
        """At the sensor, after a furnace that follows its controller with a lag was set 1 K lower."""
        # The delays are the midpoints of equal shares of the furnace's own approach.
        delays = -time_constant * np.log1p(-(np.arange(400) + 0.5) / 400)
        grid = np.linspace(times[0], times[-1], 200)
        left = 1 - self._responses(grid[:, None] - delays)[..., 0, 1].mean(axis=1)
        return np.interp(times, grid, left)

    @cached_property
    def _responses(self):
        points, wires = self._points(), ((self.distance, self.sensor_diameter), (0.0, self.heater_diameter))
        triangles = Delaunay(points).simplices
        corners = points[triangles]
        sides = np.roll(corners, 1, axis=1) - np.roll(corners, -1, axis=1)
        areas = np.abs(sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]) / 2
        k, stored, shares = np.full(len(areas), self.conductivity), self.heat_capacity * areas, []

        def at_nodes(values):
            return np.bincount(triangles.ravel(), np.repeat(values / 3, 3), len(points))

        for at, diameter in wires:
            farthest = np.hypot(corners[..., 0] - at, corners[..., 1]).max(axis=1) / (diameter / 2)
            k[farthest < 1.21], stored[farthest < 1.21] = self.gap_conductivity, 0.0
            share = (farthest < 1.01) * areas / areas[farthest < 1.01].sum()
            k[share > 0] = _METAL[0]
            stored += share * _METAL[1] * np.pi * diameter**2 / 8
            shares.append(at_nodes(share))
        local = sides @ sides.transpose(0, 2, 1) * (k / (4 * areas))[:, None, None]
        rows, columns = np.repeat(triangles, 3, axis=1).ravel(), np.tile(triangles, 3).ravel()
        outward = self._outward(points)
        conductance = sparse.csr_array((local.ravel(), (rows, columns))) + sparse.diags_array(outward)
        loads = np.column_stack([shares[1] / 2, outward])
        last = 12 * self.unit_time + 2e4
        return step_responses(conductance, at_nodes(stored), loads, np.array(shares), 0.05, last)

    def _points(self):
        """Of the upper half: rings around each wire, and the faces."""
        angles, growth = np.linspace(0, np.pi, _SECTORS + 1), 1 + np.pi / _SECTORS
        half, groups = self.width / 2, []
        for at, diameter in ((0.0, self.heater_diameter), (self.distance, self.sensor_diameter)):
            radii = diameter / 2 * np.append([0.5, 1.0], 1.2 * growth ** np.arange(75))
            rings = at + (radii[:, None] * np.exp(1j * angles)).ravel()
            near = np.abs(rings - self.distance) / self.distance
            groups += [[at], rings[near < 0.33] if at else rings[near > 0.4]]
        inner = np.concatenate(groups)
        margin = 0.04 * self.thickness
        inner = inner[(np.abs(inner.real) < half - margin) & (inner.imag < self.thickness - margin)]
        top, side = (
            np.linspace(-half, half, 31) + 1j * self.thickness,
            1j * np.linspace(0, self.thickness, 11)[:-1],
        )
        points = np.concatenate([inner, top, side - half, side + half])
        return np.column_stack([points.real, points.imag.round(12)])

    def _outward(self, points):
        """Each node's conductance to the furnace."""
        x, y = points.T
        corner = (np.abs(x) == self.width / 2) & np.isclose(y, self.thickness)
        top = np.isclose(y, self.thickness) * np.where(corner, 0.5, 1.0) * self.width / 30
        side = (np.abs(x) == self.width / 2) * np.where(corner | (y == 0), 0.5, 1.0) * self.thickness / 10
        return self.face_loss * top + self.side_loss * side
