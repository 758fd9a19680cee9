"""Patches of a reference frame that hold an edge, and how far each edge has moved in another frame.

This is Lucas–Kanade tracking with the appearance projected out (Hager and Belhumeur 1998,
doi:10.1109/34.722606). Each patch may change its level, its contrast, the slopes of both, and its sharpness.
So warming is not taken for movement, and a wire, which only fades along its length, gives no hold that way.
"""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask

SMOOTHING = 1.0
"""Pixels. It makes the sharpest edge smooth enough to interpolate linearly."""
# A patch reaches this far from its centre: past the blur of an edge, but over little of a wire's decay.
_REACH = 7
# At most one patch to a tile of this side, so that they overlap by less than half.
_TILE = 10
# Enough for the outlines of the block and the wires. The fainter ones are mostly backdrop.
_MOST_PATCHES = 120
# Mean square gradient in units of the pixel noise squared. Smoothed noise gives 0.04, and stripes 0.14.
_LEAST_GRADIENT = 0.5
# A direction counts if this share of the patch's squared gradient cannot pass for a change of appearance.
# A sharp edge keeps about 0.3, and a smooth decay nothing.
_LEAST_DISTINCT = 0.03
# A patch matches if its residuals hold less than this share of its variance.
_MOST_UNEXPLAINED = 0.2
# Pixels: what sampling by the pixel grid does to the place of an edge, however strong.
_EDGE_ERROR = 0.02
# Pixels: the outline of a saturated area moves with its temperature, by about the blur.
_CLIPPED_ERROR = 0.5
# Pixels. An edge that is off by less only blurs the mean a little.
_MOST_MISALIGNED = 0.5


@dataclass(frozen=True)
class Shifts:
    """For each edge: how far it lies along its normal from where it was sought, in pixels."""

    values: Floats
    sigmas: Floats
    gains: Floats
    """Its contrast, as a share of that in the reference."""
    matched: Mask
    """Its patch looks as in the reference."""
    aligned: Mask
    """It matches, and lies where it was sought."""


class Landmarks:
    """The edges of a smoothed `image`. A corner counts as two, and each has a place and a normal."""

    def __init__(self, image: Floats, noise: float, clipped: Mask) -> None:
        import cv2

        down, right = np.array(np.gradient(image))
        centres = _strongest_points(down**2 + right**2, _LEAST_GRADIENT * noise**2)
        y, x = np.mgrid[-_REACH : _REACH + 1, -_REACH : _REACH + 1].reshape(2, -1)
        rows, columns = centres[:, 1, None] + y, centres[:, 0, None] + x
        self._pixels = np.stack([columns, rows], axis=-1).astype(float)
        values = image[rows, columns].astype(float)
        values -= values.mean(axis=1, keepdims=True)
        sharpness = cv2.Laplacian(image, -1)[rows, columns]
        appearance = np.broadcast_arrays(1.0, x, y, values, values * x, values * y, sharpness)
        basis, triangle = np.linalg.qr(np.stack(appearance, axis=-1))
        self._basis, self._contrast = basis, triangle[:, 3, 3]

        gradients = np.stack([right[rows, columns], down[rows, columns]], axis=-1).astype(float)
        distinct = gradients - basis @ (basis.swapaxes(1, 2) @ gradients)
        energies, normals = np.linalg.eigh(distinct.swapaxes(1, 2) @ distinct)
        least = np.maximum(
            _LEAST_DISTINCT * np.sum(gradients**2, axis=(1, 2)), _LEAST_GRADIENT * noise**2 * len(x)
        )
        self._patch, direction = np.nonzero(energies > least[:, None])
        self._strength = np.sqrt(energies[self._patch, direction])
        self._filters = (distinct @ normals)[self._patch, :, direction] / self._strength[:, None]
        self._floor = np.where(clipped[rows, columns].any(axis=1), _CLIPPED_ERROR, _EDGE_ERROR)[self._patch]
        self.normals: Floats = normals[self._patch, :, direction]
        self.places: Floats = np.einsum("en,enk->ek", self._filters**2, self._pixels[self._patch])

    def measure(self, image: Floats, pose: Floats) -> Shifts:
        """Seek the edges in a smoothed `image`, where the homography `pose` puts them."""
        from scipy import ndimage

        sought = transform(pose, self._pixels)
        values = ndimage.map_coordinates(image, [sought[..., 1], sought[..., 0]], float, 1, "nearest")
        values -= values.mean(axis=1, keepdims=True)
        parts = (values[:, None] @ self._basis)[:, 0]
        responses = np.einsum("en,en->e", self._filters, values[self._patch])
        explained = np.sum(parts**2, axis=1) + np.bincount(self._patch, responses**2, len(values))
        residual = np.maximum(np.sum(values**2, axis=1) - explained, 0)[self._patch]
        gain = (parts[:, 3] * np.sign(self._contrast))[self._patch] / np.abs(self._contrast[self._patch])
        places = transform(pose, self.places)
        matched = np.all((places > 2) & (places < np.array(image.shape[::-1]) - 3), axis=1)
        matched &= (gain > 0) & (residual < _MOST_UNEXPLAINED * parts[self._patch, 3] ** 2)
        slope = np.where(matched, gain, 1.0) * self._strength
        # Smoothing leaves one independent value in 4π σ² pixels.
        variance = residual / values.shape[1] * 4 * np.pi * SMOOTHING**2 / slope**2
        shifts = -responses / slope
        aligned = matched & (np.abs(shifts) < _MOST_MISALIGNED + self._floor)
        return Shifts(shifts, np.sqrt(variance + self._floor**2), gain, matched, aligned)


def transform(pose: Floats, points: Floats) -> Floats:
    """Apply a homography to points whose last axis is (column, row)."""
    moved = points @ pose[:, :2].T + pose[:, 2]
    return moved[..., :2] / moved[..., 2:]


def _strongest_points(energy: Floats, least: float) -> np.ndarray:
    """The (column, row) of the steepest point in each of the steepest tiles, clear of the border."""
    down, right = (max(size - 2 * _REACH, 0) // _TILE for size in energy.shape)
    inner = energy[_REACH : _REACH + down * _TILE, _REACH : _REACH + right * _TILE]
    tiles = inner.reshape(down, _TILE, right, _TILE).swapaxes(1, 2).reshape(down * right, _TILE**2)
    peaks = tiles.max(axis=1)
    best = np.argsort(-peaks)[: min(_MOST_PATCHES, np.sum(peaks > least))]
    row, column = np.divmod(tiles[best].argmax(axis=1), _TILE)
    tile_row, tile_column = np.divmod(best, max(right, 1))
    return _REACH + np.column_stack([tile_column * _TILE + column, tile_row * _TILE + row])
