"""Judging the size of an .xlsx workbook before it is loaded."""

import re
import zipfile
from pathlib import Path

from irwire.core.limits import MAX_SHEET_CELLS, MAX_WORKBOOK_BYTES, require_within

SAVE_AS_CSV = "Save the sheet as CSV."

_TAG = rb"<(?:\w+:)?"
_ROW = re.compile(_TAG + rb"""row\b(?:[^<>]*?\sr\s*=\s*["']0*(\d{1,12}))?[^<>]*(?<!/)>""")
_CELL = re.compile(_TAG + rb"""c\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Za-z]{1,12})0*(\d{1,12})[^<>]*(?<!/)>""")
_UNPLACED_CELL = re.compile(_TAG + rb"c(?=[\s/>])(?![^<>]*\sr\s*=)")
_SHARED_STRING = re.compile(_TAG + rb"si[\s/>]")
_STRING_USE = re.compile(rb"""t\s*=\s*["']s["'][^<>]*>\s*""" + _TAG + rb"v>\s*(\d{1,12})")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["'](\d{1,30})""")


def require_modest(archive: zipfile.ZipFile, path: Path) -> None:
    """Refuse a workbook that would expand past the limits."""
    members = archive.infolist()
    lengths: list[int] = []
    text = cells = 0
    for member in sorted(members, key=lambda its: "sharedstrings" not in its.filename.lower()):
        # Reading stops at the stated size, where the checksum exposes a member that holds more.
        with archive.open(member) as stream:
            xml = stream.read(member.file_size + 1)
        if "sharedstrings" in member.filename.lower():
            claimed = _STRING_COUNT.search(xml)
            count = max(int(claimed[1]) if claimed else 0, xml.count(b"si>") // 2)
            require_within(count, MAX_SHEET_CELLS, "texts in the workbook", SAVE_AS_CSV, path)
            lengths = [len(entry) for entry in _SHARED_STRING.split(xml)[1:]]
        elif b"sheetData" in xml:
            cells += _extent(xml)
            require_within(cells, MAX_SHEET_CELLS, "cells in the sheets' extent", SAVE_AS_CSV, path)
            uses = (int(match[1]) for match in _STRING_USE.finditer(xml))
            text += sum(lengths[index] for index in uses if index < len(lengths))
    require_within(text, MAX_WORKBOOK_BYTES, "bytes of text in the cells", SAVE_AS_CSV, path)


def _extent(xml: bytes) -> int:
    """Rows times columns, from A1 to the farthest filled cell."""
    letters, last_row = {b""}, 0
    for match in _CELL.finditer(xml):
        letters.add(match[1])
        last_row = max(last_row, int(match[2]))
        if len(letters) > MAX_SHEET_CELLS // 256:
            break
    columns = max(map(_column_number, letters))
    if _UNPLACED_CELL.search(xml):
        # Such a cell follows the one before it.
        parts = _ROW.split(xml)
        numbers, rows = parts[1::2], parts[::2]
        last_row = max(last_row, *(int(number or 0) for number in numbers), 0) + len(rows)
        columns += max(sum(1 for _ in _UNPLACED_CELL.finditer(row)) for row in rows)
    return last_row * columns


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**place for place, code in enumerate(reversed(letters.upper())))
