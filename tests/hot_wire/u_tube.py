"""A borehole with the two legs of its pipe, by finite volumes on a square mesh. No code is irwire's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from tests.hot_wire.marching import step_responses

# Stirred water, and polyethylene with the water's film.
_WATER, _PIPE = (100.0, 4.18e6), (0.38, 1.9e6)
_CELL = 1.5e-3


@dataclass(frozen=True)
class UTube:
    conductivity: float
    heat_capacity: float
    last: float
    """The latest time that is asked for."""
    radius: float = 0.07
    grout: tuple[float, float] = (1.5, 3.4e6)
    offset: float = 0.035
    """From the borehole's axis to that of each leg."""
    pipe: tuple[float, float] = (0.013, 0.016)

    def rise(self, times, duration=np.inf):
        """Of the water, for 1 W/m from time zero until `duration`."""
        return (self._responses(times) - self._responses(times - duration))[:, 0, 0]

    @cached_property
    def _responses(self):
        """Of one quarter of the cross-section."""
        reach = 6 * (self.conductivity / self.heat_capacity * self.last) ** 0.5
        growing = _CELL * 1.2 ** np.arange(np.log(0.2 * reach / _CELL) / np.log(1.2) + 1)
        sizes = np.append(np.full(round(self.radius / _CELL) + 1, _CELL), growing)
        x, y = np.meshgrid(*[np.cumsum(sizes) - sizes / 2] * 2, indexing="ij")
        from_leg, areas = np.hypot(x - self.offset, y), np.outer(sizes, sizes)
        regions = [from_leg < self.pipe[0], from_leg < self.pipe[1], np.hypot(x, y) < self.radius]
        k, capacity = (
            np.select(regions, [_WATER[n], _PIPE[n], self.grout[n]], ground)
            for n, ground in enumerate((self.conductivity, self.heat_capacity))
        )
        across, along = sizes[:, None] ** 2 / (2 * k * areas), sizes**2 / (2 * k * areas)
        index = np.arange(k.size).reshape(k.shape)
        links = 1 / np.append(across[1:] + across[:-1], along[:, 1:] + along[:, :-1])
        pairs = np.append(index[:-1], index[:, :-1]), np.append(index[1:], index[:, 1:])
        between = sparse.coo_array((links, pairs), shape=(k.size, k.size))
        between = between + between.T
        water = regions[0].ravel() / regions[0].sum()
        conductance = sparse.diags_array(between.sum(axis=1)) - between
        stored = (capacity * areas).ravel()
        return step_responses(conductance, stored, water[:, None] / 4, water[None], 2.0, self.last)
