from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irwire.core.errors import IrwireError
from irwire.electrical.joule import Conductor, Log, runaway_current
from irwire.simulate.joule import Rig
from tests.joule.rigs import (
    CHROMEL,
    COPPER,
    GIVEN,
    LENGTHS,
    RIG,
    analyse,
    assert_recovers,
    budget,
    codes,
    round_wire,
    steps,
)

pytestmark = pytest.mark.filterwarnings("error")
COPPER_GIVEN = {"resistance_per_length": "34.94 ohm/m"}


def refusal(*args, **kwargs):
    with pytest.raises(IrwireError) as caught:
        analyse(*args, **kwargs)
    return caught.value


@pytest.mark.parametrize("cold", ["given", "measured", "extrapolated", "from lengths"])
def test_k_and_h_from_several_lengths(cold):
    log = RIG.readings(steps(milliamps=(10, 20, 30) if cold == "extrapolated" else (30,)))
    if cold == "measured":
        log = replace(log, cold_resistance=53.46 * log.length)
    result = analyse(log, wire=GIVEN if cold == "given" else None)
    assert_recovers(result)
    assert result.results["heat_transfer_coefficient"].value == pytest.approx(5.8, rel=0.003)
    assert not result.warnings
    if cold in ("extrapolated", "from lengths"):
        assert result.results["resistance_per_length"].value == pytest.approx(53.46, rel=1e-5)


def test_bracket_on_the_papers_copper_wire():
    voltage = 0.05 * 34.94 * 0.021 * (1 + 3.88e-3 * 16.65)
    log = Log(np.full(3, 0.021), np.full(3, 0.05), voltage + np.array([-1e-7, 0, 1e-7]))
    result = analyse(log, COPPER, COPPER_GIVEN, h=["6 W/m^2/K", "2 W/m^2/K"])
    low_h, high_h, no_loss = (other.results["conductivity"].value for other in result.alternatives)
    assert (low_h, high_h) == pytest.approx((396, 368), abs=1)
    assert result.results["conductivity"].u == pytest.approx((low_h - high_h) / 12**0.5, rel=0.01)
    assert no_loss > low_h
    assert "heat_transfer_coefficient" not in result.results


def test_budget_follows_the_inputs():
    log = RIG.readings(steps())
    result = analyse(log, wire={"diameter": "0.127 ± 1% mm", "temperature_coefficient": "3.26e-3 ± 0.5% 1/K"})
    assert budget(result)["wire.diameter"].sensitivity == pytest.approx(-2, abs=1e-3)
    assert budget(result)["wire.temperature_coefficient"].sensitivity == pytest.approx(1, abs=1e-3)
    assert result.results["conductivity"].u == pytest.approx(18 * np.hypot(0.02, 0.005), rel=0.01)


@pytest.mark.parametrize("uncertain", ["resistance", "voltmeter"])
def test_a_small_doubt_on_the_cold_resistance_is_magnified(uncertain):
    log = Rig(COPPER).readings([(0.021, 0.05)])
    shifted = analyse(log, COPPER, {"resistance_per_length": "34.9435 ohm/m"}, h="2 W/m^2/K")
    wire = {"resistance_per_length": "34.94 ± 0.0035 ohm/m"} if uncertain == "resistance" else COPPER_GIVEN
    meters = {"voltage_accuracy": "0.01 %"} if uncertain == "voltmeter" else {}
    result = analyse(log, COPPER, wire, h="2 W/m^2/K", meters=meters)
    shift = shifted.results["conductivity"].value - result.results["conductivity"].value
    assert result.results["conductivity"].u == pytest.approx(shift, rel=0.1)


@pytest.mark.parametrize("share", [0.9, 0.99, 0.999])
@pytest.mark.parametrize("wire", [None, GIVEN])
def test_close_to_runaway(share, wire):
    near = [(L, s * float(runaway_current(CHROMEL, L))) for L in LENGTHS for s in (0.3, share)]
    result = analyse(RIG.readings(near), wire=wire)
    assert_recovers(result)
    assert {"near-runaway", "large-rise"} <= codes(result)


