"""Sampling the temperature along each centreline."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.thermography.imaging.background import estimate_background
from irwire.thermography.imaging.detection.centreline import PIXEL_VARIANCE, Centreline, silhouette
from irwire.thermography.imaging.frames.steady_image import SteadyImage
from irwire.thermography.imaging.linear_image import from_linear, to_linear
from irwire.thermography.imaging.profiles.cuts import Cuts, cut_across
from irwire.thermography.imaging.profiles.frame_sampler import FrameSampler
from irwire.thermography.imaging.profiles.outline import Measured, measure_outline
from irwire.thermography.imaging.profiles.profile import LEVEL_MISMATCH, Profile, WidthResponse
from irwire.thermography.imaging.profiles.section import (
    BACKGROUND,
    BLUR,
    CENTRE,
    CONTRAST,
    STEP,
    WIDTH,
    Sections,
    regress,
)
from irwire.thermography.imaging.profiles.widths import WALL_FROM_AIR

FEWEST_SAMPLES = 8
"""Twice the four unknowns of the simplest curve that is fitted to a profile."""
TYPICAL_CONTRAST = 200.0
"""In noise: 5 K on an ordinary camera. The weights trade noise against a wrong outline at this contrast."""
_U_OUTLINE = {CENTRE: 0.05, WIDTH: 0.02, BLUR: 0.05}
"""How far one cut may depart from the smooth outline: in pixels, and for the blur in pixels squared."""
_CORE_EDGE = 2.5
"""In blurs from the edge. Farther in, under 1 % of the signal is background."""
_U_WIDE = 0.5
"""Pixels. How far the edges of a wire with such a core may wander without harm."""
_U_LIMB = 0.05
"""The share by which matt paint's emissivity falls toward the edges of a round wire, as the fourth power."""
_THIN_WIDTH_ERROR = 0.3
"""Of the share of a thin wire's centre that is really background, for that rests on a Gaussian blur."""
_MOST_NOISE = 3.0
"""Times the usual. A noisier sample has lost most of its pixels, and is worth a tenth of another."""
_MOST_OVERSHOOT = 0.75
"""Of the range of a cut's pixels. The narrowest wire that is fitted lies two thirds of it above its peak."""
_LEAST_FREE = 0.1
"""Of the picture. Where less is clear of the wires, the rest shows their own glow and no background."""
_U_TIP = 0.3
"""Pixels: a place that is known to within one pixel."""


@dataclass(frozen=True)
class _Scene:
    """One view, linear in radiance, with each line's arc length and distance at every pixel."""

    image: SteadyImage
    linear: Floats
    background: Floats | None
    stripes: Floats
    lines: Sequence[Centreline]
    coordinates: Sequence[tuple[Floats, Floats]]
    specimens: int
    """How many of the lines, from the first on."""


def sample_view(
    image: SteadyImage, lines: Sequence[Centreline], scale: float, others: Sequence[Centreline] = ()
) -> tuple[list[Profile | None], int]:
    """A profile for each line, or None if too little of it is usable; and how many samples are saturated.

    `scale` is the length of a pixel. `others` are warm things that are no specimens, such as leads.
    """
    if not lines:
        return [], 0
    everything, linear = [*lines, *others], to_linear(image.kelvin)
    coordinates = [line.coordinates(linear.shape) for line in everything]
    free = _free_pixels(everything, coordinates, len(lines))
    background, stripes = None, np.zeros_like(linear)
    if free.mean() > _LEAST_FREE:
        background, stripes = estimate_background(linear, free, image.noise)
    scene = _Scene(image, linear - stripes, background, stripes, everything, coordinates, len(lines))
    sampled = [_sample_wire(scene, index, scale) for index in range(len(lines))]
    return [profile for profile, _ in sampled], sum(saturated for _, saturated in sampled)


