"""A simulated thermal camera: a pinhole with a distorting lens, a depth of field and a faulty sensor.

Bench coordinates are x along the wires, y across them and z away from the camera. The wires lie in z = 0,
and the optical axis passes through the origin.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats

_PLANCK_B = 1439.0  # K; the second radiation constant over 10 µm
# The three-point kernel whose fourth moment is a Gaussian's. Each pass adds a third of a square pixel.
_DIFFUSION = np.array([1, 4, 1]) / 6


class Rays(NamedTuple):
    """Where lines of sight meet the plane of the wires, and their slopes dx/dz and dy/dz."""

    x: Floats
    y: Floats
    slope_x: Floats
    slope_y: Floats
    depth: Floats
    """How much farther from the camera the point is than the origin."""


@dataclass(frozen=True)
class SimulatedCamera:
    shape: tuple[int, int] = (128, 320)
    pixel_size: float = 0.25e-3
    """At the centre of the picture, at right angles to the line of sight."""
    blur: float = 0.9
    """Standard deviation of the optics, in pixels."""
    noise: float = 0.02
    fixed_pattern: float = 0.015
    stripes: float = 0.008
    shading: tuple[float, float, float] = (0.0, 0.0, 0.0)
    """Offset gained from top to bottom, from left to right, and from the centre to the middle of an edge."""
    drift: float = 0.0
    """Offset gained over the recording; the shutter takes it back `shutter_events` times."""
    shutter_events: int = 0
    dead_pixels: int = 0
    emissivity_setting: float = 0.95
    point_sampled: bool = False
    """Each pixel sees the scene at a few points only, so the width of a tilted wire seems to come and go."""
    field_of_view: float = 0.0
    """From the left edge to the right, in radians, before distortion. Zero is a camera infinitely far off."""
    yaw: float = 0.0
    """Turn along the wires, in radians. If positive, the tips are farther away than the bases."""
    elevation: float = 0.0
    """Turn about the wires, in radians. If positive, the first wire is the nearest."""
    barrel: float = 0.0
    """A pixel at r half-widths from the centre sees what an ideal lens shows at r (1 + barrel r²)."""
    defocus: float = 0.0
    """Pixels of blur for each metre of depth from the plane in focus. It adds to `blur` in quadrature."""
    focus: float = 0.0
    """Depth of the plane in focus, from the point at the centre of the picture."""

    def rays(self, rows: Floats, columns: Floats, roll: float) -> Rays:
        """The lines of sight of these pixels, when x points `roll` radians clockwise from the right."""
        height, width = self.shape
        right, down = columns - (width - 1) / 2, rows - (height - 1) / 2
        size = self.pixel_size * self._stretch(right, down)
        right, down = right * size, down * size
        u, v = right * np.cos(roll) + down * np.sin(roll), down * np.cos(roll) - right * np.sin(roll)
        if not (self.field_of_view or self.yaw or self.elevation):
            return Rays(u, v, *np.zeros((3, *np.shape(u))))
        start = [u * row[0] + v * row[1] for row in self._axes()]
        heading = [part * self._convergence() + row[2] for part, row in zip(start, self._axes(), strict=True)]
        depth = -start[2] / heading[2]
        x, y = start[0] + depth * heading[0], start[1] + depth * heading[1]
        return Rays(x, y, heading[0] / heading[2], heading[1] / heading[2], depth)

    def project(self, x: Floats, y: Floats, roll: float) -> Floats:
        """The (column, row) at which points of the wires' plane appear: the inverse of `rays`."""
        u, v, depth = (x * axis[0] + y * axis[1] for axis in self._axes().T)
        ideal = (u + 1j * v) * np.exp(1j * roll) / (self.pixel_size * (1 + depth * self._convergence()))
        seen = ideal
        for _ in range(50):
            seen = (seen + ideal / self._stretch(seen.real, seen.imag)) / 2
        return np.stack([seen.real + (self.shape[1] - 1) / 2, seen.imag + (self.shape[0] - 1) / 2], axis=-1)

    def _stretch(self, right: Floats, down: Floats) -> Floats:
        return 1 + self.barrel * (right**2 + down**2) / (self.shape[1] / 2) ** 2

    def _convergence(self) -> float:
        """One over the distance from the pinhole to the origin."""
        return float(2 * np.tan(self.field_of_view / 2) / (self.shape[1] * self.pixel_size))

    def _axes(self) -> Floats:
        """The camera's own axes, as columns, in bench coordinates."""
        (cos_y, cos_e), (sin_y, sin_e) = (f([self.yaw, self.elevation]) for f in (np.cos, np.sin))
        turned = np.array([[cos_y, 0, sin_y], [0, 1, 0], [-sin_y, 0, cos_y]])
        return np.array([[1, 0, 0], [0, cos_e, sin_e], [0, -sin_e, cos_e]]) @ turned


def radiance(kelvin: float | Floats) -> Floats:
    """Planck's law at 10 µm, in arbitrary units."""
    return np.asarray(1 / np.expm1(_PLANCK_B / kelvin))


def apparent_kelvin(radiances: Floats) -> Floats:
    return _PLANCK_B / np.log1p(1 / radiances)


def defocused(image: Floats, blur: Floats) -> Floats:
    """`image` with each pixel blurred by its own standard deviation `blur`, in pixels."""
    import cv2

    passes = 3 * blur**2
    blended = np.zeros_like(image)
    for done in range(int(passes.max()) + 2):
        blended += np.maximum(1 - np.abs(passes - done), 0) * image
        image = np.asarray(cv2.sepFilter2D(image, -1, _DIFFUSION, _DIFFUSION))
    return blended


def with_sensor_faults(stack: Floats, camera: SimulatedCamera, random: np.random.Generator) -> Floats:
    """Add what belongs to the sensor, and so stays in place when the camera moves."""
    height, width = camera.shape
    phase = np.arange(len(stack)) / len(stack) * (camera.shutter_events + 1) % 1
    stack += (camera.drift * phase)[:, None, None]
    down, right = np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width)
    stack += np.tensordot(camera.shading, np.broadcast_arrays(down / 2, right / 2, down**2 + right**2), 1)
    stack += random.normal(0, camera.fixed_pattern, camera.shape) + random.normal(0, camera.stripes, width)
    for frame in stack:
        frame += random.normal(0, camera.noise, camera.shape)
    dead = random.integers(height, size=camera.dead_pixels), random.integers(width, size=camera.dead_pixels)
    stack[:, *dead] = random.choice([253.15, 393.15], camera.dead_pixels)
    return stack.astype(np.float32)
