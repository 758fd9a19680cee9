"""Cuts across a wire, one at each point of its centreline, and the shape of a blurred edge."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.thermography.imaging.detection.centreline import ACROSS_STEP, Centreline

if TYPE_CHECKING:
    from scipy.sparse import csr_array

FLANK = 6.0
"""Pixels of background on each side, which is about as many as a thin wire's own signal covers."""
_WIDE = 16.0
"""Pixels. From this width on, a point on every pixel resolves the cross-section well enough."""


@dataclass(frozen=True)
class Cuts:
    """`count` cuts with a point at each distance in `across`, interpolated bilinearly from `pixels`."""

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
    steps = int((line.reach + max(FLANK, line.width / 4)) / step)
    across = step * np.arange(-steps, steps + 1)
    places = (line.points[:, None] + across[:, None] * line.normals()[:, None]).reshape(-1, 2)
    last = np.array(shape[::-1]) - 1
    inside = np.all((places >= 0) & (places <= last), axis=1)
    corner = np.minimum(places[inside].astype(int), last - 1)
    right, down = (places[inside] - corner).T
    shares = np.column_stack([(1 - right) * (1 - down), right * (1 - down), (1 - right) * down, right * down])
    indices = (corner @ [1, shape[1]])[:, None] + [0, 1, shape[1], shape[1] + 1]
    used = np.zeros(shape[0] * shape[1], dtype=bool)
    used[indices] = True
    matrix = sparse.csr_array(
        (shares.ravel(), (np.cumsum(used) - 1)[indices.ravel()], 4 * np.r_[0, np.cumsum(inside)]),
        shape=(len(places), int(used.sum())),
    )
    return Cuts(across, np.flatnonzero(used), matrix)


def blurred_edge(distance: Floats, blur: Floats | float) -> tuple[Floats, Floats, Floats]:
    """The share of a pixel's signal that comes from one side of an edge, and its two derivatives.

    The pixel is one unit wide, its centre lies `distance` inside the edge, and the optics blur by a Gaussian
    of standard deviation `blur`. The derivatives are with respect to `distance` and to the square of `blur`.
    """
    from scipy.special import ndtr

    ends = (distance + np.array([[0.5], [-0.5]])) / blur
    below, density = ndtr(ends), np.exp(-(ends**2) / 2) / np.sqrt(2 * np.pi)
    integral = blur * (ends * below + density)
    return integral[0] - integral[1], below[0] - below[1], (density[0] - density[1]) / (2 * blur)
