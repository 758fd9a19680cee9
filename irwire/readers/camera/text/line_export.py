"""Temperatures along lines drawn in a camera's software, with one row per frame."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stats.noise import robust_sigma
from irwire.readers.camera.formats import binary_reader
from irwire.readers.camera.scaling import choose_scale
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack, not_frames, reading, warn_cut_off
from irwire.readers.camera.stored_settings import question_settings, settings_of
from irwire.readers.camera.text.grid import columns_in_use, parse, split
from irwire.readers.camera.text.headers import read_header
from irwire.readers.camera.text.sheet import Block, TextSheet, read_sheet

_NEIGHBOURS = 21  # a running median this long outvotes ten faulty frames in a row
_FAULT_SIGMAS = 10.0  # far past noise in any length of recording
_SMALLEST_FAULT = 1.0  # K: a shutter's correction moves a frame by less, and real faults by 20 or more
_MOST_FAULTY = 0.05  # past this share, runs of faults grow long enough to outvote the median


@dataclass(frozen=True)
class LineExport:
    """Each line's temperatures in kelvin, of shape (frames, points), without the faulty frames."""

    lines: dict[str, Floats]
    frame_numbers: Floats
    """The place of each row in the recording, from 0; times a frame interval, its time."""
    emissivity: float | None = None
    """The one that the file was saved with, where it says."""


def is_line_export(path: Path) -> bool:
    try:
        with reading(path):
            return binary_reader(path) is None and read_sheet(path, whole=False).blocks[0].is_line
    except IrwireError:
        return False


def read_line_export(path: Path, notes: Notes | None = None, camera: Camera | None = None) -> LineExport:
    """The lines of a file. Of `camera`, only the unit, scale and offset apply."""
    notes, camera = notes or Notes(), camera or Camera()
    with reading(path):
        sheet = read_sheet(path)
        if not all(block.is_line for block in sheet.blocks):
            raise not_frames(
                path, "This is not the export of a line, whose rows begin with Frame 1, Frame 2."
            )
        header = read_header(path, sheet, sheet.blocks[0])
        stored: dict[str, Floats] = {}
        for number, block in enumerate(sheet.blocks, 1):
            name = _name(sheet, block) or f"line {number}"
            stored[f"{name} ({number})" if name in stored else name] = _rows(path, sheet, block, notes)
    notes.used(path)
    remedy = "If it is wrong, correct it in the camera's software and export the lines again."
    question_settings(settings_of(header.surface), {}, notes, remedy)
    saved_with = header.surface.emissivity if header.surface else None
    if camera.calibration or (camera.emissivity and camera.emissivity.value != saved_with):
        notes.warn(
            "setting-unused",
            "The emissivity or calibration under [camera] does not apply to the export of a line, whose "
            "temperatures are used as they are. Set it in the camera's software before exporting.",
        )
    count = min(map(len, stored.values()))
    if count < max(map(len, stored.values())):
        warn_cut_off(path, count, notes)
    together = np.hstack([values[:count] for values in stored.values()])
    stack = Stack(path, "line export", 1, together.shape, lambda _: together, header.unit)
    ends = np.cumsum([values.shape[1] for values in stored.values()])[:-1]
    lines = np.hsplit(choose_scale(stack, camera, notes)(together), ends)
    faulty = np.logical_or.reduce([faulty_frames(line) for line in lines])
    _report(faulty, path, notes)
    return LineExport(
        {name: line[~faulty] for name, line in zip(stored, lines, strict=True)},
        np.flatnonzero(~faulty).astype(float),
        saved_with,
    )


def _name(sheet: TextSheet, block: Block) -> str | None:
    alone = (cells[0] for line in reversed(block.heading) if len(cells := sheet.cells(line)) == 1)
    return next((text for text in alone if ":" not in text and "=" not in text), None)


def _rows(path: Path, sheet: TextSheet, block: Block, notes: Notes) -> Floats:
    rows, columns = block.rows, columns_in_use(block.rows, sheet.separator)
    if len(split(rows[-1].text.rstrip(sheet.separator), sheet.separator)) < columns.stop:
        rows = rows[:-1]
    if block.stump or len(rows) < len(block.rows):
        warn_cut_off(path, len(rows), notes)
    return parse(path, rows, sheet.separator, columns)


def faulty_frames(line: Floats) -> Mask:
    """The rows of `line` (frames, points) that are blank, or leap away from their neighbours as a whole."""
    from scipy import ndimage

    valid = np.isfinite(line)
    faulty = valid.mean(axis=1) <= 0.5 * valid.mean(axis=1).max()
    if np.count_nonzero(~faulty) < 3:
        return faulty
    usable = np.ma.masked_invalid(line[~faulty])
    filled = np.ma.where(usable.mask, np.ma.median(usable, axis=0), usable).filled(0.0)
    window = min(_NEIGHBOURS, (len(filled) - 1) | 1)
    # Repeating the first frame keeps a fast warm-up; the last frames get no such trust, as they count most.
    padded = np.vstack([filled[:1].repeat(window, axis=0), filled])
    usual = ndimage.median_filter(padded, size=(window, 1), mode="mirror")[window:]
    leap = np.median(np.abs(filled - usual), axis=1)
    step = np.median(np.abs(np.diff(filled, axis=0)))
    allowed = np.median(leap) + _FAULT_SIGMAS * robust_sigma(leap) + step * window / 2
    faulty[~faulty] = leap > max(allowed, _SMALLEST_FAULT)
    return faulty


def _report(faulty: Mask, path: Path, notes: Notes) -> None:
    if faulty.all():
        raise IrwireError("bad-frames", "No frame holds readings on every line.", "Export them again.", path)
    if not faulty.any():
        return
    edges = np.flatnonzero(np.diff(np.r_[False, faulty, False])).reshape(-1, 2)
    runs = [f"{start + 1}–{end}" if end > start + 1 else f"{end}" for start, end in edges]
    listed = ", ".join(runs[:6]) + (", …" if len(runs) > 6 else "")
    message = (
        f"Left out {faulty.sum()} of {len(faulty)} frames, which are blank or jump as a whole: {listed}."
    )
    if faulty.mean() > _MOST_FAULTY:
        notes.warn("faulty-frames", f"{message} With so many, others may have slipped through; check them.")
    else:
        notes.remark("faulty-frames", message)
