"""Opening a workbook, and choosing among its sheets."""

import pickle
import subprocess
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

from irwire.core.errors import IrwireError, suggest
from irwire.core.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, require_within
from irwire.readers.workbook import loader
from irwire.readers.workbook.hidden import Hidden, hidden_in_ods, hidden_in_xlsx
from irwire.readers.workbook.xlsx import SAVE_AS_CSV, require_modest

_ZIP_MARK, _XLS_MARK = WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_LOADER_BYTES = 4 * MAX_WORKBOOK_BYTES  # the file, its cells, and those again as Python's objects
_LOADER_SECONDS = 60  # ten times what the largest workbook takes


@dataclass(frozen=True)
class Worksheet:
    name: str
    rows: list[list[object]]
    """From the first filled row and column. An empty cell is ""."""
    hidden_rows: int = 0
    hidden_columns: tuple[int, ...] = ()
    """Counted from 1, like the columns of `rows`."""


def read_worksheets(path: Path, wanted: str | int | None = None) -> list[Worksheet]:
    """The visible sheets that are not empty; or the one `wanted`, by name or by its place among the tabs."""
    try:
        loaded, hidden = _load(path)
    except (IrwireError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as problem:  # zip and XML faults have many types, and a Rust panic is no Exception
        raise _unreadable(f"The workbook cannot be read ({str(problem)[:100]!r}).", path) from problem
    sheets = {}
    for name, _, (top, left), rows in loaded:
        unseen = hidden.get(name, Hidden())
        count = sum(1 for number, row in enumerate(rows, top) if number in unseen.rows and any(row))
        columns = (
            index + 1 for index in range(len(rows[0]) if rows else 0) if left + index in unseen.columns
        )
        sheets[name] = Worksheet(name, rows, count, tuple(columns))
    tabs = [name for name, is_visible, *_ in loaded if is_visible]
    if wanted is None:
        filled = [name for name, sheet in sheets.items() if sheet.rows]
        if filled and not set(filled) & set(tabs):
            cause = f"The only sheets that are not empty are hidden: {', '.join(map(repr, filled))}."
            raise IrwireError("which-sheet", cause, f'Name one, as in sheet = "{filled[0]}".', path)
        return [sheets[name] for name in tabs if name in filled]
    names = [name for name in sheets if name.strip().casefold() == str(wanted).strip().casefold()]
    if (isinstance(wanted, int) or not names) and str(wanted) in map(str, range(1, len(tabs) + 1)):
        names = [tabs[int(wanted) - 1]]
    if not names:
        raise IrwireError("which-sheet", f"There is no sheet {wanted!r}.", suggest(str(wanted), sheets), path)
    return [sheets[names[0]]]


def _unreadable(cause: str, path: Path) -> IrwireError:
    return IrwireError("cannot-read", cause, "Save it again as .xlsx or CSV, without a password.", path)


def _load(path: Path) -> tuple[list[loader.Loaded], dict[str, Hidden]]:
    with path.open("rb") as file:
        if file.read(4) == _XLS_MARK:
            require_within(path.stat().st_size, MAX_WORKBOOK_BYTES, "bytes in it", SAVE_AS_CSV, path)
            return _load_apart(path), {}
        with zipfile.ZipFile(file) as archive:
            size = sum(member.file_size for member in archive.infolist())
            require_within(size, MAX_WORKBOOK_BYTES, "bytes in the unzipped workbook", SAVE_AS_CSV, path)
            names = {name.lower().replace("\\", "/") for name in archive.namelist()}
            if "content.xml" in names:
                return _load_apart(path), hidden_in_ods(archive)
            if "xl/workbook.bin" in names:
                return _load_apart(path), {}
            if "xl/workbook.xml" not in names:
                raise IrwireError("cannot-read", "This is a ZIP archive, not a workbook.", "Unpack it.", path)
            require_modest(archive, path)
            hidden = hidden_in_xlsx(archive)
        file.seek(0)
        return loader.load(file, MAX_SHEET_CELLS), hidden


def _load_apart(path: Path) -> list[loader.Loaded]:
    command = [sys.executable, "-P", loader.__file__, str(path), str(MAX_SHEET_CELLS), str(_LOADER_BYTES)]
    done = subprocess.run(command, capture_output=True, stdin=subprocess.DEVNULL, timeout=_LOADER_SECONDS)
    if done.returncode == 0:
        return pickle.loads(done.stdout)
    said = done.stderr.decode(errors="replace").strip()
    if "MemoryError" in said or "memory allocation" in said:
        cause = f"The sheets claim more than the limit of {MAX_SHEET_CELLS:,} cells."
        raise IrwireError("too-large", cause, SAVE_AS_CSV, path)
    reason = said.rpartition("\n")[2].partition(": ")[2]
    raise _unreadable(f"The workbook cannot be read ({reason[:100]!r}).", path)
