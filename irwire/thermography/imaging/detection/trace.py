"""Sub-pixel centrelines, from the face of the block to the tip or as far as the wire shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stage import Stage
from irwire.thermography.imaging.detection.bars import Bar
from irwire.thermography.imaging.detection.centreline import Centreline, smooth_curve
from irwire.thermography.imaging.detection.detect import Segmentation
from irwire.thermography.imaging.frames.steady_image import SteadyImages
from irwire.thermography.imaging.linear_image import to_linear
from irwire.thermography.imaging.profiles.cross_section import (
    contrast_along,
    contrast_noise,
    fit_cross_section,
    measure_centres,
    separate_wires,
)

_ROUNDS = 4
_FIRST_BLUR = 1.0


@dataclass(frozen=True)
class Centrelines:
    """For each view, each wire's centreline; None where a later view no longer shows it."""

    views: tuple[tuple[Centreline | None, ...], ...]


class TraceCentrelines(Stage):
    """Follows each wire through tilt and sag, and finds its width, its base and its tip."""

    def __call__(self, images: SteadyImages, segmentation: Segmentation) -> Centrelines:
        views = []
        for image, bars in zip(images.views, segmentation.views, strict=True):
            lines = iter(trace_wires(to_linear(image.kelvin), [bar for bar in bars if bar], image.noise))
            views.append(tuple(next(lines) if bar else None for bar in bars))
        return Centrelines(tuple(views))


def trace_wires(image: Floats, bars: Sequence[Bar], noise: float) -> list[Centreline]:
    """Refine rough `bars` in an image that is linear in radiance."""
    if not bars:
        return []
    lines = [_first_line(bar, image.shape) for bar in bars]
    # Far from the rough bar a line may lie on anything, so it is believed a stretch at a time.
    trusted = np.array([np.linalg.norm(bar.points[-1] - bar.points[0]) for bar in bars])
    for round_ in range(_ROUNDS):
        scene = separate_wires(image, lines, noise)
        for _ in range(2):
            lines = [
                _refine(*wire, noise) for wire in zip(lines, scene.alone, trusted.astype(int), strict=True)
            ]
            trusted = 1.3 * trusted + 15
        if round_ == 0:
            lines = [_start_at_base(line, image) for line in lines]
    lines = [_cut_at_neighbours(line, lines, int(reach)) for line, reach in zip(lines, trusted, strict=True)]
    return [_cut_at_end(line, alone, noise) for line, alone in zip(lines, scene.alone, strict=True)]


def _first_line(bar: Bar, shape: tuple[int, ...]) -> Centreline:
    # The ends of a rough bar are pulled aside by the block and by noise.
    rough = np.full(len(bar.points), 0.5 + 0.05 * bar.width)
    return Centreline(smooth_curve(bar.points, rough, bar.width, 0, shape), bar.width, _FIRST_BLUR, bar.sign)


def _smoothed_contrast(image: Floats, line: Centreline, size: int) -> Floats:
    from scipy import ndimage

    return ndimage.uniform_filter1d(np.nan_to_num(contrast_along(image, line)), size, mode="nearest")


