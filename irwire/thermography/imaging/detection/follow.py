"""Following a bar by its two edges, a cut at a time, whether it is warmer or colder than its background."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.thermography.imaging.detection.edges import BarModel, Edges, fit_bar, half_span
from irwire.thermography.imaging.detection.ridges import Pyramid
from irwire.thermography.imaging.places import Places, arc_lengths, in_region

# An edge shows if its contrast is this many times the scatter of the cut about the model.
_CLEAR_EDGE = 5.0
# A bar is followed down to this share of the contrast at its seed. Tracing goes farther.
_FAINTEST_SHARE = 0.02
# In widths: how far an edge may lie from where it was expected. More is another object.
_MOST_JUMP = 0.25
# In widths: how far a prop, a bare spot or a background as warm as the wire may hide it.
_LONGEST_GAP = 5.0
# The heading is the chord over this many cuts, four widths: steady against noise, yet it follows a lead.
_HEADING_CUTS = 8
# The share of each cut's widening that is believed, so that the width follows perspective but no blob.
_WIDTH_GAIN = 0.2
# The fewest cuts in a row that count as a bar, and not as chance.
_SHORTEST_RUN = 3
# Two widths. Anything shorter is a spot.
_FEWEST_CUTS = 5
# Of the range of a bar's levels: by how much it may be warmer past a gap, as noise or a prop makes it.
_MOST_REWARMING = 0.05
# Of the same range: a stretch this level is the block. A bar that loses under 2 % of its contrast has none.
_LEVEL_TOP, _LEAST_FADE = 0.005, 0.02
# A wire's far half falls by less than this share of what its near half does.
_MOST_LATE_FALL = 0.7


@dataclass(frozen=True, eq=False)
class Track:
    """The cuts at which a bar shows, from its base on. Levels count from the median of the image."""

    steps: Integers
    """Strides from the seed, negative behind it. One that is missing is a cut at which the bar is hidden."""
    places: Places
    widths: Floats
    core: Floats
    left: Floats
    right: Floats
    scatter: Floats
    blur: float
    sign: int = 1
    """+1 if the base is the warm end, -1 if it is the cold one."""

    def __getitem__(self, cuts: slice | Integers) -> "Track":
        columns = [field.name for field in fields(self) if field.name not in ("blur", "sign")]
        return replace(self, **{name: getattr(self, name)[cuts] for name in columns})

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def arc(self) -> Floats:
        return arc_lengths(self.places)

    @cached_property
    def levels(self) -> Floats:
        """The core, signed so that it falls from the base."""
        return self.sign * self.core

    @cached_property
    def contrasts(self) -> Floats:
        return self.sign * (self.core - (self.left + self.right) / 2)

    @cached_property
    def fall(self) -> float:
        return float(np.median(self.levels[:3]) - np.median(self.levels[-3:]))

    @cached_property
    def contrast(self) -> float:
        """How far the base stands out: from its sides, or from the far end before a warm background."""
        return max(float(np.median(self.contrasts[:5])), self.fall, 1e-6)

    @property
    def strength(self) -> float:
        """Great only if it both stands out and fades, which a finger or a warm pipe hardly does."""
        return float((self.contrast * max(self.fall, 1e-6)) ** 0.5)

    @cached_property
    def warm(self) -> "Track":
        """The part in which nine tenths of the fall happen, without the cut that the source blurs into."""
        above = np.flatnonzero(self.levels > np.median(self.levels[-3:]) + 0.1 * self.fall)
        return self[1 : max(int(above.max(initial=0)) + 2, 2 * _FEWEST_CUTS)]

    @cached_property
    def width(self) -> float:
        return float(np.median(self.warm.widths))

    @property
    def heading(self) -> complex:
        chord = complex(self.warm.places[-1] - self.warm.places[0])
        return chord / abs(chord) if chord else 1.0

    def touches_edge(self, shape: tuple[int, ...]) -> bool:
        """Whether the picture ends within the blur of one side, along most of the warm part."""
        to_side = 1j * self.heading * (self.width / 2 + self.blur)
        sides = self.warm.places[:, None] + [-to_side, to_side]
        return bool(in_region(sides, (0, 0, shape[1] - 1, shape[0] - 1)).mean(axis=0).min() < 0.5)


def follow(pyramid: Pyramid, place: complex, heading: complex, width: float, noise: float) -> Track | None:
    """The bar through a seed, as far as it fades one way; None if there is no bar."""
    level = pyramid.level_for(width)
    pixel = 2**level

    def grid(size: float, blur: float) -> Places:
        """Three cuts side by side, about a point that heads along the real axis."""
        half = half_span(size / pixel, blur / pixel) * pixel
        return np.array([[-size / 6], [0], [size / 6]]) + 1j * np.linspace(-half, half, 25)

    blur = max(width / 6, pixel)
    for _ in range(2):
        offsets = grid(width, blur)
        cut = pyramid.at(place + heading * offsets, level).mean(axis=0)
        shift, width, blur = fit_bar(offsets[0].imag, cut, width, blur)
        place += 1j * heading * shift
    offsets = grid(width, blur)
    model = BarModel(offsets[0].imag, width, blur)

    def measure(middle: complex, frame: complex, floor: float) -> Edges:
        return model.measure(pyramid.at(middle + frame * offsets, level).mean(axis=0), floor)

    # A cut averages many pixels, and still more in a coarse level.
    contrast = abs(float(measure(place, heading, noise).contrast))
    floor = max(noise / (2 * pixel), _FAINTEST_SHARE * contrast / _CLEAR_EDGE)
    back, ahead = (
        _walk(pyramid, partial(measure, floor=floor), place, heading, width, way) for way in (-1, 1)
    )
    rows = [row for row in reversed(back) if row[0] < 0] + ahead
    if len(rows) < _FEWEST_CUTS:
        return None
    steps, places, widths, core, left, right, scatter = map(np.array, zip(*rows, strict=True))
    return _fading_part(Track(steps, places, widths, core, left, right, scatter, blur))


def _walk(
    pyramid: Pyramid,
    measure: Callable[[complex, complex], Edges],
    place: complex,
    heading: complex,
    width: float,
    way: int,
) -> list[tuple[Any, ...]]:
    """The rows of a `Track`, ahead (`way` +1) or back (-1). `measure` takes a place and a scaled heading."""
    stride, scale = max(width / 2, 1.5), 1.0
    passed, rows = [place - 3 * way * stride * heading], []
    step = hidden = 0
    # The limit on the steps ends a walk round a ring.
    while pyramid.holds(place) and abs(step) * stride < sum(pyramid.shape):
        cut = measure(place, heading * scale)
        clear = min(abs(cut.core - cut.left), abs(cut.core - cut.right)) > _CLEAR_EDGE * cut.scatter
        if clear and abs(cut.shift) + abs(cut.widening) / 2 < _MOST_JUMP * width + 0.3:
            place += 1j * heading * scale * float(cut.shift)
            here = scale * (width + float(cut.widening))
            rows.append((step, place, here, cut.core, cut.left, cut.right, cut.scatter))
            scale += _WIDTH_GAIN * (here / width - scale)
            chord = place - passed[max(len(passed) - _HEADING_CUTS, 0)]
            heading, hidden = way * chord / abs(chord), 0
            passed.append(place)
        else:
            hidden += 1
            if hidden * stride > _LONGEST_GAP * width or hidden > 2 * len(rows) + 1:
                break
        place += way * stride * heading
        step += way
    return rows


def _fading_part(track: Track) -> Track | None:
    """The part about the seed whose level runs one way, turned so that it starts at the base."""
    from scipy import ndimage

    smooth = ndimage.median_filter(track.core, 3, mode="nearest")
    cuts = _falling_cuts(track.steps, smooth)
    if len(cuts) < _FEWEST_CUTS:
        return None
    track, smooth = track[cuts], smooth[cuts]
    if _starts_cold(track):
        track, smooth = replace(track[::-1], sign=-1), -smooth[::-1]
    # What lies on the block, or beyond the hottest point, is no part of the fade.
    top = smooth >= smooth.max() - _LEVEL_TOP * np.ptp(smooth)
    start = int(top.argmax() + np.argmin(np.r_[top[top.argmax() :], False])) - 1
    fades = len(track) - start >= _FEWEST_CUTS and track.fall > _LEAST_FADE * track.contrast
    return track[start:] if fades else track


def _falling_cuts(steps: Integers, core: Floats) -> Integers:
    """From warm to cold: the run of cuts nearest the seed, and the runs that carry it on past gaps."""
    runs = np.split(np.arange(len(steps)), np.flatnonzero(np.diff(steps) > 1) + 1)
    runs = [run for run in runs if len(run) >= _SHORTEST_RUN]
    if not runs:
        return np.empty(0, int)
    first = last = int(np.argmin([np.abs(steps[run]).min() for run in runs]))
    home = runs[first]
    seed = home[np.abs(steps[home]).argmin()]
    # A wire's slope is the same way on all of it, so the commonest about the seed outvotes a bare spot.
    near = core[home[np.abs(home - seed) <= 2 * _HEADING_CUTS]]
    falling = 1 if np.median(np.diff(near)) <= 0 else -1
    levels, slack = [falling * core[run] for run in runs], _MOST_REWARMING * np.ptp(core[home])
    # Past a gap the bar must take up where it left off. Beyond its source another wire may fall away again.
    while first > 0 and levels[first - 1][0] > max(levels[first - 1][-1], levels[first][1]):
        first -= 1
    while last < len(runs) - 1 and levels[last + 1].max() < levels[last][-_HEADING_CUTS:].max() + slack:
        last += 1
    return np.concatenate(runs[first : last + 1])[::falling]


def _starts_cold(track: Track) -> bool:
    """Whether a track that runs from warm to cold is a chilled wire, not a warm one before a warm wall."""
    warm, middle, cold = np.interp(track.arc[-1] * np.array([0.1, 0.5, 0.9]), track.arc, track.core)
    return bool(np.median(track.contrasts[-3:]) < 0 and middle - cold > _MOST_LATE_FALL * (warm - middle))
