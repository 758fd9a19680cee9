"""Which sheet is read, what it hides, and the older and open formats."""

import datetime
import struct
import zipfile

import openpyxl
import pytest

from irwire.core.errors import IrwireError
from irwire.readers.table import describe, read_table
from tests.tables.helpers import TIME, VOLTAGE, expect, refusal, save


def log(level, rows=40):
    return [["t (s)", "U (V)"], *([n, level] for n in range(rows))]


def xlsx(path, sheets, hidden=(), change=lambda sheet: None):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
        change(sheet)
    book.save(path)
    return path


def ods(path, sheets, hidden=(), row_attributes=""):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"></table:table-cell>'

    style = '<style:style style:name="{}" style:family="table">'
    style += '<style:table-properties table:display="{}"/></style:style>'
    styles = style.format("True", "false") + style.format("False", "true")
    tables = "".join(
        f'<table:table table:name="{name}" table:style-name="{name in hidden}">'
        + "".join(
            f"<table:table-row {row_attributes if n == 5 else ''}>{''.join(map(cell, row))}</table:table-row>"
            for n, row in enumerate(rows)
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content>{styles}{tables}</office:document-content>"
        )
    return path


def xls(path, sheets, hidden=(), far_cell=b""):
    """BIFF8 records ([MS-XLS]) in a compound file with one table of sectors ([MS-CFB])."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        if isinstance(value, str):
            return record(0x204, struct.pack("<4HB", row, column, 0, len(value), 0) + value.encode())
        return record(0x203, struct.pack("<3Hd", row, column, 0, value))

    def substream(kind, records):
        return record(0x809, struct.pack("<HH12x", 0x600, kind)) + records + record(0x0A)

    start, index, bodies = 24 + sum(12 + len(name) for name in sheets), b"", b""
    for name, rows in sheets.items():
        index += record(
            0x85, struct.pack("<I4B", start + len(bodies), name in hidden, 0, len(name), 0) + name.encode()
        )
        cells = b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row))
        bodies += substream(0x10, cells + (record(0x203, far_cell) if far_cell else b""))
    stream, last, free = (substream(5, index) + bodies).ljust(8192, b"\0"), 0xFFFFFFFE, 0xFFFFFFFF
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10I", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, last, 0, last, 0, 0
    )
    sectors = struct.pack("<18I", 0xFFFFFFFD, last, *range(3, 18), last)
    directory = b"".join(
        struct.pack("<64sHBB3I36xIQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, free, free, *rest)
        for name, kind, *rest in (("Root Entry", 5, 1, last, 0), ("Workbook", 2, free, 2, len(stream)))
    )
    path.write_bytes(
        header.ljust(512, b"\xff") + sectors.ljust(512, b"\xff") + directory.ljust(512, b"\0") + stream
    )
    return path


@pytest.mark.parametrize("write", [xlsx, ods, xls])
def test_hidden_sheets_and_summaries_are_passed_over(tmp_path, write):
    sheets = {"old": log(1.5), "about": [["gain", 5], ["range", 10]], "log": log(2.5)}
    path = write(tmp_path / "book", sheets, hidden=["old"])
    assert expect(path, (TIME, VOLTAGE), [range(40), [2.5] * 40]) == ["sheet-chosen"]
    assert describe(path).facts["sheet"] == "log"
    assert read_table(path, sheet="OLD").require(VOLTAGE)[0] == 1.5


def test_sheets_with_the_same_columns_are_pointed_out(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", {"first": log(1.5), "second": log(2.5)})
    expect(path, [VOLTAGE], [[1.5] * 40], ["sheet-chosen"])
    assert read_table(path, sheet=3).require(VOLTAGE)[0] == 2.5
    for wrong in (path, save(tmp_path, "t,U\n0,1\n")):
        with pytest.raises(IrwireError, match="which-sheet"):
            read_table(wrong, sheet="secnd")
    assert refusal(xlsx(path, {"old": log(1.5)}, ["old"]), TIME).code == "which-sheet"


def test_hidden_rows_and_columns_are_pointed_out(tmp_path):
    path, sheets = tmp_path / "a.xlsx", {"log": log(1.5)}
    xlsx(path, sheets, change=lambda sheet: sheet.row_dimensions.group(5, 9, hidden=True))
    expect(path, [TIME], [range(40)], ["hidden-cells"])
    expect(
        ods(path, sheets, row_attributes='table:visibility="filter"'), [TIME], [range(40)], ["hidden-cells"]
    )
    xlsx(path, sheets, change=lambda sheet: sheet.column_dimensions.group("B", hidden=True))
    expect(path, [TIME], [range(40)])
    expect(path, [VOLTAGE], [[1.5] * 40], ["hidden-cells"])


def test_times_of_day_that_gain_a_date_at_midnight(tmp_path):
    times = [datetime.time(23, 59, 58), datetime.datetime(1900, 1, 1), datetime.datetime(1900, 1, 1, 0, 0, 2)]
    rows = [["time", "U (V)"], *([time, 1.5] for time in times)]
    expect(xlsx(tmp_path / "a.xlsx", {"log": rows}), [TIME], [[0, 2, 4]])
    expect(save(tmp_path, "time,U\n31.01.2024 23:59:58,1\n00:00:00,1\n00:00:02,1\n"), [TIME], [[0, 2, 4]])


def test_a_size_that_only_the_library_sees_is_refused(tmp_path):
    path = xls(tmp_path / "a.xls", {"log": log(1.5)}, far_cell=struct.pack("<3Hd", 65535, 65535, 0, 1.0))
    assert refusal(path, TIME).code in ("too-large", "cannot-read")


def test_a_web_page_under_the_name_of_a_workbook(tmp_path):
    assert "web page" in refusal(save(tmp_path, "<html><td>1.5</td></html>", name="a.xls"), TIME).cause
