"""Cutting lines into cells, and finding the separator that does it."""

import csv
import re
from collections.abc import Sequence
from dataclasses import dataclass

from irwire.readers.table.cells import VALUES, kind_of
from irwire.readers.table.stamps import ANY_DATE, ANY_TIME

SPACES = " "
SEPARATORS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", SPACES: "spaces"}
WHOLE_STAMPS = rf"(?i)(?<!\S)(?:{ANY_DATE}(?: +{ANY_TIME})?|{ANY_TIME})(?!\S)"
SPLIT_STAMPS = rf"(?i)(?<!\S)(?:{ANY_DATE}|{ANY_TIME})(?!\S)"
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_JUDGED_CELLS = 64  # of a line, which bounds the time that a wide table takes
# A "name, value" line holds one number. A few rows of readings outweigh many such lines.
LONE_NUMBER_WEIGHT = 0.03


@dataclass(frozen=True)
class Splitter:
    separator: str
    keep_whole: str | None = None
    """A pattern for cells that hold a space although spaces separate."""

    def __call__(self, line: str) -> list[str]:
        if self.separator == SPACES:
            if self.keep_whole:
                line = re.sub(self.keep_whole, r'"\g<0>"', line)
            if '"' not in line and line.isascii():
                return line.split()
            return [quoted or plain for quoted, plain in _WORD.findall(line)]
        if '"' in line:
            try:
                return next(csv.reader([line], delimiter=self.separator, skipinitialspace=True))
            except csv.Error:
                pass
        return line.split(self.separator)


def mend_quoted_breaks(lines: list[str]) -> list[str]:
    """Join a quoted cell that runs over a few lines. Empty lines keep the line numbers right."""
    lines = lines.copy()
    for index, line in enumerate(lines):
        if line.count('"') % 2 and re.search(r'(?:^|[,;\t|]) ?"[^"]*$', line):
            end = next((i for i in range(index + 1, min(index + 5, len(lines))) if '"' in lines[i]), None)
            if end and lines[end].count('"') % 2 and re.match(r'[^"]*"(?:$|[,;\t|])', lines[end]):
                lines[index : end + 1] = [" ".join(lines[index : end + 1])] + [""] * (end - index)
    return lines


def filled_width(cells: Sequence[str]) -> int:
    """The number of cells up to the last that is not empty."""
    return next((index for index in range(len(cells), 0, -1) if cells[index - 1].strip()), 0)


def find_splitter(lines: Sequence[str]) -> Splitter:
    """The separator under which the most digits lie in well-formed numbers and dates."""
    has_stamps = any(re.search(WHOLE_STAMPS, line[:1000]) for line in lines[-20:])
    splitters = [
        Splitter(mark, WHOLE_STAMPS if mark == SPACES and has_stamps else None) for mark in SEPARATORS
    ]
    scores = [_score(splitter, lines) for splitter in splitters]
    # Spaces also cut numbers out of titles, so a real separator need only come close.
    scores[-1] *= 0.8
    return splitters[scores.index(max(scores))]


def _score(splitter: Splitter, lines: Sequence[str]) -> float:
    score = 0.0
    for line in lines:
        values = [cell for cell in splitter(line[:1000])[:_JUDGED_CELLS] if kind_of(cell) in VALUES]
        if splitter.separator == ",":  # in "1,5 234,5" the space separates; it does not mark thousands
            values = [cell for cell in values if not re.fullmatch(r"\d+ \d+", cell)]
        score += sum(map(str.isdigit, "".join(values))) * (1 if len(values) > 1 else LONE_NUMBER_WEIGHT)
    return score
