"""Finding everything that is long and of even width, with the doubts that each is a heated wire."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.detection.evidence import Doubts, total
from irwire.thermography.imaging.detection.follow import Track, follow
from irwire.thermography.imaging.detection.ridges import Places, Pyramid, as_points, find_seeds

MOST_DOUBT = 7.0
"""The total doubt up to which a bar may be a wire.

A wire before a plain wall has under 2, and the most wire-like things in measured scenes have over 8.
"""
CONCEIVABLE = 2 * MOST_DOUBT
"""The same for a wire that is known to be there: listed, marked, or seen in another view."""
# The doubt that is forgiven two bars that are mounted as a pair, which chance seldom makes.
_PAIR_CREDIT = 3.5
# A pair differs by less than this in direction (radians) and in the logs of width and strength,
_PAIR_ANGLE, _PAIR_WIDTH, _PAIR_STRENGTH = 0.2, 0.2, 0.5
# starts within this many widths of each other, and loses at least this share of its contrast, unlike fingers.
_PAIR_SPACING, _PAIR_FADE = 10.0, 0.5
# Of the contrast of a wire: fainter seeds are not followed. Wires on one block differ by less.
_FAINTEST_SHARE = 0.04
# In units of the noise: no ridge that noise alone makes comes near it.
_FAINTEST_SEED = 4.0
# It bounds the time spent on a cluttered scene. A wire's seeds are among the strongest.
_MOST_SEEDS = 60


@dataclass(frozen=True)
class Bar:
    """A rough wire, in pixels."""

    points: Floats
    """Shape (n, 2): column and row, from the base on."""
    width: float
    sign: int
    """+1 if the base is warmer than the rest of the wire, -1 if colder."""
    contrast: float = 0.0
    decay: float = 0.0
    """The share of its contrast that it loses along its length."""
    blur: float = 1.0
    """Standard deviation of its edges."""

    @property
    def direction(self) -> Floats:
        chord = self.points[-1] - self.points[0]
        return chord / (np.linalg.norm(chord) or 1.0)

    @property
    def score(self) -> float:
        slenderness = float(np.linalg.norm(self.points[-1] - self.points[0])) / self.width
        return self.contrast * self.decay * min(slenderness, 6.0)

    def moved(self, column: float, row: float) -> "Bar":
        return replace(self, points=self.points + np.array([column, row]))


@dataclass(frozen=True, eq=False)
class Sighting:
    """A track, with what speaks against its being a wire."""

    track: Track
    doubts: Doubts
    own_doubt: float
    """The total by its own looks, before it is compared with anything else."""
    paired: bool = False

    @cached_property
    def doubt(self) -> float:
        return total(self.doubts)

    @property
    def plausible(self) -> bool:
        return self.doubt <= self._allowed

    @property
    def conceivable(self) -> bool:
        return self.doubt <= CONCEIVABLE

    @property
    def looks_plausible(self) -> bool:
        return self.own_doubt <= self._allowed

    @property
    def _allowed(self) -> float:
        return MOST_DOUBT + _PAIR_CREDIT if self.paired else MOST_DOUBT

    def doubted(self, more: Doubts) -> "Sighting":
        """With more doubts; of two under the same words, the greater stands."""
        greater = {words: max(doubt, self.doubts.get(words, 0.0)) for words, doubt in more.items()}
        return replace(self, doubts={**self.doubts, **greater})

    @property
    def bar(self) -> Bar:
        """Its warm part alone, since a faint tail may have strayed onto the background."""
        track = self.track
        points = as_points(track.places[: len(track.warm) + 1])
        return Bar(points, track.width, track.sign, track.contrast, track.fall / track.contrast, track.blur)


class Search:
    """Follows the seeds of one image. `judge` gives the doubts about a track."""

    def __init__(self, image: Floats, noise: float, judge: Callable[[Track, Pyramid, float], Doubts]) -> None:
        self.pyramid, self._noise, self._judge = Pyramid(image), noise, judge
        self.seeds = find_seeds(self.pyramid, _FAINTEST_SEED * noise)

    def find(self, among: Mask | None = None) -> list[Sighting]:
        """What the seeds (`among` these) lie on: each thing once, and the least doubtful first."""
        seeds, found = self.seeds, []
        waiting = np.arange(len(seeds.places)) if among is None else np.flatnonzero(among)
        for _ in range(_MOST_SEEDS):
            if not len(waiting):
                break
            first = waiting[0]
            place, width = complex(seeds.places[first]), float(seeds.widths[first])
            track = follow(self.pyramid, place, complex(seeds.directions[first]), width, self._noise)
            places, alike = seeds.places[waiting], np.abs(np.log2(seeds.widths[waiting] / width)) <= 1
            done = alike & (np.abs(places - place) < 1.5 * width)
            done &= seeds.contrasts[waiting] * seeds.contrasts[first] > 0
            if track:
                doubts = self._judge(track, self.pyramid, self._noise)
                found.append(Sighting(track, doubts, total(doubts)))
                on_it = distances(places, track.places) < 0.5 * track.width + 1
                done |= on_it & (alike | found[-1].plausible)
                if found[-1].plausible and among is None:
                    done |= np.abs(seeds.contrasts[waiting]) < _FAINTEST_SHARE * track.contrast
            else:  # the bar may be too wide for this seed
                done &= seeds.widths[waiting] <= width
            waiting = waiting[~done]
        distinct: list[Sighting] = []
        for sighting in sorted(found, key=lambda sighting: sighting.doubt):
            if not any(overlap(sighting.track, other.track) for other in distinct):
                distinct.append(sighting)
        return [replace(s, paired=any(_are_a_pair(s, other) for other in distinct)) for s in distinct]


def _are_a_pair(one: Sighting, other: Sighting) -> bool:
    a, b = one.track, other.track
    return bool(
        a is not b
        and a.sign == b.sign
        and max(one.doubt, other.doubt) <= MOST_DOUBT + _PAIR_CREDIT
        and abs(np.angle(a.heading / b.heading)) < _PAIR_ANGLE
        and abs(np.log(a.width / b.width)) < _PAIR_WIDTH
        and abs(np.log(a.strength / b.strength)) < _PAIR_STRENGTH
        and abs(a.places[0] - b.places[0]) < _PAIR_SPACING * a.width
        and min(a.fall / a.contrast, b.fall / b.contrast) > _PAIR_FADE
    )


def distances(places: Places, line: Places) -> Floats:
    """From each place to the nearest point of a line of straight pieces."""
    line = np.r_[line[: -1 : 1 + len(line) // 20], line[-1]]
    offsets, pieces = places[:, None] - line[:-1], np.diff(line) + 1e-9
    return np.asarray(np.abs(offsets - np.clip((offsets / pieces).real, 0, 1) * pieces).min(axis=1))


def overlap(track: Track, other: Track) -> bool:
    """Whether one lies for the most part within the other."""
    reach = max(track.width, other.width) / 2
    pairs = ((track, other), (other, track))
    return any(np.mean(distances(a.places, b.places) < reach) > 0.5 for a, b in pairs)
