"""Any recording as a TIFF stack of degrees Celsius."""

import os
from pathlib import Path

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.files import atomic_path
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera import Camera
from irwire.readers.camera.formats import open_file
from irwire.readers.camera.recording import Recording
from irwire.readers.frames import Frames
from irwire.thermography.emissivity.stages import CorrectEmissivity, ReadFrames
from irwire.thermography.imaging.experiment import CameraExperiment

_LARGEST_PLAIN_TIFF = 2**32 - 2**28  # its offsets have 32 bits; this leaves room for the headers


def convert_recording(source: Path, target: Path, camera: Camera, notes: Notes) -> Frames:
    """Write float32 °C, one frame at a time. Only times, emissivity and field of view are carried over."""
    import tifffile

    if target.suffix.lower() not in (".tif", ".tiff"):
        raise IrwireError("cannot-write", "The output is a TIFF.", "End its name in .tif.", target)
    experiment = CameraExperiment(method="fin", data=str(source), camera=camera)
    frames = CorrectEmissivity()(ReadFrames()(experiment, notes), experiment, notes)
    if target.exists() and any(target.samefile(path) for path in notes.inputs):
        raise IrwireError(
            "cannot-write", "The output would replace an input.", "Choose another name.", target
        )
    if os.path.lexists(target) and not _was_converted(target):
        cause = "There is a file of this name, and `irwire convert` did not write it."
        raise IrwireError("would-overwrite", cause, "Choose another name, or move that file away.", target)
    # Reading the file again then takes no guess at the unit, and applies no emissivity twice.
    about: dict[str, object] = {"format": 1, "unit": "degC"}
    if frames.times is not None:
        about["times"] = np.round(frames.times, 6).tolist()
    if frames.field_of_view:
        about["field_of_view"] = frames.field_of_view
    if isinstance(frames, Recording) and (surface := frames.surface):
        about["surface"] = [value for value in (surface.emissivity, surface.reflected_temperature) if value]
    indices = track(range(len(frames)), "Converting frames")
    with atomic_path(target) as scratch:
        tifffile.imwrite(
            scratch,
            ((frames[index].astype(float) - ZERO_CELSIUS).astype(np.float32) for index in indices),
            shape=(len(frames), *frames.shape) if len(frames) > 1 else frames.shape,
            dtype=np.float32,
            photometric="minisblack",
            bigtiff=len(frames) * (4 * frames.shape[0] * frames.shape[1] + 256) > _LARGEST_PLAIN_TIFF,
            metadata={"irwire": about},
            software="irwire",
        )
    return frames


def _was_converted(path: Path) -> bool:
    try:
        return open_file(path, Camera(), Notes()).derived
    except IrwireError:
        return False
