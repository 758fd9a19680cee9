"""Departures that show only among several bars: a wire looks like its fellows, and a lead does not."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.bars import Sighting
from irwire.thermography.imaging.detection.evidence import BENT, BORROWED, DECISIVE, NOTABLE, PLAIN, course
from irwire.thermography.imaging.detection.follow import Track
from irwire.thermography.imaging.places import distances, sample

REFLECTION = "repeats a wire more faintly, as a reflection does"
PIECE = "continues another"

# The log of the ratio of two wires' strengths: a poor contact halves it.
_FAINTNESS = 0.7
# Radians by which one wire sags more than another.
_EXTRA_BEND = 0.08
# In widths: how far from the nearest other base a wire starts, on a block of ordinary size.
_SPACING = 15.0
# Polished metal reflects more, but a table, even at a grazing angle, does not.
_BRIGHTEST_REFLECTION = 0.6
# A reflection's decay and width are its wire's to this share, and its direction to this angle.
_ALIKE = 0.25
# The shares of its steady contrast below which a wire is cold, and within which a thing has not changed.
_COLD, _UNCHANGED = 0.5, 0.1


def compared(
    sightings: Sequence[Sighting], wires: Sequence[Track], frames: Sequence[Floats]
) -> list[Sighting]:
    """`sightings`, with what comes of comparing each with the `wires` that are certain.

    `frames` are the first and the last of the recording, or none.
    """
    strongest = max(wires, key=lambda wire: wire.strength)
    straightest = min(abs(course(wire[1:])[0]) for wire in wires)
    cold = [frame for frame in frames if _share_of_contrast(strongest, frame) < _COLD]
    results = []
    for sighting in sightings:
        track = sighting.track
        others = [wire for wire in wires if wire is not track]
        nearest = min((abs(wire.places[0] - track.places[0]) for wire in others), default=0.0)
        faintness = max(math.log(strongest.strength / track.strength), 0)
        departures = {
            "is much fainter than the wires": faintness / _FAINTNESS,
            BENT: min(max(abs(course(track[1:])[0]) - straightest, 0) / _EXTRA_BEND, PLAIN),
            "starts far from the wires": min((nearest / (_SPACING * strongest.width)) ** 2, NOTABLE),
        }
        if track.sign != strongest.sign:
            departures[f"is {'colder' if track.sign < 0 else 'warmer'} than its surroundings"] = 2 * DECISIVE
        if any(_continues(track, wire) for wire in others):
            departures[PIECE] = 2 * DECISIVE
        if _is_gap(track, others):
            departures[BORROWED] = 2 * DECISIVE
        if any(_reflects(track, wire) for wire in others):
            departures[REFLECTION] = DECISIVE
        if cold and all(abs(_share_of_contrast(track, frame) - 1) < _UNCHANGED for frame in cold):
            departures["does not warm up with the wires"] = PLAIN
        results.append(sighting.adding(departures))
    return results


def _continues(track: Track, wire: Track) -> bool:
    """Whether `track` is more of `wire`, beyond something that hides a long stretch of it."""
    tail = wire.places[-1] - wire.places[len(wire) // 2]
    gap = abs(track.places[0] - wire.places[-1])
    onward = wire.places[-1] + tail / abs(tail) * np.array([-wire.width, 2 * gap])
    in_line = distances(track.places[:1], onward)[0] < wire.width / 2 + 0.02 * gap
    turn = abs(cmath.phase(track.heading / tail))
    return bool(in_line and turn < _ALIKE and track.contrast < wire.contrast)


def _is_gap(track: Track, wires: Sequence[Track]) -> bool:
    """Whether it is the valley between two wires, which their blur warms so that it fades with them."""
    near_base = track[1:6]
    beside = [
        wire
        for wire in wires
        if wire.strength > track.strength
        and np.median(distances(near_base.places, wire.places)) < 0.75 * (track.width + wire.width)
    ]
    return len(beside) >= 2 and bool(np.median(near_base.contrasts) < 0)


def _reflects(track: Track, wire: Track) -> bool:
    ratios = (_decay_rate(track) / _decay_rate(wire), track.width / wire.width)
    return (
        track.contrast < _BRIGHTEST_REFLECTION * wire.contrast
        and abs(cmath.phase(track.heading / wire.heading)) < 2 * _ALIKE
        and all(abs(math.log(ratio)) < _ALIKE for ratio in ratios)
    )


def _decay_rate(track: Track) -> float:
    """The share of its contrast that it loses in a pixel, where it is warmest."""
    half = track.warm[: len(track.warm) // 2 + 2]
    rates = -np.diff(half.levels) / np.diff(half.arc) / np.maximum(half.contrasts[1:], 0.1 * track.contrast)
    return max(float(np.median(rates)), 1e-9)


def _share_of_contrast(track: Track, frame: Floats) -> float:
    """Its contrast in one frame over that in the steady image; NaN if the frame has no readings there."""
    warm = track.warm
    places = warm.places[:, None] + 1j * track.heading * (track.width / 2 + 2 * track.blur) * np.arange(-1, 2)
    left, core, right = sample(frame.astype(np.float32), places).T
    contrasts, steady = track.sign * (core - (left + right) / 2), warm.contrasts
    seen = np.isfinite(contrasts)
    return float(contrasts[seen] @ steady[seen] / (steady[seen] @ steady[seen])) if seen.any() else math.nan
