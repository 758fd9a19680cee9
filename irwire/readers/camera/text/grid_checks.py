"""Rows of numbers that are not what they seem: tables, coordinates, and misused commas."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.stack import not_frames
from irwire.readers.camera.text.grid import FEWEST_COLUMNS, Row, columns_in_use, parse
from irwire.readers.camera.text.sheet import TextSheet

_WIDEST_TABLE = 31  # more columns than this, all named alike or not at all, are pixels
_ROWS_JUDGED = 24  # the height of a small sensor
FEWEST_ROWS = 5  # fewer are lines or readings, and show no wire with room beside it
_LIKE_CENTIKELVIN = re.compile(r"(?:2[7-9]|3[0-9])[.,][0-9]{3}")


def require_grid(path: Path, sheet: TextSheet) -> None:
    """Refuse a logger's table, whose columns are quantities, and the export of a line."""
    block = sheet.blocks[0]
    if block.is_line:
        raise not_frames(path, "This is the export of a line, with one row per frame, and not an image.")
    columns = columns_in_use(block.rows, sheet.separator)
    names = sheet.cells(block.heading[-1]) if block.heading else []
    alike = len({re.sub("[-0-9.,]+", "", name) for name in names[1:]}) == 1 and len(columns) > _WIDEST_TABLE
    named = len(names) >= max(len(columns) // 2, 3) and not alike
    stamped = all(
        re.match(r"\s*[0-9]+[-/:.][0-9]+[-/:.][0-9]|\s*[0-9]+:", row.text) for row in block.rows[:3]
    )
    if named or stamped or len(columns) < FEWEST_COLUMNS:
        raise not_frames(path, "This is a table of named or timed columns, and not an image.")
    if len(columns) <= _WIDEST_TABLE and len(block.rows) > 2:
        sample = parse(path, block.rows[:-1][:_ROWS_JUDGED], sheet.separator, columns)
        if _is_axis(*sample.T[:3]) or _holds_unlike_columns(sample):
            raise not_frames(path, "The columns hold different quantities, so this is a table.")


def require_rows(path: Path, rows: Sequence[Row]) -> None:
    if len(rows) == 1:
        raise not_frames(path, "All the numbers are on one line, so they are neither an image nor a table.")
    if len(rows) < FEWEST_ROWS:
        raise not_frames(path, f"There are only {len(rows)} rows of numbers, too few for an image.")


def _holds_unlike_columns(sample: Floats) -> bool:
    """Neighbouring pixels mostly read alike, and neighbouring quantities do not."""
    levels = sample[np.isfinite(sample).sum(axis=1).argmax()]
    left, right = levels[:-1], levels[1:]
    return bool(np.mean(np.abs(left - right) > 0.2 * np.maximum(np.abs(left), np.abs(right))) > 0.5)


def _is_axis(first: Floats, second: Floats, third: Floats) -> bool:
    """Whether `first` runs one way in steps, and is no neighbour of `second` as `third` is."""
    if not np.isfinite([first[1:], second[1:], third[1:]]).all():
        return False
    steps = np.diff(first[1:])
    apart, usual = (np.median(np.abs(a - second)[1:]) for a in (first, third))
    alone = (
        np.median(np.abs(steps - np.diff(second[1:]))) > 0.5 * np.median(np.abs(steps))
        if steps.size
        else False
    )
    return bool(steps.size > 1 and ((steps > 0).all() or (steps < 0).all()) and (alone or apart > 5 * usual))


def without_axes(
    path: Path, rows: Sequence[Row], separator: str, columns: range, notes: Notes
) -> tuple[int, range]:
    """How many rows to skip and which columns to keep, where a program has numbered them."""
    sample = parse(path, rows[:_ROWS_JUDGED], separator, columns)
    _refuse_split_decimals(path, sample, separator)
    top, left = _is_axis(*sample[:3]), _is_axis(*sample.T[:3])
    if top or left:
        what = "first row and first column" if top and left else "first row" if top else "first column"
        notes.remark("grid-axes", f"The grid's {what} held coordinates, and not temperatures.")
    return int(top), columns[int(left) :]


def _refuse_split_decimals(path: Path, sample: Floats, separator: str) -> None:
    if separator != "," or not np.isfinite(sample).all() or (sample % 1).any():
        return
    wholes, fractions = np.median(np.abs(np.diff(sample[:, ::2]))), np.median(np.abs(np.diff(sample[:, :-1])))
    if wholes == 0 and fractions > 2:
        cause = "Commas seem to mark both the decimals and the columns, so the numbers cannot be told apart."
        raise IrwireError(
            "damaged-file", cause, "Export with semicolons or tabs, or with decimal points.", path
        )


def warn_of_thousands(sheet: TextSheet, notes: Notes) -> None:
    """Centikelvin with a thousands mark, 29,515, reads as a believable 29.515 °C."""
    text = sheet.blocks[0].rows[0].text
    could_group = sheet.is_quoted or sheet.separator == ";" or ("," in text and sheet.separator != ",")
    cells = [cell for row in sheet.blocks[0].rows[:3] for cell in sheet.cells(row.text)]
    if could_group and all(map(_LIKE_CENTIKELVIN.fullmatch, cells)):
        notes.warn(
            "unlikely-temperature",
            "The numbers were read as degrees with three decimals, but could be centikelvin with a thousands "
            'mark. Confirm with unit = "degC" under [camera], or export them without that mark.',
        )
