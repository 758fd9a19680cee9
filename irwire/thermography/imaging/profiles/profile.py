"""Temperature along one wire."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.thermography.imaging.profiles.frame_sampler import FrameSampler
from irwire.thermography.imaging.profiles.widths import Widths

LEVEL_MISMATCH = 0.004
"""K. Shading and the air itself make two cold wires read slightly apart."""


@dataclass(frozen=True)
class WidthResponse:
    """A thin wire is mixed with its background, so its temperature rests on the width that it was given."""

    width: Floats
    """That width at each sample, in pixels."""
    kelvin: Floats
    """How each temperature moves with the logarithm of the width."""


@dataclass(frozen=True)
class Profile:
    """Lengths are in the unit of the `Profiles` that hold it, and positions count from the base."""

    position: Floats
    kelvin: Floats
    noise: float
    """Of one sample."""
    background: float | None = None
    """What the camera reads beside the wire."""
    u_level: float = LEVEL_MISMATCH
    """How far this wire may read from the others when all are at the temperature of the air."""
    width: float | None = None
    tip: Quantity | None = None
    base_seen: bool = True
    backdrop: Floats | None = None
    """`background` at each sample."""
    position_errors: Mapping[str, Floats] = field(default_factory=dict)
    """For each line of the budget, how far one standard uncertainty of it moves each position.

    The same name on two wires is one error, which moves both.
    """
    pixels: Floats | None = None
    """Shape (samples, 2): the column and row of each sample; NaN in a sliding table's later views."""
    widths: Widths | None = None
    """What the image shows of the wire's width along it."""
    width_response: WidthResponse | None = None
    slant: float = 1.0
    """How many times wider a gap beside the wire is than it looks from where the camera stands."""
    sampler: FrameSampler | None = None
    """Gives these samples from any one frame; None for a table, and for joined views."""
