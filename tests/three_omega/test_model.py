import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irwire.core.errors import IrwireError
from irwire.electrical.three_omega import linearity_criterion, third_harmonic
from irwire.electrical.three_omega.model.response import mean_rise
from irwire.electrical.three_omega.model.specimen import runaway_current
from tests.three_omega import stepping
from tests.three_omega.bench import IRON, frequencies, specimen
from tests.three_omega.stepping import Rig

WIRE = specimen(IRON)


def with_numbers(gamma_2, gamma_4):
    """A wire, and the peak current, with the paper's two dimensionless numbers."""
    wire = replace(WIRE, heat_transfer_coefficient=gamma_2 * IRON.k * IRON.diameter / (4 * IRON.length**2))
    return wire, math.sqrt(gamma_4 * wire.area * IRON.k / (IRON.resistance * IRON.alpha * IRON.length))


def test_check_values():
    microvolts = 1e6 * np.abs(third_harmonic(WIRE, [0.01, 0.2, 2], 0.02))
    assert microvolts == pytest.approx([970.52, 615.81, 85.540], rel=1e-5)


@pytest.mark.parametrize(("gamma_2", "percent"), [(0, 13.98), (10, 6.50)])
def test_non_linear_excess_toward_zero_frequency(gamma_2, percent):
    wire, current = with_numbers(gamma_2, 1.0)
    ratio = third_harmonic(wire, 1e-6, current) / third_harmonic(wire, 1e-6, current, linear=True)
    assert 100 * (abs(ratio[0]) - 1) == pytest.approx(percent, abs=0.005)
    assert linearity_criterion(wire, current) == pytest.approx(percent, rel=0.04)


def test_linear_limits():
    wire, current = replace(WIRE, heat_transfer_coefficient=0.0), 0.01
    slow, fast = third_harmonic(wire, [1e-9, 1e9], current, linear=True)
    scale = IRON.alpha * IRON.resistance**2 * current**3 / wire.area
    assert slow == pytest.approx(scale * IRON.length / (48 * IRON.k))
    assert fast == pytest.approx(-1j * scale / (16 * np.pi * 1e9 * IRON.c * IRON.length), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("rig", "current", "linear"),
    [
        (IRON, 0.055, False),
        (Rig(alpha=-5e-3, h=200.0), 0.06, False),
        (Rig(lead=60e-6), 0.04, False),
        (Rig(lead=100e-6, lead_length=0.01, h=0.0), 0.03, False),
        (Rig(lead=60e-6), 0.04, True),
    ],
)
def test_agrees_with_time_stepping(rig, current, linear):
    swept = frequencies(rig, 0.03, 10, 3)
    stepped = stepping.third_harmonic(rig, swept, current, feedback=not linear, steps=400, cells=28)
    assert third_harmonic(specimen(rig), swept, current, linear=linear) == pytest.approx(stepped, rel=2e-3)


def test_mean_rise_agrees_with_time_stepping():
    rise = stepping.mean_rise(IRON, 1.0, lambda phase: 0.04 * np.cos(phase))[2]
    assert mean_rise(WIRE, 1.0, 0.04) == pytest.approx(rise.mean(), rel=1e-3)


def test_runaway_is_refused():
    wire, current = with_numbers(0, 2 * math.pi**2)
    assert runaway_current(wire) == pytest.approx(current)
    with pytest.raises(IrwireError, match="thermal-runaway"):
        third_harmonic(wire, 1.0, 1.01 * current)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(-4, 6), st.floats(0, 1e4), st.floats(-5, -2))
def test_models_meet_at_small_current_and_thick_leads_clamp(log_frequency, loss, log_lead):
    wire = specimen(Rig(h=loss, lead=10**log_lead, lead_length=0.02))
    frequency = 10**log_frequency
    linear = third_harmonic(wire, frequency, 1e-5, linear=True)
    assert third_harmonic(wire, frequency, 1e-5) == pytest.approx(linear, rel=1e-4, abs=0)
    thick, clamped = replace(wire, lead=replace(wire.lead, diameter=1.0)), replace(wire, lead=None)
    assert third_harmonic(thick, frequency, 0.02) == pytest.approx(
        third_harmonic(clamped, frequency, 0.02), rel=1e-5, abs=0
    )
