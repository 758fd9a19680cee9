"""What is assumed or left out is said."""

import numpy as np
import pytest
from typer.testing import CliRunner

import irwire
from irwire.cli import app
from tests.joule.rigs import RIG, assert_recovers, codes, settings, steps


@pytest.mark.parametrize("code", ["polarity", "column-ignored", "thermal-voltage"])
def test_a_table_that_needs_a_note_still_gives_the_truth(tmp_path, code):
    log = RIG.readings(steps(milliamps=(10, -10, 20, 30) if code == "thermal-voltage" else (10, 20, 30)))
    columns = {"length (m)": log.length, "current (A)": log.current, "voltage (V)": log.voltage}
    columns |= {
        "polarity": {"voltage (V)": -log.voltage},
        "column-ignored": {"R0 (ohm)": log.voltage / log.current},
        "thermal-voltage": {"voltage (V)": log.voltage + 2e-5},
    }[code]
    np.savetxt(
        tmp_path / "a.csv",
        np.transpose([*columns.values()]),
        "%.12g",
        ",",
        header=",".join(columns),
        comments="",
    )
    result = irwire.run(tmp_path / "a.csv", method="joule", settings=settings())
    assert_recovers(result)
    assert code in {note.code for note in result.remarks}


def test_a_bent_calibration_is_warned_of_wherever_it_is_used(tmp_path):
    kelvin = np.linspace(280, 360, 9)
    ohms = 10 * (1 + 3.26e-3 * (kelvin - 296) + 2e-6 * (kelvin - 296) ** 2) + 1e-5 * np.sin(kelvin)
    irwire.calibrate_resistance(kelvin, ohms, notes=(notes := irwire.Notes())).save(tmp_path / "wire.toml")
    assert "not-linear" in {warning.code for warning in notes.warnings}
    wire = {"temperature_coefficient": None, "calibration": str(tmp_path / "wire.toml")}
    result = irwire.analyse(
        "joule", RIG.readings(steps()), settings=settings(wire=wire, temperature="23 degC")
    )
    assert "calibration-doubtful" in codes(result)


def test_a_thermometer_without_an_uncertainty_is_noted(tmp_path, monkeypatch):
    said = []
    monkeypatch.setattr("irwire.cli.calibrate_resistance.tell", lambda notes: said.extend(notes.remarks))
    (tmp_path / "bath.csv").write_text("T (degC),R (ohm)\n20,10.001\n30,10.389\n40,10.781\n50,11.17\n")
    CliRunner().invoke(app, ["calibrate", "resistance", str(tmp_path / "bath.csv"), "--out", str(tmp_path)])
    assert "thermometer-exact" in {note.code for note in said}
