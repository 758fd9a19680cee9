"""Finding everything that is long and of even width, with what speaks against its being a heated wire."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.thermography.imaging.detection.evidence import Departures, total_cost
from irwire.thermography.imaging.detection.follow import Track, follow
from irwire.thermography.imaging.detection.ridges import Pyramid, find_seeds
from irwire.thermography.imaging.places import as_points, distances

# Up to this cost a bar may be a wire. A wire before a plain wall has under 2, and the most wire-like things
# in measured scenes have over 8.
_MOST_COST = 7.0
CONCEIVABLE = 2 * _MOST_COST
"""The same for a wire that is known to be there: listed, marked, or seen in another view."""
# The cost that is forgiven two bars that are mounted as a pair, which chance seldom makes.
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
    departures: Departures
    own_cost: float
    """Its cost by its own looks, before it is compared with anything else."""
    paired: bool = False

    @cached_property
    def cost(self) -> float:
        return total_cost(self.departures)

    @property
    def plausible(self) -> bool:
        return self.cost <= self._allowed

    @property
    def conceivable(self) -> bool:
        return self.cost <= CONCEIVABLE

    @property
    def looks_plausible(self) -> bool:
        return self.own_cost <= self._allowed

    @property
    def _allowed(self) -> float:
        return _MOST_COST + _PAIR_CREDIT if self.paired else _MOST_COST

    def adding(self, more: Departures) -> "Sighting":
        """With more departures; of two under the same words, the greater stands."""
        greater = {words: max(size, self.departures.get(words, 0.0)) for words, size in more.items()}
        return replace(self, departures={**self.departures, **greater})

    @property
    def bar(self) -> Bar:
        """Its warm part alone, since a faint tail may have strayed onto the background."""
        track = self.track
        points = as_points(track.places[: len(track.warm) + 1])
        return Bar(points, track.width, track.sign, track.contrast, track.fall / track.contrast, track.blur)


class Search:
    """Follows the seeds of one image. `judge` gives the departures of a track."""

    def __init__(
        self, pyramid: Pyramid, noise: float, judge: Callable[[Track, Pyramid, float], Departures]
    ) -> None:
        self.pyramid, self._noise, self._judge = pyramid, noise, judge
        self.seeds = find_seeds(pyramid, _FAINTEST_SEED * noise)

    def find(self, among: Mask | None = None) -> list[Sighting]:
        """What the seeds (`among` these) lie on: each thing once, and the least costly first."""
        waiting = np.arange(len(self.seeds.places)) if among is None else np.flatnonzero(among)
        found = []
        for _ in range(_MOST_SEEDS):
            if not len(waiting):
                break
            sighting = self._follow(waiting[0])
            waiting = waiting[~self._explained(waiting, sighting)]
            if sighting:
                found.append(sighting)
            if sighting and sighting.plausible and among is None:
                faintest = _FAINTEST_SHARE * sighting.track.contrast
                waiting = waiting[np.abs(self.seeds.contrasts[waiting]) >= faintest]
        distinct: list[Sighting] = []
        for sighting in sorted(found, key=lambda sighting: sighting.cost):
            if not any(overlap(sighting.track, other.track) for other in distinct):
                distinct.append(sighting)
        return [replace(s, paired=any(_are_a_pair(s, other) for other in distinct)) for s in distinct]

    def _follow(self, seed: int) -> Sighting | None:
        place, direction = complex(self.seeds.places[seed]), complex(self.seeds.directions[seed])
        track = follow(self.pyramid, place, direction, float(self.seeds.widths[seed]), self._noise)
        if not track:
            return None
        departures = self._judge(track, self.pyramid, self._noise)
        return Sighting(track, departures, total_cost(departures))

    def _explained(self, waiting: Integers, sighting: Sighting | None) -> Mask:
        """The `waiting` seeds that would give again what the first of them gave."""
        places, widths = self.seeds.places[waiting], self.seeds.widths[waiting]
        signs = np.sign(self.seeds.contrasts[waiting])
        alike = np.abs(np.log2(widths / widths[0])) <= 1
        same = alike & (np.abs(places - places[0]) < 1.5 * widths[0]) & (signs == signs[0])
        if not sighting:  # the bar may be too wide for this seed
            return np.asarray(same & (widths <= widths[0]))
        on_it = distances(places, sighting.track.places) < sighting.track.width / 2 + 1
        return np.asarray(same | on_it & (alike | sighting.plausible))


def _are_a_pair(one: Sighting, other: Sighting) -> bool:
    a, b = one.track, other.track
    return bool(
        a is not b
        and a.sign == b.sign
        and max(one.cost, other.cost) <= _MOST_COST + _PAIR_CREDIT
        and abs(np.angle(a.heading / b.heading)) < _PAIR_ANGLE
        and abs(np.log(a.width / b.width)) < _PAIR_WIDTH
        and abs(np.log(a.strength / b.strength)) < _PAIR_STRENGTH
        and abs(a.places[0] - b.places[0]) < _PAIR_SPACING * a.width
        and min(a.fall / a.contrast, b.fall / b.contrast) > _PAIR_FADE
    )


def overlap(track: Track, other: Track) -> bool:
    """Whether one lies for the most part within the other."""
    reach = max(track.width, other.width) / 2
    pairs = ((track, other), (other, track))
    return any(np.mean(distances(a.places, b.places) < reach) > 0.5 for a, b in pairs)
