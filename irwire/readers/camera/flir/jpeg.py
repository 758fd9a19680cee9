"""FLIR's radiometric JPEG: one FFF block, cut into APP1 segments in front of an ordinary picture."""

from dataclasses import replace
from functools import partial
from io import BytesIO
from pathlib import Path

from irwire.core.notes import Notes
from irwire.readers.camera.flir.blocks import flir_stack
from irwire.readers.camera.flir.extractor import extractor_reader
from irwire.readers.camera.flir.fff import find_block, read_counts
from irwire.readers.camera.jpeg import APP1, read_jpeg
from irwire.readers.camera.orientation import AS_STORED, TURNS, orientation_in
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, damaged


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    block = find_block(embedded_block(path), 0)
    if block is None:
        raise damaged(path, "The FLIR data is damaged, or holds no thermal image.")
    stack = flir_stack(path, "FLIR radiometric JPEG", lambda: embedded_block(path), [0], [block.time], camera)
    stack = replace(stack, way_up=partial(_way_up, path, stack.shape, camera))
    if camera.reader == "irwire":
        return stack
    read = extractor_reader(path, camera, stack, notes)
    return replace(stack, format=f"{stack.format}, by flirimageextractor", read=read)


def embedded_block(path: Path) -> BytesIO:
    bodies = [body for body in read_jpeg(path).bodies(APP1, b"FLIR\0") if len(body) > 8]
    pieces, last = {body[6]: body[8:] for body in bodies}, bodies[-1][7] if bodies else 0
    if set(pieces) != set(range(last + 1)):
        raise damaged(path, "The file is damaged or cut short: part of its measurement is missing.")
    return BytesIO(b"".join(pieces[number] for number in range(last + 1)))


def _way_up(path: Path, shape: tuple[int, int], camera: Camera, notes: Notes) -> int:
    """A camera held upright may turn its picture alone. FLIR's exports stay as stored, and so do these."""
    jpeg = read_jpeg(path)
    if (jpeg.shape[0] - jpeg.shape[1]) * (shape[0] - shape[1]) >= 0:
        return jpeg.orientation
    if camera.turn is None and jpeg.orientation == AS_STORED:
        picture, file, found = jpeg.picture(), embedded_block(path), None
        if picture is not None and (block := find_block(file, 0)):
            found = orientation_in(picture, read_counts(path, file, block), AS_STORED)
        turns = [name for name in TURNS if TURNS[name] == found] or ["left", "right"]
        advice = " or ".join(f'turn = "{name}"' for name in turns)
        notes.warn(
            "picture-turned",
            "The JPEG's picture stands a quarter turn from its measurement, and wires are counted as they "
            f"lie in the measurement. To count them as in the picture, add {advice} under [camera].",
        )
    return AS_STORED
