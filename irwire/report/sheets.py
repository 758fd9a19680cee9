"""Tables as CSV that a spreadsheet opens as they were meant."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from irwire.core.charts import Sheet
from irwire.report.wording import printable


def sheet_csv(sheet: Sheet) -> bytes:
    """Columns may differ in length; a short one ends in empty cells."""
    columns = [np.ravel(values).tolist() for values in sheet.columns.values()]
    return rows_csv(list(sheet.columns), zip_longest(*columns))


def rows_csv(header: Sequence[str], rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    content = text.getvalue()
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    if isinstance(value, str):
        text = printable(value)
        return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
    return value
