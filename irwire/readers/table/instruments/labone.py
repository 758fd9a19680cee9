"""The sweeps of Zurich Instruments' LabOne, in which each line is one field of one sweep."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_TABLE_COLUMNS, require_within
from irwire.core.records import Notice
from irwire.readers.table.assembly import number_column
from irwire.readers.table.cells import Kind, kind_of, parse_number
from irwire.readers.table.column import Contents, Label
from irwire.readers.table.layout import no_numbers, require_table_size
from irwire.readers.table.splitting import Splitter

_HEADER = re.compile(r'(?im)^[ "]*chunk[ "]*([;,\t])[ "]*timestamp[ "]*\1[ "]*size[ "]*\1[ "]*fieldname')
# LabOne writes SI and no units. These are a demodulator's, on the voltage input.
_UNITS = {"frequency": "Hz", "x": "V", "y": "V", "r": "V", "phase": "rad"}


def sweep_separator(head: str) -> str | None:
    """None unless the file that starts with `head` is such a sweep."""
    header = _HEADER.search(head[:4096])
    return header[1] if header else None


def read_sweeps(blocks: Iterable[str], separator: str, path: Path, wanted: str | int | None) -> Contents:
    """One column for each field. The sweeps follow each other, unless one is `wanted`, from 1."""
    sweeps: dict[str, dict[str, list[float]]] = defaultdict(dict)
    for cells in (Splitter(separator)(line) for block in blocks for line in block.split("\n")):
        if len(cells) > 4 and kind_of(cells[0]) is Kind.NUMBER:
            numbers = (parse_number(cell) for cell in cells[4:])
            sweeps[cells[0].strip()][cells[3].strip()] = [math.nan if its is None else its for its in numbers]
    chosen = list(sweeps.values())
    if wanted is not None:
        chosen = [sweep for number, sweep in enumerate(chosen, 1) if str(number) == str(wanted)]
        if not chosen:
            cause = f"There is no sweep {wanted!r}; the file holds {len(sweeps)}."
            raise IrwireError("which-sheet", cause, "Give `sheet` the sweep's number, from 1.", path)
    names = list(dict.fromkeys(name for sweep in chosen for name in sweep))
    ends = np.cumsum([0, *(max(map(len, sweep.values())) for sweep in chosen)])
    require_within(len(names), MAX_TABLE_COLUMNS, "fields", "Export only those you need.", path)
    require_table_size(int(ends[-1]), len(names), path)
    table = np.full((len(names), ends[-1]), np.nan)
    for sweep, start in zip(chosen, ends, strict=False):
        for row, name in zip(table, names, strict=True):
            row[start:][: len(sweep.get(name, ()))] = sweep.get(name, ())
    table = table[:, ~np.isnan(table).all(axis=0)]
    if not table.size:
        raise no_numbers(path)
    labels = [Label(name, name, _UNITS.get(name.lower())) for name in names]
    columns = tuple(map(number_column, labels, range(1, len(names) + 1), table))
    message = f"Its {len(chosen)} sweeps were read as one. To read the last alone, add sheet = {len(chosen)}."
    notes = (Notice(code="sheet-chosen", message=message),) if len(chosen) > 1 else ()
    return Contents(columns, {"format": "LabOne sweep", "sweeps": str(len(sweeps))}, remarks=notes)