def _refine(line: Centreline, alone: Floats, trusted: int, noise: float) -> Centreline:
    levels = _smoothed_contrast(alone, line, 5)
    levels[: min(int(3 * line.blur + 3 + 0.1 * line.width), len(levels) // 2)] = 0
    levels[trusted:] = 0
    width, blur = fit_cross_section(alone, line, levels)
    line = replace(line, width=width, blur=blur)
    shifts, u = measure_centres(alone, line, levels, noise)
    if u.min() > 10:
        return line
    shifts[0] = shifts[np.argmax(u < 10)]
    moved = line.points + shifts[:, None] * line.normals()
    return replace(line, points=smooth_curve(moved, u, width, 0, alone.shape))


def _start_at_base(line: Centreline, image: Floats) -> Centreline:
    """Move the start to the face of the block: the sharpest step along the wire and beside it."""
    search = int(6 + 2 * line.blur + line.width / 4)
    tangent = line.points[1] - line.points[0]
    before = line.points[0] + np.arange(-search, 0)[:, None] * tangent
    start = replace(line, points=np.vstack([before, line.points[:search]]))
    _, strip = start.strip(image, line.reach + 3)
    steps = np.abs(strip[2:] - strip[:-2])
    # The wire's own decay is steep too, so only what stands out from it counts.
    strength = np.nan_to_num(steps).sum(axis=1)
    strength[np.isfinite(steps).mean(axis=1) < 0.5] = np.nan
    peak = int(np.nan_to_num(strength).argmax())
    usual = float(np.median(np.nan_to_num(strength[-3:])))
    if not 0 < peak < len(strength) - 1 or not strength[peak] > 2 * usual or np.isnan(strength[peak - 1]):
        return line
    low, top, high = np.nan_to_num(strength[peak - 1 : peak + 2])
    place = peak + 1 - search + 0.5 * (low - high) / min(low - 2 * top + high, -1e-12)
    points = smooth_curve(line.points, np.full(len(line.points), 0.1), line.width, -place, image.shape)
    return replace(line, points=points, base_seen=True)


def _cut_at_neighbours(line: Centreline, lines: Sequence[Centreline], trusted: int) -> Centreline:
    """Stop before the line runs into another wire, unless they touch from the start."""
    end = min(trusted, len(line.points))
    for other in lines:
        distances = np.linalg.norm(line.points[:, None] - other.points[::2], axis=2).min(axis=1)
        touching = distances < (line.width + other.width) / 2 + line.blur
        if touching.any() and not touching[:8].any():
            end = min(end, int(touching.argmax()))
    return replace(line, points=line.points[:end])


def _cut_at_end(line: Centreline, alone: Floats, noise: float) -> Centreline:
    """Stop at the tip, or else where the wire is lost in the background, since it may have ended there."""
    levels = contrast_along(alone, line)
    scatter = contrast_noise(line, noise)
    tip = _find_tip(levels, line, scatter)
    if tip is not None:
        return replace(line, points=line.points[: int(tip) + 1], tip=tip)
    size = int(max(15, line.width))
    showing = np.abs(_smoothed_contrast(alone, line, size)) > 4 * scatter / size**0.5 + 0.3 * noise
    last = np.flatnonzero(showing)[-1] if showing.any() else len(levels)
    return replace(line, points=line.points[: max(last + 1 - size // 2 * (last + 1 < len(levels)), 8)])


def _find_tip(levels: Floats, line: Centreline, scatter: float) -> float | None:
    """The arc length at which the contrast drops abruptly to nothing, for good."""
    levels = (
        levels[: np.flatnonzero(np.isfinite(levels))[-1] + 1] if np.isfinite(levels).any() else levels[:0]
    )
    levels = np.nan_to_num(levels)
    gap, span = int(np.ceil(2.5 * line.blur)), 4
    places = np.arange(3 * gap + 2 * span + int(line.width), len(levels) - gap)
    if not len(places):
        return None
    means = np.convolve(np.r_[levels, np.full(span, levels[-1])], np.ones(span) / span, "valid")
    before, after = means[places - gap - span], means[places + gap]
    earlier = means[places - 3 * gap - 2 * span]
    later = np.maximum.accumulate(np.abs(means[::-1]))[::-1][places + gap]
    drop = np.abs(before - after)
    abrupt = (drop > 6 * scatter) & (np.abs(earlier - before) < 0.7 * drop)
    abrupt &= (np.abs(after) < 0.2 * drop) & (later < 0.3 * drop + 2.5 * scatter)
    if not abrupt.any():
        return None
    best = int(np.argmax(np.where(abrupt, drop, 0)))
    edge = levels[places[best] - gap : places[best] + gap + 1]
    return float(
        places[best] - gap - 0.5 + np.sum(np.clip((edge - after[best]) / (before[best] - after[best]), 0, 1))
    )
