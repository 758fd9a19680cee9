"""What a TIFF says of the meaning of its numbers: ImageJ's calibration, GDAL's scale, and their sense."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import tifffile

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.scaling import linear
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack
from irwire.readers.camera.text.headers import named_unit
from irwire.readers.camera.tiff.description import imagej_keys

_POLYNOMIALS, _NO_FUNCTION = ("0", "1", "2", "3"), "20"  # values of ImageJ's `cf`, for degrees 1 to 4
_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113


def calibrated(stack: Stack, tiff: tifffile.TiffFile, camera: Camera, notes: Notes) -> Stack:
    """`stack` with the values that its file means. A scale under [camera] refers to the stored numbers."""
    page, keys = tiff.pages.first, imagej_keys(tiff)
    if camera.scale:
        return stack
    if page.photometric == tifffile.PHOTOMETRIC.MINISWHITE and not (keys or camera.unit):
        notes.warn(
            "unlikely-temperature",
            "The TIFF says that zero is white, so a program may have inverted its numbers. They were read as "
            "stored: if the wires come out warm, confirm that with `unit` under [camera].",
        )
    gdal = dict(re.findall(r'role="(\w+)"[^<>]*>([^<]*)', str(page.tags.valueof(_GDAL_METADATA, ""))))
    unit = named_unit(keys.get("vunit", "").replace("\\u00B0", "°") or gdal.get("unittype", ""))
    stack, no_data = replace(stack, unit=stack.unit or unit), page.tags.valueof(_GDAL_NO_DATA)
    if keys.get("cf", _NO_FUNCTION) != _NO_FUNCTION:
        if keys["cf"] not in _POLYNOMIALS or page.dtype is None or page.dtype.kind == "f":
            cause = f"The file has an ImageJ calibration (function {keys['cf']}) that irwire cannot apply."
            remedy = "In ImageJ, choose Image > Type > 32-bit, which applies it, and save again."
            raise IrwireError("unsupported-format", cause, remedy, stack.path)
        notes.remark("frame-unit", "The file's ImageJ calibration was applied.")
        terms = [float(keys.get(f"c{power}", 0)) for power in range(int(keys["cf"]) + 2)]
        # ImageJ holds signed numbers as unsigned ones, and its calibration refers to those.
        return _with_polynomial(stack, terms, shift=2**15 if page.dtype.name == "int16" else 0)
    if no_data is None and not gdal.keys() & {"scale", "offset"}:
        return stack
    terms = [float(gdal.get("offset", 0)), float(gdal.get("scale", 1))]
    return _with_polynomial(stack, terms, no_data=float(no_data or "nan"))


def _with_polynomial(stack: Stack, terms: Sequence[float], shift: int = 0, no_data: float = np.nan) -> Stack:
    def read(index: int) -> Pixels:
        stored = stack.read(index)
        numbers = linear(stored, 1.0, shift, lowest=-np.inf).astype(float)
        with np.errstate(all="ignore"):
            values = np.where(np.isinf(numbers), numbers, np.polyval(terms[::-1], numbers))
            return np.where(stored == no_data, np.nan, values)

    return replace(stack, read=read)
