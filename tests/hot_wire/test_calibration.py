"""A dual probe whose spacing and power are not as stated, calibrated in agar and then used in soil."""

import numpy as np
import pytest
from typer.testing import CliRunner

import irwire
from irwire.cli import app
from irwire.core.errors import IrwireError
from irwire.electrical.hot_wire import ProbeProfile
from tests.hot_wire.probes import needle
from tests.hot_wire.trials import codes

AGAR = ["--conductivity", "0.6 ± 1% W/m/K", "--heat-capacity", "4.17e6 J/m^3/K"]
SETTINGS = """method = "hot-wire"
data = "log.csv"
[heater]
power_per_length = "44 W/m"
length = "30 mm"
switched_on = "0 s"
switched_off = "60 s"
[sensor]
distance = "6 ± 0.3 mm"
"""


def experiment(folder, conductivity, heat_capacity, more=""):
    times = np.arange(-60.0, 240.0)
    rise = 40 * needle(conductivity, heat_capacity, 240.0, 1e-3, length=0.03, distance=0.0064).rise(
        times, 60.0
    )
    rows = np.column_stack([times, 20 + rise + np.random.default_rng(0).normal(0, 0.001, len(times))])
    folder.mkdir(exist_ok=True)
    np.savetxt(folder / "log.csv", rows, "%.4f", ",", header="time (s),temperature (degC)", comments="")
    (folder / "experiment.toml").write_text(SETTINGS + more, "utf-8")
    return folder


@pytest.fixture(scope="module")
def soil(tmp_path_factory):
    root = tmp_path_factory.mktemp("probe")
    agar = experiment(root / "agar", 0.6, 4.17e6)
    done = CliRunner().invoke(
        app, ["calibrate", "probe", str(agar), *AGAR, "--out", str(root / "probe.toml")]
    )
    assert done.exit_code == 0, done.output
    return experiment(root / "soil", 1.3, 2.4e6, '[probe]\ncalibration = "../probe.toml"\n')


def test_the_profile_finds_the_power_and_the_spacing(soil):
    profile = ProbeProfile.load(soil.parent / "probe.toml")
    assert profile.factor.value == pytest.approx(40 / 44, abs=2 * profile.factor.u)
    assert profile.distance.value == pytest.approx(0.0064, rel=0.01)
    assert 0.01 < profile.factor.u / profile.factor.value < 0.025


def test_the_calibrated_probe_reads_another_material(soil):
    results = irwire.run(soil).results
    for name, truth in (("conductivity", 1.3), ("volumetric_heat_capacity", 2.4e6)):
        assert abs(results[name].value - truth) < 2 * results[name].u < 0.08 * truth
    assert results["conductivity"].budget[0].source == "probe factor"


def test_a_profile_of_another_probe_is_refused_and_a_doubtful_one_is_warned_of(soil):
    with pytest.raises(IrwireError, match="sensor at 6 mm"):
        irwire.run(soil, settings={"sensor": {"distance": "8 mm"}})
    profile = ProbeProfile.load(soil.parent / "probe.toml").model_copy(update={"warnings": ("It drifted.",)})
    profile.save(soil / "doubtful.toml")
    result = irwire.run(soil, settings={"probe": {"calibration": "doubtful.toml"}})
    assert "calibration-doubtful" in codes(result.warnings)


def test_a_reference_in_the_wrong_unit_is_refused(soil):
    arguments = ["calibrate", "probe", str(soil.parent / "agar"), "--conductivity", "0.6 mW/m/K"]
    done = CliRunner().invoke(app, [*arguments, "--out", str(soil / "wrong.toml")])
    assert done.exception.code == "bad-calibration"
