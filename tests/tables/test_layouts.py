"""One small table, saved in many ways."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from irwire.core.errors import IrwireError
from irwire.readers.table import describe, read_table
from tests.tables.helpers import TEMPERATURE, TIME, VOLTAGE, expect, refusal, save

pytestmark = pytest.mark.filterwarnings("error")
quick = settings(
    derandomize=True,
    deadline=None,
    max_examples=100,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
ROLES = (TIME, VOLTAGE)
VALUES = [[0, 0.5, 1200], [0.0015, -0.00225, 1.2345]]
HEADER = "time (s),voltage (mV)\n"
ROWS = "0,1.5\n0.5,-2.25\n1200,1234.5\n"
CLEAN = HEADER + ROWS
GERMAN = CLEAN.replace(",", ";").replace(".", ",")

SAME = {
    "clean": CLEAN,
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "empty lines": CLEAN.replace("\n", "\n\n \n"),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "    ").replace("\n", "\n  "),
    "spaces and decimal commas": GERMAN.replace(";", " "),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": HEADER + '0,"1,5"\n"0,5","-2,25"\n1200,"1234,5"\n',
    "thousands points": GERMAN.replace("1200", "1.200").replace("1234", "1.234"),
    "thousands commas": CLEAN.replace("1200", '"1,200"').replace("1234.5", '"1,234.5"'),
    "thousands spaces": GERMAN.replace("1200", "1\u00a0200").replace("1234", "1\u202f234"),
    "thousands apostrophes": CLEAN.replace("1234", "1'234"),
    "minus sign": CLEAN.replace("-", "−"),
    "bracketed negative": CLEAN.replace("-2.25", "(2.25)"),
    "fortran exponent": CLEAN.replace("1234.5", "1.2345D+03"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "rows of separators": CLEAN + ",\n,\n",
    "sep line": "sep=;\n" + GERMAN,
    "title": "Run 3 of 12, second try\n\n" + CLEAN,
    "padded title": "Run 3,\n,\n" + CLEAN,
    "many settings": "".join(f"Setting {n},{n}\n" for n in range(30)) + CLEAN,
    "numeric settings": "gain,rate\n10,2\n" + CLEAN,
    "date above": "2024-01-31\n" + CLEAN,
    "commented header": "# made by a script\n# " + CLEAN,
    "comment mark before a tab": "#\t" + CLEAN.replace(",", "\t"),
    "savetxt": "# " + HEADER + ROWS.replace(",", " "),
    "rule under the header": HEADER + "-----,-----\n" + ROWS,
    "units row": "time,voltage\ns,mV\n" + ROWS,
    "bracketed units row": "time voltage\n[s] [mV]\n" + ROWS.replace(",", " "),
    "units and comments rows": "time,voltage\ns,mV\nsince start,across wire\n" + ROWS,
    "units alone": "s,mV\n" + ROWS,
    "group names": "Logger,Channel 1\n" + CLEAN,
    "units in cells": "time,voltage\n0 s,1.5 mV\n0.5 s,-2.25 mV\n20 min,1.2345 V\n",
    "repeated header": CLEAN.replace("1200", HEADER + "1200"),
    "comment among rows": CLEAN.replace("1200", "# heater on, 3 V\n#7,7\n1200"),
    "footer": CLEAN + "\nEnd of data\nTotal,1233.75\nMean,411.25\n",
    "total in a text column": "who,"
    + HEADER
    + "".join(f"a,{r}\n" for r in ROWS.split())
    + "Total,1200.5,9\n",
    "line break in a text": 'note,time (s),voltage (mV)\n"two\nlines",0,1.5\n,0.5,-2.25\nok,1200,1234.5\n',
    "remark at the end of a row": CLEAN.replace("-2.25", "-2.25,door opened"),
    "cut off between cells": CLEAN + "1201",
    "padded with NULs": CLEAN + "\0" * 100,
}


@pytest.mark.parametrize("name", SAME)
def test_spellings_give_the_same_numbers(tmp_path, name):
    expect(save(tmp_path, SAME[name]), ROLES, VALUES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850"])
def test_encodings(tmp_path, encoding):
    path = save(tmp_path, "T [°C];U [µV]\r\n20,5;3\r\n21,5;4\r\n", encoding)
    expect(path, (TEMPERATURE, VOLTAGE), [[293.65, 294.65], [3e-6, 4e-6]])


def test_no_header_and_one_column(tmp_path):
    path = save(tmp_path, "1.5\n2.5\n")
    expect(path, [VOLTAGE], [[1.5, 2.5]], voltage={"column": 1, "unit": "V"})


@pytest.mark.parametrize("mark", ["", "nan", "NAN", "n/a", "#DIV/0!", "---"])
@pytest.mark.parametrize("row", ["{},7", "7,{}"])
def test_a_gap_drops_its_row(tmp_path, mark, row):
    expect(save(tmp_path, HEADER + row.format(mark) + "\n" + ROWS), ROLES, VALUES, ["gaps"])


@pytest.mark.parametrize("mark", ["9.9E+37", "-9.9e37", "OVLD", "+OVER", "inf", "-9999", "1.#INF"])
def test_an_overload_is_no_reading(tmp_path, mark):
    expect(save(tmp_path, CLEAN + f"1300,{mark}\n"), ROLES, VALUES, ["overload", "gaps"])


def test_a_code_like_number_among_its_neighbours_is_a_reading(tmp_path):
    expect(save(tmp_path, "time (s)\n9998\n9999\n"), [TIME], [[9998, 9999]])


@pytest.mark.parametrize(
    ("row", "warnings"),
    [
        ("7,about 3", ["unreadable-cells", "gaps"]),
        ("about 7,3", ["damaged-rows"]),
        ("7,3,5", ["damaged-rows"]),
    ],
)
@pytest.mark.parametrize("before", ["0,1.5", "1200"])
def test_a_spoilt_row_is_reported(tmp_path, row, warnings, before):
    expect(save(tmp_path, CLEAN.replace(before, f"{row}\n{before}")), ROLES, VALUES, warnings)


def test_a_missing_cell_between_spaces_does_not_shift_the_others(tmp_path):
    path = save(tmp_path, "t/s I/A U/mV\n0 1 1.5\n0.5 1 -2.25\n3 4\n1200 1 1234.5\n")
    expect(path, ROLES, VALUES, ["damaged-rows"])


@pytest.mark.parametrize(("rows", "last"), [(40, "24.9"), (5, "2")])
def test_a_last_number_that_was_cut_off_is_left_out(tmp_path, rows, last):
    text = "t/s,U/V\n" + "".join(f"{n},24.9{n % 9}1\n" for n in range(rows)) + f"{rows},{last}"
    assert len(read_table(save(tmp_path, text)).columns[0].values) == rows


def test_a_second_table_in_other_units_is_refused(tmp_path):
    assert refusal(save(tmp_path, CLEAN + "time (s),voltage (V)\n" + ROWS), *ROLES).code == "several-tables"


def test_commas_for_both_decimals_and_columns(tmp_path):
    path = save(tmp_path, HEADER + "0,5,1,5\n1,5,2,5\n")
    assert refusal(path, *ROLES).code == "missing-column"
    assert "header-mismatch" in describe(path).facts


def test_a_mark_that_reads_either_way(tmp_path):
    expect(save(tmp_path, "t/s;U/V\n1;24,993\n2;25,001\n"), [VOLTAGE], [[24.993, 25.001]])
    expect(
        save(tmp_path, "t/s\tU/V\n1\t24,993\n2\t25,001\n"),
        [VOLTAGE],
        [[24.993, 25.001]],
        ["ambiguous-number"],
    )
    assert refusal(save(tmp_path, "t/s;U/V\n0,5;24.993\n1,5;25.001\n"), VOLTAGE).code == "ambiguous-number"
    assert refusal(save(tmp_path, "t/s\tU/V\n1\t999\n2\t1,001\n"), VOLTAGE).code == "ambiguous-number"


def test_one_typed_comma_does_not_make_thousands_of_the_rest(tmp_path):
    path = save(tmp_path, "t/s;U/V\n1;24.993\n2;24,99\n3;25.001\n4;25.002\n")
    expect(path, [VOLTAGE], [[24.993, 24.99, 25.001, 25.002]])


@pytest.mark.parametrize("text", ["", "\n\n", HEADER, "just words\n"])
def test_nothing_to_read(tmp_path, text):
    assert refusal(save(tmp_path, text), TIME).code == "empty-table"


def test_a_picture_a_folder_and_a_missing_file(tmp_path):
    (tmp_path / "a.csv").write_bytes(np.random.default_rng(0).bytes(5000))
    codes = [refusal(path, TIME).code for path in (tmp_path / "a.csv", tmp_path, tmp_path / "b.csv")]
    assert codes == ["not-a-table", "not-a-table", "not-found"]


@pytest.mark.parametrize(("separator", "point"), [(",", "."), (";", ",")])
def test_a_long_file_whose_oddities_come_late(tmp_path, separator, point):
    rows = [[str(n), f"{n / 8}".replace(".", point), ""] for n in range(60_000)]
    rows[30_000][1], rows[45_000][1], rows[59_000][2] = "", "OVLD", "7"
    text = "\n".join(separator.join(row) for row in [["t/s", "U/V", "late"], *rows]) + "\n"
    time, voltage, late = (column.values for column in read_table(save(tmp_path, text)).columns)
    expected = np.arange(60_000) / 8
    expected[[30_000, 45_000]] = np.nan
    np.testing.assert_array_equal(voltage, expected)
    np.testing.assert_array_equal(time, np.arange(60_000))
    assert np.flatnonzero(late == 7).tolist() == [59_000]


@quick
@given(
    rows=st.lists(st.lists(st.floats(-900, 900), min_size=3, max_size=3), min_size=1, max_size=8),
    style=st.sampled_from(
        [(",", "."), (";", "."), (";", ","), ("\t", ","), ("\t", "."), (" ", "."), (" ", ",")]
    ),
    digits=st.sampled_from(["", ".2f", ".6e", "+.4f"]),
    header=st.booleans(),
)
def test_any_numbers_survive_any_style(tmp_path, rows, style, digits, header):
    cells = [[format(number, digits) for number in row] for row in rows]
    lines = [["a", "b", "c"]] * header + cells
    text = "".join(style[0].join(cell.replace(".", style[1]) for cell in line) + "\n" for line in lines)
    found = [column.values for column in read_table(save(tmp_path, text)).columns]
    np.testing.assert_array_equal(np.transpose(found), np.array(cells, float))


PIECES = [*'0123456789,,;\t\n\n\n ".:-#e(', "12:00:00", "1/2/2024", "T (K)", "nan", "°", "1e999", "X_Value"]


@settings(quick, max_examples=300)
@given(
    start=st.sampled_from(
        ["", CLEAN, "LabVIEW Measurement\n", "Record Length,1,,0,1\n", "t,U\n12:00:00,1\n"]
    ),
    pieces=st.lists(st.sampled_from(PIECES), max_size=40),
)
def test_any_text_gives_a_table_or_a_message(tmp_path, start, pieces):
    path = save(tmp_path, start + "".join(pieces))
    try:
        assert len({len(column.values) for column in read_table(path).columns}) == 1
        assert describe(path).columns
    except IrwireError as error:
        assert error.path == path


def test_one_column_of_decimal_commas_is_not_cut_in_two_silently(tmp_path):
    assert "header-mismatch" in describe(save(tmp_path, "T (°C)\n20,5\n21,5\n")).facts


def test_what_was_left_out_or_reread_is_mentioned(tmp_path):
    path = save(tmp_path, "t (s),U (MV)\n0,1.5\n# fan on\n1,2.5\n2,3.5\n3")
    notes = expect(path, [VOLTAGE], [[1.5e-3, 2.5e-3, 3.5e-3]])
    assert notes == ["skipped-lines", "cut-off-line", "unit-read"]
