"""Tables saved as text."""

import re
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import TextIO

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_TABLE_COLUMNS, require_within
from irwire.core.text import detect_encoding
from irwire.readers.binary import UNKNOWN_BINARY, is_binary
from irwire.readers.table.assembly import assemble
from irwire.readers.table.body import Body
from irwire.readers.table.column import Contents, has_numbers
from irwire.readers.table.formats import find_formats
from irwire.readers.table.instruments.dialects import BenchLink, Dialect, Tektronix
from irwire.readers.table.instruments.labone import read_sweeps, sweep_separator
from irwire.readers.table.instruments.lvm import LabView
from irwire.readers.table.instruments.serial import NamedValues, StampedLines
from irwire.readers.table.irregular import Sieve, plain
from irwire.readers.table.layout import no_numbers, require_table_size
from irwire.readers.table.splitting import SEPARATORS, mend_quoted_breaks

_DIALECTS = (LabView, Tektronix, BenchLink, NamedValues, StampedLines, Dialect)
_BLOCK = 256 * 1024  # characters: few enough to read slowly where one line is odd
_LONGEST_LINE = 64 * MAX_TABLE_COLUMNS  # characters, with room for the longest cell in each column
_LONGEST_LONE_ROW = 8  # a single row of more numbers, with no header, is a series of readings


def read_text(path: Path, sweep: str | int | None = None) -> Contents:
    with path.open("rb") as file:
        encoding = detect_encoding(file.read(_BLOCK).rstrip(b"\0"))
    with path.open(encoding=encoding, errors="replace") as file:
        contents = read_stream(file, path, _count_lines(path), sweep=sweep)
    contents.facts["encoding"] = encoding
    return contents


def _count_lines(path: Path) -> int:
    """Counted before any is parsed, so that a table past the limits is refused at once."""
    feeds = returns = 0
    with path.open("rb") as file:
        while chunk := file.read(_BLOCK):
            codes = np.frombuffer(chunk, np.uint8)
            feeds += int(np.count_nonzero(codes == ord("\n")))
            returns += int(np.count_nonzero(codes == ord("\r")))
    return max(feeds, returns)


def _blocks(file: TextIO, path: Path) -> Iterator[str]:
    """Runs of whole lines. The last has at least a few, to compare its end with."""
    held = ""
    while text := file.read(_BLOCK):
        rest = file.readline(_LONGEST_LINE + 1)
        require_within(len(rest), _LONGEST_LINE, "or more characters in a line", "Name a table.", path)
        if len(text) < _BLOCK:
            held += text
            break
        if held:
            yield held
        held = text + rest
    yield held


def _without_padding(block: str) -> str:
    """A logger that loses power leaves NULs, and DOS ends a file with Ctrl-Z."""
    is_padded = "\0" in block or "\x1a" in block  # several times as fast as replacing nothing
    return block.replace("\0", "").replace("\x1a", "") if is_padded else block


def _require_text(head: str, path: Path) -> None:
    if is_binary(head):
        remedy = "With the instrument's software, export a log as CSV, or an image as CSV or 32-bit TIFF."
        raise IrwireError("not-a-table", UNKNOWN_BINARY, remedy, path)
    if re.match(r"(?i)\s*<(?:\?xml|!doctype|html|table)", head):
        cause = "This is XML or a web page, which some loggers save under the name of a workbook."
        raise IrwireError(
            "not-a-table", cause, "Open it in a spreadsheet, and save it as .xlsx or CSV.", path
        )


def read_stream(
    file: TextIO, path: Path, line_count: int, separator: str | None = None, sweep: str | int | None = None
) -> Contents:
    blocks = map(_without_padding, _blocks(file, path))
    head = next(blocks)
    _require_text(head, path)
    if mark := sweep_separator(head):
        return read_sweeps(chain([head], blocks), mark, path, sweep)
    if sweep is not None:
        raise IrwireError("which-sheet", "The file is text, and has no sheets.", "Remove `sheet`.", path)
    dialect = next(filter(None, (its.of(head.split("\n")) for its in _DIALECTS)))
    head, blocks = dialect.rewrite(head), map(dialect.rewrite, blocks)
    lines = head.split("\n")
    lines = mend_quoted_breaks(lines) if '"' in head else lines
    layout = dialect.layout(lines, path, separator)
    require_table_size(line_count - layout.start, len(layout.labels), path)
    formats = find_formats(lines[layout.start :], layout)
    sieve = Sieve(path, layout, formats, {plain(layout.splitter(line)) for line in lines[: layout.start]})
    body = Body(layout.splitter, formats, sieve)
    block, line = "\n".join(lines[layout.start :]), layout.start + 1
    for following in chain(blocks, [None]):
        text = block.removesuffix("\n")
        if following is None:
            text = sieve.trim(text, line, ends_in_newline=text != block)
        body.add(text, line)
        line += text.count("\n") + 1
        require_table_size(body.rows, len(formats), path)
        block = following or ""
    columns = dialect.finish(assemble(layout.labels, body), lines, sieve) if body.rows else ()
    if not any(map(has_numbers, columns)):
        raise no_numbers(path)
    if body.rows == 1 and len(columns) > _LONGEST_LONE_ROW and not any(its.name for its in columns):
        cause = f"All {len(columns):,} readings are on one line, so they cannot be told from columns."
        raise IrwireError("not-a-table", cause, "Save each reading on a line of its own.", path)
    facts = {
        "format": dialect.name,
        "separator": SEPARATORS[layout.splitter.separator],
        "decimal mark": "comma" if any(its.decimal == "," for its in formats) else "point",
        "first row": f"line {layout.start + 1}",
    }
    warnings, remarks = sieve.notices()
    return Contents(columns, facts, layout.warnings + warnings, remarks)
