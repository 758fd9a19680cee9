"""The order in which an experiment lists its wires, and words for where each one lies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irwire.thermography.imaging.detection.follow import Track

# Radians between two wires: up to the first they are side by side, and from the second on they point
# different ways. In between a user may take them either way, and the middle decides.
_SIDE_BY_SIDE, _DIFFERENT_WAYS = np.radians([20, 40])
# Nobody can tell by eye on which side of the diagonal a wire lies within this angle.
_NEARLY_DIAGONAL = np.radians(4)
# Nor which of two middles is higher, within this share of the distance between them.
_NEARLY_LEVEL = 0.07
_ORDINALS = ("second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth")
_COMPASS = (
    *("to the right", "down and to the right", "down", "down and to the left"),
    *("to the left", "up and to the left", "up", "up and to the right"),
)


class Order(NamedTuple):
    indices: list[int]
    """Of the tracks, in the order in which they are to be listed."""
    upright: bool
    """It runs from left to right, and not from top to bottom."""
    unclear: str = ""
    """Why a user may well have listed them otherwise."""


def listing_order(tracks: Sequence[Track]) -> Order:
    """Top to bottom, or left to right if they run upright; by their middles if they point different ways."""
    if len(tracks) < 2:
        return Order(list(range(len(tracks))), upright=False)
    beside, apart, spread = _side_by_side(tracks), _by_middles(tracks), _spread(tracks)
    order = apart if spread > (_SIDE_BY_SIDE + _DIFFERENT_WAYS) / 2 else beside
    if _SIDE_BY_SIDE < spread < _DIFFERENT_WAYS and beside.indices != apart.indices:
        return order._replace(
            unclear="The wires are neither side by side nor clearly pointing different ways"
        )
    return order


def _spread(tracks: Sequence[Track]) -> float:
    headings = np.array([track.heading for track in tracks])
    return float(np.abs(np.angle(headings[:, None] / headings)).max())


def _side_by_side(tracks: Sequence[Track]) -> Order:
    angle = float(np.angle(sum(track.heading**2 for track in tracks))) / 2
    upright = abs(angle) > np.pi / 4
    across = [(track.warm.places[0] * np.exp(-1j * angle)).imag for track in tracks]
    indices = np.argsort(across)[:: -1 if upright and angle > 0 else 1].tolist()
    if abs(angle - np.pi / 4) < _NEARLY_DIAGONAL:  # on the other diagonal both orders agree
        why = "The wires run nearly diagonally, where top to bottom and left to right are opposite orders"
        return Order(indices, upright, why)
    return Order(indices, upright)


def _by_middles(tracks: Sequence[Track]) -> Order:
    # How far a wire shows depends on its conductivity, so all are taken to be as long as the longest.
    length = max(track.arc[-1] for track in tracks)
    middles = np.array([track.places[0] + track.heading * length / 2 for track in tracks])
    indices = np.argsort(middles.imag).tolist()
    steps = np.diff(middles[indices])
    level = np.abs(steps.imag) < _NEARLY_LEVEL * np.abs(steps)
    why = "The middles of two wires lie at nearly the same height"
    if level.all():
        return Order(np.argsort(middles.real).tolist(), True, why)
    seen = np.argsort([(track.places[0] + track.places[-1]).imag for track in tracks]).tolist()
    if not level.any():
        why = "" if seen == indices else "Which middle lies higher depends on how long the wires are"
    return Order(indices, False, why)


def whereabouts(tracks: Sequence[Track]) -> list[str]:
    """Each track's place among the others, such as "the upper one"."""
    order, count = listing_order(tracks), len(tracks)
    first, last, side = ("left", "right", "left") if order.upright else ("upper", "lower", "top")
    between = [f"the {word} from the {side}" for word in _ORDINALS]
    between += [f"number {number} from the {side}" for number in range(len(between) + 2, count)]
    ranks = [
        f"the {first} one",
        *(["the middle one"] if count == 3 else between[: count - 2]),
        f"the {last} one",
    ]
    places = ["the only one" if count == 1 else ranks[order.indices.index(n)] for n in range(count)]
    if _spread(tracks) <= _SIDE_BY_SIDE:
        return places
    ways = [_COMPASS[round(float(np.angle(track.heading)) / (np.pi / 4)) % 8] for track in tracks]
    return [f"{place}, which points {way}" for place, way in zip(places, ways, strict=True)]
