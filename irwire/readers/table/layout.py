"""Where the numbers start in a text table, and what each column holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_TABLE_CELLS, MAX_TABLE_COLUMNS, MAX_TABLE_ROWS, require_within
from irwire.core.records import Notice
from irwire.readers.table.cells import VALUES, Kind, kind_of
from irwire.readers.table.column import Label
from irwire.readers.table.headers import find_labels, parse_label
from irwire.readers.table.splitting import (
    LONE_NUMBER_WEIGHT,
    SEPARATORS,
    SPACES,
    SPLIT_STAMPS,
    Splitter,
    filled_width,
    find_splitter,
)
from irwire.readers.table.unit_names import is_unit

_SAMPLED_LINES = 120  # enough that titles and footers are outvoted
_SAMPLED_CHARACTERS = 40_000  # which bounds the time that a very wide table takes
_SETTINGS_ROWS = 2  # of numbers above a header; more are a table of their own


@dataclass(frozen=True)
class Layout:
    splitter: Splitter
    start: int
    """The index of the first line of numbers."""
    labels: list[Label]
    """One for each column."""
    decimal: str = ""
    """The decimal mark, if the file declares it."""
    has_keyed_lines: bool = False
    """Whether any line that starts with a word is a setting."""
    ignored: int = 0
    """How many columns on the left hold settings and not readings."""
    warnings: tuple[Notice, ...] = ()


def sample(lines: Sequence[str]) -> list[str]:
    """Some lines with digits, evenly spread."""
    count = _SAMPLED_CHARACTERS * len(lines) // (sum(map(len, lines)) + 1)
    count = max(3, min(_SAMPLED_LINES, count))
    spread = [line for line in lines if line] if len(lines) < 50 * count else lines
    # An odd step, so that every other line being empty cannot hide the rest.
    return [line for line in spread[:: -(len(spread) // count | 1)][::-1] if re.search(r"\d", line)]


def find_layout(lines: Sequence[str], path: Path, separator: str | None = None) -> Layout:
    """The layout of a table that begins with `lines`."""
    sampled = sample(lines)
    sampled = [line for line in sampled if not line.startswith("#")] or sampled
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0], re.IGNORECASE):
        separator = declared[1] if declared[1] in SEPARATORS else separator
    splitter = Splitter(separator) if separator else find_splitter(sampled[:: len(sampled) // 40 + 1])
    layout = _layout_with(splitter, lines, sampled, path)
    if splitter.keep_whole and not any(label.text for label in layout.labels):
        apart = _layout_with(replace(splitter, keep_whole=SPLIT_STAMPS), lines, sampled, path)
        return apart if any(label.text for label in apart.labels) else layout
    return layout


def _layout_with(splitter: Splitter, lines: Sequence[str], sampled: Sequence[str], path: Path) -> Layout:
    rows = [splitter(line) for line in sampled]
    widest = max(map(filled_width, rows), default=0)
    require_within(widest, MAX_TABLE_COLUMNS, "columns", "Export only the channels you need.", path)
    patterns = [tuple(i for i, cell in enumerate(row) if kind_of(cell) in VALUES) for row in rows]
    # A pattern that occurs once is likelier a slip than the rule.
    weights = {
        places: (count - 0.7) * (len(places) - 1 + LONE_NUMBER_WEIGHT)
        for places, count in Counter(patterns).items()
        if places
    }
    if not weights:
        raise no_numbers(path)
    places = max(weights, key=lambda key: weights[key])
    widths = Counter(filled_width(row) for row, its in zip(rows, patterns, strict=True) if its == places)
    width = widths.most_common(1)[0][0]
    start = _first_row(lines, splitter, places, width)
    if start is None:
        raise no_numbers(path)
    labels = find_labels(lines[:start], splitter, places[-1] + 1, width)
    while len(labels) > width and not labels[-1].text:
        labels.pop()
    require_within(len(labels), MAX_TABLE_COLUMNS, "columns", "Export only the channels you need.", path)
    # A spoilt first row is no part of the header; it is reported with the rows.
    above = splitter(lines[start - 1]) if start and labels else []
    if (
        len(above) >= width
        and not is_comment(above)
        and parse_label(above[places[0]]).text != labels[places[0]].text
    ):
        start -= any(kind_of(above[place]) in VALUES for place in places)
    warnings = () if labels else _unfitting_header(lines[:start], splitter, width)
    return Layout(splitter, start, labels + [Label()] * (width - len(labels)), warnings=warnings)


def is_comment(cells: Sequence[str]) -> bool:
    """A spreadsheet's #DIV/0! is not."""
    return bool(cells) and cells[0].lstrip().startswith("#") and kind_of(cells[0]) is Kind.TEXT


def require_table_size(rows: int, columns: int, path: Path) -> None:
    remedy = "Export a shorter stretch, fewer channels, or every tenth reading."
    require_within(rows, MAX_TABLE_ROWS, "rows", remedy, path)
    require_within(rows * columns, MAX_TABLE_CELLS, "cells", remedy, path)


def no_numbers(path: Path) -> IrwireError:
    return IrwireError(
        "empty-table", "The file holds no rows of numbers.", "Check that the export finished.", path
    )


def _first_row(lines: Sequence[str], splitter: Splitter, places: tuple[int, ...], width: int) -> int | None:
    def kinds(index: int) -> list[Kind]:
        cells = splitter(lines[index])
        is_short = len(cells) <= places[-1] and (splitter.separator == SPACES or len(cells) <= width / 2)
        if is_short or is_comment(cells):
            return []
        found = [kind_of(cells[place]) for place in places if place < len(cells)]
        is_lone_date = filled_width(cells) == 1 < width and found == [Kind.STAMP] + [Kind.GAP] * (
            len(found) - 1
        )
        return [] if is_lone_date else [kind for kind in found if kind is not Kind.GAP]

    def is_data(index: int) -> bool:
        found = kinds(index)
        is_wordy = found.count(Kind.TEXT) > len(found) / 2 and len(splitter(lines[index])) < width
        return bool(found) and found[0] in VALUES and not is_wordy

    rows = (index for index in range(len(lines)) if is_data(index))
    first = [index for index, _ in zip(rows, range(_SETTINGS_ROWS + 1), strict=False)]
    # A row or two of numeric settings may stand above the header.
    above = {line.strip() for line in lines[: first[0]]} if first else set()
    for before, after in zip(first[-2::-1], first[:0:-1], strict=True):
        for index in range(before + 1, after):
            if kinds(index) == [Kind.TEXT] * len(places) and lines[index].strip() not in above:
                return first[0] if has_units(above, splitter) else after
    return first[0] if first else None


def has_units(lines: Sequence[str] | set[str], splitter: Splitter) -> bool:
    """Whether one of the lines has several cells, and a name with a unit among them."""
    rows = (cells for cells in map(splitter, lines) if len(cells) > 1)
    return any(is_unit(parse_label(cell).unit or "") for cells in rows for cell in cells)


def _unfitting_header(above: Sequence[str], splitter: Splitter, width: int) -> tuple[Notice, ...]:
    last = [line for line in above if line.strip()][-1:]
    is_one_name = width == 2 and splitter.separator == "," and any(parse_label(line).unit for line in last)
    if not (has_units(last, splitter) or is_one_name):
        return ()
    message = (
        f"The header has {len(splitter(last[0]))} cells but the rows have {width}, so it was not used. "
        "If commas mark both the decimals and the columns, save the file with semicolons or tabs."
    )
    return (Notice(code="header-mismatch", message=message),)
