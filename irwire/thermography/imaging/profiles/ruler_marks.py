"""The readings that the camera's geometry is fitted to, and everything else that moves them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats, Integers, Mask
from irwire.core.stats.least_squares import Prior
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.places import perpendicular
from irwire.thermography.imaging.profiles.camera_model import CameraModel
from irwire.thermography.imaging.profiles.widths import U_EDGES, Widths

_DARK_EDGES = Prior(-0.02, 0.015)
"""The share by which a round wire looks narrower, because emissivity falls at grazing angles. The edges
mirror the room, so the loss grows where the background is warmer than the air."""
_GLOW = 0.005
"""K. The same share, of the few tenths of a kelvin by which the room that the edges mirror is off the air."""
BULGE = Prior(0.05, 0.05)
"""Seen at a slant, the middle of a round wire shows another place along it than its edges do, which moves its
width. The factor is (1 − π/4)/2 for an evenly bright cylinder, and less under dark edges and blur."""
_SMOOTHED = Prior(-0.004, 0.003)
"""In blurs per kelvin of contrast. Software that smooths temperatures, and not radiances, makes a wire look
narrower where it is warm: by up to 0.005, which is the curvature of Planck's law over √π."""
_ROLL = np.radians(2)
"""How far a strip or a bar may be turned about its own axis, which shows more of its side."""
_GRID = 0.1
"""Pixels by which an edge may jump as it crosses the gaps between detector cells."""
_ANY_SIZE = 0.3
"""Prior σ of the logarithm of a size that is not stated, or belongs to another wire."""
_SIDE_BY_SIDE = np.radians(4)
"""Wires whose directions in the image differ by more are bent or splayed, and their gap is no ruler."""
_SPLAY, _SKEW, _PARALLEL = np.radians([1, 0.12, 0.02])
"""Prior σ of a wire's direction: if it is set by hand, if it lies in a groove, and if it is a ground rod in a
drilled hole. Together they make a prior with heavy tails."""
_CHANCES = {"grid": 0.3, "smoothed": 0.3, "roll": 0.5, "splay": 0.4, "skew": 0.9}
"""Prior probabilities. Most lenses blur more than the detector's gaps, and few wires are quite straight."""
_UNLIKE, _MISSTATED = 0.9, 0.003
"""The probabilities that wires of no stated size differ, and that stated sizes are grossly wrong."""


@dataclass(frozen=True)
class Seen:
    """One wire in one view; `wire` is its index."""

    wire: int
    line: Centreline
    widths: Widths


class Term(NamedTuple):
    """Something that moves the readings by `column` times a parameter."""

    column: Floats
    prior: Prior
    effect: str | None = None
    """The optional effect that it belongs to; None if it is always there."""


@dataclass(frozen=True)
class Marks:
    """The readings: first the logarithm of every width, then the sideways place of those in `paired`."""

    wire: Integers
    points: Floats
    normals: Floats
    excess: Floats
    """The logarithm of each width over the wire's stated size, less a constant."""
    flat: Mask
    fall: Floats
    """The change of temperature over one width, as a share of the contrast."""
    paired: Mask
    u: Floats
    terms: dict[str, Term]
    chances: dict[str, float]

    def of_widths(self, column: Floats | Mask) -> Floats:
        return np.r_[column, np.zeros(self.paired.sum())]

    def seen_through(self, camera: CameraModel) -> tuple[Floats, Floats]:
        """The readings as they are in the plane of the wires, and the column of the bulge."""
        of_round, of_flat, receding = camera.sight(self.points, self.normals)
        widths = self.excess + np.log(np.where(self.flat, of_flat, of_round))
        sideways: Floats = np.empty(0)
        if self.paired.any():
            wire, points = self.wire[self.paired], self.points[self.paired]
            origins = points[np.argmax(wire[:, None] == wire, axis=1)]
            sideways = camera.sideways(points, origins, self.normals[0])
        return np.r_[widths, sideways], self.of_widths(receding * self.fall * ~self.flat)


