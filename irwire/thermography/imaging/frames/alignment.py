"""Finds where a frame lies against a reference frame: near a guess, or by a coarse-to-fine search."""

from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.thermography.imaging.frames.landmarks import SMOOTHING, Landmarks, transform
from irwire.thermography.imaging.frames.pixels import (
    fill_gaps,
    find_clipped_pixels,
    find_dead_pixels,
    pixel_noise,
)
from irwire.thermography.imaging.frames.pose import (
    FEWEST_EDGES,
    Match,
    fit_pose,
    loose_direction,
    weakest_direction,
)

AT_REST = np.eye(3)
# The search runs on a picture no longer than this, where its steps of turn and scale are within two pixels.
_SEARCH_SIDE = 128
# In degrees, and as factors: more than a hand does unawares.
_TURNS, _SCALES = np.linspace(-20, 20, 17), np.geomspace(0.82, 1.22, 7)
# The best few are tried, for two parallel wires also match when one is laid on the other.
_CANDIDATES = 3
# A frame is placed if this share of the edges that match also line up. A parallax may displace the rest.
_LEAST_ALIGNED = 0.6
# And if this share of all edges do: early in a warm-up, the block alone is in the picture.
_LEAST_FOUND = 0.1
# Pixels, at full contrast. Less adds under 1 % to the blur of the sharpest camera. A faint frame must move
# farther to matter as much, and the sensor's stripes displace its edges more.
_LEAST_MOVEMENT = 0.1
# A camera that moved leaves no edge in place, bar a few by chance. If this many stay for each one that
# moves, it was something in the scene that moved.
_MOST_UNMOVED = 0.25


