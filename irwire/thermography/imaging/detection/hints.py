"""The bars that the user points at, with a rough line along each or a region about it."""

import math
from collections.abc import Sequence

import numpy as np

from irwire.core.errors import IrwireError
from irwire.thermography.imaging.detection.bars import Search, Sighting, overlap
from irwire.thermography.imaging.detection.evidence import BORROWED, DECISIVE, EVEN
from irwire.thermography.imaging.experiment import Region, Specimen
from irwire.thermography.imaging.places import Places, arc_lengths, distances, in_region

# How far beside a wire a line drawn by hand may run: in pixels, or as a share of the frame's diagonal.
_SLIP, _SLIP_SHARE = 8.0, 0.025
# Pixels. A shorter line has no direction, and a smaller region no room for a wire.
_SHORTEST_LINE, _SMALLEST_REGION = 8, 5
# A user's word counts for more than the picture's: a bar's cost weighs a quarter, and only up to 16.
_COST_WEIGHT, _MOST_COUNTED = 0.25, 16.0
# More than any bar that a hint does mark can cost.
_UNMARKED = 1e6


def has_hint(wire: Specimen) -> bool:
    return bool(wire.points or wire.region)


def find_in(search: Search, region: Region | None) -> list[Sighting]:
    """What runs through `region`, or through the whole picture."""
    if region is None:
        return search.find()
    left, top, right, bottom = region
    shape = search.pyramid.shape
    if min(min(right, shape[1]) - max(left, 0), min(bottom, shape[0]) - max(top, 0)) + 1 < _SMALLEST_REGION:
        raise IrwireError(
            "bad-settings",
            f"The region {list(region)} covers next to nothing of the {shape[1]}x{shape[0]} frame.",
            "Give [left, top, right, bottom] in pixels from 0.",
        )
    return search.find(in_region(search.seeds.places, region))


def find_marked(search: Search, wires: Sequence[Specimen]) -> list[Sighting]:
    """A different bar for each of `wires`, which all have hints."""
    from scipy import optimize

    bars: list[Sighting] = []
    costs = np.full((len(wires), len(wires)), _UNMARKED)
    for row, wire in enumerate(wires):
        options = _along(search, wire.points) if wire.points else _within(search, wire.region or (0, 0, 0, 0))
        if not options:
            raise IrwireError(
                "no-heated-wire",
                f"Nothing of even width fades along its length at {_hint(wire)}.",
                "Give columns and rows as the picture's axes show them, and check that the heater was on.",
            )
        for cost, sighting in sorted(options, key=lambda option: option[0]):
            same = [overlap(sighting.track, bar.track) for bar in bars]
            if not any(same):
                bars.append(sighting)
                costs = np.column_stack([costs, np.full(len(wires), _UNMARKED)])
            column = [*same, True].index(True)
            costs[row, column] = min(costs[row, column], cost)
    rows, columns = optimize.linear_sum_assignment(costs)
    for row in rows[costs[rows, columns] >= _UNMARKED]:
        raise IrwireError(
            "bad-settings",
            f"The only wire at {_hint(wires[row])} is marked for another of the [[wires]] too.",
            "Mark each wire once.",
        )
    return [bars[column] for column in columns]


def _hint(wire: Specimen) -> str:
    if wire.points:
        return f"the points [{', '.join(f'[{column:g}, {row:g}]' for column, row in wire.points)}]"
    return f"the region {list(wire.region or ())}"


def _own_cost(sighting: Sighting) -> float | None:
    """A wire is clear and strong, and so is its warm end rather than a piece of its tail."""
    if max(sighting.departures[EVEN], sighting.departures[BORROWED]) >= DECISIVE:
        return None
    return _COST_WEIGHT * min(sighting.cost, _MOST_COUNTED) - math.log(sighting.track.contrast)


def _along(search: Search, points: Sequence[tuple[float, float]]) -> list[tuple[float, Sighting]]:
    shape, seeds = search.pyramid.shape, search.seeds
    line = _line(points, shape)
    slip = max(_SLIP, _SLIP_SHARE * math.hypot(*shape))
    options = []
    for sighting in search.find(distances(seeds.places, line) < slip + seeds.widths / 2):
        track, cost = sighting.track, _own_cost(sighting)
        # The line may be a short piece of the wire, or run on far past where it shows.
        apart = min(np.median(distances(track.warm.places, line)), np.median(distances(line, track.places)))
        if cost is not None and apart < slip + track.width / 2:
            options.append((cost + float(apart / (track.width / 2 + 2)) ** 2, sighting))
    return options


def _line(points: Sequence[tuple[float, float]], shape: tuple[int, ...]) -> Places:
    """Evenly spaced along the points."""
    corners = np.array([complex(*point) for point in points])
    arc = arc_lengths(corners)
    if not in_region(corners, (-1, -1, shape[1], shape[0])).all() or arc[-1] < _SHORTEST_LINE:
        raise IrwireError(
            "bad-settings",
            f"The points {[list(point) for point in points]} lie outside the {shape[1]}x{shape[0]} frame, "
            "or too close together.",
            "Give [column, row] in pixels from 0, along the wire.",
        )
    return np.interp(np.linspace(0, arc[-1], 19), arc, corners)


def _within(search: Search, region: Region) -> list[tuple[float, Sighting]]:
    options = []
    for sighting in find_in(search, region):
        inside, cost = in_region(sighting.track.places, region), _own_cost(sighting)
        if cost is not None and inside.any():
            # A neighbour that only strays into the region has little of its length there.
            options.append((cost - 2 * math.log(inside.sum() * sighting.track.width), sighting))
    return options