def _free_pixels(
    lines: Sequence[Centreline], coordinates: Sequence[tuple[Floats, Floats]], specimens: int
) -> Mask:
    """Those that are clear of all lines, and ahead of the block."""
    placed = list(zip(lines, coordinates, strict=True))
    clear = [(np.abs(across) > line.reach + line.blur + 1) | (arc < 0) for line, (arc, across) in placed]
    ahead = [arc > 4 * line.blur + 3 for line, (arc, _) in placed[:specimens]]
    return np.asarray(np.all(clear, axis=0) & np.any(ahead, axis=0))


def _sample_wire(scene: _Scene, index: int, scale: float) -> tuple[Profile | None, int]:
    line, cuts = scene.lines[index], cut_across(scene.lines[index], scene.linear.shape)
    sections = _sections(scene, index, cuts)
    usable, saturated = _usable_cuts(sections, line, scene.image.saturated)
    if usable.sum() < FEWEST_SAMPLES:
        return None, saturated
    measured = measure_outline(sections, line, usable)
    of_wire, of_backdrop = _weights(sections, measured)
    levels, beside = np.vecdot(of_wire, sections.values), np.vecdot(of_backdrop, sections.values)
    wire, backdrop = cuts.onto_pixels(of_wire), cuts.onto_pixels(of_backdrop)
    noise = scene.image.noise * np.sqrt(wire.power(2).sum(axis=1))
    usable &= (noise < _MOST_NOISE * np.median(noise[usable])) & _plausible(sections, levels, measured)
    kept = np.flatnonzero(usable)
    if len(kept) < FEWEST_SAMPLES:
        return None, saturated
    end, behind = kept[-FEWEST_SAMPLES:], _behind(scene, line.points[kept])
    by_width = _by_width(levels, beside, of_wire, measured)
    profile = Profile(
        position=kept * scale,
        kelvin=from_linear(levels[kept]),
        noise=float(np.median(noise[kept])),
        background=float(np.median(from_linear(beside[end]) if behind is None else behind)),
        u_level=_u_level(float(np.median((levels - beside)[end])), measured),
        width=_mean_width(measured) * scale,
        tip=None if line.tip is None else Quantity(line.tip * scale, _U_TIP * scale),
        base_seen=line.base_seen,
        backdrop=behind,
        pixels=line.points[kept],
        widths=measured.widths,
        width_response=WidthResponse(measured.outline.width[kept], by_width[kept]),
        sampler=FrameSampler(cuts.pixels, cuts.pick(scene.stripes), wire[kept], backdrop[kept]),
    )
    return profile, saturated


def _behind(scene: _Scene, points: Floats) -> Floats | None:
    """The smooth background at the nearest pixels, in kelvin."""
    if scene.background is None:
        return None
    column, row = np.clip(np.round(points), 0, np.array(scene.linear.shape[::-1]) - 1).astype(int).T
    return from_linear(scene.background[row, column])


def _u_level(far_contrast: float, measured: Measured) -> float:
    """A thin wire is mixed with a wall that is not at the temperature of the air."""
    mixed = (1 - measured.outline.peak_share) * min(abs(far_contrast), WALL_FROM_AIR)
    return float(np.hypot(LEVEL_MISMATCH, _THIN_WIDTH_ERROR * mixed))


def _by_width(levels: Floats, beside: Floats, of_wire: Floats, measured: Measured) -> Floats:
    """How each temperature moves with the logarithm of the width that the wire is given."""
    widening = measured.design[..., WIDTH] + measured.softening * measured.design[..., BLUR]
    change = (levels - beside) * np.vecdot(of_wire, widening) * measured.outline.width
    return from_linear(levels - change) - from_linear(levels)


