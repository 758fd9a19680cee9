"""FLIR JPEGs through flirimageextractor, for those who must match numbers that it gave them."""

import shutil
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.settings import Camera, stated_radiometry
from irwire.readers.camera.stack import Pixels, Stack

# Our settings by its names, with the scale and offset from SI to its units.
_ARGUMENTS = {
    "emissivity": ("emissivity", 1, 0),
    "distance": ("object_distance", 1, 0),
    "humidity": ("relative_humidity", 100, 0),
    "window_transmission": ("ir_window_transmission", 1, 0),
    "reflected_temperature": ("reflected_apparent_temperature", 1, -ZERO_CELSIUS),
    "air_temperature": ("atmospheric_temperature", 1, -ZERO_CELSIUS),
    "window_temperature": ("ir_window_temperature", 1, -ZERO_CELSIUS),
}


def extractor_reader(path: Path, camera: Camera, own: Stack, notes: Notes) -> Callable[[int], Pixels]:
    """Its temperatures in kelvin, masked where those of irwire's `own` reader are."""
    settings = stated_radiometry(camera)
    parser = offline_parser(
        {
            name: settings[key] * scale + shift
            for key, (name, scale, shift) in _ARGUMENTS.items()
            if key in settings
        }
    )
    notes.remark(
        "other-reader",
        "flirimageextractor read the frames. It applies the air's transmission twice over half the distance, "
        "so its temperatures differ slightly from those of FLIR's own software.",
    )

    def read(index: int) -> Pixels:
        try:
            with np.errstate(all="ignore"):
                kelvin = parser.parse(str(path.resolve())) + np.float32(ZERO_CELSIUS)
        except Exception as problem:  # it asserts, and passes on whatever its helpers raise
            cause = f"flirimageextractor cannot read this file ({str(problem)[:120]})."
            raise IrwireError(
                "unsupported-format", cause, "Remove `reader` from [camera].", path
            ) from problem
        ours = own.read(index)
        return np.where(np.isfinite(ours), kelvin, ours)

    return read


def offline_parser(arguments: Mapping[str, float]) -> Any:
    """Its `Thermal` without the constructor, which downloads a DJI library that FLIR files do not need."""
    import matplotlib

    try:
        with matplotlib.rc_context():  # importing it restyles every plot
            from flirimageextractor import Thermal
    except ImportError as problem:
        cause = f"flirimageextractor cannot be imported ({problem})."
        remedy = "Install it with: pip install 'irwire[flir]'; or remove `reader` from [camera]."
        raise IrwireError("missing-extra", cause, remedy) from None
    exiftool = shutil.which("exiftool")
    if exiftool is None:
        remedy = "Install ExifTool, or remove `reader` from [camera]."
        raise IrwireError("missing-extra", "flirimageextractor needs the program exiftool.", remedy)
    parser = Thermal.__new__(Thermal)
    parser._dtype, parser._filepath_exiftool = np.float32, exiftool
    parser._support_camera_model = set(Thermal.SUPPORTED_CAMERA_MODELS)
    parser.parse_flir = lambda **from_file: Thermal.parse_flir(parser, **{**from_file, **arguments})
    return parser
