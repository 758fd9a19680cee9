"""FLIR's radiometric JPEG: one FFF block, cut into APP1 segments in front of an ordinary picture."""

from dataclasses import replace
from io import BytesIO
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.flir.blocks import flir_stack
from irwire.readers.camera.flir.extractor import extractor_reader
from irwire.readers.camera.flir.fff import find_block
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, damaged

_APP1, _START_OF_SCAN, _END = 0xE1, 0xDA, 0xD9
_MOST_SEGMENTS = 10_000


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    block = find_block(embedded_block(path), 0)
    if block is None:
        raise damaged(path, "The FLIR data is damaged, or holds no thermal image.")
    stack = flir_stack(path, "FLIR radiometric JPEG", lambda: embedded_block(path), [0], [block.time], camera)
    if camera.reader == "irwire":
        return stack
    read = extractor_reader(path, camera, stack, notes)
    return replace(stack, format=f"{stack.format}, by flirimageextractor", read=read)


def embedded_block(path: Path) -> BytesIO:
    pieces: dict[int, bytes] = {}
    last = 0
    with path.open("rb") as file:
        file.seek(2)
        for _ in range(_MOST_SEGMENTS):
            head = file.read(4)
            if head[:2] == b"\xff\xff":  # a fill byte
                file.seek(1 - len(head), 1)
                continue
            ended = len(head) > 1 and head[1] in (_START_OF_SCAN, _END)
            length = int.from_bytes(head[2:]) - 2
            if ended or len(head) < 4 or head[0] != 0xFF or length < 0:
                break
            if head[1] != _APP1:
                file.seek(length, 1)
            elif (body := file.read(length)).startswith(b"FLIR\0") and len(body) == length > 8:
                pieces[body[6]], last = body[8:], body[7]
    if ended and not pieces:
        raise IrwireError(
            "false-colour",
            "This JPEG holds no FLIR radiometric data, only a picture, whose colours are not temperatures.",
            "Use the camera's original file (editors and messengers strip the data). For another make of "
            "camera, export the temperatures as CSV or 32-bit TIFF.",
            path,
        )
    if set(pieces) != set(range(last + 1)):
        raise damaged(path, "The file is damaged or cut short: part of its measurement is missing.")
    return BytesIO(b"".join(pieces[number] for number in range(last + 1)))