def _sections(scene: _Scene, index: int, cuts: Cuts) -> Sections:
    neighbours = []
    for other, (line, (arc, across)) in enumerate(zip(scene.lines, scene.coordinates, strict=True)):
        if other != index:
            share, by_edge = silhouette(line, cuts.pick(across))
            # A specimen goes on where its trace has faded; what was set aside may be only a stub.
            length = np.inf if other < scene.specimens else len(line.points)
            beside = (cuts.pick(arc) > 0) & (cuts.pick(arc) < length)
            if np.any(share[beside] > 1e-4):
                neighbours += [share * beside, by_edge * beside]
    sound = ~cuts.pick(scene.image.missing | scene.image.saturated).astype(bool)
    arc, distance = map(cuts.pick, scene.coordinates[index])
    values, readable = cuts.interpolate(cuts.pick(scene.linear)), cuts.interpolate(1.0 * sound) > 1 - 1e-9
    return Sections(cuts, values, readable, arc, distance, neighbours, scene.image.noise)


def _usable_cuts(sections: Sections, line: Centreline, saturated: Mask) -> tuple[Mask, int]:
    """The cuts that show the wire's axis clear of its ends; and how many more would, but for saturation."""
    from scipy import ndimage

    cuts, arc = sections.cuts, np.arange(len(line.points))
    # Heat spreads in two dimensions next to the block, which also blurs into the wire.
    margin = 3 * line.blur + 1
    usable = arc >= (margin + 0.3 * line.width if line.base_seen else min(margin, 4))
    usable &= arc <= (np.inf if line.tip is None else line.tip - margin)
    on_wire = np.abs(cuts.across) <= line.width / 2
    clipped = cuts.interpolate(cuts.pick(saturated))[:, on_wire].any(axis=1)
    lost = int(np.sum(clipped & usable))
    usable &= ~ndimage.binary_dilation(clipped, iterations=2)
    return usable & (sections.readable[:, on_wire].mean(axis=1) > 0.5), lost


def _mean_width(measured: Measured) -> float:
    widths = measured.widths
    if not len(widths.arc):
        return float(np.median(measured.outline.width))
    return float(np.interp(widths.middle, np.arange(len(measured.outline.width)), measured.outline.width))


def _weights(sections: Sections, measured: Measured) -> tuple[Floats, Floats]:
    """The weights of each cut's points that give the wire, and those that give the background."""
    outline, shapes = measured.outline, np.median(measured.design, axis=0)
    contrast = TYPICAL_CONTRAST / (1 + measured.clutter) ** 0.5
    priors = {column: contrast * u for column, u in _U_OUTLINE.items()} | {STEP: TYPICAL_CONTRAST}
    priors[WIDTH] += 3 * contrast * measured.widths.roughness
    # A wire with a flat core is read there alone: its edges wander, and darken if it is round.
    half_core = outline.width / 2 - _CORE_EDGE * np.sqrt(outline.blur**2 + PIXEL_VARIANCE)
    flat_core = np.clip(half_core.min(), 0, 1)
    darkening = _U_LIMB * (2 * sections.cuts.across / np.median(outline.width)) ** 4 * shapes[:, CONTRAST]
    from_edges = TYPICAL_CONTRAST * flat_core * (_U_WIDE * shapes[:, WIDTH] + darkening)
    trust = measured.trust / (1 + from_edges**2 + measured.clutter * (1 - shapes[:, CONTRAST]) ** 2)
    weights = regress(sections, measured.design, trust, priors).weights
    return weights[:, CONTRAST] + weights[:, BACKGROUND], weights[:, BACKGROUND]


def _plausible(sections: Sections, levels: Floats, measured: Measured) -> Mask:
    """Whether each level lies no farther outside the range of its own pixels than blur can explain."""
    seen = sections.readable & (measured.trust > 0.5)
    low = np.min(sections.values, axis=1, where=seen, initial=1e9)
    high = np.max(sections.values, axis=1, where=seen, initial=-1e9)
    overshoot = min(2 * (1 / measured.outline.peak_share - 1) + 0.05, _MOST_OVERSHOOT)
    slack = overshoot * (high - low) + 5 * sections.noise
    return (levels > low - slack) & (levels < high + slack)
