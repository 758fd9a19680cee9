"""The same wires in the other views of a sliding table."""

from collections.abc import Sequence

import numpy as np

from irwire.thermography.imaging.detection.bars import Sighting
from irwire.thermography.imaging.detection.follow import Track

# Between two views a wire keeps its direction to this angle in radians, and its width to this share.
_MOST_TURN, _MOST_WIDENING = 0.5, 0.25
# More than any bar that is like a known one can cost; the assignment takes no infinite costs.
_UNLIKE = 1e12


def continuations(known: Sequence[Sighting], found: Sequence[Sighting]) -> list[Sighting | None]:
    """For each `known` bar, the one among those `found` in another view that continues it, or None."""
    from scipy import optimize

    options = [sighting for sighting in found if sighting.conceivable]
    # Squared distances keep the order of the wires when a tilt moves them all to one side.
    costs = np.array([[_distance(s.track, k.track) ** 2 * (1 + s.cost) for s in options] for k in known])
    costs = np.minimum(costs.reshape(len(known), len(options)), _UNLIKE)
    pairs = zip(*optimize.linear_sum_assignment(costs), strict=True)
    matches = {row: options[column] for row, column in pairs if costs[row, column] < _UNLIKE}
    return [matches.get(row) for row in range(len(known))]


def _distance(track: Track, known: Track) -> float:
    """How far `track` lies to the side of `known`, plus a pixel; infinite if it is nothing like it."""
    turn, widening = np.angle(track.heading / known.heading), np.log(track.width / known.width)
    if track.sign != known.sign or abs(turn) > _MOST_TURN or abs(widening) > _MOST_WIDENING:
        return np.inf
    return 1 + abs(float(((track.warm.places.mean() - known.warm.places.mean()) / known.heading).imag))
