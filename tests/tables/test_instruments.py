"""Time bases, settings tables, transposed sweeps and serial lines."""

import numpy as np
import pytest
from nptdms import ChannelObject, TdmsWriter

from irwire.readers.table import Role, describe, read_table
from tests.tables.helpers import CURRENT, FREQUENCY, TEMPERATURE, TIME, VOLTAGE, expect, refusal, save
from tests.tables.test_formats import tdms

RAMP = np.arange(100.0)
NOON = np.datetime64("2024-01-31T12:00:00")


def test_a_tdms_channel_of_times_outranks_the_step(tmp_path):
    no_timing = {"wf_increment": 1.0}
    path = tdms(tmp_path, ("Elapsed (s)", RAMP / 2, no_timing), ("U (V)", RAMP, no_timing))
    expect(path, (TIME, VOLTAGE), [RAMP / 2, RAMP])
    expect(tdms(tmp_path, ("U (V)", RAMP, no_timing)), (TIME, VOLTAGE), [RAMP, RAMP], ["no-time-base"])


@pytest.mark.parametrize("later", [{"wf_start_time": NOON + 1}, {"wf_start_offset": 1000.0}])
def test_tdms_channels_that_start_apart_in_milliseconds(tmp_path, later):
    wave = {"wf_increment": 500.0, "wf_xunit_string": "ms", "wf_start_time": NOON}
    path = tdms(tmp_path, ("I (A)", RAMP + 2, wave | later), ("U (V)", RAMP, wave))
    expect(path, (TIME, VOLTAGE, CURRENT), [RAMP[2:] / 2, RAMP[2:], RAMP[2:]])


def test_a_tdms_axis_of_frequency(tmp_path):
    path = tdms(
        tmp_path, ("U (V)", RAMP, {"wf_increment": 2.0, "wf_xname": "Frequency", "wf_xunit_string": "Hz"})
    )
    expect(path, [FREQUENCY], [2 * RAMP])


def test_tdms_groups_that_are_separate_runs(tmp_path):
    with TdmsWriter(path := tmp_path / "log.tdms") as writer:
        for hour in range(2):
            wave = {"wf_increment": 0.5, "wf_start_time": NOON + 3600 * hour}
            writer.write_segment([ChannelObject(f"run {hour}", "U (V)", RAMP + hour, wave)])
    expect(path, (TIME, VOLTAGE), [RAMP / 2, RAMP + 1], voltage=2)
    assert read_table(path, sheet="run 1").require(VOLTAGE)[0] == 1


def lvm(folder, has_axis=True, after="", **settings):
    header = {"Samples": "100\t100", "Y_Unit_Label": "V\tA", "X0": "0\t0", "Delta_X": "500\t500"} | settings
    lines = ["LabVIEW Measurement\t", "***End_of_Header***\t", *(f"{k}\t{v}\t" for k, v in header.items())]
    rows = (f"{500 * n if has_axis else ''}\t{n}\t{n}" for n in RAMP)
    return save(folder, "\n".join([*lines, "X_Value\tU\tI\tComment", *rows, after]))


@pytest.mark.parametrize("has_axis", [True, False])
def test_lvm_time_bases(tmp_path, has_axis):
    expect(lvm(tmp_path, has_axis, X_Unit_Label="ms\tms"), [TIME], [RAMP / 2])
    for later in ({"X0": "0\t1000"}, {"Date": "2024/01/31\t2024/01/31", "Time": "10:00:00.25\t10:00:01.25"}):
        path = lvm(tmp_path, has_axis, X_Unit_Label="ms\tms", **later)
        expect(path, (TIME, VOLTAGE, CURRENT), [RAMP[2:] / 2, RAMP[2:], RAMP[:-2]])
    assert refusal(lvm(tmp_path, has_axis, Delta_X="500\t250"), TIME, CURRENT).code == "no-time-base"


def test_lvm_single_values_have_no_timing(tmp_path):
    expect(lvm(tmp_path, False, Samples="1\t1", Delta_X="1\t1"), [TIME], [RAMP], ["no-time-base"])


def test_an_lvm_segment_in_another_unit(tmp_path):
    path = lvm(tmp_path, after="Y_Unit_Label\tmV\tA\t\nX_Value\tU\tI\tComment\n50000\t1\t1\n")
    assert refusal(path, VOLTAGE).code == "several-tables"


