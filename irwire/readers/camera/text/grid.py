"""Rows of numbers in text: finding them among other lines, and parsing them in any dialect."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.readers.camera.stack import Pixels, damaged

FEWEST_COLUMNS = 8  # of the smallest sensor
_CELLS_JUDGED = 12  # at the start of a line: those eight, and room for labels
_JUDGED_CHARACTERS = 400  # hold twelve cells of any length
_NUMBER = r"[-+−]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[-+]?[0-9]+)?"
_GAP = r"-?nan|n/?a|#[a-z/0]+[!?]?|null|none|-+|\?+|\*+|[-+]?inf"
# FLIR marks a reading outside the range with < or >, and an inexact one with * or ~.
_CELL = re.compile(
    rf"(?P<mark>[<>*~]?) ?(?P<number>{_NUMBER}) ?(?P<unit>[°º] ?[CF]|K)?|{_GAP}", re.IGNORECASE
)
_SEPARATORS = "\t;|, "
_PLAIN_START = {
    mark: re.compile(rf"(?:-?[0-9][-+0-9.,e]*+[{mark}]){{8}}".replace(".,", "." if mark == "," else ".,"))
    for mark in _SEPARATORS
}
_LABEL = re.compile(r"([^\W\d]+)\.?[ _#]*([0-9]+):?")


@dataclass(frozen=True)
class Row:
    """A line of numbers. In `text`, an empty cell stands for its label, such as "Frame 1"."""

    number: int
    label: str
    text: str


def find_separator(lines: Sequence[str]) -> str | None:
    """What divides the numbers (" " for any run of blanks); None if no line is a row of them."""
    long = [line for line in lines if len(line) >= 2 * FEWEST_COLUMNS - 1]
    probes = [line.replace('"', "") for line in long[:: len(long) // 15 + 1] + long[-2:]]
    votes = {mark: sum(_is_numeric(_first_cells(line, mark)) for line in probes) for mark in _SEPARATORS}
    best = max(votes, key=lambda mark: votes[mark])
    quoted_commas = any(re.search(r'"[-0-9]+,[0-9]+"', line) for line in long[-2:])
    return "," if quoted_commas and best == " " else best if votes[best] else None


def split(line: str, separator: str) -> list[str]:
    return line.split() if separator == " " else line.split(separator)


def unquote(line: str, separator: str) -> str:
    """`line` without quotes. Commas inside them are decimal marks, and become points."""
    if '"' not in line:
        return line
    if separator != ",":
        return line.replace('"', "")
    cells = next(csv.reader([line], skipinitialspace=True))
    return ",".join(cell.replace(",", ".") for cell in cells)


def _first_cells(line: str, separator: str) -> list[str]:
    head = line.lstrip(separator + " ")
    cells = split(head[:_JUDGED_CHARACTERS], separator)[: -1 if len(head) > _JUDGED_CHARACTERS else None]
    return list(islice(filter(None, map(str.strip, cells)), _CELLS_JUDGED))


def _is_numeric(cells: Sequence[str]) -> bool:
    numbers = sum(1 for cell in cells if _CELL.fullmatch(cell))
    return numbers >= FEWEST_COLUMNS - 2 and numbers >= len(cells) - 2


def as_row(number: int, line: str, separator: str) -> Row | None:
    """The line as a row of numbers, or None for a title, a parameter or an empty line."""
    if _PLAIN_START[separator].match(line):
        return Row(number, "", line)
    if not _is_numeric(_first_cells(line, separator)):
        return None
    text = line.lstrip(" ")
    label = _LABEL.match(text)
    if label and (rest := text[label.end() :].lstrip("" if separator == " " else " ")).startswith(separator):
        return Row(number, label[0], rest)
    # A row that starts with a word, such as "Mean" or the corner above coordinates, holds no pixels.
    first = text[:_JUDGED_CHARACTERS].partition(separator)[0].strip()
    is_word = first[:1].isalpha() and not _CELL.fullmatch(first) and not first[-1].isdigit()
    return None if is_word else Row(number, "", line)


def is_stump(line: str, separator: str) -> bool:
    """A few numbers and nothing else, as a row leaves when the file is cut inside it."""
    cells = _first_cells(line, separator)
    numbers = cells[1:] if cells and _LABEL.fullmatch(cells[0]) else cells
    return bool(numbers) and all(map(_CELL.fullmatch, numbers))


def columns_in_use(rows: Sequence[Row], separator: str) -> range:
    """The columns left when the empty ones on either side are dropped."""
    if separator == " ":
        return range(max(len(row.text.split()) for row in rows))
    blank = separator + " "
    first = min(row.text[: len(row.text) - len(row.text.lstrip(blank))].count(separator) for row in rows)
    return range(first, max(row.text.rstrip(blank).count(separator) for row in rows) + 1)


def unit_in_cells(row: Row, separator: str) -> str | None:
    cells = (_CELL.fullmatch(cell) for cell in _first_cells(row.text, separator))
    return next((cell["unit"] for cell in cells if cell and cell["unit"]), None)


def parse(path: Path, rows: Sequence[Row], separator: str, columns: range) -> Floats:
    """The numbers of `rows`, with NaN for an empty cell. A row that is too short is an error."""
    lines = [row.text if separator == "," else row.text.replace(",", ".") for row in rows]
    try:
        delimiter = None if separator == " " else separator
        return np.loadtxt(lines, delimiter=delimiter, usecols=columns, comments=None, ndmin=2)
    except ValueError:
        pass
    values = np.empty((len(rows), len(columns)))
    for target, row, line in zip(values, rows, lines, strict=True):
        cells = split(line, separator)[columns.start : columns.stop]
        if len(cells) < len(columns):
            cause = f"Line {row.number} has {len(cells)} values where others have {len(columns)}"
            raise damaged(path, f"{cause}, so the file is cut short or damaged.")
        target[:] = [_value(path, row, cell) for cell in cells]
    return values


def stored_type(values: Floats) -> Pixels:
    """Whole numbers that fit 16 bits as such, so that 0 and 65535 mark dead pixels as in other formats."""
    is_16_bit = 255 < values.max() <= 65535 and values.min() >= 0 and not (values % 1).any()
    return values.astype(np.uint16) if is_16_bit else values


def _value(path: Path, row: Row, cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        match = _CELL.fullmatch(cell.strip())
    if match is None and cell.strip():
        cause = f"Line {row.number} holds {cell.strip()[:30]!r}, which is not a number."
        raise IrwireError("damaged-file", cause, "Correct that cell, or leave it empty.", path)
    if match is None or not match["number"] or match["mark"] == "<":
        return np.nan
    return np.inf if match["mark"] == ">" else float(match["number"].replace("−", "-"))
