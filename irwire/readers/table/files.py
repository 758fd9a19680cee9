"""Opening a table, whatever its format."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.experiment import EXPERIMENT_FILE
from irwire.core.files import natural_key
from irwire.core.limits import MAX_TABLE_BYTES, require_within
from irwire.core.notes import Notes
from irwire.readers.intake import intake
from irwire.readers.table.column import Contents
from irwire.readers.table.instruments.tdms import read_tdms
from irwire.readers.table.sheet import read_sheet
from irwire.readers.table.table import Table
from irwire.readers.table.text import read_text
from irwire.readers.workbook import WORKBOOK_MARKS

_SUFFIXES = (
    ".csv",
    ".tsv",
    ".txt",
    ".dat",
    ".asc",
    ".prn",
    ".log",
    ".lvm",
    ".tdms",
    ".xlsx",
    ".xlsm",
    ".xlsb",
    ".xls",
    ".ods",
)
_NOT_DATA = ("readme", "notes", "license", "licence")


def read_contents(path: Path, sheet: str | int | None = None) -> Contents:
    """The format is told by the first bytes, since loggers give text any extension."""
    try:
        if path.exists() and not path.is_file():
            raise IrwireError("not-a-table", "This is not a file.", "Name the table itself.", path)
        require_within(path.stat().st_size, MAX_TABLE_BYTES, "bytes in it", "Export a shorter stretch.", path)
        with path.open("rb") as file:
            mark = file.read(4)
        if mark in WORKBOOK_MARKS:
            return read_sheet(path, sheet)
        if mark == b"TDSm":
            return read_tdms(path, sheet)
        return read_text(path, sheet)
    except OSError as problem:
        code = "not-found" if isinstance(problem, FileNotFoundError) else "cannot-read"
        raise IrwireError(code, f"{problem.strerror or problem}.", "Check the path.", path) from problem


def read_table(path: str | Path, notes: Notes | None = None, *, sheet: str | int | None = None) -> Table:
    """Read a text table, workbook, .lvm or .tdms file. Doubts about it go to `notes`.

    `sheet` chooses a workbook's sheet, a TDMS group or a LabOne sweep, by name or by number from 1.
    """
    path = Path(path)
    contents = intake().contents(path, partial(read_contents, sheet=sheet))
    table = Table(path, contents.columns)
    if notes is None:
        return table
    notes.used(path)
    for warning in contents.warnings:
        notes.warn(warning.code, f"{path.name}: {warning.message}")
    for remark in contents.remarks:
        notes.remark(remark.code, f"{path.name}: {remark.message}")
    return replace(table, _notes=notes)


def table_files(path: Path) -> list[Path]:
    """The file itself, or the tables in a folder, with capture_2 before capture_10."""
    if not path.is_dir():
        return [path]
    try:
        files = [file for file in path.iterdir() if _is_table(file)]
    except OSError as problem:
        raise IrwireError("cannot-read", f"{problem.strerror}.", "Check the path.", path) from problem
    if not files:
        remedy = f"Tables end in {', '.join(_SUFFIXES)}; check `data` in {EXPERIMENT_FILE}."
        raise IrwireError("not-found", "The folder holds no table.", remedy, path)
    return intake().table_files(sorted(files, key=natural_key))


def _is_table(file: Path) -> bool:
    is_hidden = file.name.startswith((".", "~$"))
    return (
        file.suffix.lower() in _SUFFIXES
        and not is_hidden
        and file.stem.lower() not in _NOT_DATA
        and file.is_file()
    )
