"""Which of the bars are the wires that the experiment lists."""

import math
from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from irwire.core.arrays import Floats
from irwire.thermography.imaging.detection.bars import CONCEIVABLE, Sighting
from irwire.thermography.imaging.detection.compare import REFLECTION, compared
from irwire.thermography.imaging.detection.evidence import DECISIVE, NOTABLE, PLAIN, SLIGHT, total
from irwire.thermography.imaging.detection.follow import Track

OTHER_WIDTH = "has another width than the wires, as a lead does"

# By how much the total doubt of the next best set of wires must be greater: one doubt of 2.
_MARGIN = 3.8
# Of a width against its fellows' (a nearer wire, a thicker coat), and in pixels (the cut's resolution).
_WIDTH_ERROR, _WIDTH_RESOLUTION = 0.05, 0.25
# The doubt of width below which two bars count as equally wide.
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
    """The least doubtful first."""
    rivals: Set[Track] = frozenset()
    """Those of the rest that would do nearly as well. They come first."""


def choose(
    sightings: Sequence[Sighting], marked: Sequence[Track], expected: Expected, frames: Sequence[Floats]
) -> Choice:
    """The best set among `sightings`, which may have too few. `marked` are wires that the user pointed at."""
    sure = [*marked, *_clearest(sightings, marked)]
    if not sure:
        return Choice([], list(sightings))
    sightings = sorted(compared(sightings, sure, frames), key=lambda sighting: sighting.doubt)
    # Tracks that the comparison has discredited are no measure of width.
    models = [*marked, *(s.track for s in sightings if s.track in sure and s.plausible)] or sure
    if expected.breadths is None:
        return _unlisted(sightings, models, expected.equal)
    count = len(expected.breadths)
    pool = [sighting for sighting in sightings if _may_count(sighting, models)][: count + _MOST_SURPLUS]
    sets = sorted(
        ((_cost(wires, expected), wires) for wires in combinations(pool, min(count, len(pool)))),
        key=lambda entry: entry[0],
    )
    least, best = sets[0]
    rivals = {s.track for cost, wires in sets if cost < least + _MARGIN for s in wires if s not in best}
    tracks = [*marked, *(s.track for s in best)] or sure
    rest = [
        s.doubted({OTHER_WIDTH: min(_width_doubt(s.track, tracks), DECISIVE)})
        for s in sightings
        if s not in best
    ]
    return Choice(list(best), sorted(rest, key=lambda s: (s.track not in rivals, s.doubt)), rivals)


def _unlisted(sightings: Sequence[Sighting], models: Sequence[Track], equal: bool) -> Choice:
    """Every plausible bar. Wires may differ in width, unless they are said, or two are seen, to be equal."""
    twins = [a for a in models if any(a is not b and _width_doubt(a, [b]) < _TWINS for b in models)]
    most = DECISIVE if equal or twins else NOTABLE
    model = (twins or models)[:1]
    judged = [s.doubted({OTHER_WIDTH: min(_width_doubt(s.track, model), most)}) for s in sightings]
    return Choice([s for s in judged if s.plausible], [s for s in judged if not s.plausible])


def _may_count(sighting: Sighting, models: Sequence[Track]) -> bool:
    """Whether it can stand for a listed wire. A seeming reflection can, for a poor contact looks alike."""
    doubts = {
        **sighting.doubts,
        REFLECTION: 0.0,
        OTHER_WIDTH: min(_width_doubt(sighting.track, models), PLAIN),
    }
    return sighting.plausible or total(doubts) <= CONCEIVABLE


def _clearest(sightings: Sequence[Sighting], marked: Sequence[Track]) -> list[Track]:
    """The plausible tracks of one sign: that of the marked wires, or else of the most convincing."""
    plausible = [sighting for sighting in sightings if sighting.plausible]
    if not plausible:
        return []
    leader = max(plausible, key=lambda sighting: sighting.track.strength / (1 + sighting.doubt))
    sign = marked[0].sign if marked else leader.track.sign
    return [s.track for s in plausible if s.track.sign == sign and s.doubt <= leader.doubt + _MARGIN]


def _width_error(width: float) -> float:
    return math.hypot(_WIDTH_ERROR, _WIDTH_RESOLUTION / width)


def _width_doubt(track: Track, wires: Sequence[Track]) -> float:
    return min(abs(math.log(track.width / wire.width)) for wire in wires) / _width_error(track.width)


def _cost(wires: Sequence[Sighting], expected: Expected) -> float:
    """The total doubt of a set: each one's own, and how far they are from being alike and as listed."""
    tracks = [wire.track for wire in wires]
    if not tracks:
        return 0.0
    splay = max(abs(np.angle(track.heading / tracks[0].heading)) for track in tracks)
    doubts = {"splay": min(splay / _SPLAY, SLIGHT)}
    breadths = [breadth for breadth in expected.breadths or () if breadth]
    known = len(breadths) == len(tracks)
    # By size and not by place, so that a wrong order cannot make a lead fit better than a wire.
    widths = np.sort([track.width for track in tracks])
    logs = np.log(widths / (np.sort(breadths) if known else 1.0))
    for number, (log, width) in enumerate(zip(logs - logs.mean(), widths, strict=True)):
        # Wires of unknown size are only likely to be equal.
        doubts[f"width {number}"] = min(abs(log) / _width_error(width), DECISIVE if known else SLIGHT)
    if known and expected.pixel_size:
        doubts["scale"] = min(abs(logs.mean() + math.log(expected.pixel_size)) / _SCALE_ERROR, PLAIN)
    return sum(wire.doubt for wire in wires) + total(doubts)
