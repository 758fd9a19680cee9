"""Workbooks, and the formats of particular instruments."""

import datetime

import numpy as np
import openpyxl
import pytest
from nptdms import ChannelObject, TdmsWriter

from irwire.readers.table import describe
from irwire.readers.workbook import read_worksheets
from tests.tables.helpers import TEMPERATURE, TIME, VOLTAGE, expect, refusal, save


def workbook(folder, rows):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("second")
    for row in rows:
        sheet.append(row)
    book.save(folder / "log.xlsx")
    return folder / "log.xlsx"


def test_rows_come_from_the_first_filled_sheet(tmp_path):
    assert read_worksheets(workbook(tmp_path, [["a", None, 1.5]]))[0].rows == [["a", "", 1.5]]
    assert read_worksheets(workbook(tmp_path, [])) == []


@pytest.mark.parametrize(
    "stamps",
    [
        [datetime.datetime(2024, 1, 31, 23, 59, 58), datetime.datetime(2024, 2, 1)],
        [datetime.time(10, 0, 0), datetime.time(10, 0, 2)],
        [datetime.timedelta(hours=30), datetime.timedelta(hours=30, seconds=2)],
    ],
)
def test_a_sheet_with_a_title_and_times(tmp_path, stamps):
    rows = [
        ["Run 7"],
        [],
        ["time", "U", "typed"],
        [None, "mV"],
        [stamps[0], 1.234, "0,5"],
        [stamps[1], 2, "1,5"],
    ]
    expect(workbook(tmp_path, rows), (TIME, VOLTAGE), [[0, 2], [1.234e-3, 2e-3]])


def test_csv_pasted_into_one_column(tmp_path):
    expect(workbook(tmp_path, [["t/s,U/V"], ["0,1.5"], ["1,2.5"]]), (TIME, VOLTAGE), [[0, 1], [1.5, 2.5]])


def test_broken_workbooks(tmp_path):
    path = workbook(tmp_path, [[1]])
    path.write_bytes(path.read_bytes()[:500])
    assert refusal(path, TIME).code == "cannot-read"
    path.write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    assert refusal(path, TIME).code == "cannot-read"


SEGMENT = (
    "Channels\t1\t\nSamples\t2\t\nY_Unit_Label\tmV\t\nX_Dimension\tTime\t\nX0\t1,0E+0\t\nDelta_X\t0,250\t\n"
    "***End_of_Header***\t\t\nX_Value\tVoltage\tComment\n{}\t1,500\n{}\t2,500\n"
)
LVM = "LabVIEW Measurement\t\nSeparator\tTab\nDecimal_Separator\t,\n***End_of_Header***\t\n\t\n"


def test_lvm_time_comes_from_the_header(tmp_path):
    expect(save(tmp_path, LVM + SEGMENT.format("", "")), (TIME, VOLTAGE), [[1, 1.25], [1.5e-3, 2.5e-3]])


def test_lvm_segments(tmp_path):
    path = save(tmp_path, LVM + SEGMENT.format(0, 1) + "\t\n" + SEGMENT.format(5, 6))
    expect(path, (TIME, VOLTAGE), [[0, 1, 5, 6], [1.5e-3, 2.5e-3] * 2])
    path = save(tmp_path, LVM + SEGMENT.format("", "") * 2)
    expect(path, [VOLTAGE], [[1.5e-3, 2.5e-3] * 2])
    assert refusal(path, TIME).code == "no-time-base"


def tdms(folder, *channels):
    with TdmsWriter(folder / "log.tdms") as writer:
        writer.write_segment([ChannelObject("group", *channel) for channel in channels])
    return folder / "log.tdms"


def test_tdms_waveforms(tmp_path):
    voltage = ("Voltage", np.array([1.0, 2.0]), {"unit_string": "mV", "wf_increment": 0.5})
    expect(tdms(tmp_path, voltage), (TIME, VOLTAGE), [[0, 0.5], [1e-3, 2e-3]])
    slower = ("T", np.array([20.0]), {"wf_increment": 1.0})
    assert refusal(tdms(tmp_path, voltage, slower), TIME).code == "no-time-base"


def test_tdms_time_stamps(tmp_path):
    stamps = np.array(["2024-01-01T10:00:00", "2024-01-01T10:00:03"], "datetime64[us]")
    path = tdms(tmp_path, ("Stamp", stamps), ("T (degC)", np.array([20, 21]), {"wf_increment": 1.0}))
    expect(path, (TIME, TEMPERATURE), [[0, 3], [293.15, 294.15]])


def test_tdms_cut_short(tmp_path):
    path = tdms(tmp_path, ("U (V)", np.arange(4.0)))
    path.write_bytes(path.read_bytes()[:-8])
    expect(path, [VOLTAGE], [[0, 1, 2]], ["damaged-rows"])
    path.write_bytes(b"TDSm" + bytes(range(60)))
    assert refusal(path, VOLTAGE).code in ("cannot-read", "empty-table")


def test_settings_beside_the_readings_are_not_columns(tmp_path):
    settings = ["Record Length,4", "Vertical Units,V", "Horizontal Units,s", "Serial Number,7654321"]
    path = save(tmp_path, "".join(f"{setting},,{n}.0,{2 * n}.5,\n" for n, setting in enumerate(settings)))
    expect(path, (TIME, VOLTAGE), [[0, 1, 2, 3], [0.5, 2.5, 4.5, 6.5]])
    assert [column["number"] for column in describe(path).columns] == ["4", "5"]


def test_unit_and_fraction_of_a_second_in_columns_of_their_own(tmp_path):
    text = "Reading,Unit,Time,Fractional Seconds\n1.5,Volt DC,10:00:00,.75\n2.5,{},10:00:01,.25\n"
    expect(save(tmp_path, text.format("Volt DC")), (TIME, VOLTAGE), [[0, 0.5], [1.5, 2.5]])
    assert refusal(save(tmp_path, text.format("Amp DC")), VOLTAGE, voltage=1).code == "mixed-units"


def test_campbell_header(tmp_path):
    text = '"TOA5","CR1000","80299"\n"TIMESTAMP","RECORD","Temp"\n"TS","RN","Deg C"\n"","","Avg"\n'
    path = save(tmp_path, text + '"2020-05-30 19:00:00",0,24\n"2020-05-30 19:15:00",1,25\n')
    expect(path, (TIME, TEMPERATURE), [[0, 900], [297.15, 298.15]])


def test_description(tmp_path):
    found = describe(save(tmp_path, "Serial;7654321\nU [mV];Serial no\n1,5;7654321\n;7654321\n2,5;7654321\n"))
    assert (found.facts["separator"], found.facts["decimal mark"], found.facts["rows"]) == (
        "semicolon",
        "comma",
        "3",
    )
    assert found.columns[0] == {"number": "1", "name": "U", "unit": "mV", "range": "1.5 to 2.5", "gaps": "1"}
    assert "765432" not in repr(found).replace(".", "")
