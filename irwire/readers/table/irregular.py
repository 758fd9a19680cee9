"""Lines among the rows that are not readings: comments, repeated headers, totals, damaged lines."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.records import Notice
from irwire.readers.table.cells import VALUES, Kind, kind_of, parse_number
from irwire.readers.table.formats import Format
from irwire.readers.table.headers import parse_label
from irwire.readers.table.layout import Layout, is_comment
from irwire.readers.table.splitting import SPACES
from irwire.readers.table.unit_names import is_unit

_SUMMARY = re.compile(
    r"\W*(?:(?:grand |sub)?totals?|sum(?:me)?|mean|average|avg|median|min(?:imum)?|max(?:imum)?|count"
    r"|st(?:andar)?d\.? ?(?:dev\w*)?|mittelwert|gesamt)\W*",
    re.IGNORECASE,
)
_DIGITS = frozenset("0123456789")
_LONGEST_FOOTER = 12  # lines: each kind of total above, and a few empty ones
_COMPARED_ROWS = 200  # show how a column's numbers are written


@dataclass
class Tally:
    """How many lines of one sort there were, and the first of them."""

    count: int = 0
    first: int = 0

    def add(self, line: int) -> None:
        self.count += 1
        self.first = min(self.first or line, line)

    def __str__(self) -> str:
        return f"line {self.first}" + (f" and {self.count - 1:,} more" if self.count > 1 else "")


@dataclass
class Sieve:
    """Keeps the rows of readings, and remembers what it left out."""

    path: Path
    layout: Layout
    formats: Sequence[Format]
    known_lines: set[tuple[str, ...]]
    """The lines above the table, as `plain` gives them. They may come again."""
    text: Tally = field(default_factory=Tally)
    damaged: Tally = field(default_factory=Tally)
    cut_off: bool = False
    _other_header: int = 0

    def __post_init__(self) -> None:
        self.needed = max((i + 1 for i, its in enumerate(self.formats) if its.kind in VALUES), default=1)

    def saw_rows(self, line: int) -> None:
        """Refuse readings that stand under another header, whose order or units may differ."""
        if self._other_header:
            raise IrwireError(
                "several-tables",
                f"Line {self._other_header} is a header that differs from the first, and numbers follow "
                f"on line {line}.",
                "Save each table in a file of its own.",
                self.path,
            )

    def keep(self, rows: Sequence[list[str]], first_line: int) -> list[list[str]]:
        kept = []
        width = len(self.formats)
        for line, row in enumerate(rows, first_line):
            is_usual = len(row) == width and row[0][-1:] in _DIGITS and row[0][0] in _DIGITS
            if is_usual or self._is_reading(row, line):
                if self._other_header:
                    self.saw_rows(line)
                kept.append(row[:width])
        return kept

    def _is_reading(self, row: list[str], line: int) -> bool:
        filled = [(index, cell) for index, cell in enumerate(row) if cell.strip()]
        if not filled:
            return False
        width = len(self.formats)
        leading = (cell for i, cell in filled if i < width and self.formats[i].kind is not Kind.TEXT)
        first = next(leading, None)
        if first is None or kind_of(first) is Kind.TEXT or is_comment(row):
            if self._is_other_header(row):
                self._other_header = self._other_header or line
            (self.damaged if self._is_spoilt(row) else self.text).add(line)
            return False
        # Between spaces nothing shows which cell is missing.
        is_short = len(row) < self.needed and self.layout.splitter.separator == SPACES
        if is_short or any(kind_of(cell) in VALUES for cell in row[width : width + 1]):
            self.damaged.add(line)
            return False
        return True

    def _is_spoilt(self, row: list[str]) -> bool:
        """A reading whose first cell is garbled."""
        is_meant = is_comment(row) or _is_summary(row) or plain(row) in self.known_lines
        has_digits = any(map(str.isdigit, plain(row)[0]))
        return (
            has_digits
            and not is_meant
            and len(row) >= self.needed
            and kind_of(row[self.needed - 1]) in VALUES
        )

    def _is_other_header(self, row: list[str]) -> bool:
        if self.layout.has_keyed_lines and row[0].strip().endswith("_Unit_Label"):
            return plain(row) not in self.known_lines
        if len(plain(row)) < 2 or plain(row) in self.known_lines or any(kind_of(c) in VALUES for c in row):
            return False
        names = {label.name.casefold() for label in self.layout.labels} - {""}
        labels = [parse_label(cell) for cell in row if cell.strip()]
        alike = sum(its.name.casefold() in names or is_unit(its.unit or its.text) for its in labels)
        return alike > len(labels) / 2

    def trim(self, block: str, first_line: int, *, ends_in_newline: bool) -> str:
        """The last block without its rows of totals, and without a line that the logger did not finish."""
        lines = block.split("\n")
        rows = [self.layout.splitter(line) for line in lines[-_COMPARED_ROWS:]]
        if not ends_in_newline and self._is_cut_off(rows):
            self.cut_off = True
            lines[-1] = ""
        totals = [i for i, row in enumerate(rows, len(lines) - len(rows)) if _is_summary(row)]
        # Where such a word comes early too, it names a mode of the instrument.
        if totals and totals[0] > max(len(lines) - _LONGEST_FOOTER, 0):
            for index in totals:
                self.text.add(first_line + index)
                lines[index] = ""
        return "\n".join(lines)

    def _is_cut_off(self, rows: Sequence[list[str]]) -> bool:
        last, before = rows[-1], [row for row in rows[:-1] if len(row) >= self.needed]
        if len(before) < 2 or not last or kind_of(last[0]) is Kind.TEXT:
            return False
        if len(last) != self.needed:
            return len(last) < self.needed <= len(rows[-2])
        its, cell = self.formats[self.needed - 1], last[-1].strip()
        cells = [row[self.needed - 1].strip() for row in before]
        if its.kind is not Kind.NUMBER or not cell or len(cell) >= min(map(len, cells[-10:])):
            return False
        decimals = {len(re.sub(r"^[^.,]*", "", text)) for text in cells}
        if len(cells) >= 30 and len(decimals) == 1 and len(re.sub(r"^[^.,]*", "", cell)) < min(decimals):
            return True
        numbers = [parse_number(text, its.decimal, its.unit) or 0.0 for text in (*cells[-10:], cell)]
        *steps, last_step = (abs(after - earlier) for earlier, after in pairwise(numbers))
        return last_step > 10 * max(steps) and cells[-1][:1] == cell[:1]

    def notices(self) -> tuple[tuple[Notice, ...], tuple[Notice, ...]]:
        """The warnings and the notes about what was left out."""
        damaged = (
            f"Left out {self.damaged}: garbled, or with too many or too few cells. Check the file there."
        )
        text = f"Left out {self.text}: text or totals among the readings."
        cut_off = "Left out the last line, which seems to have been cut off."
        warnings = [Notice(code="damaged-rows", message=damaged)] if self.damaged.count else []
        notes = [Notice(code="skipped-lines", message=text)] if self.text.count else []
        if self.cut_off:
            notes.append(Notice(code="cut-off-line", message=cut_off))
        return tuple(warnings), tuple(notes)


def plain(row: Sequence[str]) -> tuple[str, ...]:
    return tuple(cell.strip() for cell in row if cell.strip())


def _is_summary(row: Sequence[str]) -> bool:
    return any(_SUMMARY.fullmatch(cell) for cell in plain(row))
