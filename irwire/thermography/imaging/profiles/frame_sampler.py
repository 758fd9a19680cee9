"""A wire's temperatures in any one frame."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.thermography.imaging.linear_image import from_linear, to_linear

if TYPE_CHECKING:
    from scipy.sparse import csr_array


@dataclass(frozen=True)
class FrameSampler:
    """The weights that made a profile from the steady image. They act on radiance, and each row sums to 1."""

    pixels: Integers
    """Indices into the flattened frame."""
    stripes: Floats
    """The sensor's fixed stripes at those pixels."""
    wire: "csr_array"
    """Shape (samples, pixels)."""
    backdrop: "csr_array"

    def __call__(self, frame: Floats) -> tuple[Floats, Floats]:
        """The wire and the background beside it at each sample, in kelvin; NaN where a pixel is unread."""
        kelvin = frame.ravel()[self.pixels].astype(float)
        linear = to_linear(np.where(np.isfinite(kelvin), kelvin, np.nan)) - self.stripes
        return from_linear(self.wire @ linear), from_linear(self.backdrop @ linear)
