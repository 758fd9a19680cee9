"""Resistance against temperature from a table, with its columns chosen on the command line."""

from pathlib import Path

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.experiment import ColumnChoice
from irwire.core.notes import Notes
from irwire.readers.table import Role, read_table

_ROLES = (
    Role("temperature", "K", ("temperature", "temp", "T")),
    Role("resistance", "ohm", ("resistance", "R", "res")),
)
_OPTIONS = (
    "Name the columns, by header or number, with --temperature and --resistance; where a header has no "
    "unit, add --temperature-unit degC or --resistance-unit ohm. `irwire inspect` lists the columns."
)


def read_calibration(
    path: Path, columns: dict[str, str | None], units: dict[str, str | None], notes: Notes, sheet: str | None
) -> tuple[Floats, Floats]:
    """Temperatures and resistances in SI. A column is a header, or a number from 1."""
    table = read_table(path, notes, sheet=sheet)
    headers = {column.name for column in table.columns}
    choices = {}
    for key, column in columns.items():
        if column is not None:
            numbered = column.isdecimal() and column not in headers
            choices[key] = ColumnChoice(column=int(column) if numbered else column, unit=units[key])
        elif units[key] is not None:
            raise IrwireError("bad-settings", f"--{key}-unit names no column.", f"Add --{key} COLUMN.")
    try:
        found = table.select(_ROLES, choices, notes=notes)
    except IrwireError as problem:
        # The table reader speaks of an experiment file's [columns], and this command has none.
        remedy = _OPTIONS if "[columns]" in problem.remedy else problem.remedy
        raise IrwireError(problem.code, problem.cause, remedy, path) from None
    return found["temperature"], found["resistance"]
