"""Logs in which a scanner's channels take turns in one column."""

import pytest

from tests.tables.helpers import CURRENT, TEMPERATURE, TIME, VOLTAGE, expect, refusal, save

TWO_SENSORS = "Reading,Unit,Channel,Time (s)\n" + "".join(
    f"{20 + n}.5,Celsius,101,{n}.0\n{50 + n}.5,Celsius,102,{n}.25\n" for n in range(3)
)


@pytest.mark.parametrize("choice", [{}, {"temperature": "Reading"}, {"temperature": 1}])
def test_two_like_channels_are_asked_about(tmp_path, choice):
    problem = refusal(save(tmp_path, TWO_SENSORS), TIME, TEMPERATURE, **choice)
    assert problem.code == "ambiguous-column"
    assert 'temperature = { column = "Reading 101"' in problem.remedy


@pytest.mark.parametrize("channel", [102, "102", "Reading 102"])
def test_a_channel_keeps_its_own_times(tmp_path, channel):
    values = [[0.25, 1.25, 2.25], [323.65, 324.65, 325.65]]
    expect(save(tmp_path, TWO_SENSORS), (TIME, TEMPERATURE), values, temperature=channel)


def test_unlike_channels_are_told_apart_by_their_units(tmp_path):
    rows = [f"{n},dc,{n}.5,Volt DC\n{n},shunt,2.{n},Amp DC\n" for n in range(30)]
    rows[7] = rows[7].partition("\n")[2]
    path = save(tmp_path, "time/s,channel,value,unit\n" + "".join(rows))
    kept = [n for n in range(30) if n != 7]
    values = [kept, [n + 0.5 for n in kept], [float(f"2.{n}") for n in kept]]
    assert "gaps" in expect(path, (TIME, VOLTAGE, CURRENT), values)


def test_one_channel_after_the_other(tmp_path):
    path = save(tmp_path, "t (s),sensor,T (K)\n0,A,300\n1,A,301\n0.5,B,310\n1.5,B,311\n")
    expect(path, (TIME, TEMPERATURE), [[0.5, 1.5], [310, 311]], temperature="B")


@pytest.mark.parametrize("readings", [[20, 20, 21, 21, 22, 22, 23, 23], [20, 21, 20, 22, 23, 22, 24, 25]])
def test_the_readings_of_one_sensor_are_no_channels(tmp_path, readings):
    path = save(tmp_path, "t (s),sensor,U (V)\n" + "".join(f"{n},{x},1.5\n" for n, x in enumerate(readings)))
    expect(path, [TEMPERATURE], [readings], temperature={"column": "sensor", "unit": "K"})
