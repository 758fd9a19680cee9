"""Images exported as text or as a workbook: one grid, or several in a row."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import (
    Pixels,
    Stack,
    damaged,
    require_size,
    size_text,
    warn_cut_off,
    wrong_size,
)
from irwire.readers.camera.text import headers, irbis, optris
from irwire.readers.camera.text.grid import Row, columns_in_use, parse, stored_type, unit_in_cells
from irwire.readers.camera.text.grid_checks import (
    FEWEST_ROWS,
    require_grid,
    require_rows,
    warn_of_thousands,
    without_axes,
)
from irwire.readers.camera.text.headers import Header, named_unit
from irwire.readers.camera.text.sensor_logs import appended_height, find_folding, folded_stack
from irwire.readers.camera.text.sheet import Block, TextSheet, read_sheet


@dataclass(frozen=True)
class _Layout:
    header: Header
    frames: list[list[Row]]
    times: list[float | None]
    columns: range
    separator: str


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    start = read_sheet(path, whole=False, worksheet=camera.dataset, notes=notes)
    is_folded = not camera.frame_height and find_folding(path, start)
    if not is_folded:
        require_grid(path, start)
    sheet = start if start.is_workbook else read_sheet(path)
    if is_folded and (folding := find_folding(path, sheet)):
        return folded_stack(path, sheet, folding, notes)
    layout = _lay_out(path, sheet, camera, notes)
    header, count = layout.header, len(layout.frames)
    shape = (len(layout.frames[0]), len(layout.columns))
    unit = header.unit or named_unit(unit_in_cells(layout.frames[0][0], layout.separator) or "")
    if not (unit or camera.unit):
        warn_of_thousands(start, notes)
    clock = None if None in layout.times else np.array(layout.times, float)
    # A folder's files are read afresh each time, so that their text does not pile up in memory.
    kept = layout if count > 1 else None

    def read(index: int) -> Pixels:
        found = kept or _lay_out(path, read_sheet(path, worksheet=camera.dataset), camera, Notes())
        return stored_type(parse(path, found.frames[index], found.separator, found.columns))

    return Stack(path, header.format, count, shape, read, unit, clock, header.surface, facts=header.facts)


def _lay_out(path: Path, sheet: TextSheet, camera: Camera, notes: Notes) -> _Layout:
    blocks = sheet.blocks if len(sheet.blocks) > 1 else _split_at_empty_lines(path, sheet.blocks[0], notes)
    if len(blocks) == 1:
        blocks = _split_appended(path, blocks[0], sheet.separator, camera, notes)
    found = [
        irbis.read_header(path, sheet, block)
        or optris.read_header(path, sheet, block)
        or headers.read_header(path, sheet, block)
        for block in blocks
    ]
    frames = [block.rows for block in blocks]
    columns = columns_in_use(frames[0], sheet.separator)
    require_size(path, (len(frames[0]), len(columns)), len(frames))
    last_row = columns_in_use(frames[-1][-1:], sheet.separator)
    if len(frames) > 1 and (len(frames[-1]) < len(frames[0]) or last_row.stop < columns.stop):
        if (
            len(frames) == len(sheet.blocks) == 2
            and not blocks[1].rows[0].label
            and not found[1].time
            and not found[1].shape
        ):
            raise damaged(path, f"The grid is broken by text above line {frames[1][0].number}.")
        warn_cut_off(path, len(frames) - 1, notes)
        frames.pop()
    elif len(frames) > 1 and blocks[-1].stump:
        warn_cut_off(path, len(frames), notes)
    elif stump := blocks[-1].stump:
        raise damaged(path, f"The file is cut short: line {stump} holds only the start of a row.")
    for rows in frames[1:]:
        if (shape := (len(rows), len(columns_in_use(rows, sheet.separator)))) != (
            len(frames[0]),
            len(columns),
        ):
            raise wrong_size(path, shape, (len(frames[0]), len(columns)))
    require_rows(path, frames[0])
    parse(path, frames[-1][-1:], sheet.separator, columns)  # a file cut in its last row fails here
    skipped, columns = without_axes(path, frames[0], sheet.separator, columns, notes)
    declared, shape = found[0].shape, (len(frames[0]) - skipped, len(columns))
    if declared and declared != shape:
        raise damaged(
            path, f"The header declares {size_text(declared)} pixels; there are {size_text(shape)}."
        )
    times = [header.time for header in found[: len(frames)]]
    return _Layout(found[0], [rows[skipped:] for rows in frames], times, columns, sheet.separator)


def _split_appended(path: Path, block: Block, separator: str, camera: Camera, notes: Notes) -> list[Block]:
    height = camera.frame_height or appended_height(path, block.rows, separator)
    if height is None:
        return [block]
    if not camera.frame_height:
        notes.remark(
            "frame-axis",
            f"The grid repeats itself every {height} rows, so it was read as frames of that height. If that "
            "is wrong, set frame_height under [camera].",
        )
    starts = range(0, len(block.rows), height)
    return [Block(block.heading, block.rows[start : start + height], block.stump) for start in starts]


def _split_at_empty_lines(path: Path, block: Block, notes: Notes) -> list[Block]:
    """Empty lines divide frames only where they cut the rows into equal parts."""
    rows = block.rows
    cuts = [index for index, (a, b) in enumerate(pairwise(rows), 1) if b.number > a.number + 1]
    if not cuts or cuts[0] < FEWEST_ROWS or cuts != list(range(cuts[0], len(rows), cuts[0])):
        return [block]
    if len(cuts) == 1:
        if len(rows) != 2 * cuts[0]:
            return [block]
        raise IrwireError(
            "not-frames",
            f"The empty line above line {rows[cuts[0]].number} could divide two frames, or halve one.",
            'Delete it, or write "Frame 2" on it.',
            path,
        )
    parts = [rows[start:end] for start, end in pairwise([0, *cuts, len(rows)])]
    notes.remark("frame-axis", f"Empty lines were taken to divide the grid into {len(parts)} frames.")
    return [Block(block.heading, part, block.stump) for part in parts]
