"""The fast way through a block of rows that are all alike: NumPy's own parser."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irwire.readers.table.cells import Kind
from irwire.readers.table.formats import Format
from irwire.readers.table.splitting import SPACES, Splitter
from irwire.readers.table.stamps import LONGEST_STAMP, stamp_fields

_STORED_AS = {Kind.NUMBER: "f8", Kind.GAP: "f8", Kind.STAMP: f"S{LONGEST_STAMP}", Kind.TEXT: "U1"}
_WORD_STORED_AS = "U32"


def read_regular(
    block: str, splitter: Splitter, formats: Sequence[Format], *, has_gaps: bool
) -> list[NDArray[Any]]:
    """The numbers, `stamp_fields` or texts of each cell of a row. Raises ValueError at anything odd."""
    separator = splitter.separator
    first_row = splitter(block.lstrip("\n").partition("\n")[0])
    formats = [*formats, *[Format(Kind.GAP)] * len(first_row)][: len(first_row)]
    block = _with_decimal_points(block, separator, formats)
    if has_gaps and separator != SPACES:
        block = _with_gaps_marked(block, separator)
    is_quoted = '"' in block
    # A date that holds the separating space arrives in pieces.
    pieces = [len(cell.split()) if splitter.keep_whole and not is_quoted else 1 for cell in first_row]
    types = [_WORD_STORED_AS if its.is_kept else _STORED_AS[its.kind] for its in formats]
    lines = block.split("\n")
    with warnings.catch_warnings(action="ignore"):
        table = np.loadtxt(
            lines,
            dtype=[(f"{i}.{piece}", types[i]) for i, count in enumerate(pieces) for piece in range(count)],
            delimiter=None if separator == SPACES else separator,
            comments=None,
            quotechar='"' if is_quoted else None,
            ndmin=1,
        )
    if len(table) != len(lines) and len(table) != len(lines) - lines.count(""):
        raise ValueError("an open quote has swallowed lines")
    columns = []
    for index, its in enumerate(formats):
        cells = table[f"{index}.0"]
        for piece in range(1, pieces[index]):
            if its.kind is not Kind.STAMP:
                raise ValueError("a date stands among numbers")
            cells = np.strings.add(np.strings.add(cells, b" "), table[f"{index}.{piece}"])
        columns.append(stamp_fields(cells) if its.kind is Kind.STAMP else cells.copy())
        if its.kind is Kind.STAMP and np.isnan(columns[-1]).all(axis=0).any():
            raise ValueError("a row has no date or time")
    return columns


def _with_decimal_points(block: str, separator: str, formats: Sequence[Format]) -> str:
    marks = {its.decimal for its in formats}
    if "," not in marks:
        return block
    if separator == "," or "." in marks:
        raise ValueError("the commas cannot all be replaced")
    return comma_to_point(block)


def comma_to_point(text: str) -> str:
    """A point would mark thousands here. As a slash it spoils a number, but not a date."""
    return text.replace(".", "/").replace(",", ".")


def _with_gaps_marked(block: str, separator: str) -> str:
    text = f"\n{block}\n".encode()
    codes = np.frombuffer(text, np.uint8)
    parts, ends = codes == ord(separator), codes == ord("\n")
    gaps = np.flatnonzero((parts[:-1] & (parts[1:] | ends[1:])) | (ends[:-1] & parts[1:])) + 1
    return b"nan".join(text[start:end] for start, end in pairwise([1, *gaps.tolist(), -1])).decode()
