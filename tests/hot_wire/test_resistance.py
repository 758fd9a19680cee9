"""The classic transient hot wire: a platinum wire in toluene, whose resistance gives its temperature."""

from functools import cache

import numpy as np
import pytest

import irwire
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from tests.hot_wire.probes import Probe
from tests.hot_wire.trials import codes

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
WIRE = Probe(0.131, 1.47e6, ((7.5e-6, 71.6, 2.85e6),), 0.09, 1.0)
COLD, ALPHA, SAMPLE, CURRENT, STEP = 56.0, 3.62e-3, 27.0, 0.04, 1e-3
COEFFICIENT = f'temperature_coefficient = "{ALPHA} ± 1% 1/K"\nreference_temperature = "20 degC"\n'


@cache
def resistances():
    """At a constant current the power grows with the resistance, so each step's power is added up."""
    pulse = np.diff(WIRE.rise(STEP * np.arange(1001)))
    ohms, powers = [COLD * (1 + ALPHA * (SAMPLE - 20))], []
    for count in range(1, 1001):
        powers.append(CURRENT**2 * ohms[-1] / WIRE.length)
        ohms.append(ohms[0] + COLD * ALPHA * (pulse[:count] @ powers[::-1]))
    return np.array(ohms[1:]) + np.random.default_rng(0).normal(0, 3e-4, 1000)


def run_files(folder, heater, columns=("voltage (V)", "current (A)"), sample=SAMPLE):
    on = np.append(np.zeros(50), np.ones(1000))
    ohms = np.append(np.full(50, COLD * (1 + ALPHA * (SAMPLE - 20))), resistances())
    known = {"voltage (V)": on * CURRENT * ohms, "current (A)": on * CURRENT, "resistance (ohm)": ohms}
    rows = np.column_stack([STEP * np.arange(-49, 1001), *(known[name] for name in columns)])
    np.savetxt(folder / "log.csv", rows, "%.7f", ",", header=",".join(["time (s)", *columns]), comments="")
    top = f'method = "hot-wire"\ndata = "log.csv"\ntemperature = "{sample} degC"\n'
    (folder / "experiment.toml").write_text(f'{top}[heater]\nlength = "90 mm"\n{heater}', "utf-8")
    return irwire.run(folder)


@pytest.mark.parametrize(
    ("heater", "columns"),
    [
        (COEFFICIENT, ("voltage (V)", "current (A)")),
        (COEFFICIENT + 'resistance = "56 ohm"\ncurrent = "40 mA"', ("voltage (V)",)),
        (COEFFICIENT, ("resistance (ohm)", "current (A)")),
    ],
)
def test_every_way_to_log_the_resistance_gives_the_conductivity(tmp_path, heater, columns):
    result = run_files(tmp_path, heater, columns)
    found = result.results["conductivity"]
    assert found.value == pytest.approx(0.131, rel=0.008)
    assert found.budget[0].source == "temperature coefficient"
    assert found.budget[0].sensitivity == pytest.approx(1, abs=0.05)
    assert not result.warnings


def test_a_resistance_profile_serves_and_one_of_another_wire_is_warned_of(tmp_path):
    for ohms, expected in ((COLD, set()), (1.1 * COLD, {"input-disagrees"})):
        irwire.ResistanceProfile(
            temperature_coefficient=Quantity(ALPHA, 0.0, "1/K"),
            reference_temperature=Quantity(293.15, 0.0, "K"),
            resistance=Quantity(ohms, 0.0, "ohm"),
        ).save(tmp_path / "wire.toml")
        result = run_files(tmp_path, 'calibration = "wire.toml"')
        assert expected <= codes(result.warnings)
        assert expected or result.results["conductivity"].value == pytest.approx(0.131, rel=0.005)


def test_a_coefficient_without_its_reference_gets_a_note(tmp_path):
    assert "coefficient-reference" in codes(
        run_files(tmp_path, 'temperature_coefficient = "0.00353 1/K"').remarks
    )


def test_a_log_that_gives_no_resistance_is_refused(tmp_path):
    with pytest.raises(IrwireError, match="missing-column"):
        run_files(tmp_path, COEFFICIENT, ("current (A)",))
