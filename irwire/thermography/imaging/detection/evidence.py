"""How far a track departs from a heated wire, in each way that a picture can show.

Each departure is divided by the size that it reaches on a difficult bench, as a residual is by its
uncertainty. A robust loss adds them up to the cost of taking the track for a wire.
"""

import math
from collections.abc import Mapping

import numpy as np

from irwire.thermography.imaging.detection.edges import BAR_RESIDUAL
from irwire.thermography.imaging.detection.follow import Track
from irwire.thermography.imaging.detection.ridges import Pyramid

Departures = Mapping[str, float]
"""Departures, each under the words that tell the user of it."""

SLIGHT, NOTABLE, PLAIN, DECISIVE = 1.0, 2.0, 3.0, 5.0
"""Sizes of a departure: usual for a wire; rare; enough with one more; and enough by itself."""

EVEN = "is evenly warm, like a stand, a finger or an edge"
BORROWED = "fades only as its surroundings do"
BENT = "is bent"

# The sizes are about the most shown by a measured fibre, and by wires simulated before measured backdrops.
# Scatter of the width about an even taper, as a share of it.
_WIDTH_SCATTER = 0.04
# The log of the ratio of the widths at the ends: perspective with a wide lens, turned 30°.
_TAPER = 0.25
# Departure from a parabola, in widths: a wire sags but does not wind.
_WINDING = 0.05
# Radians between the headings at the two ends of the warm part.
_BEND = 0.2
# The share of its contrast that even a short, good conductor loses.
_LEAST_FADE = 0.1
# The share of the fall that the sides may have too, from the optics' halo.
_SHARED_FALL = 0.2
# In units of the noise. A wire that falls by less cannot be measured.
_LEAST_FALL = 20.0
# In widths. Even a thick polymer takes a width to fade by 1/e, and so shows for three.
_LEAST_LENGTH = 3.0


def total_cost(departures: Departures) -> float:
    """Added with a heavy-tailed loss: 1 costs 1.9, 2 costs 3.8, and 4 costs 8.2.

    A wire may be odd in one way, as on a prop. What is no wire is somewhat odd in most ways.
    """
    return sum(math.log1p(4 * size**2) + size**2 / 4 for size in departures.values())


def worst(departures: Departures) -> str:
    return max(departures, key=lambda words: departures[words])


def departures_of(track: Track, pyramid: Pyramid, noise: float) -> dict[str, float]:
    # A wire loses at least half its fall in its first half. An evenly hot rod drops only at its end.
    middle = len(track) // 2
    early = float(np.median(track.levels[:3]) - np.median(track.levels[middle - 1 : middle + 2]))
    fall = max(min(track.fall, 2 * early), 1e-6)
    near_base = track.warm.scatter[: len(track.warm) // 2 + 1]
    return {
        "is not a bar in cross-section": float(np.median(near_base)) / (BAR_RESIDUAL * track.contrast),
        "changes its width": _unevenness(track.warm),
        BENT: _crookedness(track),
        EVEN: max(_LEAST_FADE * track.contrast, _LEAST_FALL * noise) / fall,
        BORROWED: max(_fall_of_sides(track.warm) / _SHARED_FALL, _fall_of_wall(track, pyramid)),
        "is too short": (_LEAST_LENGTH * track.width / track.arc[-1]) ** 2,
        "does not start at a source of heat": _lack_of_source(track, pyramid),
    }


def _unevenness(warm: Track) -> float:
    along, logs = warm.arc / warm.arc[-1], np.log(warm.widths)
    weights = np.abs(warm.contrasts) / warm.scatter + 1
    taper = np.polyfit(along, logs, 1, w=weights)
    scatter = np.average((logs - np.polyval(taper, along)) ** 2, weights=weights**2) ** 0.5
    return math.hypot(scatter / _WIDTH_SCATTER, taper[0] / _TAPER)


def course(track: Track) -> tuple[float, float]:
    """The angle through which the nearest parabola turns, and the track's scatter about it in pixels."""
    along = track.arc / track.arc[-1]
    sideways = ((track.places - track.places[0]) / track.heading).imag
    parabola = np.polyfit(along, sideways, 2)
    return float(2 * parabola[0] / track.arc[-1]), float(np.std(sideways - np.polyval(parabola, along)))


def _crookedness(track: Track) -> float:
    turn, scatter = course(track.warm)
    return math.hypot(scatter / (_WINDING * track.width), turn / _BEND)


def _fall_of_sides(warm: Track) -> float:
    """How fast the slower side fades with the core. The gap between two wires has no fall of its own."""
    falls = [values[2:] - values[:-2] for values in (warm.core, warm.left, warm.right)]
    # A low quantile, since a backdrop fades with the wire here and there, but not all along it.
    shares = np.quantile(falls[1:] * falls[0] / (falls[0] ** 2 + 1e-12), 0.3, axis=1)
    return float(np.clip(shares.min(), 0, 2))


def _fall_of_wall(track: Track, pyramid: Pyramid) -> float:
    """A wall with a gradient, seen between two unheated wires, fades too; but so it does beyond them."""
    warm, apart = track.warm, track.width * np.arange(2, 6, 0.5)
    places = warm.places[:, None] + 1j * track.heading * np.r_[0, apart, -apart]
    own, *others = np.polyfit(warm.arc, pyramid.at(places, pyramid.level_for(track.width)), 1)[0]
    alike = float(np.mean(np.abs(np.array(others) - own) < _SHARED_FALL * abs(own)))
    # Equal wires side by side fill no more than half of the space.
    return 2 * DECISIVE * max(2 * alike - 1, 0)


def _lack_of_source(track: Track, pyramid: Pyramid) -> float:
    """A wire comes out of a block, or into the picture. A streak or a finger's ridge just peters out."""
    reach = track.width + 2 * track.blur
    behind = track.places[0] - reach * track.heading * np.array([[1], [2]])
    if not pyramid.holds(behind[0, 0]):
        return 0.0
    places = behind + 1j * track.heading * reach * np.array([-1, 0, 1])
    cuts = track.sign * pyramid.at(places, pyramid.level_for(track.width))
    # How far each place lies below the base, as a share of the base's contrast.
    left, middle, right = np.clip((track.levels[0] - cuts.T) / track.contrast, 0, 0.5)
    cool, narrow = np.median([left, middle, right], axis=0), np.maximum(np.minimum(left, right) - middle, 0)
    # A bare block looks cool, and a small hub narrow: each counts 1.
    return 2 * float(np.min(cool + narrow))
