"""How a simulated camera moves from frame to frame."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats


@dataclass(frozen=True)
class Pose:
    """How the picture is displaced in one frame: in pixels, and about its centre."""

    right: float = 0.0
    down: float = 0.0
    turn: float = 0.0
    """Clockwise, in radians."""
    scale: float = 1.0
    keystone: tuple[float, float] = (0.0, 0.0)
    """Share by which the right edge, and a point as far below the centre, have receded from the camera."""

    def matrix(self, shape: tuple[int, int]) -> Floats:
        """The homography that takes (column, row, 1) of the camera at rest to this frame."""
        centred = np.array([[1, 0, -(shape[1] - 1) / 2], [0, 1, -(shape[0] - 1) / 2], [0, 0, 1]])
        cosine, sine = self.scale * np.cos(self.turn), self.scale * np.sin(self.turn)
        receded = 2 * np.array(self.keystone) / shape[1]
        moved = np.array([[cosine, -sine, self.right], [sine, cosine, self.down], [*receded, 1]])
        return np.linalg.inv(centred) @ moved @ centred


def vibration(frames: int, pixels: float, seed: int = 0) -> tuple[Pose, ...]:
    """Shifts with a standard deviation of `pixels` each way, as from a fan on the same table."""
    return tuple(
        Pose(*shift) for shift in np.random.default_rng(seed).normal(0, pixels, (frames, 2)).tolist()
    )


def bump(frames: int, at: int, pose: Pose) -> tuple[Pose, ...]:
    """A tripod that is knocked into `pose` just before frame `at`, counted from 0."""
    return (Pose(),) * at + (pose,) * (frames - at)


def hand_held(
    frames: int,
    seed: int = 0,
    *,
    pixels: float = 4.0,
    turn: float = 0.02,
    scale: float = 0.015,
    keystone: float = 0.0,
) -> tuple[Pose, ...]:
    """Photographs aimed anew each time. The keywords are standard deviations."""
    draws = np.random.default_rng(seed).normal(
        0, [pixels, pixels, turn, scale, keystone, keystone], (frames, 6)
    )
    return tuple(Pose(x, y, angle, 1 + zoom, (a, b)) for x, y, angle, zoom, a, b in draws.tolist())
