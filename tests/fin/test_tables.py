import json

import numpy as np
import pytest

import irwire
from irwire import IrwireError
from irwire.simulate.fin import write_experiment
from tests.fin.rigs import codes

WIRES = [
    {"name": "polypropylene", "diameter": "3.04 mm", "conductivity": "0.20 W/m/K"},
    {"name": "acetal", "diameter": "3.20 mm"},
]


def run_table(
    folder,
    x,
    header="position (mm),polypropylene (degC),acetal (degC)",
    ms=(94.76, 79.31),
    noise=0.0,
    seed=0,
    **settings,
):
    rises = 12 * np.exp(-np.outer(np.abs(x - x[0]), ms) / 1e3)
    rows = np.column_stack([x, 23 + rises + np.random.default_rng(seed).normal(0, noise, rises.shape)])
    np.savetxt(folder / "profiles.csv", rows, fmt="%.5f", delimiter=",", header=header, comments="")
    return irwire.run(folder / "profiles.csv", settings={"wires": WIRES} | settings)


def acetal(result):
    return result.wire("acetal").results["conductivity"]


@pytest.mark.parametrize(
    "x", [np.linspace(0, 40, 81), np.linspace(40, 0, 81), np.array([2, 5, 9, 14, 22, 35.0])]
)
def test_the_papers_slopes_give_its_conductivity(tmp_path, x):
    result = run_table(tmp_path, x)
    assert result.wire("acetal").results["m"].value == pytest.approx(79.31, rel=3e-4)
    assert acetal(result).value == pytest.approx(0.27124, rel=3e-4)


def test_columns_follow_the_wires_names_before_their_order(tmp_path):
    header = "position (mm),Acetal (degC),Polypropylene (degC)"
    result = run_table(tmp_path, np.linspace(0, 40, 81), header, ms=(79.31, 94.76))
    assert acetal(result).value == pytest.approx(0.27124, rel=3e-4)


def test_temperatures_without_a_unit_are_asked_about(tmp_path):
    with pytest.raises(IrwireError, match="column = "):
        run_table(tmp_path, np.linspace(0, 40, 81), "position (mm),T1,T2")


def test_a_wrong_room_temperature_is_noticed(tmp_path):
    result = run_table(tmp_path, np.linspace(0, 50, 101), noise=0.01, surroundings={"temperature": "18 degC"})
    assert "ambient-mismatch" in codes(result)
    assert acetal(result).value == pytest.approx(0.27124, rel=0.01)


def test_a_window_without_points_is_refused(tmp_path):
    with pytest.raises(IrwireError, match="too-few-points"):
        run_table(tmp_path, np.linspace(0, 40, 81), stages={"fit": {"window": ["1 m", "2 m"]}})


def test_the_uncertainty_of_thermocouple_readings_covers_the_truth(tmp_path):
    found = [acetal(run_table(tmp_path, np.arange(2, 50, 4.0), noise=0.05, seed=seed)) for seed in range(20)]
    assert sum(abs(k.value - 0.27124) < 2 * k.u for k in found) >= 18


def write_lines(folder):
    random, text = (
        np.random.default_rng(0),
        "File: ,rig.seq\n\nParameters:,Emissivity:,0.95\n,Refl. temp.:,20 °C\n",
    )
    for name, m in (("Li1", 94.76), ("Li2", 79.31)):
        rows = 23 + 12 * np.exp(-m * 0.4e-3 * np.arange(100)) + random.normal(0, 0.02, (30, 100))
        text += f"\n{name}\n\n" + "".join(
            f"Frame {n},{','.join(f'{v:.3f}' for v in row)}\n" for n, row in enumerate(rows, 1)
        )
    (folder / "lines.csv").write_text(text, encoding="utf-8")
    return folder / "lines.csv"


def test_lines_exported_frame_by_frame(tmp_path):
    settings = {"wires": WIRES, "camera": {"pixel_size": "0.4 ± 0.02 mm"}}
    result = irwire.run(write_lines(tmp_path), settings=settings)
    assert acetal(result).value == pytest.approx(0.27124, rel=0.005)
    assert result.wire("acetal").results["m"].u == pytest.approx(0.05 * 79.31, rel=0.02)
    assert "wire-columns" in {note.code for note in result.remarks}


def test_lines_without_a_pixel_size_do_not_take_pixels_for_metres(tmp_path):
    result = irwire.run(write_lines(tmp_path), settings={"wires": WIRES})
    shares = {line.source: line.contribution / acetal(result).value for line in acetal(result).budget}
    assert result.wire("acetal").results["m"].unit == "1/px"
    # In still air (m D)²/32 is 2.7 % for the standard and 2.1 % for the acetal.
    assert shares["radial temperature gradient"] == pytest.approx(0.007, abs=0.002)
    assert not {"implausible-h", "biot-number"} & {check.code for check in result.checks}


def test_the_sample_runs_clean_and_repeats_combine(tmp_path):
    for seed in range(3):
        write_experiment(tmp_path / f"run {seed}", seed)
    single = irwire.run(tmp_path / "run 0")
    assert not single.warnings
    repeats = "".join(f'\n[[repeats]]\ndata = "run {seed}"\n' for seed in range(3))
    settings = (tmp_path / "run 0" / "experiment.toml").read_text(encoding="utf-8")
    (tmp_path / "experiment.toml").write_text(settings + repeats, encoding="utf-8")
    results = irwire.run(tmp_path).wire("stainless steel").results
    assert results["conductivity"].value == pytest.approx(16, rel=0.004)
    assert results["conductivity"].u > 0.02 * 16
    assert 0 < results["conductivity_scatter"].value < 0.1


def test_the_reference_cases(shared):
    for name, expected in json.loads((shared / "cases" / "expected.json").read_text()).items():
        if name.startswith("fin-"):
            result = irwire.run(shared / "cases" / name)
            assert "not-steady" not in codes(result), name
            for key, (truth, percent) in expected["values"].items():
                found = result.wire(key.split(".")[0]).results["conductivity"]
                assert found.value == pytest.approx(truth, rel=percent / 100), name


def test_the_measured_strip_loses_its_outlier(shared):
    result = irwire.run(shared / "cases" / "bench-real-strip")
    m = result.wire("copper").results["m"]
    assert m.value == pytest.approx(17.39, rel=0.03)
    assert m.u < 0.07 * m.value
    assert codes(result) == {"outliers", "incomplete"}


def test_the_measured_bars_own_up_to_the_window(shared, tmp_path):
    case = shared / "cases" / "fin-real-bars"
    (tmp_path / "experiment.toml").write_text((case / "experiment.toml").read_text().split("[stages.fit]")[0])
    result = irwire.run(case / "uab_three_bars.csv", config=tmp_path / "experiment.toml")
    found = result.wire("aluminium").results["conductivity"]
    assert all(abs(found.value - reading) < 2 * found.u for reading in (212, 237, 270))
    assert {"base-too-hot", "ambient-mismatch"} <= codes(result)
    assert len(result.warnings) <= 4
