"""The numeric arrays of MATLAB files up to version 7.

scipy.io.loadmat would load a stack whole, and a damaged file can crash the interpreter inside it.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.limits import MAX_WORKBOOK_BYTES, require_within
from irwire.core.notes import Notes
from irwire.readers.camera.containers.arrays import arrange, bare_array, choose_array, frame_key
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, damaged, read_bytes

_FIRST_ELEMENT = 128
_HEAD_BYTES = 1024  # holds a variable's flags, shape and name
_MOST_VARIABLES = 10_000  # bounds the search in a damaged file
_MATRIX, _COMPRESSED, _COMPLEX_OR_LOGICAL = 14, 15, 0xA00
_CLASSES = dict(enumerate(("f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"), 6))
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}


@dataclass(frozen=True)
class _Variable:
    shape: tuple[int, ...]
    dtype: np.dtype[Any]
    stored: np.dtype[Any]
    """MATLAB stores whole numbers in the smallest type that holds them."""
    start: int
    """Of the numbers: in the file, or in the inflated stream."""
    stream: tuple[int, int] | None
    """The start and the length of a compressed variable."""


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    variables = dict(_variables(path))
    name = choose_array(path, {name: found.shape for name, found in variables.items()}, camera.dataset)
    variable = variables[name]
    layout = arrange(path, variable.shape, variable.dtype, camera.frame_axis or "last", notes)
    if variable.stream is None:
        count, stored = bare_array(path, variable.start, layout, variable.stored, True, notes)
    else:
        # A folder of single frames is inflated afresh each time, so that they do not pile up in memory.
        count, kept = layout.count, _inflate(path, variable, *variable.stream) if layout.count > 1 else None
        stream = variable.stream

        def stored(index: int) -> Pixels:
            array = _inflate(path, variable, *stream) if kept is None else kept
            return np.squeeze(array[frame_key(layout.axis, index)])

    def read(index: int) -> Pixels:
        return stored(index).astype(variable.dtype)

    return Stack(path, "MATLAB", count, layout.frame, read, facts={"dataset": name})


def _inflate(path: Path, variable: _Variable, start: int, length: int) -> Pixels:
    count = math.prod(variable.shape)
    size = variable.start + count * variable.stored.itemsize
    remedy = "Save it with the option -v7.3 or -v6, which irwire reads one frame at a time."
    require_within(size, MAX_WORKBOOK_BYTES, "bytes in the compressed array", remedy, path)
    inflater = zlib.decompressobj()
    data = inflater.decompress(read_bytes(path, start, min(length, path.stat().st_size)), size + _HEAD_BYTES)
    if len(data) < size or not inflater.eof:
        raise damaged(path, f"The file is cut short or damaged: it lacks part of an array {variable.shape}.")
    return np.frombuffer(data, variable.stored, count, variable.start).reshape(variable.shape, order="F")


def _variables(path: Path) -> Iterator[tuple[str, _Variable]]:
    order, position = "<" if read_bytes(path, 126, 2) == b"IM" else ">", _FIRST_ELEMENT
    for _ in range(_MOST_VARIABLES):
        head = read_bytes(path, position, _HEAD_BYTES)
        if len(head) < 8:
            return
        kind, length = struct.unpack_from(order + "II", head)
        stream = (position + 8, length) if kind == _COMPRESSED else None
        if stream:
            head = zlib.decompressobj().decompress(head[8:], _HEAD_BYTES)
        if struct.unpack_from(order + "I", head)[0] == _MATRIX:
            parts = _parts(head, order)
            (flags,) = struct.unpack_from(order + "I", next(parts)[2])
            if flags & 0xFF in _CLASSES and not flags & _COMPLEX_OR_LOGICAL:
                shape = tuple(np.frombuffer(next(parts)[2], order + "i4").tolist())
                name, (stored, start, _numbers) = next(parts)[2].decode("latin-1"), next(parts)
                types = np.dtype(_CLASSES[flags & 0xFF]), np.dtype(order + _TYPES[stored])
                yield name, _Variable(shape, *types, start if stream else position + start, stream)
        position += 8 + length


def _parts(head: bytes, order: str) -> Iterator[tuple[int, int, bytes]]:
    """The type, the start and the bytes of each part of a matrix: flags, shape, name and numbers."""
    position = 8
    while True:
        kind, length = struct.unpack_from(order + "II", head, position)
        # A part of up to four bytes shares eight with its tag.
        kind, length, start = (
            (kind & 0xFFFF, kind >> 16, position + 4) if kind >> 16 else (kind, length, position + 8)
        )
        yield kind, start, head[start : start + length]
        position = -(-(start + length) // 8) * 8
