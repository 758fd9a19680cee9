"""How each column of a text table is written."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from irwire.core.records import Notice
from irwire.readers.table.cells import VALUES, Kind, Spelling, kind_of, spelling_of
from irwire.readers.table.layout import Layout, sample
from irwire.readers.table.scan import CHANNEL_HEADER

UNIT_HEADER = re.compile(r"(?i)units?|einheit")


@dataclass(frozen=True)
class Format:
    kind: Kind
    """GAP for a column that is empty so far; numbers may follow."""
    decimal: str = ""
    unit: str | None = None
    """The header's unit, or else the one typed beside the numbers."""
    dotted_dates: bool = False
    is_kept: bool = False
    """Its words are needed: they give the unit or the channel of each row's reading."""
    fault: Notice | None = None
    warnings: tuple[Notice, ...] = ()


def find_formats(lines: Sequence[str], layout: Layout) -> list[Format]:
    """The formats, judged from the first rows and a sample of `lines`, which start at the first row."""
    rows = [layout.splitter(line) for line in (*lines[:3], *sample(lines))]
    if layout.has_keyed_lines:
        rows = [row for row in rows if kind_of(row[0]) is not Kind.TEXT]
    counts = [sum(kind_of(cell) in VALUES for cell in row) for row in rows]
    # Footers and repeated headers have no say.
    rows = [row for row, count in zip(rows, counts, strict=True) if count > max(counts) / 2] or rows
    columns = [[row[i] for row in rows if i < len(row)] for i in range(len(layout.labels))]
    columns[: layout.ignored] = [["text"]] * layout.ignored
    spellings = [spelling_of(cells) for cells in columns]
    formats = []
    for label, cells, spelling in zip(layout.labels, columns, spellings, strict=True):
        kinds = Counter(map(kind_of, cells))
        del kinds[Kind.GAP]
        kind = max((Kind.NUMBER, Kind.STAMP, Kind.TEXT), key=lambda key: kinds[key]) if kinds else Kind.GAP
        if kind is Kind.TEXT:
            is_kept = UNIT_HEADER.fullmatch(label.text) or CHANNEL_HEADER.fullmatch(label.text)
            formats.append(Format(kind, is_kept=bool(is_kept)))
        elif kind is Kind.STAMP:
            formats.append(Format(kind, dotted_dates=any(re.match(r" *\d\d?\.\d\d?\.", c) for c in cells)))
        else:
            unit = spelling.unit if label.unit is None or (label.weak_unit and spelling.unit) else label.unit
            formats.append(_number_format(kind, unit, spelling, spellings, layout))
    return formats


def _number_format(
    kind: Kind, unit: str | None, own: Spelling, spellings: Sequence[Spelling], layout: Layout
) -> Format:
    if layout.decimal or own.proven:
        return Format(kind, layout.decimal or own.proven, unit)
    proven = {spelling.proven for spelling in spellings} - {""}
    mark = "," if "," in own.doubtful else "." if own.doubtful else ""
    separator = layout.splitter.separator
    if not mark:
        return Format(kind, min(proven) if len(proven) == 1 else "." if separator == "," else "", unit)
    if mark in proven:
        return Format(kind, mark, unit)
    if proven and own.has_small_integers:
        return Format(kind, min(proven), unit)
    seen = f"In numbers such as {own.doubtful}, the mark could set off decimals or thousands"
    remedy = "Save the file without thousands marks and with one kind of decimal mark."
    if proven or (mark == "," and separator != ";" and own.has_small_integers):
        return Format(kind, mark, unit, fault=Notice(code="ambiguous-number", message=f"{seen}. {remedy}"))
    is_usual = mark == "." or separator == ";" or any(spelling.has_long_integers for spelling in spellings)
    warning = Notice(code="ambiguous-number", message=f"{seen}; it was read as a decimal mark. {remedy}")
    return Format(kind, mark, unit, warnings=() if is_usual else (warning,))
