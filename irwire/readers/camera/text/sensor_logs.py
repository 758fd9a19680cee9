"""A small sensor's frames as a script logs them: one to a line, or one under another with nothing between."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.readers.camera.stack import Pixels, Stack, size_text, warn_cut_off
from irwire.readers.camera.text.grid import Row, columns_in_use, parse, split, stored_type
from irwire.readers.camera.text.sheet import TextSheet
from irwire.readers.table.column import Label
from irwire.readers.table.elapsed import clock_column
from irwire.readers.table.stamps import LONGEST_STAMP, is_stamp, stamp_fields

_SENSORS = ((24, 32), (60, 80), (120, 160))  # the MLX90640, and the two Leptons
_MOST_OTHER_CELLS = 4  # on a frame's line: a date, a time, a counter and the sensor's own temperature
_TALLEST_IMAGE = 1.4  # height over width; a camera held upright gives 4/3
_FEWEST_ROWS = 8  # of the smallest sensor
_PERIODIC = 0.5  # rows one period apart differ by less than this share of those half a period apart
_AS_GOOD = 1.2  # noise alone makes the differences at a period's multiples vary by less than this
_JUDGED_FRAMES = 4  # at the end, where the contrast is highest


@dataclass(frozen=True)
class Folding:
    """Which cells of a line are the pixels of a frame of `shape`."""

    shape: tuple[int, int]
    columns: range


def find_folding(path: Path, sheet: TextSheet) -> Folding | None:
    """None unless each line is a whole frame."""
    rows = [row for block in sheet.blocks for row in block.rows]
    used = columns_in_use(rows[:_JUDGED_FRAMES], sheet.separator)
    shape = next((its for its in _SENSORS if 0 <= len(used) - its[0] * its[1] <= _MOST_OTHER_CELLS), None)
    if shape is None:
        return None
    row = next((row for row in reversed(rows) if columns_in_use([row], sheet.separator) == used), rows[0])
    cells = split(row.text, sheet.separator)
    stamps = [index for index in range(min(_MOST_OTHER_CELLS, len(cells))) if is_stamp(cells[index])]
    first, size = max(stamps, default=used.start - 1) + 1, shape[0] * shape[1]
    values = np.nan_to_num(parse(path, [row], sheet.separator, range(first, used.stop))[0], posinf=0.0)
    frames = [values[start : start + size].reshape(shape) for start in range(len(values) - size + 1)]
    if not frames:
        return None
    # A counter taken for a pixel, or rows cut in the wrong place, make the frame rougher.
    skipped = int(np.argmin([np.abs(np.diff(frame)).sum() for frame in frames]))
    is_folded = stamps or len(rows) < _FEWEST_ROWS or _has_rows(frames[skipped])
    return Folding(shape, range(first + skipped, first + skipped + size)) if is_folded else None


def _has_rows(frame: Floats) -> bool:
    """Whether a line folds into an image: it jumps at each fold, or repeats itself from fold to fold."""
    line, width = frame.ravel()[:, None], frame.shape[1]
    at_folds, within_rows = np.abs(frame[1:, 0] - frame[:-1, -1]).mean(), np.abs(np.diff(frame)).mean()
    return bool(_PERIODIC * at_folds > within_rows or _is_periodic(line, width))


def folded_stack(path: Path, sheet: TextSheet, folding: Folding, notes: Notes) -> Stack:
    rows = [row for block in sheet.blocks for row in block.rows]
    if len(rows) > 1 and (np.diff(parse(path, rows[:1], sheet.separator, folding.columns)) == 1).all():
        del rows[0]  # a header that numbers the pixels
    is_cut = columns_in_use(rows[-1:], sheet.separator).stop < folding.columns.stop
    if is_cut:
        rows.pop()
    if is_cut or sheet.blocks[-1].stump:
        warn_cut_off(path, len(rows), notes)
    notes.remark("frame-axis", f"Each line was read as a frame of {size_text(folding.shape)} pixels.")

    def read(index: int) -> Pixels:
        return stored_type(parse(path, [rows[index]], sheet.separator, folding.columns)).reshape(
            folding.shape
        )

    clock = _clock(rows, sheet.separator, folding.columns.start)
    return Stack(path, "one frame to a line", len(rows), folding.shape, read, clock=clock)


def _clock(rows: Sequence[Row], separator: str, cells: int) -> Floats | None:
    heads = (split(row.text[: cells * LONGEST_STAMP], separator)[:cells] for row in rows)
    stamps = [" ".join(filter(is_stamp, map(str.strip, head))) for head in heads]
    if len(stamps) < 2 or not all(map(is_stamp, stamps)):
        return None
    column = clock_column(Label(), 1, stamp_fields(np.array([stamp.encode() for stamp in stamps])))
    return column.values if column.unit and not column._origin.fault else None


def appended_height(path: Path, rows: Sequence[Row], separator: str) -> int | None:
    """The rows of each frame, if a grid is taller than any image and repeats itself."""
    columns = columns_in_use(rows[:_FEWEST_ROWS], separator)
    tallest = int(_TALLEST_IMAGE * len(columns))
    # Only for a known sensor can a log that breaks off inside a frame be told.
    heights = [
        height
        for height in range(_FEWEST_ROWS, min(tallest, len(rows) // 2) + 1)
        if len(rows) % height == 0 or (height, len(columns)) in _SENSORS
    ]
    if len(rows) <= tallest or not heights:
        return None
    values = np.nan_to_num(
        parse(path, rows[-_JUDGED_FRAMES * heights[-1] : -1], separator, columns), posinf=0.0
    )
    differences = {height: _difference(values, height) for height in heights if _is_periodic(values, height)}
    return next(
        (its for its in differences if differences[its] <= _AS_GOOD * min(differences.values())), None
    )


def _is_periodic(values: Floats, period: int) -> bool:
    # Two wires in a frame may lie half a period apart, so a third of it is tried too.
    return _difference(values, period) < _PERIODIC * max(_difference(values, period // n) for n in (2, 3))


def _difference(values: Floats, lag: int) -> float:
    """The root mean square difference of rows `lag` apart."""
    return float(np.sqrt(np.mean((values[lag:] - values[:-lag]) ** 2)))
