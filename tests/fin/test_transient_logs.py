"""Logs of thermocouples, and lines exported frame by frame. All are simulated unless they are `shared`."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import irwire
from irwire import IrwireError
from irwire.simulate import write_experiment
from irwire.simulate.fin import FinRig
from irwire.simulate.fin_wire import SimulatedWire
from irwire.simulate.transient import cool_down, log_sensors, periodic, true_rises, warm_up
from tests.fin.rigs import codes

ROD = FinRig(
    (SimulatedWire(160.0, 12e-3, heat_capacity=2.4e6),),
    coefficient=None,
    start=-30.0,
    interval=5.0,
    frames=180,
    heating=cool_down(40.0, 500.0),
)
BAR = FinRig(
    (SimulatedWire(110.0, 8e-3, 1.0, 3.2e6),), coefficient=8.0, frames=240, heating=periodic(400.0, 1)
)
PLACES = (0.02, 0.08, 0.14, 0.2)
_logged = cache(log_sensors)


def celsius(rig=ROD, places=PLACES, index=0):
    return _logged(rig, places, index=index) - 273.15


def sensors(places, first=2):
    return [{"column": first + i, "unit": "degC", "position": f"{x} m"} for i, x in enumerate(places)]


def run_log(folder, readings, rig=ROD, places=PLACES, times=None, wire=None, **settings):
    rows = np.c_[rig.times() if times is None else times, readings]
    header = ",".join(["time (s)", *(f"T{i}" for i in range(readings.shape[1]))])
    np.savetxt(folder / "log.csv", rows, "%.3f", ",", header=header, comments="")
    capacity = f"{rig.wires[0].heat_capacity} J/m^3/K"
    rod = {"name": "rod", "volumetric_heat_capacity": capacity, "sensors": sensors(places)} | (wire or {})
    return irwire.run(
        folder / "log.csv", settings={"wires": [{k: v for k, v in rod.items() if v}]} | settings
    )


def notes(result):
    return {note.code for note in result.remarks}


def assert_right(result, truth=160.0, within=0.015, name="rod"):
    found = result.wire(name).results["conductivity"]
    assert found.value == pytest.approx(truth, rel=within)
    assert abs(found.value - truth) < 3 * found.u < 6 * within * truth


def test_the_simulated_log_runs_clean(tmp_path):
    write_experiment("fin", tmp_path, variant="thermocouples")
    result = irwire.run(tmp_path)
    assert_right(result, name="aluminium")
    assert not result.warnings
    assert {"route", "not-steady"} <= notes(result)
    assert [chart.name for chart in result.charts] == ["fit"]
    budget = {line.source: line for line in result.wire("aluminium").results["conductivity"].budget}
    assert budget["heat capacity of aluminium"].sensitivity == pytest.approx(1)
    # Stretching the whole rod by a share raises the diffusivity by twice that share.
    lengths = [line.sensitivity for name, line in budget.items() if name.startswith(("position", "length"))]
    assert sum(lengths) == pytest.approx(2, abs=0.05)


def test_gaps_glitches_and_a_loose_sensor_do_no_harm(tmp_path):
    readings = celsius()
    readings[0] = 85
    readings[[20, 61, 62], 0] += 30
    readings[70:95, 2] = -127
    readings[5::7, 1] = np.nan
    kept = np.r_[:115, 130 : ROD.frames]
    result = run_log(tmp_path, readings[kept], times=ROD.times()[kept])
    assert_right(result)
    assert not result.warnings
    assert "glitches" in notes(result)


def test_positions_may_count_from_the_cold_end_and_rows_stand_for_times(tmp_path):
    wire = {"volumetric_heat_capacity": None, "density": "2400 kg/m^3", "specific_heat": "1 kJ/kg/K"}
    result = run_log(tmp_path, celsius(), places=[0.3 - x for x in PLACES], wire=wire, sample_rate="0.2 Hz")
    assert_right(result)
    assert "base-at-end" in notes(result)


def test_a_dead_sensor_is_named_and_left_out(tmp_path):
    readings = celsius()
    readings[:, 3] = 23.0
    result = run_log(tmp_path, readings)
    assert codes(result) == {"sensor-dead"}
    assert_right(result, within=0.02)


def test_faulty_logs_are_refused(tmp_path):
    with pytest.raises(IrwireError) as swapped:
        run_log(tmp_path, celsius()[:, [0, 2, 1, 3]])
    with pytest.raises(IrwireError) as restarted:
        run_log(tmp_path, celsius(), times=ROD.times() % 500)
    with pytest.raises(IrwireError) as steady:
        run_log(tmp_path, celsius()[100] + np.random.default_rng(0).normal(0, 0.04, (ROD.frames, 4)))
    with pytest.raises(IrwireError) as short:
        run_log(tmp_path, celsius()[:5], times=ROD.times()[:5])
    found = [refusal.value.code for refusal in (swapped, restarted, steady, short)]
    assert found == ["sensor-order", "time-not-increasing", "k-undetermined", "too-few-points"]


@pytest.mark.parametrize(
    ("wire", "settings", "words"),
    [
        ({"density": "8 g/cm^3"}, {}, "both density and specific_heat"),
        ({"sensors": sensors([0.1])}, {}, "two sensors or more"),
        ({"length": "100 mm"}, {}, "beyond the wire's length"),
        ({}, {"sample_rate": "1 Hz", "columns": {"time": 1}}, "either sample_rate"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(tmp_path, wire, settings, words):
    with pytest.raises(IrwireError, match=words):
        run_log(tmp_path, celsius(), wire=wire, **settings)


def test_the_end_of_a_warm_up_gives_no_number(tmp_path):
    late = replace(ROD, start=300.0, heating=None)
    result = run_log(tmp_path, celsius(late), late)
    assert "undetermined" in codes(result)
    assert "rod.diffusivity" in result.undetermined
    assert not {"diffusivity", "conductivity"} & result.wire("rod").results.keys()


def test_two_sensors_and_periodic_heating_from_cold(tmp_path):
    places = (0.03, 0.09)
    result = run_log(tmp_path, celsius(BAR, places), BAR, places, wire={"volumetric_heat_capacity": None})
    truth = 110 / 3.2e6
    assert result.wire("rod").results["diffusivity"].value == pytest.approx(truth, rel=0.015)
    assert codes(result) == {"incomplete"}
    first = result.alternatives[0]
    assert "harmonic 1" in first.name
    assert first.results["rod.diffusivity"].value == pytest.approx(truth, rel=0.015)
    assert next(check for check in result.checks if check.code == "harmonics-disagree").passed
    assert "harmonics" in {chart.name for chart in result.charts} & {sheet.name for sheet in result.sheets}


def test_a_window_of_times_is_obeyed(tmp_path):
    result = run_log(tmp_path, celsius(), stages={"fit": {"window": ["100 s", "700 s"]}})
    assert result.wire("rod").fit.window == pytest.approx((100, 700))
    assert_right(result, within=0.02)


def test_a_tip_that_two_coarse_sensors_cannot_see_is_owned_up_to(tmp_path):
    rig, places = replace(ROD, interval=2.0, frames=450), (0.02, 0.12)
    readings = np.round(2 * (log_sensors(rig, places, 1, noise=0.01) - 273.15)) / 2
    result = run_log(tmp_path, readings, rig, places)
    found = result.wire("rod").results["conductivity"]
    assert "length-unknown" in codes(result)
    assert abs(found.value - 160) < 2 * found.u


@pytest.mark.parametrize(
    ("length", "last", "sizes"),
    [(0.1, 0.08, {"diameter": 12e-3}), (0.07, 0.07, {"width": 0.02, "thickness": 0.02})],
)
def test_the_face_of_a_tip_loses_heat_but_stores_none(tmp_path, length, last, sizes):
    rod = SimulatedWire(50.0, length=length, heat_capacity=4e6, **sizes)
    rig, places = replace(ROD, wires=(rod,), coefficient=40.0), (0.02, last)
    wire = {key: f"{size} m" for key, size in (sizes | {"length": length}).items()}
    result = run_log(tmp_path, celsius(rig, places), rig, places, wire=wire)
    assert result.wire("rod").fit.model.endswith("stated tip")
    assert_right(result, 50.0, 0.006)


def test_offsets_do_not_lead_the_ambient_away_from_a_rod_at_rest(tmp_path):
    rod = SimulatedWire(80.0, 10e-3, heat_capacity=3.9e6, contact=2e4)
    rig = replace(
        ROD, wires=(rod,), start=0.0, interval=3.0, frames=200, base_rise=25.0, heating=warm_up(150.0)
    )
    places = (0.013, 0.038, 0.063, 0.088, 0.113, 0.138)
    readings = log_sensors(rig, places, 11, noise=0.012, offset=0.5) - 273.15
    assert_right(run_log(tmp_path, readings, rig, places), 80.0)


def test_two_rods_in_one_log_are_compared(tmp_path):
    rig = replace(ROD, wires=(*ROD.wires, SimulatedWire(90.0, 12e-3, heat_capacity=3.2e6)), coefficient=40.0)
    wires = [
        {"name": "known", "conductivity": "160 W/m/K", "sensors": sensors(PLACES)},
        {"name": "rod", "sensors": sensors(PLACES, 6)},
    ]
    readings = np.c_[celsius(rig), celsius(rig, index=1)]
    result = run_log(tmp_path, readings, rig, wires=wires, diameter="12 mm")
    assert_right(result, 90.0, 0.03)
    assert not result.warnings


def test_an_exported_line_whose_mean_is_the_ambient(tmp_path):
    rig = replace(ROD, start=600.0, interval=8.0, frames=100, base_rise=5.0, heating=lambda t: np.sin(t / 30))
    x, rises = true_rises(rig, 0)
    rows = 23 + np.array([np.interp(0.01 + 0.004 * np.arange(60), x, rise) for rise in rises])
    random = np.random.default_rng(0)
    rows += random.normal(0, 0.02, rows.shape) + np.cumsum(random.normal(0, 0.02, (len(rows), 1)), axis=0)
    text = "".join(
        f"Frame {n},{','.join(f'{v:.3f}' for v in row)}\n" for n, row in enumerate(rows[:, ::-1], 1)
    )
    (tmp_path / "line.csv").write_text(f"File: ,rig.seq\n\nLi1\n\n{text}", encoding="utf-8")
    camera = {"pixel_size": "4 mm", "frame_interval": "8 s", "unit": "degC"}
    wires = [{"name": "rod", "volumetric_heat_capacity": "2.4 MJ/m^3/K"}]
    result = irwire.run(tmp_path / "line.csv", settings={"camera": camera, "wires": wires})
    assert_right(result)
    assert not result.warnings


def test_the_measured_line_owns_up_to_its_window(shared):
    path = shared / "real" / "camera" / "line_profile_csv" / "angstrom_example_input.csv"
    result = irwire.run(path, settings={"camera": {"pixel_size": "0.17 mm", "frame_interval": "0.1111 s"}})
    found = result.wires[0].results["diffusivity"]
    assert all(abs(found.value - reading) < 2 * found.u for reading in (1.2e-7, 2.1e-7))
    assert codes(result) == {"diffusivity-varies", "incomplete"}


def test_the_reference_cases(shared):
    for name, expected in json.loads((shared / "cases" / "expected.json").read_text()).items():
        if name.startswith("transient-"):
            result = irwire.run(shared / "cases" / name)
            assert codes(result) <= {"unequal-air"}, name
            for key, (truth, percent, widest) in expected["values"].items():
                wire, quantity = key.split(".")
                found = result.wire(wire).results[quantity]
                assert found.value == pytest.approx(truth, rel=percent / 100), name
                assert found.u < truth * widest / 100, name
