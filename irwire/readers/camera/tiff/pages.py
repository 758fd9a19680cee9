"""The planes of a TIFF file that are frames: which they are, and reading each the right way up."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from irwire.core.notes import Notes
from irwire.readers.camera.orientation import AS_STORED, oriented, upright
from irwire.readers.camera.stack import (
    Pixels,
    Stack,
    damaged,
    false_colour,
    packed_frames,
    require_size,
    warn_cut_off,
)

_SAMPLED_PAGES = 8  # if these and the last are plain frames, the headers of a long stack are not read


@dataclass(frozen=True)
class _Plane:
    page: int
    subpage: int | None = None
    """Where the page itself is a thumbnail, the SubIFD that holds the image."""
    sample: int | None = None
    """tifffile saves three or four frames as the colours of one page."""


def all_planes(path: Path, tiff: tifffile.TiffFile, declared: int, notes: Notes) -> Stack:
    """Every image but thumbnails and masks. The description says that there are `declared` or more."""
    first, pages = tiff.pages.first, len(tiff.pages)
    require_size(path, (1, 1), max(pages, declared))
    if declared > pages and _is_plain(first) and first.is_final and _lies_end_to_end(tiff):
        # Such a stack keeps its later page headers at the very end, or has none.
        _check_page(path, first)
        shape, dtype = (
            (first.imagelength, first.imagewidth),
            np.dtype(first.dtype).newbyteorder(tiff.byteorder),
        )
        count, read = packed_frames(path, first.dataoffsets[0], declared, shape, dtype, notes)
        return oriented(Stack(path, "TIFF", count, shape, read), _orientation(first))
    if _is_image(first):
        _check_page(path, first)
    whole = pages
    while whole and not _page_is_whole(tiff, whole - 1):
        whole -= 1
    planes = [_Plane(number) for number in range(whole)]
    if not all(_is_plain(_page(tiff, plane)) for plane in planes[:_SAMPLED_PAGES] + planes[-1:]):
        planes = [plane for number in range(whole) for plane in _planes_of(tiff, number)]
    if whole < pages or 0 < len(planes) < declared or _chain_is_broken(tiff):
        warn_cut_off(path, len(planes), notes)
    if not planes:
        raise damaged(path, "The file holds only a thumbnail.")
    _check_page(path, page := _page(tiff, planes[0]))
    height, width = upright(np.broadcast_to(0, (page.imagelength, page.imagewidth)), _orientation(page)).shape
    return Stack(path, "TIFF", len(planes), (height, width), lambda index: _read(path, tiff, planes[index]))


def _is_image(page: Any) -> bool:
    return not (page.is_reduced or page.is_mask)


def _is_plain(page: Any) -> bool:
    return _is_image(page) and page.samplesperpixel == 1


def _orientation(page: Any) -> int:
    return int(page.tags.valueof("Orientation", AS_STORED))


def _page(tiff: tifffile.TiffFile, plane: _Plane) -> Any:
    page: Any = tiff.pages.get(plane.page).aspage()
    return page if plane.subpage is None else page.pages.get(plane.subpage).aspage()


def _planes_of(tiff: tifffile.TiffFile, number: int) -> Iterator[_Plane]:
    page = _page(tiff, _Plane(number))
    for subpage in [None] if _is_image(page) else range(len(page.subifds or ())):
        if _is_image(image := _page(tiff, _Plane(number, subpage))):
            samples = range(image.samplesperpixel) if image.samplesperpixel > 1 else [None]
            yield from (_Plane(number, subpage, sample) for sample in samples)


def _check_page(path: Path, page: Any) -> None:
    planes = page.samplesperpixel > 1 and page.planarconfig == tifffile.PLANARCONFIG.SEPARATE
    coloured = page.samplesperpixel > 1 or page.photometric == tifffile.PHOTOMETRIC.PALETTE
    if coloured and not (planes and page.bitspersample > 8):
        raise false_colour(path, "a colour TIFF")
    require_size(path, (page.samplesperpixel * page.imagedepth, page.imagelength, page.imagewidth))
    require_size(path, page.chunks)
    if page.dtype is None or page.dtype.kind not in "iuf":
        raise damaged(path, "The pixels are not plain numbers.")


def _is_whole(page: Any, size: int) -> bool:
    ends = [start + length for start, length in zip(page.dataoffsets, page.databytecounts, strict=False)]
    return bool(ends) and max(ends) <= size and min(page.databytecounts) > 0


def _read(path: Path, tiff: tifffile.TiffFile, plane: _Plane) -> Pixels:
    # The file is open only while it is read, so a folder of thousands holds no handles.
    tiff.filehandle.open()
    try:
        page = _page(tiff, plane)
        _check_page(path, page)
        if not _is_whole(page, tiff.filehandle.size):
            raise damaged(path, f"Page {plane.page + 1} is cut short.")
        pixels = page.asarray(maxworkers=1)
        return upright(pixels if plane.sample is None else pixels[plane.sample], _orientation(page))
    finally:
        tiff.filehandle.close()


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
