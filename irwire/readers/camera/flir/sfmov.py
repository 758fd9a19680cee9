"""FLIR's .sfmov (SAF): lines of text, then bare frames."""

import re
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, damaged, packed_frames, read_bytes
from irwire.readers.camera.text.headers import named_unit, not_temperatures

_LONGEST_HEADER = 256 * 1024  # a hundred times that of a real file
_SIDE_FILES = (".inc", ".pod", ".sco")
_TYPES = {"flt32": "f4", "flt64": "f8", "int16": "u2", "uint16": "u2", "int32": "i4", "uint32": "u4"}


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    head = read_bytes(path, 0, _LONGEST_HEADER)
    end = re.search(rb"\ndata *\r?\n", head, re.IGNORECASE)
    if b"pixls" not in head.lower() and (end or path.suffix.lower() in _SIDE_FILES):
        cause = "This is the side file of an .sfmov recording. It holds settings, and no frames."
        raise IrwireError("unsupported-format", cause, "Name the .sfmov file beside it.", path)
    if end is None:
        raise damaged(path, "The file is cut short: its header has no line DATA.")
    pairs = (line.strip().partition(" ") for line in head[: end.start()].decode("latin-1").splitlines())
    tags = {key.lower(): value.strip() for key, _, value in pairs}
    if missing := [key for key in ("xPixls", "yPixls", "NumDPs", "DaType") if key.lower() not in tags]:
        raise damaged(path, f"The header lacks {', '.join(missing)}.")
    if tags["datype"].lower() not in _TYPES or tags.get("multi", "noheaders").lower() != "noheaders":
        cause = "This .sfmov has a pixel type or frame headers that irwire cannot read."
        raise IrwireError("unsupported-format", cause, "Export it as 32-bit floats, or as TIFF.", path)
    unit = named_unit(stated := tags.get("daunit", ""))
    if stated and (unit is None or "/" in stated):
        raise not_temperatures(path, f"numbers in {stated[:30]!r}")
    dtype = (">" if tags.get("bytord", "LH").upper() == "HL" else "<") + _TYPES[tags["datype"].lower()]
    start = int(tags["hdsize"]) if tags["hdsize"].isdecimal() else end.end()
    shape = int(tags["ypixls"]), int(tags["xpixls"])
    count, read = packed_frames(path, start, int(tags["numdps"]), shape, dtype, notes)
    return Stack(path, "SAF movie", count, shape, read, unit)