def test_one_reading_close_to_runaway_stays_on_this_side_of_the_pole():
    log = Rig(COPPER).readings([(0.021, 0.995 * float(runaway_current(COPPER, 0.021)))])
    assert_recovers(analyse(log, COPPER, COPPER_GIVEN, h="2 W/m^2/K"), COPPER)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(1, 400), st.floats(-5.3, -3.5), st.sampled_from([-4e-3, -5e-4, 4e-4, 6e-3]), st.floats(0, 4))
def test_any_wire(conductivity, log_diameter, coefficient, loss_number):
    diameter = 10**log_diameter
    side_loss = loss_number**2 * conductivity * diameter / (4 * 0.03**2)
    truth = round_wire(diameter, 1e-5 / conductivity / diameter**2, coefficient, conductivity, side_loss)
    limit = float(runaway_current(replace(truth, temperature_coefficient=abs(coefficient)), 0.075))
    log = Rig(truth, voltage_noise=0, relative_noise=1e-7).readings(
        steps(milliamps=(200 * limit, 500 * limit))
    )
    assert_recovers(analyse(log, truth), truth)


def test_ribbon():
    truth = Conductor(1e-3 * 2e-5, 2 * (1e-3 + 2e-5), 5.0, 4e-3, 70.0, 3.0)
    sizes = {"diameter": None, "width": "1 mm", "thickness": "20 um"}
    assert_recovers(analyse(Rig(truth).readings(steps(milliamps=(60, 150))), truth, sizes), truth)


@pytest.mark.parametrize("milliamps", [(10, -10, 30, -30), (0, 10, 30), (10, 20, 30), (-10, -20, -30)])
def test_thermal_voltage_is_taken_off(milliamps):
    result = analyse(replace(RIG, thermal_voltage=2e-5).readings(steps(milliamps=milliamps)))
    assert_recovers(result)
    assert not result.warnings
    assert any("20 µV" in remark.message for remark in result.remarks)


def test_each_mounting_has_its_own_thermal_voltage():
    log = RIG.readings(steps(milliamps=(10, -10, 30, -30)))
    assert_recovers(analyse(replace(log, voltage=log.voltage + 1e-5 * np.sin(200 * log.length))))


def test_a_large_offset_without_reversal_is_doubted():
    assert "large-offset" in codes(analyse(replace(RIG, thermal_voltage=5e-4).readings(steps())))


def test_uncertain_lengths_do_not_swamp_the_rise():
    log = RIG.readings(steps())
    log = replace(log, length=log.length + 2e-5 * np.sign(np.sin(200 * log.length)))
    careless = analyse(log, wire=GIVEN)
    assert "poor-fit" in codes(careless)
    assert_recovers(analyse(log, wire=GIVEN | {"length_uncertainty": "0.02 mm"}))
    assert_recovers(analyse(log))


def test_contacts_are_noticed_and_can_be_given():
    log = replace(RIG, series_resistance=0.03).readings(steps())
    assert "not-proportional" in codes(analyse(log))
    result = analyse(log, wire={"series_resistance": "30 mohm"})
    assert_recovers(result)
    assert not result.warnings


@pytest.mark.parametrize("wrong", [{"h": "4 W/m^2/K"}, {"wire": {"resistance_per_length": "53.4 ohm/m"}}])
def test_a_wrong_input_is_obeyed_and_named(wrong):
    result = analyse(RIG.readings(steps()), **wrong)
    assert result.results["conductivity"].value != pytest.approx(18, rel=0.02)
    message = next(warning.message for warning in result.warnings if warning.code == "input-disagrees")
    assert "conductivity of 18" in message


def test_a_bracket_gives_way_to_several_lengths():
    result = analyse(RIG.readings(steps()), h=["2 W/m^2/K", "6 W/m^2/K"])
    assert_recovers(result)
    assert not result.warnings


def test_a_lone_reading_owns_up_to_unknown_noise():
    log, known = RIG.readings([(0.015, 0.03)], 1), {"wire": GIVEN, "h": "5.8 W/m^2/K"}
    assert {"noise-unknown", "cold-resistance-exact"} <= codes(analyse(log, **known))
    result = analyse(log, meters={"voltage_noise": "1 uV"}, **known)
    assert "noise-unknown" not in codes(result)
    heating = log.voltage[0] - 0.03 * 53.46 * 0.015
    assert result.results["conductivity"].u / 18 == pytest.approx(1.23 * 1e-6 / heating, rel=0.05)


