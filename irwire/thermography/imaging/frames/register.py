"""Undoes the camera's movement between frames."""

from dataclasses import dataclass, replace
from heapq import nsmallest

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.core.stage import Stage
from irwire.readers.frames import Frames
from irwire.thermography.imaging.frames.alignment import AT_REST, Reference, resample
from irwire.thermography.imaging.frames.pose import FEWEST_EDGES
from irwire.thermography.imaging.frames.probes import (
    MOST_FRAMES,
    choose_probes,
    clear_probes,
    edge_strength,
    spread,
)

# A frame whose edges have less than this share of the reference's height, as before the heater is on, may
# show too little to be placed, and is not counted as lost.
_FAINT = 0.3
# Below this share an edge is a few times the noise, and a search is not worth its time.
_BLANK = 0.05
# Pixels. A faint frame is taken to lie where its two nearest neighbours do, if they agree this well.
_STEADFAST = 2.0
# Moved frames differ by this share of the rise, for the fixed pattern lies elsewhere on the wires; and by
# more for each pixel moved, from the camera's shading or, with no hold along the wires, from their decay.
_MOVED_NOISE, _SHADING_PER_PIXEL, _DECAY_PER_PIXEL = 1e-3, 1e-4, 0.02
# A passing hand or the shutter spoils fewer frames than this, and costs nothing but those frames.
_MOST_LOST = 1 / 3
# Pixels. A wire's rise changes by a few percent over one, which averaging still evens out.
_MOST_LOOSE = 1.0
# A frame smaller than this has no room for a patch.
_SMALLEST_SIDE = 24


@dataclass(frozen=True)
class ViewMovement:
    """How the camera moved during one view."""

    largest: float
    """The farthest that an edge was moved back, in pixels."""
    lost: float
    """The share of the frames that could not be placed. They hold no readings."""
    loose: bool
    """Nothing in the picture gives a hold along the wires."""

    @property
    def noise(self) -> float:
        """The share of the rise by which the movement still makes frames differ."""
        return _MOVED_NOISE + self.largest * (_DECAY_PER_PIXEL if self.loose else _SHADING_PER_PIXEL)

    @property
    def undone(self) -> bool:
        return self.lost <= _MOST_LOST and not (self.loose and self.largest > _MOST_LOOSE)


@dataclass(frozen=True)
class Movement:
    """For each position of a sliding table; None where the camera was at rest."""

    views: tuple[ViewMovement | None, ...]


class RegisterFrames(Stage):
    """Brings the frames of a camera that moved onto one pixel grid. A still recording is left as it is."""

    _dispensable = True

    enabled: bool = True
    """Whether to look for movement at all."""

    def __call__(self, frames: Frames, notes: Notes) -> tuple[Frames, Movement]:
        views = frames.views()
        registered = [register(view) if self.enabled else (view, None) for view in views]
        movement = Movement(tuple(moved for _, moved in registered))
        for number, moved in enumerate(movement.views, 1):
            if moved:
                _report(moved, notes, f"View {number}: " if len(views) > 1 else "")
        if any(movement.views):
            frames = replace(frames, load=Frames.from_views([view for view, _ in registered]).load)
        return frames, movement


def register(frames: Frames) -> tuple[Frames, ViewMovement | None]:
    """The frames of one view, moved back as they are read, and their movement. At rest, the same frames."""
    if len(frames) < 2 or min(frames.shape) < _SMALLEST_SIDE:
        return frames, None
    probes = choose_probes(np.arange(len(frames)))
    clear = clear_probes(frames, probes)
    if not clear:
        return frames, None
    # The median, since a hand or a burst of noise makes a frame stand out either way.
    typical = sorted(clear, key=clear.__getitem__)[len(clear) // 2]
    tracker = _Tracker(frames, typical, clear[typical])
    reference = tracker.reference
    if len(reference.landmarks.places) < FEWEST_EDGES or tracker.at_rest(probes.tolist()):
        return frames, None
    poses = tracker.follow(spread(0, len(frames) - 1, MOST_FRAMES).tolist())
    grid = _commonest(poses[len(poses) // 2 :], reference)
    from_grid = np.linalg.inv(grid)

    def load(index: int) -> Floats:
        frame = frames[index]
        pose = tracker.pose(index, frame)
        if pose is None:
            return np.full(frames.shape, np.nan, np.float32)
        return resample(frame, pose @ from_grid, reference.dead)

    largest = max(reference.distance(pose, grid) for pose in poses)
    lost = tracker.lost / len(tracker.poses)
    return replace(frames, load=load), ViewMovement(largest, lost, reference.loose is not None)


class _Tracker:
    """Finds the pose of a frame when it is first asked for, and keeps only that."""

    def __init__(self, frames: Frames, first: int, strength: float) -> None:
        self.frames, self.first, self.strength = frames, first, strength
        self.reference = Reference(frames[first])
        self.poses: dict[int, Floats | None] = {first: AT_REST}
        self.lost = 0

    def at_rest(self, probes: list[int]) -> bool:
        lost = 0
        for index in probes:
            frame = self.frames[index]
            match = self.reference.refine(frame, AT_REST)
            if not match and (strength := edge_strength(frame) / self.strength) > _BLANK:
                match = self.reference.locate(frame, AT_REST)
                if not match and strength > _FAINT:
                    lost += 1
            if match and self.reference.has_moved(frame, match):
                return False
        return lost <= _MOST_LOST * len(probes)

    def follow(self, indices: list[int]) -> list[Floats]:
        """Place these frames outward from the reference, each from its neighbour. Gives the poses found."""
        outward = sorted(indices, key=lambda index: abs(index - self.first))
        for index in track(outward, "Following the camera"):
            self.pose(index, self.frames[index])
        return [pose for _, pose in sorted(self.poses.items()) if pose is not None]

    def pose(self, index: int, frame: Floats) -> Floats | None:
        if index not in self.poses:
            placed = [(abs(other - index), pose) for other, pose in self.poses.items() if pose is not None]
            near = [pose for _, pose in nsmallest(2, placed, key=lambda pair: pair[0])]
            strength = edge_strength(frame) / self.strength
            match = (self.reference.locate if strength > _BLANK else self.reference.refine)(frame, near[0])
            self.poses[index] = match.pose if match else None
            if not match and strength > _FAINT:
                self.lost += 1
            elif not match and self.reference.distance(near[0], near[-1]) < _STEADFAST:
                self.poses[index] = near[0]
        return self.poses[index]


def _commonest(poses: list[Floats], reference: Reference) -> Floats:
    """The pose nearest to their median, whose grid the most frames cover."""
    middle = np.median(poses, axis=0)
    return min(poses, key=lambda pose: reference.distance(pose, middle))


def _report(moved: ViewMovement, notes: Notes, prefix: str) -> None:
    seen = f"{prefix}The picture moves by up to {moved.largest:.1f} pixels between frames"
    if moved.undone:
        notes.remark("frames-registered", f"{seen}. The frames were moved back onto one grid.")
        return
    if moved.lost > _MOST_LOST:
        seen = f"{prefix}{moved.lost:.0%} of the frames could not be laid on the others, and were left out"
        remedy = "The camera may have moved too far, or something may hide the block. Use a tripod."
    else:
        seen += ", and no edge in it shows how far along the wires"
        remedy = "Keep the face of the block in view, or use a tripod."
    notes.warn(
        "movement-uncorrected",
        f"{seen}. So it is not known whether the wires were steady; if not, the result is wrong. {remedy}",
    )
