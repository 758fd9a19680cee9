"""Which wires the picture shows, in the order in which experiments list them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.thermography.imaging.detection.bars import Bar, cut_across, find_bars
from irwire.thermography.imaging.experiment import CameraExperiment, Region, Specimen
from irwire.thermography.imaging.frames.steady_image import SteadyImage, SteadyImages

_WAY_OUT = (
    "give each wire under [[wires]] a region = [left, top, right, bottom] or points = [[column, row], ...]"
)
_NEARLY_DIAGONAL = np.radians(4)


@dataclass(frozen=True)
class Segmentation:
    """For each view, a rough bar for each wire; None where a later view no longer shows it."""

    views: tuple[tuple[Bar | None, ...], ...]


class SegmentWires(Stage):
    """Finds the wires, in any direction, as bars whose temperature decays away from the block."""

    region: Region | None = None
    """Look only here: left, top, right and bottom, in pixels from 0."""

    def __call__(self, images: SteadyImages, experiment: CameraExperiment, notes: Notes) -> Segmentation:
        offsets = [view.offset.value for view in experiment.views] or [0.0]
        nearest = images.views[int(np.argmin(offsets))]
        bars = self._find_all(nearest, experiment.wires, notes)
        return Segmentation(
            tuple(
                tuple(bars)
                if image is nearest
                else _follow(bars, _find_in(image, self.region, (bars[0].sign,)))
                for image in images.views
            )
        )

    def _find_all(self, image: SteadyImage, wires: tuple[Specimen, ...], notes: Notes) -> list[Bar]:
        hinted = {n: _from_hint(image, wire) for n, wire in enumerate(wires) if wire.points or wire.region}
        if wires and len(hinted) == len(wires):
            return list(hinted.values())
        found = _find_in(image, self.region)
        if not found and not hinted:
            raise _no_wire(image.source, "The frames show")
        found = [bar for bar in found if all(_apart(bar, other) > bar.width for other in hinted.values())]
        if wires and len(found) + len(hinted) != len(wires):
            places = "; ".join(f"column {bar.points[0, 0]:.0f}, row {bar.points[0, 1]:.0f}" for bar in found)
            raise IrwireError(
                "wire-count",
                f"{len(found) + len(hinted)} heated wire(s) were found (starting at "
                f"{places or 'the hints'}), but the experiment lists {len(wires)}.",
                f"List every wire in view, check that each touches the block and is coated, or {_WAY_OUT}.",
                image.source,
            )
        ordered = iter(_in_listing_order(found, notes))
        return [hinted.get(number) or next(ordered) for number in range(len(found) + len(hinted))]


def _no_wire(source: Path | None, where: str) -> IrwireError:
    return IrwireError(
        "no-heated-wire",
        f"{where} no heated wire: nothing of even width fades along its length.",
        f"Check that the heater was on and that the wires are coated and in focus, or {_WAY_OUT}.",
        source,
    )


def _find_in(image: SteadyImage, region: Region | None, signs: tuple[int, ...] = (1, -1)) -> list[Bar]:
    height, width = image.kelvin.shape
    left, top, right, bottom = region or (0, 0, width, height)
    part = image.kelvin[max(top, 0) : max(bottom + 1, 0), max(left, 0) : max(right + 1, 0)]
    if min(part.shape) < 5:
        raise IrwireError(
            "bad-settings",
            f"The region {list(region or ())} covers next to nothing of the {width}x{height} frame.",
            "Give [left, top, right, bottom] in pixels, with some background on both sides of the wire.",
        )
    return [bar.moved(max(left, 0), max(top, 0)) for bar in find_bars(part, image.noise, signs)]


def _from_hint(image: SteadyImage, wire: Specimen) -> Bar:
    if wire.points:
        return _from_points(image, np.array(wire.points))
    found = _find_in(image, wire.region)
    if not found:
        raise _no_wire(image.source, f"The region {list(wire.region or ())} shows")
    return found[0]


def _from_points(image: SteadyImage, corners: Floats) -> Bar:
    """The bar under a hand-given line: the bump nearest to it in the mean cut across its first part."""
    from scipy import ndimage

    arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    inside = np.all((corners >= -1) & (corners <= image.kelvin.shape[::-1]))
    if not inside or arc[-1] < 8:
        raise IrwireError(
            "bad-settings",
            f"The points {corners.tolist()} lie outside the frame, or too close together.",
            "Give [column, row] in pixels from 0, from the base of the wire on.",
        )
    points = np.column_stack([np.interp(np.arange(arc[-1]), arc, values) for values in corners.T])
    levels = ndimage.map_coordinates(image.kelvin, points.T[::-1], order=1, mode="nearest")
    first, middle, last = (np.median(part) for part in np.array_split(levels, 3))
    if abs(first - middle) < 0.5 * abs(middle - last):  # given from the tip to the base
        points, first, last = points[::-1], last, first
    near = points[len(points) // 20 : len(points) // 4 + 2]
    normal = Bar(near, 1.0, 1).direction[::-1] * [-1, 1]
    reach = max(image.kelvin.shape) // 2
    cuts = near[:, None] + np.arange(-reach, reach + 1)[:, None] * normal
    sign = 1 if first > last else -1
    cut = sign * np.median(ndimage.map_coordinates(image.kelvin, cuts.T[::-1], order=1, cval=np.nan), axis=1)
    bumps = cut_across(cut, 4 * image.noise)
    bumps = bumps[np.abs(bumps[:, 0] - reach) <= bumps[:, 1] / 2 + 3]
    if not len(bumps):
        raise _no_wire(image.source, f"The points {corners.tolist()} mark")
    centre, width, height, _ = bumps[bumps[:, 2].argmax()]
    return Bar(points + (centre - reach) * normal, float(width), sign, float(height))


def _apart(bar: Bar, other: Bar) -> float:
    """The distance of the middle of `bar` from the axis of `other`."""
    column, row = bar.points[len(bar.points) // 2] - other.points[len(other.points) // 2]
    return float(abs(column * other.direction[1] - row * other.direction[0]))


def _follow(known: list[Bar], found: list[Bar]) -> tuple[Bar | None, ...]:
    """For each known wire, the one that continues it in another view."""
    if len(found) == len(known):
        normal = known[0].direction[::-1] * [-1, 1]
        ranks = np.argsort(np.argsort([bar.points.mean(axis=0) @ normal for bar in known]))
        found = sorted(found, key=lambda bar: float(bar.points.mean(axis=0) @ normal))
        return tuple(found[rank] for rank in ranks)
    owners = {int(np.argmin([_apart(bar, other) for other in known])): bar for bar in reversed(found)}
    return tuple(owners.get(number) for number in range(len(known)))


def _in_listing_order(bars: list[Bar], notes: Notes) -> list[Bar]:
    """Top to bottom, or left to right when the wires run upright."""
    if len(bars) < 2:
        return bars
    chords = np.array([complex(*(bar.points[-1] - bar.points[0])) for bar in bars])
    angle = float(np.angle(np.sum(chords**2))) / 2
    upright = abs(angle) > np.pi / 4
    if abs(angle - np.pi / 4) < _NEARLY_DIAGONAL:  # on the other diagonal both orders agree
        notes.warn(
            "wire-order",
            "The wires run nearly diagonally, where top to bottom and left to right are opposite orders. "
            f"They were taken {'left to right' if upright else 'top to bottom'}; if that is not how they are "
            f"listed, the result is wrong. Check the names in the figure, or {_WAY_OUT}.",
        )
    normal = np.array([-np.sin(angle), np.cos(angle)]) * (-np.sign(angle) if upright else 1)
    return sorted(bars, key=lambda bar: float(bar.points[:8].mean(axis=0) @ normal))
