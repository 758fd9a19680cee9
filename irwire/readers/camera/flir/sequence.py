"""FLIR .fff, .seq and .csq: FFF blocks end to end, with no index."""

from pathlib import Path
from typing import BinaryIO

from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_FRAMES
from irwire.core.notes import Notes
from irwire.readers.camera.flir.blocks import flir_stack
from irwire.readers.camera.flir.fff import Block, find_block, read_counts
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, reading, require_size, warn_cut_off

_PADDING_BYTES = 4096  # a disk's block, to which a writer may pad the last frame


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    size, position = path.stat().st_size, 0
    starts: list[int] = []
    times: list[float] = []
    # Blocks differ in size, and their signature also occurs among pixels, so each leads to the next.
    with path.open("rb", buffering=0) as file:
        while position < size and len(starts) <= MAX_FRAMES:
            block = find_block(file, position)
            if block is None or (block.image_end > size and not _decodes(path, file, block)):
                break
            starts.append(position)
            times.append(block.time)
            position = block.end
        require_size(path, (1, 1), len(starts) or 1)
        file.seek(min(position, size))
        rest = file.read(_PADDING_BYTES + 1)
    if not starts or any(rest) or max(len(rest), position - size) > _PADDING_BYTES:
        warn_cut_off(path, len(starts), notes)
    return flir_stack(path, "FLIR sequence", lambda: path.open("rb"), starts, times, camera)


def _decodes(path: Path, file: BinaryIO, block: Block) -> bool:
    """Cameras leave out the padding of the last frame, which then is short but whole."""
    try:
        with reading(path):
            read_counts(path, file, block)
    except IrwireError as problem:
        if problem.code == "too-large":
            raise
        return False
    return True
