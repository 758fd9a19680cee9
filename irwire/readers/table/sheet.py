"""Tables in workbooks."""

import datetime
import io
from dataclasses import replace
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.records import Notice
from irwire.readers.table.column import Column, Contents, with_origin
from irwire.readers.table.layout import no_numbers
from irwire.readers.table.text import read_stream
from irwire.readers.workbook import Worksheet, read_worksheets

_SUMMARY_SHARE = 0.1  # a sheet with less than this share of the longest one's rows is a summary or settings


def read_sheet(path: Path, wanted: str | int | None) -> Contents:
    """The sheet that is `wanted`, or else the first visible one that holds a log."""
    tables: dict[str, Contents] = {}
    failures: list[IrwireError] = []
    sheets = {sheet.name: sheet for sheet in read_worksheets(path, wanted)}
    for name, sheet in sheets.items():
        try:
            tables[name] = _read(sheet, path)
        except IrwireError as problem:
            if problem.code != "empty-table":
                problem.cause = f"In the sheet {name!r}: {problem.cause}"
                failures.append(problem)
    if not tables:
        raise failures[0] if failures else no_numbers(path)
    lengths = {name: len(contents.columns[0].values) for name, contents in tables.items()}
    name = next(name for name in tables if lengths[name] >= _SUMMARY_SHARE * max(lengths.values()))
    contents = _with_hidden_cells(tables.pop(name), sheets[name])
    message = f"The sheet {name!r} was read."
    if others := [other for other in sheets if other != name]:
        message += f' To read {" or ".join(map(repr, others[:8]))}, add a line such as sheet = "{others[0]}".'
    notice = Notice(code="sheet-chosen", message=message)
    contents = replace(contents, facts={"format": "workbook", "sheet": name})
    if failures or _headers(contents) in map(_headers, tables.values()):
        return replace(contents, warnings=(*contents.warnings, notice))
    return replace(contents, remarks=(*contents.remarks, notice))


def _headers(contents: Contents) -> list[str]:
    return sorted(column.name.casefold() for column in contents.columns)


def _read(sheet: Worksheet, path: Path) -> Contents:
    """A sheet has the same titles, headers and footers as a text file, so it is read as one."""
    # Data pasted into a sheet may lie in one column, with its separators still in it.
    separator = "\t" if sheet.rows and len(sheet.rows[0]) > 1 else None
    text = "".join("\t".join(map(_as_text, row)) + "\n" for row in sheet.rows)
    return read_stream(io.StringIO(text), path, len(sheet.rows), separator)


def _with_hidden_cells(contents: Contents, sheet: Worksheet) -> Contents:
    """People hide cells both to set them aside and to save room, so they are read, with a warning."""

    def marked(column: Column) -> Column:
        if column.number not in sheet.hidden_columns:
            return column
        notice = Notice(code="hidden-cells", message="The sheet hides it. Show it, or name another column.")
        return with_origin(column, warnings=(*column._origin.warnings, notice))

    contents = replace(contents, columns=tuple(map(marked, contents.columns)))
    if not sheet.hidden_rows:
        return contents
    message = (
        f"The sheet hides or filters away {sheet.hidden_rows:,} rows, and they were read with the rest. "
        "Delete them if they do not count, or show them if they do."
    )
    return replace(contents, warnings=(*contents.warnings, Notice(code="hidden-cells", message=message)))


def _as_text(cell: object) -> str:
    if isinstance(cell, float):
        # With an exponent, the point of 1.234 cannot be taken for a thousands mark.
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.16e}"
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(cell.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return " ".join(str(cell).split())
