"""Sampling the temperature along each centreline."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.thermography.imaging.detection.centreline import Centreline, blurred_bar
from irwire.thermography.imaging.frames.steady_image import SteadyImage
from irwire.thermography.imaging.linear_image import from_linear, to_linear
from irwire.thermography.imaging.profiles.cross_section import (
    is_thin,
    sampled_half_width,
    separate_wires,
    smoothest_contrast,
)
from irwire.thermography.imaging.profiles.profile import LEVEL_MISMATCH, Profile

FEWEST_SAMPLES = 8
_THIN_WIDTH_ERROR = 0.3
"""Of the share of a thin wire's centre that is really background."""


def sample_view(
    image: SteadyImage, lines: list[Centreline], scale: float
) -> tuple[list[Profile | None], int]:
    from scipy import ndimage

    if not lines:
        return [], 0
    scene = separate_wires(to_linear(image.kelvin), lines, image.noise)
    profiles: list[Profile | None] = []
    lost = 0
    for line, alone in zip(lines, scene.alone, strict=True):
        arc = np.arange(len(line.points), dtype=float)
        behind = line.strip(scene.background, sampled_half_width(line))[1].mean(axis=1)
        contrast, noise = smoothest_contrast(alone, line, image.noise)
        # Heat spreads in two dimensions next to the block, which also blurs into the wire.
        margin = 3 * line.blur + 1
        usable = np.isfinite(contrast) & (arc >= margin + 0.3 * line.width * line.base_seen)
        usable &= arc <= (np.inf if line.tip is None else line.tip - margin)
        clipped = _touches(line, image.saturated.astype(float)) > 0
        lost += int(np.sum(clipped & usable))
        usable &= ~ndimage.binary_dilation(clipped, iterations=2)
        usable &= _touches(line, image.missing.astype(float)) < (0.02 if is_thin(line) else 0.3)
        if usable.sum() < FEWEST_SAMPLES:
            profiles.append(None)
            continue
        mixed = 1 - float(blurred_bar(np.zeros(1), line.width, line.blur)[0])
        far_contrast = min(abs(float(np.median(contrast[usable][-FEWEST_SAMPLES:]))), 2.0)
        u_thin = (
            _THIN_WIDTH_ERROR * (mixed + 0.02) * far_contrast + 0.2 * image.noise if is_thin(line) else 0.0
        )
        profiles.append(
            Profile(
                position=arc[usable] * scale,
                kelvin=from_linear((behind + contrast)[usable]),
                noise=noise,
                background=float(from_linear(np.median(behind[usable]))),
                u_level=float(np.hypot(LEVEL_MISMATCH, u_thin)),
                width=line.width * scale,
                tip=None if line.tip is None else Quantity(line.tip * scale, 0.3 * scale),
                base_seen=line.base_seen,
                backdrop=from_linear(behind[usable]),
            )
        )
    return profiles, lost


def _touches(line: Centreline, mask: Floats) -> Floats:
    """The share of each sample that comes from pixels in `mask`."""
    return np.nan_to_num(line.strip(mask, sampled_half_width(line))[1]).mean(axis=1)
