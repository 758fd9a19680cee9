"""A flawed experiment gives the right number, or says what is wrong."""

from dataclasses import replace

import numpy as np
import pytest

from irwire.core.errors import IrwireError
from irwire.electrical.three_omega import third_harmonic
from tests.three_omega.bench import (
    COPPER,
    IRON,
    codes,
    covered,
    error,
    frequencies,
    noisy,
    run_sweep,
    specimen,
)

C = "volumetric_heat_capacity"
SWEPT = frequencies(IRON)
CLEAN = third_harmonic(specimen(IRON), SWEPT, 0.02)


def sweep_of(rig, low, high, current=0.02, share=1e-3):
    swept = frequencies(rig, low, high)
    return swept, noisy(third_harmonic(specimen(rig), swept, current), share), current


@pytest.mark.parametrize("span", [(0.05, 20), (0.02, 0.3), (3, 50)])
@pytest.mark.parametrize("convention", [np.negative, np.conj, lambda v: -v.conj()])
def test_sign_conventions_give_the_same_result(tmp_path, convention, span):
    swept, voltage, current = sweep_of(IRON, *span)
    plain = run_sweep(tmp_path, IRON, swept, voltage, current)
    turned = run_sweep(tmp_path, IRON, swept, convention(voltage), current)
    assert error(turned, plain.results["conductivity"].value) < 1e-5
    assert codes(turned) == codes(plain)
    assert covered(turned, IRON.k, factor=3)


@pytest.mark.parametrize(
    "fault", [lambda v: v * np.exp(0.1j), lambda v: v * np.exp(-2j), lambda v: 1j * v.conj()]
)
def test_phase_error_or_swapped_channels(tmp_path, fault):
    result = run_sweep(tmp_path, IRON, SWEPT, fault(noisy(CLEAN)), 0.02)
    assert codes(result) == {"phase-error"}
    assert error(result, IRON.k) < 0.003


def test_delay_is_fitted(tmp_path):
    result = run_sweep(tmp_path, IRON, SWEPT, noisy(CLEAN * np.exp(-6j * np.pi * SWEPT * 5e-3)), 0.02)
    assert error(result, 5e-3, "delay") < 0.1
    assert "signal-delay" in {note.code for note in result.remarks}
    assert error(result, IRON.c, C) < 0.005


@pytest.mark.parametrize("magnitude", [False, True])
def test_coupling_capacitor_is_not_silent(tmp_path, magnitude):
    ratio = 3j * SWEPT / 0.016
    result = run_sweep(tmp_path, IRON, SWEPT, noisy(CLEAN * ratio / (1 + ratio)), 0.02, magnitude=magnitude)
    assert codes(result) & {"poor-fit", "outliers"}


@pytest.mark.parametrize("magnitude", [False, True])
@pytest.mark.parametrize("lead", [60e-6, 100e-6, 300e-6])
def test_unstated_leads(tmp_path, lead, magnitude):
    rig = replace(COPPER, lead=lead)
    result = run_sweep(tmp_path, rig, *sweep_of(rig, 0.05, 20), leads=False, magnitude=magnitude)
    assert "leads-unstated" in codes(result)
    # The thinnest leads move the conductivity so far that none is given.
    assert "conductivity" in result.undetermined if lead < 100e-6 else covered(result, rig.k)
    assert error(result.alternatives[-1], rig.k) < 0.02


@pytest.mark.parametrize("magnitude", [False, True])
def test_unstated_leads_in_heavy_noise(tmp_path, magnitude):
    rig = replace(COPPER, lead=250e-6)
    result = run_sweep(tmp_path, rig, *sweep_of(rig, 0.3, 20, share=0.02), leads=False, magnitude=magnitude)
    assert codes(result) & {"leads-unstated", "leads-unverified"}


def test_long_leads_that_only_scale_the_signal(tmp_path):
    rig = replace(IRON, k=10.0, c=2e6, h=1.0, diameter=12e-6, length=3e-3, resistance=19.0, lead=200e-6)
    result = run_sweep(tmp_path, rig, *sweep_of(rig, 0.1, 15, 4.5e-3, 3e-3), leads=False, magnitude=True)
    assert codes(result) & {"leads-unstated", "leads-unverified"}


@pytest.mark.parametrize("magnitude", [False, True])
@pytest.mark.parametrize(
    ("span", "weak", "truth", "code"),
    [
        ((2, 50), "conductivity", IRON.k, "no-plateau"),
        ((100, 1000), "conductivity", IRON.k, "no-plateau"),
        ((0.02, 0.4), C, IRON.c, "no-roll-off"),
        ((0.001, 0.01), C, IRON.c, "no-roll-off"),
    ],
)
def test_partial_sweeps(tmp_path, span, weak, truth, code, magnitude):
    result = run_sweep(tmp_path, IRON, *sweep_of(IRON, *span, share=3e-3), magnitude=magnitude)
    if weak in result.undetermined:
        assert "undetermined" in codes(result)
        assert not {weak, "diffusivity"} & set(result.results)
    else:
        assert code in codes(result)
        assert covered(result, truth, weak, factor=3)
    strong, value = (C, IRON.c) if weak == "conductivity" else ("conductivity", IRON.k)
    assert covered(result, value, strong, factor=3)


