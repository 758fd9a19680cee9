"""What a table holds, for people to read."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.readers.table.column import Column, has_numbers
from irwire.readers.table.files import read_contents


@dataclass(frozen=True)
class Description:
    """Facts about the file, and the number, name, unit, range and gaps of each column."""

    facts: dict[str, str]
    columns: list[dict[str, str]]


def describe(path: Path, sheet: str | int | None = None) -> Description:
    """Describe a table as irwire reads it. Serial numbers are left out."""
    contents = read_contents(Path(path), sheet)
    facts = {**contents.facts, "rows": f"{len(contents.columns[0].values):,}"}
    facts |= {notice.code: notice.message for notice in contents.warnings + contents.remarks}
    for column in contents.columns:
        if messages := [its.message for its in (column._origin.fault, *column._origin.warnings) if its]:
            facts[f"column {column.number}"] = " ".join(messages)
    return Description(facts, [_describe_column(column) for column in contents.columns])


def _describe_column(column: Column) -> dict[str, str]:
    if not has_numbers(column):
        extent = "text" if column._origin.is_text else "empty"
    elif "serial" in column.name.lower() or column.name.lower() in ("sn", "s/n"):
        extent = "not shown"
    else:
        extent = f"{np.nanmin(column.values):.6g} to {np.nanmax(column.values):.6g}"
    return {
        "number": str(column.number),
        "name": column._origin.header if column._origin.rows is not None else column.name,
        "unit": column.unit or "",
        "range": f"{extent} (from the clock)" if column._origin.is_clock else extent,
        "gaps": "" if column._origin.is_text else f"{np.isnan(column.values).sum():,}",
    }