class Reference:
    """One frame in kelvin, against which the others are placed."""

    def __init__(self, frame: Floats) -> None:
        self.dead: Mask = find_dead_pixels(_readable(frame))
        """They move with the sensor, and would hold every frame in place."""
        filled = _readable(frame, self.dead)
        self._clipped = (frame == np.inf) & ~self.dead | find_clipped_pixels(filled)
        self._noise = pixel_noise(filled)
        self._image = self._smoothed(frame)
        self.landmarks = Landmarks(self._image, self._noise, self._clipped)
        self.loose = loose_direction(self.landmarks.normals)
        # The few edges across the wires are judged apart, or the many along them would outvote them.
        crossing = weakest_direction(self.landmarks.normals)[1]
        apart = self.loose is None and not crossing.all()
        self._kinds = [~crossing, crossing] if apart else [np.ones_like(crossing)]

    def refine(self, frame: Floats, guess: Floats) -> Match | None:
        """The pose of `frame`, if it lies within a few pixels of `guess`."""
        match = fit_pose(self.landmarks, self._smoothed(frame), guess)
        return match if self._placed(match) else None

    def locate(self, frame: Floats, guess: Floats) -> Match | None:
        """The pose of `frame`, or None if its edges cannot be brought onto those of the reference."""
        image = self._smoothed(frame)
        matches = [fit_pose(self.landmarks, image, guess)]
        if not self._certain(matches[0]):
            matches += self._searched(image)
        placed = filter(self._placed, matches)
        return max(placed, key=lambda match: int(match.shifts.aligned.sum()), default=None)

    def has_moved(self, frame: Floats, match: Match) -> bool:
        """Whether the edges speak for the pose of `match`, and against a camera at rest."""
        places, normals = self.landmarks.places, self.landmarks.normals
        moves = np.abs(np.sum((transform(match.pose, places) - places) * normals, axis=1))
        # The lower quartile, since the cold ends of the wires look the same in a frame that is all cold.
        contrast = min(float(np.quantile(match.shifts.gains[match.shifts.matched], 0.25)), 1.0)

        def witnesses(fit: Match) -> int:
            tolerance = 3 * fit.shifts.sigmas
            telling = moves > np.maximum(tolerance, _LEAST_MOVEMENT / contrast)
            return int(np.sum(fit.shifts.matched & telling & (np.abs(fit.shifts.values) < tolerance)))

        moved = witnesses(match)
        if moved < FEWEST_EDGES:
            return False
        unmoved = witnesses(Match(AT_REST, self.landmarks.measure(self._smoothed(frame), AT_REST)))
        return unmoved < _MOST_UNMOVED * moved

    def distance(self, pose: Floats, other: Floats) -> float:
        """How far apart two poses put the landmarks, at most, in pixels."""
        apart = transform(pose, self.landmarks.places) - transform(other, self.landmarks.places)
        return float(np.linalg.norm(apart, axis=1).max())

    def _placed(self, match: Match) -> bool:
        aligned, matched = match.shifts.aligned, match.shifts.matched
        if aligned.sum() < max(FEWEST_EDGES, _LEAST_FOUND * len(aligned)):
            return False
        if self.loose is None and loose_direction(self.landmarks.normals[aligned]) is not None:
            return False
        return all(aligned[kind].sum() >= _LEAST_ALIGNED * matched[kind].sum() for kind in self._kinds)

    def _certain(self, match: Match) -> bool:
        """A poor start can line up a few edges wrongly, but not most of them."""
        aligned = match.shifts.aligned
        return self._placed(match) and all(aligned[kind].mean() > _LEAST_ALIGNED for kind in self._kinds)

    def _smoothed(self, frame: Floats) -> Floats:
        import cv2

        # Optics blur radiance, which goes about as T⁵. In kelvin an edge would shift as it warms.
        ratio = np.clip(_readable(frame, self.dead).astype(np.float32) / 300, 0, 100)
        return np.asarray(cv2.GaussianBlur(60 * np.square(np.square(ratio)) * ratio, (0, 0), SMOOTHING))

    @cached_property
    def _pyramid(self) -> list[Landmarks]:
        coarser = list(enumerate(_halvings(self._image)))[1:]
        return [self.landmarks] + [
            Landmarks(image, self._noise / 2**level, self._clipped[:: 2**level, :: 2**level])
            for level, image in coarser
        ]

    @cached_property
    def _templates(self) -> tuple[list[Floats], np.ndarray]:
        """The coarsest outline at each turn and scale: their poses, and their conjugate spectra."""
        import cv2

        outline = _outline(_halvings(self._image)[-1])
        height, width = outline.shape
        centre = ((width - 1) / 2, (height - 1) / 2)
        poses = [cv2.getRotationMatrix2D(centre, turn, scale) for turn in _TURNS for scale in _SCALES]
        turned = np.array([cv2.warpAffine(outline, pose, (width, height)) for pose in poses], np.float32)
        turned /= np.linalg.norm(turned, axis=(1, 2), keepdims=True) + 1e-30
        return [np.vstack([pose, [0, 0, 1]]) for pose in poses], _spectrum(turned).conj()

    def _searched(self, image: Floats) -> list[Match]:
        """Cross-correlate the outlines at each turn and scale, and refine the best down the pyramid."""
        from scipy import fft

        images, (poses, spectra) = _halvings(image), self._templates
        scores = fft.irfft2(spectra * _spectrum(_outline(images[-1])))
        period, matches = np.array(scores.shape[:0:-1]), []
        for best in np.argsort(-scores.max(axis=(1, 2)))[:_CANDIDATES]:
            peak = np.array(np.unravel_index(scores[best].argmax(), scores.shape[1:])[::-1])
            shift = (peak + period // 2) % period - period // 2
            if self.loose is not None:  # that way the outlines match by temperature, which may have changed
                shift = shift - self.loose * (shift @ self.loose)
            pose = poses[best].copy()
            pose[:2, 2] += shift
            for landmarks, level in zip(self._pyramid[:0:-1], images[:0:-1], strict=True):
                pose = np.diag([2, 2, 1]) @ fit_pose(landmarks, level, pose).pose @ np.diag([0.5, 0.5, 1])
            matches.append(fit_pose(self.landmarks, image, pose))
            if self._certain(matches[-1]):
                break
        return matches


def resample(frame: Floats, pose: Floats, dead: Mask) -> Floats:
    """`frame` on the grid that `pose` maps into it: NaN where it has no reading, and +inf where saturated."""
    import cv2

    def warped(image: np.ndarray, method: int, border: int = cv2.BORDER_REPLICATE) -> Floats:
        flags = method | cv2.WARP_INVERSE_MAP
        size = frame.shape[::-1]
        return np.asarray(cv2.warpPerspective(image.astype(np.float32), pose, size, None, flags, border))

    filled = _readable(frame, dead)
    # Lanczos interpolation keeps the blur the same for every fraction of a pixel.
    moved = warped(filled, cv2.INTER_LANCZOS4)
    moved[warped(~np.isnan(frame) | dead, cv2.INTER_NEAREST, cv2.BORDER_CONSTANT) == 0] = np.nan
    # Once interpolated, clipped pixels could not be told by their common value.
    saturated = (frame == np.inf) & ~dead | find_clipped_pixels(filled)
    if saturated.any():
        moved[warped(saturated, cv2.INTER_LINEAR) > 0] = np.inf
    return moved


def _readable(frame: Floats, dead: Mask | None = None) -> Floats:
    """With saturated pixels at the highest reading, and dead or empty ones taken from their neighbours."""
    if dead is not None and dead.any():
        frame = np.where(dead, np.nan, frame)
    known = np.isfinite(frame)
    if known.all():
        return frame
    return fill_gaps(np.minimum(frame, frame[known].max())) if known.any() else np.zeros_like(frame)


def _halvings(image: Floats) -> list[Floats]:
    import cv2

    images = [image]
    while max(images[-1].shape) > _SEARCH_SIDE and min(images[-1].shape) > 8:
        images.append(np.asarray(cv2.pyrDown(images[-1])))
    return images


def _outline(image: Floats) -> Floats:
    """The root of the gradient, so that faint wires count beside a bright block."""
    steepness = np.sqrt(np.hypot(*np.gradient(image)))
    return np.maximum(steepness - np.median(steepness), 0)


def _spectrum(images: Floats) -> np.ndarray:
    """Padded by half, so that shifts of up to half a frame do not wrap round."""
    from scipy import fft

    return fft.rfft2(images, [2 * fft.next_fast_len(3 * size // 4 + 1) for size in images.shape[-2:]])
