"""The cells of a workbook, by python-calamine.

The library takes memory for whatever size a file claims, and ends the process if it gets none. Only an
.xlsx file can be judged beforehand, so for the other formats this file runs as a script of its own.
"""

import pickle
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO

Loaded = tuple[str, bool, tuple[int, int], list[list[Any]]]
"""A sheet's name, whether it is visible, its first filled row and column (from 0), and its cells."""


def load(file: BinaryIO, most_cells: int) -> list[Loaded]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book, loaded = CalamineWorkbook.from_filelike(file), []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = book.get_sheet_by_name(about.name)
            most_cells -= sheet.height * sheet.width
            if most_cells < 0:
                raise MemoryError
            is_visible = about.visible == SheetVisibleEnum.Visible
            loaded.append((about.name, is_visible, sheet.start or (0, 0), sheet.to_python()))
    return loaded


def _main(path: str, most_cells: str, most_bytes: str) -> None:
    with suppress(ImportError, ValueError):  # Windows has no such limit, and a lower one may be in force
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(most_bytes),) * 2)
    with Path(path).open("rb") as file:
        pickle.dump(load(file, int(most_cells)), sys.stdout.buffer)


if __name__ == "__main__":
    _main(*sys.argv[1:])
