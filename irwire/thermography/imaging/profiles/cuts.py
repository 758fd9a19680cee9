"""Cuts across a wire, one at each point of its centreline, as a linear map from the pixels."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.thermography.imaging.detection.centreline import ACROSS_STEP, Centreline, cut_places
from irwire.thermography.imaging.places import as_points

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_FLANK = 6.0
"""Pixels of background on each side, which is about as many as a thin wire's own signal covers."""
_WIDE = 16.0
"""Pixels. From this width on, a point on every pixel resolves the cross-section well enough."""


@dataclass(frozen=True)
class Cuts:
    """Cuts with a point at each distance in `across`, interpolated bilinearly from `pixels`."""

    across: Floats
    pixels: Integers
    """Indices into the flattened image."""
    interpolation: "csr_array"
    """Shape (cuts × points, pixels). The row of a point outside the image is empty."""

    @property
    def step(self) -> float:
        return float(self.across[1] - self.across[0])

    def pick(self, image: Floats | Mask) -> Floats:
        """The values of `image` at `pixels`."""
        return image.ravel()[self.pixels].astype(float)

    def interpolate(self, values: Floats) -> Floats:
        """From shape (pixels, ...) to (cuts, points, ...).

        A model that is drawn on the pixels and passed through here beats against the grid as the image does.
        """
        return (self.interpolation @ values).reshape(-1, len(self.across), *values.shape[1:])

    def onto_pixels(self, weights: Floats) -> "csr_array":
        """Weights of shape (cuts, points) as weights of shape (cuts, pixels)."""
        from scipy import sparse

        starts = np.arange(0, weights.size + 1, len(self.across))
        return sparse.csr_array((weights.ravel(), np.arange(weights.size), starts)) @ self.interpolation


def cut_across(line: Centreline, shape: tuple[int, ...]) -> Cuts:
    """Cuts that span the wire and a flank of background on each side."""
    from scipy import sparse

    step = ACROSS_STEP if line.width < _WIDE else 1.0
    across, places = cut_places(line, line.reach + max(_FLANK, line.width / 4), step)
    points = as_points(places.ravel())
    last = np.array(shape[::-1]) - 1
    inside = np.all((points >= 0) & (points <= last), axis=1)
    corner = np.minimum(points[inside].astype(int), last - 1)
    right, down = (points[inside] - corner).T
    shares = np.column_stack([(1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down])
    indices = (corner @ [1, shape[1]])[:, None] + [0, 1, shape[1], shape[1] + 1]
    used = np.zeros(shape[0] * shape[1], dtype=bool)
    used[indices] = True
    matrix = sparse.csr_array(
        (shares.ravel(), (np.cumsum(used) - 1)[indices.ravel()], 4 * np.r_[0, np.cumsum(inside)]),
        shape=(len(points), int(used.sum())),
    )
    return Cuts(across, np.flatnonzero(used), matrix)