def test_repeats_that_round_alike_are_not_exact():
    log = RIG.readings([(0.015, 0.03)], 5)
    result = analyse(replace(log, voltage=log.voltage.round(5)), wire=GIVEN, h="5.8 W/m^2/K")
    assert_recovers(result, within=0.03)


def test_window_is_obeyed():
    log = RIG.readings(steps())
    spoilt = replace(log, voltage=np.where(log.length > 0.06, log.voltage * (1 + log.current), log.voltage))
    result = analyse(spoilt, stages={"fit": {"window": ["15 mm", "50 mm"]}})
    assert_recovers(result)
    assert result.fit.window == (0.015, 0.05)
    assert refusal(log, stages={"fit": {"window": ["1 m", "2 m"]}}).code == "bad-settings"


@pytest.mark.parametrize("h", [None, "0 W/m^2/K", "100 W/m^2/K", "200 W/m^2/K", "300 W/m^2/K"])
def test_a_long_thin_wire_in_air_gives_h_and_no_k(h):
    truth = round_wire(50e-6, 52.0, 3.6e-3, 70.0, 200.0)
    problem = refusal(Rig(truth).readings(steps([0.4], (40, 70, 100, 130))), truth, h=h)
    assert problem.code == "k-undetermined"
    assert float(problem.cause.partition("h = ")[2].split()[0]) == pytest.approx(200, rel=0.02)


def test_one_length_without_h_gives_only_a_limit():
    problem = refusal(Rig(COPPER).readings([(0.021, 0.05)]), COPPER, COPPER_GIVEN)
    assert problem.code == "k-undetermined"
    assert "399.9 W/m/K, which is an upper limit" in problem.cause


@pytest.mark.parametrize(
    ("milliamps", "lengths", "wire", "code"),
    [
        ((30,), (0.015, 0.05), None, "no-cold-resistance"),
        ((10, 30), LENGTHS, {"temperature_coefficient": "-3.26e-3 1/K"}, "no-heating"),
        ((30,), LENGTHS, {"resistance_per_length": "60 ohm/m"}, "no-heating"),
        ((30,), LENGTHS, {"resistance_per_length": "53.46 mohm/m"}, "bad-readings"),
        ((30,), LENGTHS, {"resistance": "1 ohm"}, "bad-settings"),
        ((1.0, 1.01), LENGTHS[2:], GIVEN | {"length_uncertainty": "1 mm"}, "k-undetermined"),
    ],
)
def test_refusals(milliamps, lengths, wire, code):
    assert refusal(RIG.readings(steps(lengths, milliamps)), wire=wire).code == code


def test_an_uncertainty_over_30_percent_is_refused_with_its_source():
    problem = refusal(RIG.readings(steps()), wire={"diameter": "0.127 ± 20% mm"})
    assert problem.code == "k-undetermined"
    assert "40% of its value, mostly from: wire.diameter" in problem.cause


def test_side_loss_that_makes_the_result_imprecise_is_one_warning():
    result = analyse(RIG.readings(steps([0.05])), h="5.8 ± 10% W/m^2/K")
    assert result.results["conductivity"].u > 1.8
    assert codes(result) == {"side-loss-dominates"}


def test_conditions_of_the_model():
    log = RIG.readings(steps())
    assert "implausible" in codes(analyse(log, wire={"temperature_coefficient": "3.26e-4 1/K"}))
    assert "imprecise" in codes(analyse(log, wire={"diameter": "0.127 ± 0.01 mm"}))
    long = RIG.readings(steps([0.05]))
    assert "side-loss-dominates" in codes(analyse(long, h="5.8 W/m^2/K"))
    rod = round_wire(2e-3, 500.0, -1e-3, 1.0, 25.0)
    assert "thick-wire" in codes(analyse(Rig(rod).readings(steps(milliamps=(20, 40))), rod))
