"""Telling formats apart by their content."""

import re
import struct
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.jpeg import APP1, no_measurement, read_jpeg
from irwire.readers.camera.pocket import hti, infiray
from irwire.readers.camera.pocket.tc001 import bare_rows
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, damaged, false_colour, read_bytes, reading, wrong_size

_HEAD_BYTES = 600  # holds every signature, and one row of a TC001's frame
# How a file starts, and the module that reads it. Modules load on demand, since their decoders are heavy.
_READERS = (
    (rb"II[*+]\0|MM\0[*+]", "tiff.reader"),
    (rb"FFF\0", "flir.sequence"),
    (rb"(?:\xba\xab|\xca\xac|\x04\xa0)(?s:.)[\0\1]", "pocket.irg"),
    (rb'(?s)\x02?\s*\{.*(?:"radiometric"\s*:\s*"|"Camera"\s*:\s*"tCam)', "pocket.lepton"),
    (rb"\x93NUMPY", "containers.npy"),
    (rb"\x89PNG", "containers.png"),
    (rb"\xffIRB\0", "irb"),
    (rb"CED\0", "flir.ptw"),
    (rb"HdSize", "flir.sfmov"),
    (rb"\x89HDF|MATLAB 7\.3", "containers.hdf5"),
    (rb"MATLAB 5\.0", "containers.matlab"),
)
_EXPORT = "export the temperatures as CSV or 32-bit TIFF"
_VIDEO = f"Video holds colours, not temperatures. Record in the camera's radiometric format, or {_EXPORT}."
_UNSUPPORTED = (
    (rb"FLIR ATS", "a FLIR .ats recording", f"In ResearchIR or Research Studio, save .seq, or {_EXPORT}."),
    (rb"AFF\0", "an old FLIR (AGEMA) recording", f"In FLIR's software, {_EXPORT}."),
    (rb"FPF Public", "a FLIR .fpf image", f"Use the radiometric JPEG or .seq it came from, or {_EXPORT}."),
    (rb"TC[\x00-\x1f]{2}", "a Telops .hcc recording", f"In Reveal IR, {_EXPORT}."),
    (rb"....ftyp(?:hei|mif|avif)", "a HEIF photograph", f"Use the camera's radiometric file, or {_EXPORT}."),
    (rb"....(?:ftyp|moov|mdat)", "an MP4 or QuickTime video", _VIDEO),
    (rb"RIFF....AVI ", "an AVI video or Optris .ravi recording", f"In the camera's software, {_EXPORT}."),
    (rb"\x1aE\xdf\xa3|0&\xb2u", "a Matroska or Windows Media video", _VIDEO),
    (rb"PK\x03\x04.{26}[^/]{1,80}\.npy", "a NumPy .npz archive", "Save the frames alone with numpy.save."),
    (
        rb"PK\x03\x04.{26}(?:Images/|CalibrationData|CameraInfo|ImageProperties)",
        "a Fluke .is2 image",
        "In SmartView, export the temperatures as text.",
    ),
)
# These have no published signature, so their names serve, once no reader has claimed them.
_UNSUPPORTED_SUFFIXES = {
    ".is2": "a Fluke .is2 image",
    ".is3": "a Fluke .is3 recording",
    ".ats": "a FLIR .ats recording",
    ".bmt": "a Testo .bmt image",
    ".hcc": "a Telops .hcc recording",
    ".ravi": "an Optris .ravi recording",
}
_PICTURES = ((rb"GIF8[79]a", "a GIF"), (rb"BM....\0\0\0\0", "a BMP"), (rb"RIFF....WEBP", "a WebP image"))


def binary_reader(path: Path) -> str | None:
    """The module for a binary format; None for anything else. Raises for a known, unreadable format."""
    head = read_bytes(path, 0, _HEAD_BYTES)
    if not head:
        raise damaged(path, "The file is empty.")
    for signature, module in _READERS:
        if re.match(signature, head):
            return module
    if head.startswith(b"\xff\xd8\xff"):
        return _jpeg_reader(path)
    if bare_rows(head, path.stat().st_size):
        return "pocket.tc001"
    unreadable = [(what, how) for sign, what, how in _UNSUPPORTED if re.match(sign, head, re.DOTALL)]
    if path.suffix.lower() in _UNSUPPORTED_SUFFIXES and b"\0" in head:
        unreadable.append(
            (_UNSUPPORTED_SUFFIXES[path.suffix.lower()], f"In the camera's software, {_EXPORT}.")
        )
    if _is_uni_t(head, path.stat().st_size):
        remedy = f"Its grey levels follow no known scale of temperature. In UNI-T's software, {_EXPORT}."
        unreadable.append(("a UNI-T thermal image", remedy))
    for what, remedy in unreadable:
        raise IrwireError("unsupported-format", f"This is {what}, which irwire cannot read.", remedy, path)
    for signature, what in _PICTURES:
        if re.match(signature, head, re.DOTALL):
            raise false_colour(path, what)
    return None


def _jpeg_reader(path: Path) -> str:
    jpeg = read_jpeg(path)
    if infiray.header_of(jpeg):
        return "pocket.infiray"
    if jpeg.bodies(APP1, b"FLIR\0") or jpeg.scan is None:
        return "flir.jpeg"  # which also says that a file is cut short
    if hti.measurement_start(jpeg):
        return "pocket.hti"
    raise no_measurement(jpeg)


def _is_uni_t(head: bytes, size: int) -> bool:
    """A BMP that is followed by a byte for each of its pixels."""
    if not re.match(rb"BM....\0\0\0\0.{16}", head, re.DOTALL):
        return False
    declared, width, height = struct.unpack_from("<I12xii", head, 2)
    return declared > 0 and size - declared >= abs(width * height) > 0


def open_file(path: Path, camera: Camera, notes: Notes) -> Stack:
    """The frames of one file, in whichever format it is."""
    with reading(path):
        module = import_module(f"{__package__}.{binary_reader(path) or 'text.export'}")
        stack: Stack = module.open_stack(path, camera, notes)

    def read(index: int) -> Pixels:
        with reading(path):
            frame = stack.read(index)
        if frame.shape != stack.shape:
            raise wrong_size(path, frame.shape, stack.shape)
        return frame

    return replace(stack, read=read)
