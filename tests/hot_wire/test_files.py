"""From files to a result: the sample, the ways to give the power, and bad input."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

from irwire.api import run
from irwire.core.errors import IrwireError
from irwire.core.settings import validate
from irwire.electrical.hot_wire import METHOD, HotWireExperiment, Setup
from irwire.simulate.hot_wire import simulate_log, write_experiment
from tests.hot_wire.trials import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
SAMPLE = Path(__file__).resolve().parents[2] / "sample_data" / "hot-wire"
TIMES = np.arange(0.25, 400, 0.5)
ON = (TIMES > 60) & (TIMES < 300)
SETUP = Setup(power_per_length=40, conductivity=0.7, heat_capacity=7e5, distance=0.01)
CELSIUS = simulate_log(SETUP, TIMES, switched_on=60, switched_off=300).temperatures - 273.15
SENSOR = '[sensor]\ndistance = "10 mm"\ndiameter = "0.5 mm"\n'
STATED = 'power = "8 W"\nswitched_on = "60 s"\nswitched_off = "300 s"'


def run_files(folder, heater, columns=None, top="", sensor=SENSOR):
    table = {"time (s)": TIMES, "temperature (degC)": CELSIUS} | (columns or {})
    table = {name: values for name, values in table.items() if values is not None}
    rows = np.column_stack(list(table.values()))
    np.savetxt(folder / "log.csv", rows, "%.5f", ",", header=",".join(table), comments="")
    text = f'method = "hot-wire"\ndata = "log.csv"\n{top}\n[heater]\nlength = "0.2 m"\ndiameter = "0.5 mm"\n'
    (folder / "experiment.toml").write_text(f"{text}{heater}\n{sensor}", encoding="utf-8")
    return run(folder)


def test_the_sample_is_the_simulators_and_gives_its_truth_without_warning(tmp_path):
    write_experiment(tmp_path)
    assert (tmp_path / "experiment.toml").read_bytes() == (SAMPLE / "experiment.toml").read_bytes()
    made, kept = (np.loadtxt(folder / "log.csv", delimiter=",", skiprows=1) for folder in (tmp_path, SAMPLE))
    assert np.abs(made - kept).max() < 0.0015
    result = run(SAMPLE)
    assert not result.warnings
    truths = {"conductivity": 0.22, "volumetric_heat_capacity": 7.7e5}
    for name, truth in truths.items():
        assert abs(result.results[name].value - truth) < result.results[name].u


def test_the_template_is_valid_as_written_and_with_its_tables_switched_on():
    assert validate(HotWireExperiment, tomllib.loads(METHOD.template)).sensor.distance.value == 0.015
    head, tail = METHOD.template.split("# [sample]")
    lines = [line[2:] for line in tail.splitlines() if line.startswith("# [") or " = " in line]
    experiment = validate(HotWireExperiment, tomllib.loads("\n".join([head, "[sample]", *lines])))
    assert METHOD.pipeline(experiment).configure("fit", **experiment.stages["fit"])["fit"].model == "M2"


@pytest.mark.parametrize(
    ("heater", "columns"),
    [
        ("", {"voltage (mV)": 4000 * ON, "current (A)": -2 * ON}),
        ("", {"power (W)": 8 * ON}),
        ('current = "2 A"', {"voltage (V)": 4 * ON}),
        ('resistance = "2 ohm"', {"voltage (V)": 4 * ON}),
        ('resistance = "2 ohm"', {"current (A)": 2 * ON}),
        ('power = "8 W"', {"current (A)": 2 * ON}),
        ('current = "2 A"\nresistance = "2 ohm"', {}),
        ('switched_on = "60 s"\nswitched_off = "300 s"', {"power (W)": 8 + 0 * TIMES}),
    ],
)
def test_every_way_to_give_the_power_agrees(tmp_path, heater, columns):
    result = run_files(tmp_path, heater, columns)
    assert result.results["conductivity"].value == pytest.approx(0.7, rel=0.005)
    assert not result.warnings


def test_without_a_time_column_a_gap_keeps_its_place(tmp_path):
    gapped = np.where((TIMES > 100) & (TIMES < 110), np.nan, CELSIUS)
    columns = {"time (s)": None, "temperature (degC)": gapped, "power (W)": 8 * ON}
    result = run_files(tmp_path, "", columns, top='sample_rate = "2 Hz"')
    assert result.results["conductivity"].value == pytest.approx(0.7, rel=0.005)


def test_a_second_heating_is_left_out(tmp_path):
    again = simulate_log(SETUP, TIMES, switched_on=350, start_temperature=0, noise=0).temperatures
    columns = {"temperature (degC)": CELSIUS + again, "power (W)": 8 * (ON | (TIMES > 350))}
    result = run_files(tmp_path, "", columns)
    assert result.results["conductivity"].value == pytest.approx(0.7, rel=0.005)
    assert "second-heating" in codes(result.remarks)


@pytest.mark.parametrize(
    ("code", "heater", "columns"),
    [
        ("unsteady-power", "", {"power (W)": ON * (6.5 + TIMES / 120)}),
        ("switching-disagrees", 'switched_on = "55 s"', {"power (W)": 8 * ON}),
    ],
)
def test_a_doubtful_power_log_is_warned_of(tmp_path, code, heater, columns):
    tables = f"{SENSOR}[stages.fit]\nrevise = false"
    assert code in codes(run_files(tmp_path, heater, columns, sensor=tables).warnings)


@pytest.mark.parametrize("sensor", [SENSOR, ""])
@pytest.mark.parametrize(
    ("message", "heater", "columns"),
    [
        ("no-power", "", {}),
        ("only its voltage", "", {"voltage (V)": 4 * ON}),
        ("no-power", 'switched_on = "60 s"', {"power (W)": 0 * TIMES}),
        ("no-heating", STATED, {"temperature (degC)": 20 + 0 * TIMES}),
        (
            "no-heating",
            'power = "8 W"',
            {"temperature (degC)": np.random.default_rng(0).normal(20, 0.1, 800)},
        ),
        ("no-heating", STATED, {"temperature (degC)": 60 - CELSIUS}),
        ("too-few-readings", 'power = "8 W"\nswitched_on = "1 h"', {}),
        ("too-few-readings", STATED, {"time (s)": TIMES[:5], "temperature (degC)": CELSIUS[:5]}),
        ("time-not-increasing", STATED, {"time (s)": TIMES - 20 * (TIMES > 200)}),
        ("not both", STATED + '\npower_per_length = "40 W/m"', {}),
        ("must be later", 'power = "8 W"\nswitched_on = "60 s"\nswitched_off = "6 s"', {}),
    ],
)
def test_bad_input_is_refused_with_its_cause(tmp_path, message, heater, columns, sensor):
    with pytest.raises(IrwireError, match=message):
        run_files(tmp_path, heater, columns, sensor=sensor)


@pytest.mark.parametrize(
    ("message", "tables"),
    [
        ("overlap", '[sensor]\ndistance = "0.2 mm"'),
        ("over twice", SENSOR + '[sample]\nwidth = "15 mm"'),
        ("later end", SENSOR + '[stages.fit]\nwindow = ["9 s", "3 s"]'),
    ],
)
def test_an_impossible_set_up_is_refused(tmp_path, message, tables):
    with pytest.raises(IrwireError, match=message):
        run_files(tmp_path, STATED, sensor=tables)


def test_a_refusal_names_its_file_and_shows_the_log(tmp_path):
    with pytest.raises(IrwireError, match="bad-window") as refusal:
        run_files(tmp_path, STATED, sensor='[stages.fit]\nwindow = ["1 h", "2 h"]')
    assert "0 readings" in refusal.value.cause
    assert refusal.value.path.name == "log.csv"
    assert len(refusal.value.picture.panels[0].series[0].x) == len(TIMES)


def test_the_mean_of_two_columns_and_a_shunt_reach_the_result_and_its_budget(tmp_path):
    columns = {"temperature (degC)": None, "in (degC)": 1.2 * CELSIUS, "out (degC)": 0.8 * CELSIUS}
    columns |= {"voltage (V)": 4 * ON, "shunt (mV)": 200 * ON}
    choices = 'temperature = ["in", "out"]\ncurrent = { column = "shunt", shunt = "0.1 ± 2% ohm" }'
    found = run_files(tmp_path, "", columns, sensor=f"{SENSOR}[columns]\n{choices}").results["conductivity"]
    assert found.value == pytest.approx(0.7, rel=0.005)
    assert "shunt" in found.budget[0].source
    assert found.budget[0].contribution == pytest.approx(0.02 * 0.7, rel=0.1)
