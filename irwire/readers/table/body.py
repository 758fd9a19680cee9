"""Reading the rows of a text table, a block at a time.

NumPy's parser reads a regular block. A block that it rejects is read cell by cell.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from irwire.core.arrays import Floats
from irwire.readers.table.cells import Kind, parse_number
from irwire.readers.table.formats import Format
from irwire.readers.table.irregular import Sieve
from irwire.readers.table.regular import comma_to_point, read_regular
from irwire.readers.table.scan import Words
from irwire.readers.table.splitting import Splitter, mend_quoted_breaks
from irwire.readers.table.stamps import LONGEST_STAMP, stamp_fields


@dataclass
class Body:
    """Collects the values of each column."""

    splitter: Splitter
    formats: Sequence[Format]
    sieve: Sieve
    rows: int = 0
    unreadable: Counter[int] = field(default_factory=Counter)
    examples: dict[int, str] = field(default_factory=dict)
    _codes: dict[int, dict[str, int]] = field(default_factory=dict)
    _has_gaps: bool = False
    _parts: dict[int, list[NDArray[Any]]] = field(default_factory=dict)

    def take(self, index: int) -> Floats:
        """The numbers of a column, or the `stamp_fields` of a column of dates or times."""
        return np.concatenate(self._parts.pop(index), axis=-1)

    def take_words(self, index: int) -> Words:
        """The words of a column whose format says that they are kept."""
        words = [" ".join(cell.split()) for cell in self._codes[index]]
        distinct, codes = np.unique(words, return_inverse=True)
        return Words(distinct.tolist(), codes[np.concatenate(self._parts.pop(index))])

    def add(self, block: str, first_line: int) -> None:
        """Read whole lines, the first of which is number `first_line`."""
        for has_gaps in (True,) if self._has_gaps else (False, True):
            try:
                columns = read_regular(block, self.splitter, self.formats, has_gaps=has_gaps)
            except ValueError:
                continue
            if self._are_readings(columns):
                self._has_gaps = has_gaps
                self.sieve.saw_rows(first_line)
                self._add_regular(columns)
                return
        lines = block.split("\n")
        self._add_irregular(mend_quoted_breaks(lines) if '"' in block else lines, first_line)

    def _are_readings(self, columns: Sequence[NDArray[Any]]) -> bool:
        """No row is too short, too long or empty."""
        if len(columns) < self.sieve.needed:
            return False
        gaps = [np.isnan(values) for values in columns if values.dtype.kind == "f" and values.ndim == 1]
        has_stamps = any(its.kind is Kind.STAMP for its in self.formats)
        is_too_long = not all(np.isnan(values).all() for values in columns[len(self.formats) :])
        return not is_too_long and (has_stamps or not np.logical_and.reduce(gaps).any())

    def _add_regular(self, columns: Sequence[NDArray[Any]]) -> None:
        rows = columns[0].shape[-1]
        for index, its in enumerate(self.formats):
            if its.kind is not Kind.TEXT:
                self._store(index, columns[index] if index < len(columns) else np.full(rows, np.nan))
            elif its.is_kept:
                self._store_words(index, columns[index].tolist() if index < len(columns) else [""] * rows)
        self.rows += rows

    def _add_irregular(self, lines: list[str], first_line: int) -> None:
        rows = self.sieve.keep(list(map(self.splitter, lines)), first_line)
        columns = list(zip_longest(*rows, fillvalue=""))
        for index, its in enumerate(self.formats):
            cells = columns[index] if index < len(columns) else ("",) * len(rows)
            if its.kind is Kind.STAMP:
                encoded = [cell.strip().encode(errors="replace") for cell in cells]
                self._store(index, stamp_fields(np.array(encoded, dtype=f"S{LONGEST_STAMP}")))
            elif its.kind is not Kind.TEXT:
                self._store(index, self._numbers(index, cells))
            elif its.is_kept:
                self._store_words(index, cells)
        self.rows += len(rows)

    def _numbers(self, index: int, cells: Sequence[str]) -> Floats:
        its = self.formats[index]
        plain = cells
        if its.decimal == "," and cells:
            plain = comma_to_point("\n".join(cells)).split("\n")
        with suppress(ValueError):
            return np.array(list(map(float, plain)))
        numbers = []
        for cell, simple in zip(cells, plain, strict=True):
            try:
                numbers.append(float(simple or "nan"))
            except ValueError:
                number = parse_number(cell, its.decimal, its.unit)
                numbers.append(np.nan if number is None else number)
                if number is None:
                    self.unreadable[index] += 1
                    self.examples.setdefault(index, cell.strip()[:40])
        return np.array(numbers)

    def _store(self, index: int, values: NDArray[Any]) -> None:
        self._parts.setdefault(index, []).append(values)

    def _store_words(self, index: int, cells: Sequence[str]) -> None:
        codes = self._codes.setdefault(index, {})
        for cell in set(cells) - codes.keys():
            codes[cell] = len(codes)
        self._store(index, np.fromiter(map(codes.__getitem__, cells), np.intp, len(cells)))
