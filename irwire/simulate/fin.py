"""A simulated fin rig: wires on a block, filmed by a camera with blur and noise."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.files import atomic_path, write_atomically
from irwire.simulate.fin_wire import SimulatedWire, warm_wire
from irwire.thermography.fin.model.convection import heat_transfer_coefficient

_SUBPIXELS = 3
_PLANCK_B = 1439.0  # K; the second radiation constant over 10 µm


@dataclass(frozen=True)
class SimulatedCamera:
    shape: tuple[int, int] = (128, 320)
    pixel_size: float = 0.25e-3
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


@dataclass(frozen=True)
class FinRig:
    """SI units throughout. Wires are listed from the top of the image when `angle` is zero."""

    wires: tuple[SimulatedWire, ...] = (SimulatedWire(50.0), SimulatedWire(16.0, contact=4e4))
    camera: SimulatedCamera = SimulatedCamera()
    gap: float = 3.5e-3
    angle: float = 0.0
    """Direction from base to tip, in radians clockwise from pointing right."""
    sag: float = 0.0
    """Curvature of the wires, in 1/m."""
    offset: float = 0.0
    """How far a sliding table has moved the view toward the tips."""
    coefficient: float | None = 100.0
    """One h for all wires and temperatures; None takes it from the correlations at `air_speed`."""
    air_speed: float = 0.0
    ambient: float = 296.0
    base_rise: float = 18.0
    wall_rise: float = 0.0
    wall_gradient: tuple[float, float] = (0.1, 0.2)
    """Change of the wall's temperature from top to bottom and from left to right."""
    emissivity: float = 0.95
    block_emissivity: float = 0.95
    start: float = 0.0
    """Time of the first frame, from when the block is heated."""
    interval: float = 10.0
    frames: int = 40

    def times(self) -> Floats:
        return self.start + self.interval * np.arange(self.frames)

    def side_loss(self, wire: SimulatedWire, rise: Floats) -> Floats:
        if self.coefficient is not None:
            return np.full_like(rise, self.coefficient)
        return heat_transfer_coefficient(wire.diameter, rise, self.air_speed, self.ambient)

    def wire_offsets(self) -> Floats:
        """Distance of each wire's axis from the middle of the set."""
        diameters = np.array([wire.diameter for wire in self.wires])
        ends = np.cumsum(diameters + self.gap) - self.gap
        return ends - diameters / 2 - ends[-1] / 2

    def wire_coordinates(self, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
        """Arc length from the block along the middle of the set, and distance across it, at these pixels."""
        height, width = self.camera.shape
        cosine, sine = np.cos(self.angle), np.sin(self.angle)
        x = (columns - (width - 1) / 2) * self.camera.pixel_size
        y = (rows - (height - 1) / 2) * self.camera.pixel_size
        reach = min(width / max(abs(cosine), 1e-9), height / max(abs(sine), 1e-9)) * self.camera.pixel_size
        along, across = x * cosine + y * sine + 0.42 * reach + self.offset, y * cosine - x * sine
        if not self.sag:
            return along, across
        across = across + self.sag * reach**2 / 6  # keeps sagging wires in view
        return (
            np.arctan2(along * self.sag, 1 - across * self.sag) / self.sag,
            (1 - np.hypot(along * self.sag, 1 - across * self.sag)) / self.sag,
        )


def _radiance(kelvin: float | Floats) -> Floats:
    return np.asarray(1 / np.expm1(_PLANCK_B / kelvin))


def film(rig: FinRig, seed: int = 0) -> Floats:
    """What the camera records, in kelvin, with the shape (frames, rows, columns)."""
    import cv2

    height, width = rig.camera.shape
    rows, columns = (np.mgrid[: height * _SUBPIXELS, : width * _SUBPIXELS] + 0.5) / _SUBPIXELS - 0.5
    along, across = rig.wire_coordinates(rows, columns)
    room = _radiance(rig.ambient)
    down, right = rig.wall_gradient
    wall = rig.ambient + rig.wall_rise + down * (rows / height - 0.5) + right * (columns / width - 0.5)

    def covered(depth: Floats) -> Floats:
        share = np.clip(depth / rig.camera.pixel_size * _SUBPIXELS + 0.5, 0, 1)
        return share.round() if rig.camera.point_sampled else share

    def emitted(rise: float | Floats, emissivity: float | Floats) -> Floats:
        return emissivity * (_radiance(rig.ambient + rise) - room)

    offsets = rig.wire_offsets()
    block = covered(np.minimum(-along, offsets[-1] + 2.5 * rig.wires[-1].diameter - np.abs(across)))
    backdrop = (_radiance(wall) - room) * (1 - block)
    layers = []
    for wire, offset in zip(rig.wires, offsets, strict=True):
        arc = along * (1 - rig.sag * offset)
        cover = (
            covered(wire.diameter / 2 - np.abs(across - offset)) * covered(arc) * covered(wire.length - arc)
        )
        backdrop *= 1 - cover
        inside = np.nonzero(cover)
        emissivity = np.full(len(inside[0]), rig.emissivity)
        for position, length, bare in wire.bare_spots:
            emissivity[np.abs(arc[inside] - position) < length / 2] = bare
        grid, rises = warm_wire(wire, rig.base_rise, lambda r, w=wire: rig.side_loss(w, r), rig.times())  # type: ignore[misc]
        layers.append((inside, arc[inside], emissivity * cover[inside], grid, rises))

    stack = np.empty((rig.frames, height, width))
    for index, time in enumerate(rig.times()):
        scene = backdrop + block * emitted(rig.base_rise * (time > 0), rig.block_emissivity)
        for inside, arc, emissivity, grid, rises in layers:
            scene[inside] += emitted(np.interp(arc, grid, rises[index]), emissivity)
        blurred = cv2.GaussianBlur(scene.astype(np.float32), (0, 0), rig.camera.blur * _SUBPIXELS)
        seen = cv2.resize(blurred, (width, height), interpolation=cv2.INTER_AREA)
        stack[index] = _PLANCK_B / np.log1p(1 / (room + seen.astype(float) / rig.camera.emissivity_setting))
    return _with_sensor_faults(stack, rig.camera, np.random.default_rng(seed))


def _with_sensor_faults(stack: Floats, camera: SimulatedCamera, random: np.random.Generator) -> Floats:
    height, width = camera.shape
    phase = np.arange(len(stack)) / len(stack) * (camera.shutter_events + 1) % 1
    stack += (camera.drift * phase)[:, None, None]
    down, right = np.linspace(-1, 1, height)[:, None], np.linspace(-1, 1, width)
    stack += np.tensordot(camera.shading, np.broadcast_arrays(down / 2, right / 2, down**2 + right**2), 1)
    stack += random.normal(0, camera.fixed_pattern, camera.shape) + random.normal(0, camera.stripes, width)
    stack += random.normal(0, camera.noise, stack.shape)
    dead = random.integers(height, size=camera.dead_pixels), random.integers(width, size=camera.dead_pixels)
    stack[:, *dead] = random.choice([253.15, 393.15], camera.dead_pixels)
    return stack.astype(np.float32)


_SAMPLE = FinRig(
    camera=SimulatedCamera(shape=(72, 240), pixel_size=0.35e-3), angle=0.03, interval=15.0, frames=24
)
_SAMPLE_FILE = """\
# Simulated: a carbon steel standard and a stainless steel wire under a fan.
# The true conductivity of the stainless steel is {test.conductivity} W/m/K.
method = "fin"

[camera]
unit = "centikelvin"
pixel_size = "{pixel:g} mm"
frame_interval = "{interval:g} s"

[[wires]]
name = "carbon steel"
diameter = "{diameter:g} ± 0.005 mm"
conductivity = "{standard.conductivity} ± 1 W/m/K"

[[wires]]
name = "stainless steel"
diameter = "{diameter:g} ± 0.005 mm"
"""


def write_experiment(folder: Path, seed: int = 0) -> None:
    """A small recording of the wires warming up, with its experiment file."""
    import tifffile

    for number, frame in enumerate(film(_SAMPLE, seed), 1):
        with atomic_path(folder / f"frame_{number}.tif") as scratch:
            tifffile.imwrite(scratch, np.round(frame * 100).astype(np.uint16), compression="zlib")
    standard, test = _SAMPLE.wires
    text = _SAMPLE_FILE.format(
        standard=standard,
        test=test,
        diameter=test.diameter * 1e3,
        pixel=_SAMPLE.camera.pixel_size * 1e3,
        interval=_SAMPLE.interval,
    )
    write_atomically(folder / "experiment.toml", text)
