"""A simulated fin experiment: wires on a block, filmed by a camera with blur and noise."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.files import atomic_path, write_atomically
from irwire.simulate.camera import SimulatedCamera, apparent_kelvin, defocused, radiance, with_sensor_faults
from irwire.simulate.fin_rig import FinRig
from irwire.simulate.fin_scene import SUBPIXELS, Scene

__all__ = ["FinRig", "SimulatedCamera", "film", "photograph", "write_experiment"]


def film(rig: FinRig, seed: int = 0) -> Floats:
    """What the camera records, in kelvin, with the shape (frames, rows, columns)."""
    return photograph(rig, rig.block_rises(), [rig.warm(index) for index in range(len(rig.wires))], seed)


def photograph(rig: FinRig, block: Floats, wires: Sequence[tuple[Floats, Floats]], seed: int = 0) -> Floats:
    """As `film`, for given rises: the block's in each frame, and each wire's as `FinRig.warm` gives them."""
    import cv2

    camera, (height, width) = rig.camera, rig.camera.shape
    poses = [pose.matrix(camera.shape) for pose in rig.movement]
    scene = Scene(rig, _margin(poses, camera.shape))
    rows, columns = np.indices(camera.shape, dtype=float)
    depth = camera.rays(rows, columns, rig.angle).depth
    blur = np.abs(camera.defocus * (depth - camera.focus)).astype(np.float32)
    stack = np.empty((rig.frames, height, width))
    for index, time in enumerate(rig.times()):
        sharp = scene.paint(time, block[index], [(grid, rises[index]) for grid, rises in wires])
        image = cv2.GaussianBlur(sharp.astype(np.float32), (0, 0), camera.blur * SUBPIXELS)
        if poses:
            moved = _to_subpixels(0) @ poses[index] @ np.linalg.inv(_to_subpixels(scene.margin))
            image = cv2.warpPerspective(image, moved, (width * SUBPIXELS, height * SUBPIXELS))
        seen: Floats = np.asarray(cv2.resize(image, (width, height), interpolation=cv2.INTER_AREA))
        if camera.defocus:
            seen = defocused(seen, blur)
        stack[index] = apparent_kelvin(radiance(rig.ambient) + seen.astype(float) / camera.emissivity_setting)
    return with_sensor_faults(stack, camera, np.random.default_rng(seed))


def _margin(poses: Sequence[Floats], shape: tuple[int, int]) -> int:
    """How many pixels beyond the frame at rest a moving camera gets to see."""
    corners = np.array([[0, shape[1], 0, shape[1]], [0, 0, shape[0], shape[0]], [1, 1, 1, 1]])
    seen = [np.linalg.solve(pose, corners) for pose in poses]
    return max((int(np.abs(points / points[2] - corners).max()) + 3 for points in seen), default=0)


def _to_subpixels(margin: int) -> Floats:
    start = SUBPIXELS * (margin + 0.5) - 0.5
    return np.array([[SUBPIXELS, 0, start], [0, SUBPIXELS, start], [0, 0, 1]])


_SAMPLE = FinRig(
    wires=tuple(replace(wire, radial_gradient=False) for wire in FinRig.wires),
    camera=SimulatedCamera(shape=(72, 240), pixel_size=0.35e-3),
    angle=0.03,
    interval=15.0,
    frames=24,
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
