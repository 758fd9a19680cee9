"""The heat-flux meter: tables whose answer can be checked by hand, and simulated logs."""

import numpy as np
import pytest

import irwire
from irwire.reference.heat_flux import FluxLog, steady
from irwire.reference.heat_flux.simulate import SimulatedMeter, simulate_log
from irwire.simulate import write_experiment
from tests.reference.shots import codes

HEADER = "thickness (mm),temperature difference (K),heat flux (W/m^2)"
METER = '[meter]\nrepeatability = "0.1 %"\n'
# With k = 0.25 W/m/K and 0.002 m²K/W of contacts, these have 0.01, 0.02 and 0.04 m²K/W.
TWO, THREE = "2,20,2000\n9.5,20,500", "2,20,2000\n4.5,20,1000\n9.5,20,500"


def run(folder, rows=TWO, header=HEADER, toml=METER):
    (folder / "readings.csv").write_text(f"{header}\n{rows}\n", "utf-8")
    (folder / "experiment.toml").write_text(f'method = "heat-flux"\ndata = "readings.csv"\n{toml}', "utf-8")
    return irwire.run(folder)


def values(result):
    return [result.results[key].value for key in ("conductivity", "contact_resistance")]


@pytest.mark.parametrize(
    ("header", "rows", "toml"),
    [
        (HEADER, THREE, ""),
        ("d (cm),ΔT (°C),q (kW/m²)", "0.2,20,2\n0.95,10,0.25", METER),
        ("L (mm),dT (K),flux (W/m2),mean temperature (degC)", "2,-20,2000,25\n9.5,-20,500,25", METER),
        ("thickness (mm),T_hot (°C),T_cold (°C),heat flux (W/m^2)", "2,35,15,2000\n9.5,35,15,500", METER),
        ("thickness (mm),T1 (K),T2 (K),q (W/m^2)", "2,290,310,2000\n9.5,290,310,500", METER),
        (
            "thickness (mm),upper plate (degF),lower plate (degF),q (W/m^2)",
            "2,95,59,2000\n9.5,95,59,500",
            METER,
        ),
        ("thickness (mm),delta T (K),power (W)", "2,20,4\n9.5,20,1", METER + '[sample]\narea = "20 cm^2"'),
        ("thickness (mm),dT (K),Q (W)", "2,20,4\n9.5,20,1", METER + '[sample]\ndiameter = "50.463 mm"'),
        (
            "gap (mm),a (degC),b (degC),sensor (mV)",
            "2,35,15,20\n9.5,35,15,5",
            METER + '[columns]\nhot = "a"\ncold = "b"\nheat_flux = { column = 4, factor = "10 uV/(W/m^2)" }',
        ),
    ],
)
def test_the_forms_of_a_table(tmp_path, header, rows, toml):
    result = run(tmp_path, rows, header, toml)
    assert (values(result), result.warnings) == (pytest.approx([0.25, 0.002], rel=1e-4), ())


def test_the_budget_agrees_with_a_propagation_by_hand(tmp_path):
    toml = METER + 'flux_accuracy = "2 %"\n[sample]\nthickness_uncertainty = "0.05 mm"'
    found = run(tmp_path, toml=toml).results["conductivity"]
    shares = {line.source: line.contribution / 0.25 for line in found.budget}
    assert shares == pytest.approx(
        {
            "calibration of the flux": 0.02,
            "thickness 1": 0.05 / 7.5,
            "thickness 2": 0.05 / 7.5,
            "noise of the readings": 0.001 * np.hypot(0.01, 0.04) / 0.03,
        }
    )


def test_a_disc_of_uncertain_thickness_counts_for_less(tmp_path):
    listed = ""
    for name, flux, thickness in (("a", 2000, "2 mm"), ("b", 1000, "4.9 ± 0.4 mm"), ("c", 500, "9.5 mm")):
        (tmp_path / f"{name}.csv").write_text(f"dT (K),q (W/m^2)\n20,{flux}\n20,{flux}\n")
        listed += f'[[logs]]\ndata = "{name}.csv"\nthickness = "{thickness}"\n'
    (tmp_path / "experiment.toml").write_text(f'method = "heat-flux"\n{listed}{METER}', "utf-8")
    result = irwire.run(tmp_path)
    assert (values(result), result.warnings) == (pytest.approx([0.25, 0.002], rel=0.001), ())


def test_one_thickness_gives_only_a_bound_unless_the_contacts_are_stated(tmp_path):
    result = run(tmp_path, "2,20,2000\n2,10,1000.1")
    assert (codes(result.warnings), list(result.undetermined)) == (["one-thickness"], ["conductivity"])
    assert result.results["conductivity_lower_bound"].value == pytest.approx(0.2, rel=1e-4)
    toml = '[sample]\nthickness = "2 mm"\ncontact_resistance = "0.002 ± 0.0002 m^2 K/W"'
    result = run(tmp_path, "20,2000\n10,1000.1", "dT (K),q (W/m^2)", toml)
    found = result.results["conductivity"]
    assert ([found.value, found.u], result.warnings) == (pytest.approx([0.25, 0.25 * 0.025], rel=0.005), ())