@pytest.mark.parametrize("magnitude", [False, True])
def test_tail_of_pure_noise(tmp_path, magnitude):
    swept = frequencies(IRON, 0.05, 1e5, 45)
    voltage = noisy(third_harmonic(specimen(IRON), swept, 0.02), 3e-3)
    result = run_sweep(tmp_path, IRON, swept, voltage, 0.02, magnitude=magnitude)
    assert not codes(result)
    assert error(result, IRON.k) < 0.005
    assert error(result, IRON.c, C) < 0.01


@pytest.mark.parametrize("magnitude", [False, True])
def test_distortion_of_the_source(tmp_path, magnitude):
    swept, voltage, current = sweep_of(IRON, 0.05, 300, share=3e-4)
    result = run_sweep(tmp_path, IRON, swept, voltage + 3e-5, current, magnitude=magnitude)
    assert codes(result) == {"background-signal"}
    assert error(result, IRON.k) < 0.005


@pytest.mark.parametrize("magnitude", [False, True])
def test_outliers_are_set_aside(tmp_path, magnitude):
    voltage = noisy(CLEAN)
    voltage[[2, 15]] *= [0.8, 3]
    result = run_sweep(tmp_path, IRON, SWEPT, voltage, 0.02, magnitude=magnitude)
    assert codes(result) == {"outliers"}
    assert result.fit.points == len(SWEPT) - 2
    assert error(result, IRON.k) < 0.003


def test_pure_noise(tmp_path):
    noise = noisy(CLEAN, 0.1) - CLEAN
    assert "weak-signal" in codes(run_sweep(tmp_path, IRON, SWEPT, noise, 0.02, magnitude=True))
    with pytest.raises(IrwireError, match=r"k-undetermined.*may not be thermal at all"):
        run_sweep(tmp_path, IRON, SWEPT, noise, 0.02)


def test_a_sweep_with_nothing_to_report_is_refused(tmp_path):
    known = f'{C} = "3.5e6 ± 2% J/m^3/K"'
    with pytest.raises(IrwireError, match=r"k-undetermined.*lower frequencies"):
        run_sweep(tmp_path, IRON, *sweep_of(IRON, 100, 1000, share=3e-3), magnitude=True, wire=known)


def test_the_heat_capacity_is_judged_though_the_conductivity_is_undetermined(tmp_path):
    swept, voltage, current = sweep_of(IRON, 100, 1000, share=3e-3)
    result = run_sweep(tmp_path, IRON, swept, voltage * 2**0.5, current * 2**0.5, magnitude=True)
    assert "conductivity" in result.undetermined
    assert "implausible-heat-capacity" in codes(result)


def test_leads_that_leave_the_conductivity_undetermined_say_so(tmp_path):
    rig = replace(COPPER, lead=60e-6)
    result = run_sweep(tmp_path, rig, *sweep_of(rig, 0.05, 20), leads=False)
    (said,) = (warning for warning in result.warnings if "cannot be determined" in warning.message)
    assert said.code == "leads-unstated"
    assert "conductivity" not in result.alternatives[0].results


def test_a_warning_with_another_cause_does_not_hide_an_imprecise_result(tmp_path):
    more = 'voltage_gain = "1 ± 15%"'
    result = run_sweep(tmp_path, IRON, SWEPT, noisy(CLEAN) * np.exp(0.1j), 0.02, more=more)
    assert codes(result) == {"phase-error", "imprecise"}


def test_rms_taken_for_peak(tmp_path):
    voltage = noisy(third_harmonic(specimen(COPPER), SWEPT * 8, 0.03))
    low = run_sweep(tmp_path, COPPER, SWEPT * 8, voltage / 2**0.5, 0.03 / 2**0.5)
    high = run_sweep(tmp_path, COPPER, SWEPT * 8, voltage * 2**0.5, 0.03 * 2**0.5)
    assert "implausible-conductivity" in codes(low)
    assert "implausible-heat-capacity" in codes(high)


def test_exact_side_loss_that_matters(tmp_path):
    rig = replace(IRON, h=100.0)
    assert "side-loss-matters" in codes(run_sweep(tmp_path, rig, *sweep_of(rig, 0.1, 40)))


def test_endless_leads_without_loss_have_no_steady_state(tmp_path):
    with pytest.raises(IrwireError, match=r"thermal-runaway.*length"):
        run_sweep(tmp_path, replace(IRON, h=0.0, lead=1e-4), SWEPT, CLEAN, 0.02)


def test_magnitudes_that_end_in_noise(tmp_path):
    swept, voltage, current = sweep_of(IRON, 0.05, 300, share=1e-4)
    floored = np.hypot(np.abs(voltage), 0.02 * np.abs(voltage).max())
    result = run_sweep(tmp_path, IRON, swept, floored, current, magnitude=True)
    assert "noise-floor" in {note.code for note in result.remarks}
    assert error(result, IRON.c, C) < 0.005
