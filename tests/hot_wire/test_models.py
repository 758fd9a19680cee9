from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special

from irwire.electrical.hot_wire import Setup, invert_laplace, standard_curve, temperature_rise
from irwire.electrical.hot_wire.model.iso import invert_ratio
from tests.hot_wire import oracle
from tests.hot_wire.cross_section import CrossSection

CHECK = Setup(
    power_per_length=1 / 0.15,
    conductivity=0.1,
    heat_capacity=5e5,
    distance=5e-3,
    contact_resistance=3.5 * 0.15,
    heater_conductivity=11.3,
)
FELT = replace(CHECK, conductivity=0.035, heat_capacity=2.04e4, time_constant=4.0)


def test_m1_gives_the_check_values_and_lies_below_the_line_source():
    times = [10, 30, 100, 300]
    rise = temperature_rise(times, CHECK, "M1")
    assert rise == pytest.approx([0.0348011, 0.927120, 4.48973, 9.39326], rel=1e-6)
    assert (rise < temperature_rise(times, CHECK, "line-source")).all()


@pytest.mark.parametrize(
    ("model", "reference", "setup"),
    [("M1", oracle.m1, CHECK), ("M2", oracle.m2, FELT), ("coupled", oracle.coupled, FELT)],
)
def test_the_inversion_agrees_with_de_hoog(model, reference, setup):
    times = [20.0, 900.0]
    assert temperature_rise(times, setup, model) == pytest.approx(
        oracle.de_hoog(reference, setup, times), rel=1e-6
    )


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.floats(-3, 5), st.floats(0.1, 7), st.floats(0, 1))
def test_the_inversion_recovers_known_pairs_over_any_range(first, decades, place):
    times = np.logspace(first, first + decades, 40)
    delay = 10 ** (first + place * decades)
    line = invert_laplace(lambda p: 2 * special.kv(0, 2 * np.sqrt(delay * p)) / p, times)
    assert line == pytest.approx(special.exp1(delay / times), abs=1e-8)
    assert invert_laplace(lambda p: 1 / (p + 1 / delay), times) == pytest.approx(
        np.exp(-times / delay), abs=1e-8
    )


def test_nothing_rises_before_switch_on_and_the_shape_is_kept():
    assert temperature_rise([[-5.0, 0.0]], CHECK).tolist() == [[0.0, 0.0]]
    assert temperature_rise(100.0, CHECK, "M1") == pytest.approx(4.48973, rel=1e-5)
    assert temperature_rise([], CHECK).size == 0


@pytest.mark.parametrize("model", ["M1", "M2", "coupled"])
def test_vanishing_wires_give_the_line_source(model):
    times, thin = np.geomspace(5, 5000, 20), replace(CHECK, heater_diameter=1e-8, sensor_diameter=1e-8)
    expected = temperature_rise(times, thin, "line-source", duration=200)
    assert temperature_rise(times, thin, model, duration=200) == pytest.approx(expected, abs=1e-6)


def test_wires_of_the_samples_own_heat_capacity_are_hardly_felt():
    times = np.geomspace(20, 2000, 20)
    alike = replace(CHECK, heater_heat_capacity=5e5, sensor_heat_capacity=5e5, contact_resistance=0.0)
    line = temperature_rise(times, alike, "line-source")
    assert temperature_rise(times, alike) == pytest.approx(line, abs=6e-4 * line.max())


def test_a_slab_settles_at_its_closed_form():
    slab = replace(CHECK, thickness=0.02, heater_diameter=1e-6, sensor_diameter=1e-6)
    steady = slab.power_per_length / (2 * np.pi * 0.1) * -np.log(np.tanh(np.pi * 5e-3 / (4 * 0.02)))
    assert temperature_rise([1e5, 1e7], slab) == pytest.approx(steady, rel=1e-5)


@pytest.mark.parametrize(
    "section",
    [
        CrossSection(0.035, 2.04e4, 0.015, 0.05, 0.1),
        CrossSection(0.75, 7e5, 0.015, 0.05, 0.1, side_loss=2.0),
        CrossSection(0.05, 6e4, 0.01, 0.03, 0.15, heater_diameter=3e-4, sensor_diameter=1e-3),
    ],
)
def test_the_coupled_model_follows_the_finite_volumes_far_past_the_limit(section):
    shared = {name: value for name, value in vars(section).items() if hasattr(CHECK, name)}
    setup = Setup(power_per_length=1.0, contact_resistance=0.2, **shared)
    times = np.linspace(0, 2, 100) * section.thickness**2 * section.heat_capacity / section.conductivity
    expected = section.rise(times, duration=times[60])
    assert temperature_rise(times, setup, duration=times[60]) == pytest.approx(
        expected, abs=0.004 * expected.max()
    )


def test_the_ratio_is_inverted_exactly():
    assert special.exp1(invert_ratio([1.5, 2.0, 2.4])) == pytest.approx([1.19452, 0.44963, 0.26125], abs=6e-6)
    u = np.geomspace(1e-9, 20, 50)
    assert invert_ratio(special.exp1(u / 2) / special.exp1(u)) == pytest.approx(u, rel=1e-9)


def test_the_standard_is_exact_for_a_line_source():
    times = np.arange(0, 600.0, 0.5)
    curve = standard_curve(times, temperature_rise(times, CHECK, "line-source"), 1 / 0.15, 5e-3, 0.01)
    assert curve.conductivities == pytest.approx(0.1, rel=1e-8)
    assert curve.diffusivities == pytest.approx(2e-7, rel=1e-8)
    assert curve.ratios[curve.ratio_window()][[0, -1]] == pytest.approx([2.4, 1.5], abs=0.02)