@pytest.mark.parametrize(
    ("rows", "toml", "code"),
    [
        (TWO, "", "noise-unknown"),
        (THREE.replace("1000", "950") + "\n7,20,667\n12,20,400", METER, "poor-fit"),
        ("2,20,4000\n9.5,20,500", METER, "negative-contact"),
        ("2,20,600\n4,20,500", METER, "contacts-dominate"),
        (THREE, METER + '[sample]\ncontact_resistance = "0.0002 m^2 K/W"', "input-disagrees"),
        ("2,20,2\n9.5,20,0.5", METER, "implausible"),
    ],
)
def test_a_doubtful_table_gets_one_warning(tmp_path, rows, toml, code):
    assert codes(run(tmp_path, rows, toml=toml).warnings) == [code]


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"rows": "2,20,500\n9.5,20,2000"}, "k-undetermined", "does not grow"),
        ({"rows": "2,20,0\n9.5,20,500"}, "bad-readings", "2 mm disc"),
        ({"rows": "0,20,2000\n9.5,20,500"}, "bad-readings", "thickness"),
        ({"rows": "20,2000", "header": "dT (K),q (W/m^2)"}, "bad-settings", "[[logs]]"),
        ({"header": "thickness (mm),dT (K),power (W)"}, "bad-settings", "area"),
        ({"header": "thickness,dT (K),q (W/m^2)"}, "missing-unit", "thickness"),
        ({"toml": '[sample]\nthickness = "3 mm"'}, "bad-settings", "disagrees"),
    ],
)
def test_a_fault_is_named(tmp_path, changes, code, words):
    with pytest.raises(irwire.IrwireError) as refusal:
        run(tmp_path, **changes)
    assert refusal.value.code == code
    assert words in str(refusal.value)


def test_logs_of_equal_thickness_are_refused(tmp_path):
    write_experiment("heat-flux", tmp_path)
    file = tmp_path / "experiment.toml"
    file.write_text(file.read_text("utf-8").replace("6.31", "3.12").replace("9.48", "3.12"), "utf-8")
    with pytest.raises(irwire.IrwireError) as refusal:
        irwire.run(tmp_path)
    assert refusal.value.code == "equal-thicknesses"


def logged(seconds, spike=0.0, **settings):
    time, random = np.linspace(0, seconds, 300), np.random.default_rng(0)
    logs = [simulate_log(SimulatedMeter(), thickness, time, random) for thickness in (3e-3, 9e-3)]
    difference, flux = np.concatenate(logs, axis=1)
    flux[-20] += spike
    log = FluxLog(np.repeat([3e-3, 9e-3], 300), difference, flux, np.tile(time, 2))
    return irwire.analyse("heat-flux", log, settings=settings)


def test_only_the_steady_part_of_a_log_counts():
    result = logged(2400, spike=500)
    assert (values(result), result.warnings) == ([pytest.approx(0.2, 0.001), pytest.approx(0.002, 0.02)], ())
    assert "rows-skipped" in codes(result.remarks)


def test_a_log_that_is_cut_short_is_extrapolated_with_a_warning():
    result = logged(400)
    found = result.results["conductivity"]
    assert (codes(result.warnings), found.value) == (["not-steady"], pytest.approx(0.2, abs=2 * found.u))
    assert "9 mm disc" in result.warnings[0].message


@pytest.mark.parametrize("factor", [0.5, 2])
def test_the_tuning_values_do_not_move_a_sound_result(factor, monkeypatch):
    usual = logged(2400).results["conductivity"]
    for name in ("SAME_THICKNESS", "_OFF_BELOW", "_NEGLIGIBLE_DRIFT", "_MOST_UNSETTLED", "_FEWEST_TIMED"):
        monkeypatch.setattr(steady, name, factor * getattr(steady, name))
    assert values(logged(2400))[0] == pytest.approx(usual.value, abs=usual.u)


def test_a_window_chooses_the_discs(tmp_path):
    result = run(tmp_path, THREE + "\n30,20,400", toml=METER + '[stages.fit]\nwindow = ["1 mm", "10 mm"]')
    assert (values(result), result.fit.points) == (pytest.approx([0.25, 0.002]), 3)


def test_the_reference_case(shared):
    result = irwire.run(shared / "cases" / "heat-flux-two-thicknesses")
    assert (values(result), result.warnings) == (pytest.approx([0.3321, 0.00301], rel=0.005), ())
