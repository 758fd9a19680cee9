"""Which of the bars are the wires that the experiment lists."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.bars import CONCEIVABLE, Sighting
from irwire.thermography.imaging.detection.compare import REFLECTION, compared
from irwire.thermography.imaging.detection.evidence import DECISIVE, NOTABLE, PLAIN, SLIGHT, total_cost
from irwire.thermography.imaging.detection.follow import Track

# By how much the cost of the next best set of wires must be greater: that of one notable departure.
_MARGIN = 3.8
# Of a width against its fellows' (a nearer wire, a thicker coat), and in pixels (the cut's resolution).
_WIDTH_ERROR, _WIDTH_RESOLUTION = 0.05, 0.25
# The departure of width below which two bars count as equally wide.
_TWINS = 2.0
# Of all widths together against the stated size of a pixel.
_SCALE_ERROR = 0.15
# Radians between wires that were mounted side by side.
_SPLAY = 0.1
# More bars than this beyond those listed are not tried, since the sets multiply.
_MOST_SURPLUS = 5


@dataclass(frozen=True)
class Expected:
    """What the experiment says of the wires that are still to be found."""

    breadths: tuple[float | None, ...] | None
    """Of each, in metres; None if the wires are not listed."""
    pixel_size: float | None = None
    equal: bool = False
    """The wires are not listed, but are said to have one diameter."""


@dataclass(frozen=True)
class Choice:
    wires: list[Sighting]
    rest: list[Sighting]
    """The least costly first."""
    rivals: Set[Track] = frozenset()
    """Those of the rest that would do nearly as well. They come first."""


def choose(
    sightings: Sequence[Sighting], marked: Sequence[Track], expected: Expected, frames: Sequence[Floats]
) -> Choice:
    """The best set among `sightings`, which may have too few. `marked` are wires that the user pointed at."""
    sure = [*marked, *_clearest(sightings, marked)]
    if not sure:
        return Choice([], list(sightings))
    sightings = sorted(compared(sightings, sure, frames), key=lambda sighting: sighting.cost)
    # Tracks that the comparison has discredited are no measure of width.
    models = [*marked, *(s.track for s in sightings if s.track in sure and s.plausible)] or sure
    if expected.breadths is None:
        return _unlisted(sightings, models, expected.equal)
    count = len(expected.breadths)
    pool = [sighting for sighting in sightings if _may_count(sighting, models)][: count + _MOST_SURPLUS]
    costs = {wires: _cost_of_set(wires, expected) for wires in combinations(pool, min(count, len(pool)))}
    best = min(costs, key=costs.__getitem__)
    rivals = {
        s.track for wires in costs if costs[wires] < costs[best] + _MARGIN for s in wires if s not in best
    }
    tracks = [*marked, *(s.track for s in best)] or sure
    rest = [_by_width(sighting, tracks, DECISIVE) for sighting in sightings if sighting not in best]
    return Choice(list(best), sorted(rest, key=lambda s: (s.track not in rivals, s.cost)), rivals)


def _unlisted(sightings: Sequence[Sighting], models: Sequence[Track], equal: bool) -> Choice:
    """Every plausible bar. Wires may differ in width, unless they are said, or two are seen, to be equal."""
    twins = [a for a in models if any(a is not b and _width_departure(a, [b]) < _TWINS for b in models)]
    most = DECISIVE if equal or twins else NOTABLE
    model = (twins or models)[:1]
    judged = [_by_width(sighting, model, most) for sighting in sightings]
    return Choice([s for s in judged if s.plausible], [s for s in judged if not s.plausible])


def _may_count(sighting: Sighting, models: Sequence[Track]) -> bool:
    """Whether it can stand for a listed wire. A seeming reflection can, for a poor contact looks alike."""
    departures = {**_by_width(sighting, models, PLAIN).departures, REFLECTION: 0.0}
    return sighting.plausible or total_cost(departures) <= CONCEIVABLE


def _clearest(sightings: Sequence[Sighting], marked: Sequence[Track]) -> list[Track]:
    """The plausible tracks of one sign: that of the marked wires, or else of the most convincing."""
    plausible = [sighting for sighting in sightings if sighting.plausible]
    if not plausible:
        return []
    leader = max(plausible, key=lambda sighting: sighting.track.strength / (1 + sighting.cost))
    sign = marked[0].sign if marked else leader.track.sign
    return [s.track for s in plausible if s.track.sign == sign and s.cost <= leader.cost + _MARGIN]


def _width_error(width: float) -> float:
    return math.hypot(_WIDTH_ERROR, _WIDTH_RESOLUTION / width)


def _width_departure(track: Track, wires: Sequence[Track]) -> float:
    return min(abs(math.log(track.width / wire.width)) for wire in wires) / _width_error(track.width)


def _by_width(sighting: Sighting, wires: Sequence[Track], most: float) -> Sighting:
    """With how far its width departs from the nearest among `wires`, up to `most`."""
    departure = min(_width_departure(sighting.track, wires), most)
    return sighting.adding({"has another width than the wires, as a lead does": departure})


def _cost_of_set(wires: Sequence[Sighting], expected: Expected) -> float:
    """Each one's own cost, and that of how far they are from being alike and as listed."""
    tracks = [wire.track for wire in wires]
    if not tracks:
        return 0.0
    splay = max(abs(np.angle(track.heading / tracks[0].heading)) for track in tracks)
    departures = {"splay": min(splay / _SPLAY, SLIGHT)}
    breadths = [breadth for breadth in expected.breadths or () if breadth]
    known = len(breadths) == len(tracks)
    # By size and not by place, so that a wrong order cannot make a lead fit better than a wire.
    widths = np.sort([track.width for track in tracks])
    logs = np.log(widths / (np.sort(breadths) if known else 1.0))
    for number, (log, width) in enumerate(zip(logs - logs.mean(), widths, strict=True)):
        # Wires of unknown size are only likely to be equal.
        departures[f"width {number}"] = min(abs(log) / _width_error(width), DECISIVE if known else SLIGHT)
    if known and expected.pixel_size:
        departures["scale"] = min(abs(logs.mean() + math.log(expected.pixel_size)) / _SCALE_ERROR, PLAIN)
    return sum(wire.cost for wire in wires) + total_cost(departures)
