"""The movement of the camera that explains the shifts of the landmarks.

A pose is a homography that takes (column, row, 1) of the reference frame to another frame.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.frames.landmarks import Landmarks, Shifts, transform

# Two shifts, a turn, a change of distance and two of perspective, about the centre and in half-frames.
_GENERATORS = np.zeros((6, 3, 3))
_GENERATORS[[0, 1, 2, 3, 3, 4, 5], [0, 1, 1, 0, 1, 2, 2], [2, 2, 0, 0, 1, 0, 1]] = 1
_GENERATORS[2, 0, 1] = -1
# Prior σ of each, several times what a hand does. They matter only where the edges decide nothing.
_PRIOR_SIGMAS = np.array([1.0, 1.0, 0.3, 0.2, 0.02, 0.02])
# The nested models, by their number of parameters: a shift, a similarity, and perspective as well.
_MODELS = (2, 4, 6)
# Δχ² that two more parameters must gain. Chance gives 14 (p = 0.001), and overlapping patches double it.
_SIGNIFICANT = 28.0
# Cauchy's loss with this scale is 95 % efficient on normal errors (Holland and Welsch 1977).
_CAUCHY = 2.385
# Gauss–Newton gains a digit or so with each step, from a start up to two pixels off.
_MOST_STEPS = 10
# Pixels. Half the error of a single edge.
_CONVERGED = 0.01
FEWEST_EDGES = 4
"""As many as a similarity has parameters."""


@dataclass(frozen=True)
class Match:
    pose: Floats
    shifts: Shifts
    """What is left of them, at this pose."""


def weakest_direction(normals: Floats) -> tuple[Floats, Mask]:
    """The direction in which edges with these normals give the least hold, and those that cross it.

    An edge crosses it at 30° or more.
    """
    weakest = np.linalg.eigh(normals.T @ normals)[1][:, 0]
    return weakest, np.abs(normals @ weakest) > 0.5


def loose_direction(normals: Floats) -> Floats | None:
    """The direction that fewer than two edges cross, if there is one."""
    weakest, crossing = weakest_direction(normals)
    return weakest if crossing.sum() < 2 else None


def fit_pose(landmarks: Landmarks, image: Floats, start: Floats) -> Match:
    """Refine the pose `start` of a smoothed `image`, by robust Gauss–Newton steps."""
    height, width = image.shape
    half = max(height, width) / 2
    to_pixels = np.array([[half, 0, (width - 1) / 2], [0, half, (height - 1) / 2], [0, 0, 1]])
    from_pixels = np.linalg.inv(to_pixels)
    points = np.column_stack([transform(from_pixels, landmarks.places), np.ones(len(landmarks.places))])
    centred = from_pixels @ start @ to_pixels
    change = centred / centred[2, 2] - np.eye(3)
    parameters = np.sum(_GENERATORS * change, axis=(1, 2)) / np.sum(_GENERATORS**2, axis=(1, 2))
    pose, shifts = start, landmarks.measure(image, start)
    for _ in range(_MOST_STEPS):
        if shifts.matched.sum() < FEWEST_EDGES:
            break
        design = half * _jacobian(parameters, points, landmarks.normals)
        step = _step(design, shifts, parameters, loose_direction(landmarks.normals[shifts.matched]))
        parameters = parameters + step
        pose = to_pixels @ _homography(parameters) @ from_pixels
        if np.abs(design @ step).max() < _CONVERGED:
            break
        shifts = landmarks.measure(image, pose)
    return Match(pose, shifts)


def _homography(parameters: Floats) -> Floats:
    return np.eye(3) + np.tensordot(parameters, _GENERATORS, 1)


def _jacobian(parameters: Floats, points: Floats, normals: Floats) -> Floats:
    """How far each parameter moves each edge along its normal, as the reference frame sees it."""
    moves = np.linalg.pinv(_homography(parameters)) @ _GENERATORS @ points.T
    return np.einsum("pke,ek->ep", moves[:, :2] - moves[:, 2:] * points.T[:2], normals)


def _step(design: Floats, shifts: Shifts, parameters: Floats, loose: Floats | None) -> Floats:
    """The step to the simplest of the nested models that fits."""
    design = (design / shifts.sigmas[:, None])[shifts.matched]
    values = (shifts.values / shifts.sigmas)[shifts.matched]
    prior = np.diag(_PRIOR_SIGMAS**-2)
    pull = -prior @ parameters
    if loose is not None:  # stay in place that way, or the noise in the normals would decide
        prior[:2, :2] += np.sum(design[:, :2] ** 2) * np.outer(loose, loose)
    weights = np.ones(len(values))
    for _ in range(5):
        curvature, gradient = design.T * weights @ design + prior, design.T * weights @ values + pull
        best = np.linalg.solve(curvature, gradient)
        residuals = values - design @ best
        scatter = max(1.0, 1.5 * float(np.median(np.abs(residuals))))
        weights = 1 / (1 + (residuals / (_CAUCHY * scatter)) ** 2)
    for count in _MODELS:
        step = -parameters
        held = curvature[:count, count:] @ step[count:]
        step[:count] = np.linalg.solve(curvature[:count, :count], gradient[:count] - held)
        if (step - best) @ curvature @ (step - best) < _SIGNIFICANT * scatter**2:
            break
    return step