@pytest.mark.parametrize("rows", [3, 40])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "Scan,Time,101 <wire> (C),Alarm 101,102 (VDC),Alarm 102",
            "{0},3/14/2024 10:00:{0:02}:250,2{0}.5,0,1.5,0",
        ),
        (
            "Scan Sweep Time (Sec),Scan Number,101 (°C),102 (Vdc)",
            "2024-03-14 10:00:{0:02}.250,{0},2{0}.5,1.5",
        ),
    ],
)
def test_benchlink(tmp_path, header, row, rows):
    channels = "".join(f"{n},,DC Voltage,Auto,5.5,False,1,0,VDC,Off,0,1\n" for n in range(101, 121))
    settings = (
        f"Name:,Run\nChannel,Name,Function,Range,Resolution,Scale,Gain,Offset,Label,Test,Low,High\n{channels}"
    )
    log = "".join(row.format(n) + "\n" for n in range(rows))
    path = save(tmp_path, f"{settings}Scan  Control:,Start Action:,Immediately\n{header}\n{log}", "utf-16")
    kelvin = [float(f"2{n}.5") + 273.15 for n in range(rows)]
    for choice in ({}, {"temperature": 101}):
        expect(path, (TIME, TEMPERATURE, VOLTAGE), [range(rows), kelvin, [1.5] * rows], **choice)


@pytest.mark.parametrize("separator", ";,")
def test_labone_sweeps(tmp_path, separator):
    fields = ["0;9;2;frequency;1;2;nan", "0;9;2;x;3e-4;4e-4;nan", "1;9;1;frequency;5", "1;9;1;x;6e-4"]
    path = save(tmp_path, "\n".join(["chunk;timestamp;size;fieldname;;;", *fields]).replace(";", separator))
    notes = expect(path, (FREQUENCY, Role("x", "V", ())), [[1, 2, 5], [3e-4, 4e-4, 6e-4]])
    assert notes == ["sheet-chosen"]
    assert list(read_table(path, sheet=2).require(FREQUENCY)) == [5]


@pytest.mark.parametrize(
    "line",
    [
        "t={0}s, T={1}C",
        "time(s):{0},temp(C):{1}",
        "Time = {0} s Temperature = {1} *C Humidity = 40 %RH",
        "time: {0} s\ntemp: {1} °C\n",
        ">time_s:{0}\t>temp_degC:{1}",
        '{{"time (s)": {0}, "temp (C)": {1}}}',
        "10:00:{0:02}.000 -> Temp: {1} C",
        "10:00:{0:02}.000 -> time:{0}000,temp (C):{1}",
        "[2024-01-31 10:00:{0:02}] T={1}C",
    ],
)
def test_named_values(tmp_path, line):
    text = "MAX31855 test\nrate: 2\n" + "".join(line.format(n, 20.25 + n) + "\r\n" for n in range(20))
    expect(save(tmp_path, text), (TIME, TEMPERATURE), [range(20), 293.4 + RAMP[:20]])


@pytest.mark.parametrize("separator", [",", ", ", "\t", " "])
@pytest.mark.parametrize("header", ["", "09:59:59.000 -> n,T(C)\n"])
def test_the_stamps_of_the_arduino_ide(tmp_path, separator, header):
    text = header + "".join(f"10:00:{n:02}.000 -> {1300 + n},{200 + n}\n" for n in range(20))
    path = save(tmp_path, text.replace(",", separator))
    assert [its["range"] for its in describe(path).columns][1:] == ["1300 to 1319", "200 to 219"]
    choice = {} if header else {"temperature": {"column": 3, "unit": "degC"}}
    expect(path, (TIME, TEMPERATURE), [range(20), 473.15 + RAMP[:20]], **choice)


def test_many_settings_above_a_short_table_are_no_named_values(tmp_path):
    settings = "".join(f"gain {name}: 5\n" for name in "abcdefghijkl")
    expect(save(tmp_path, settings + "t/s,U/V\n0,1.5\n1,2.5\n2,3.5\n"), [VOLTAGE], [[1.5, 2.5, 3.5]])


@pytest.mark.parametrize("row", ["Run A,10:00:{0:02},{0}.5", "{0},mode=1,{0}.5", "A,Mon 10:{0:02},{0}.5"])
def test_a_colon_in_a_table_makes_no_named_value(tmp_path, row):
    text = "a,b,U (V)\n" + "".join(row.format(n) + "\n" for n in range(20))
    expect(save(tmp_path, text), [VOLTAGE], [RAMP[:20] + 0.5])