def gather_marks(wires: Sequence[Specimen], seen: Sequence[Seen]) -> Marks:
    """`seen` starts with the view that shows the bases."""

    def joined(parts: list[Floats], *shape: int) -> Floats:
        return np.concatenate([np.empty((0, *shape)), *parts])

    def each(name: str) -> Floats:
        return joined([getattr(one.widths, name) for one in seen])

    first = {one.wire: one for one in reversed(seen)}
    counts, at = [len(one.widths.arc) for one in seen], [one.widths.arc.round().astype(int) for one in seen]
    wire = np.repeat([one.wire for one in seen], counts).astype(int)
    normals = joined([one.line.normals()[i] for one, i in zip(seen, at, strict=True)], 2)
    points = joined([one.line.points[i] for one, i in zip(seen, at, strict=True)], 2)
    points += each("centre")[:, None] * normals
    any_size = next((w.breadth.value for w in wires if w.breadth), 1.0)
    sizes = np.array([w.breadth.value if w.breadth else any_size for w in wires])
    excess = np.log(each("width") / sizes[wire])
    flat = np.array([w.width is not None for w in wires])[wire]
    paired = np.repeat([one is first[one.wire] for one in seen], counts).astype(bool)
    paired &= _side_by_side(wire[paired], normals[paired])
    lever = joined([(one.widths.arc - one.widths.middle) / one.widths.spread for one in seen])
    of_widths = {"scale": Term(np.ones(len(wire)), Prior(0.0, 1.0))}
    of_widths["dark edges"] = Term(each("backlight") * ~flat, _DARK_EDGES)
    softness = np.repeat([one.line.blur / one.line.width for one in seen], counts)
    of_widths["smoothed"] = Term(each("contrast") * softness, _SMOOTHED, "smoothed")
    for i, one in first.items():
        of_widths |= _width_terms(wires[i], one, 1.0 * (wire == i), lever, each("contrast"))
    of_places = _place_terms(wire[paired], points[paired], normals[:1])
    terms = {n: t._replace(column=np.r_[t.column, np.zeros(paired.sum())]) for n, t in of_widths.items()}
    terms |= {n: t._replace(column=np.r_[np.zeros(len(wire)), t.column]) for n, t in of_places.items()}
    return Marks(
        wire=wire,
        points=points,
        normals=normals,
        excess=excess - excess[:1],
        flat=flat,
        fall=each("steepness") * each("width"),
        paired=paired,
        u=np.r_[each("u") / each("width"), each("u_centre")[paired]],
        terms=terms,
        chances=_CHANCES | {"size": _MISSTATED if all(w.breadth for w in wires) else _UNLIKE},
    )


def _side_by_side(wire: Integers, normals: Floats) -> bool:
    return len(set(wire)) > 1 and bool(np.all(normals @ normals[0] > np.cos(_SIDE_BY_SIDE)))


def _width_terms(wire: Specimen, one: Seen, own: Floats, lever: Floats, contrast: Floats) -> dict[str, Term]:
    widths, i = one.widths, one.wire
    # A jump of the edges averages away as the wire crosses rows of pixels; a wire along a row keeps it all.
    rows = 12**0.5 * widths.spread * np.abs(one.line.axis).min()
    kept = 1 / np.hypot(1, 2 * np.pi * rows)
    of_image = np.linalg.norm([widths.u_shared, U_EDGES / 2, kept * widths.roughness]) / one.line.width
    stated = wire.breadth.u / wire.breadth.value if wire.breadth else 0.0
    jump = Prior(0.0, kept * _GRID / one.line.width)
    terms = {
        f"size{i}": Term(own, Prior(0.0, float(np.hypot(of_image, stated)))),
        f"glow{i}": Term(own / contrast, Prior(0.0, _GLOW)),
        f"other size{i}": Term(own, Prior(0.0, _ANY_SIZE), "size"),
        f"jump{i}": Term(own, jump, "grid"),
        f"taper{i}": Term(own * lever / 2, jump, "grid"),
    }
    if wire.width and wire.thickness:
        terms[f"roll{i}"] = Term(own, Prior(0.0, _ROLL * wire.thickness.value / wire.width.value), "roll")
    return terms


def _place_terms(wire: Integers, points: Floats, normal: Floats) -> dict[str, Term]:
    """Any direction and curve that the wires share; and each one's departure from the first."""
    if not len(wire):
        return {}
    along = (points - points[0]) @ -perpendicular(normal[0])
    length = max(float(np.ptp(along)), 1.0)
    bend = along**2 / length
    terms = {"direction": Term(along, Prior(0.0, 1.0)), "sag": Term(bend, Prior(0.0, 1.0))}
    terms["twist"] = Term(along**3 / length**2, Prior(0.0, 1.0))
    for number, i in enumerate(np.unique(wire)):
        own = 1.0 * (wire == i)
        terms[f"place{i}"] = Term(own, Prior(0.0, length))
        if number:
            terms[f"direction{i}"] = Term(own * along, Prior(0.0, _PARALLEL))
            for effect, sigma in (("splay", _SPLAY), ("skew", _SKEW)):
                terms[f"{effect}{i}"] = Term(own * along, Prior(0.0, sigma), effect)
                terms[f"bend of {effect}{i}"] = Term(own * bend, Prior(0.0, sigma), effect)
    return terms
