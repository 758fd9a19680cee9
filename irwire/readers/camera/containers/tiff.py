"""TIFF: float or 16-bit, one page or a stack, including ImageJ's."""

import json
import logging
import math
import struct
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import (
    Pixels,
    Stack,
    Surface,
    damaged,
    false_colour,
    packed_frames,
    require_size,
    warn_cut_off,
)

_SEARCHED_FOR_THUMBNAILS = 8
_SECONDS = {"sec": 1.0, "s": 1.0, "ms": 1e-3, "msec": 1e-3, "min": 60.0}

# Damage is reported as an error or a warning; tifffile would print it as well.
logging.getLogger("tifffile").addHandler(logging.NullHandler())


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    with tifffile.TiffFile(path) as tiff:
        if not tiff.pages:
            raise damaged(path, "The file is cut short: it holds no image.")
        first = tiff.pages.first
        _check_page(path, first)
        if first.samplesperpixel > 1:
            # tifffile saves a stack of three or four frames as the planes of one page.
            count, read = first.samplesperpixel, lambda index: _read_page(path, tiff, 0)[index]
        else:
            count, read = _index(path, tiff, notes)
        stack = Stack(path, "TIFF", count, (first.imagelength, first.imagewidth), read)
        return _with_metadata(stack, tiff)


def _check_page(path: Path, page: Any) -> None:
    planes = page.samplesperpixel > 1 and page.planarconfig == tifffile.PLANARCONFIG.SEPARATE
    coloured = page.samplesperpixel > 1 or page.photometric == tifffile.PHOTOMETRIC.PALETTE
    if coloured and not (planes and page.bitspersample > 8):
        raise false_colour(path, "a colour TIFF")
    require_size(path, (page.imagelength, page.imagewidth * page.samplesperpixel * page.imagedepth))
    require_size(path, page.chunks)
    if page.dtype is None or page.dtype.kind not in "iuf":
        raise damaged(path, "The pixels are not plain numbers.")


def _is_whole(page: Any, size: int) -> bool:
    ends = [start + length for start, length in zip(page.dataoffsets, page.databytecounts, strict=False)]
    return bool(ends) and max(ends) <= size and min(page.databytecounts) > 0


def _read_page(path: Path, tiff: tifffile.TiffFile, number: int) -> Pixels:
    # The file is open only while it is read, so a folder of thousands holds no handles.
    tiff.filehandle.open()
    try:
        page = tiff.pages.get(number)
        _check_page(path, page)
        if not _is_whole(page, tiff.filehandle.size):
            raise damaged(path, f"Frame {number + 1} is cut short.")
        return page.asarray(maxworkers=1)
    finally:
        tiff.filehandle.close()


def _index(path: Path, tiff: tifffile.TiffFile, notes: Notes) -> tuple[int, Callable[[int], Pixels]]:
    first, pages = tiff.pages.first, len(tiff.pages)
    shape, declared = (first.imagelength, first.imagewidth), _declared_count(path, tiff)
    require_size(path, shape, max(pages, declared))
    if declared > pages and first.is_final and _lies_end_to_end(tiff):
        # Such a stack keeps its later page headers at the very end, or has none.
        dtype = np.dtype(first.dtype).newbyteorder(tiff.byteorder)
        return packed_frames(path, first.dataoffsets[0], declared, shape, dtype, notes)
    whole = pages
    while whole and not _page_is_whole(tiff, whole - 1):
        whole -= 1
    if whole < max(pages, declared) or _chain_is_broken(tiff):
        warn_cut_off(path, whole, notes)
    numbers = list(range(whole))
    if 1 < whole <= _SEARCHED_FOR_THUMBNAILS:
        numbers = [
            number for number in numbers if not (number and tiff.pages.get(number).aspage().is_reduced)
        ]
    return len(numbers), lambda index: _read_page(path, tiff, numbers[index])


def _page_is_whole(tiff: tifffile.TiffFile, number: int) -> bool:
    try:
        return _is_whole(tiff.pages.get(number), tiff.filehandle.size)
    except (ValueError, IndexError, struct.error):
        return False


def _lies_end_to_end(tiff: tifffile.TiffFile) -> bool:
    first = tiff.pages.first
    if len(tiff.pages) == 1 or not _page_is_whole(tiff, 1):
        return tiff.is_imagej or len(tiff.pages) == 1
    return tiff.pages.get(1).dataoffsets[0] == first.dataoffsets[0] + first.nbytes


def _chain_is_broken(tiff: tifffile.TiffFile) -> bool:
    """The last page points to another, which is not there."""
    position = tiff.pages.next_page_offset
    if position is None:
        return True
    tiff.filehandle.seek(position)
    return any(tiff.filehandle.read(tiff.tiff.offsetsize))


def _description(tiff: tifffile.TiffFile) -> dict[str, Any]:
    if tiff.is_imagej:
        lines = tiff.pages.first.description.splitlines()
        return dict(line.partition("=")[::2] for line in lines)
    try:
        content = json.loads(tiff.pages.first.description)
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def _declared_count(path: Path, tiff: tifffile.TiffFile) -> int:
    description = _description(tiff)
    if tiff.is_imagej:
        images, channels = int(description.get("images", 1)), int(description.get("channels", 1))
        if 1 < channels < images:
            raise false_colour(path, f"an ImageJ stack of {channels} channels")
        return images
    return max(math.prod(map(int, description.get("shape", ()))) // tiff.pages.first.size, 1)


def _with_metadata(stack: Stack, tiff: tifffile.TiffFile) -> Stack:
    description = _description(tiff)
    if tiff.is_imagej:
        step = float(description.get("finterval", 0)) * _SECONDS.get(description.get("tunit", "sec"), 0.0)
        clock = np.arange(stack.count) * step if step > 0 and stack.count > 1 else None
        return replace(stack, format="ImageJ TIFF", clock=clock)
    if not isinstance(ours := description.get("irwire"), dict):
        return stack
    return replace(
        stack,
        format="TIFF from irwire convert",
        derived=True,
        unit="degC",
        clock=np.array(ours["times"][: stack.count], float) if len(ours.get("times", ())) > 1 else None,
        surface=Surface(*map(float, ours["surface"])) if ours.get("surface") else None,
    )
