"""The transient model against closed forms, and against the simulator's finite volumes."""

import numpy as np
import pytest
from scipy.special import erfc

from irwire.simulate.fin import FinRig
from irwire.simulate.fin_wire import SimulatedWire
from irwire.simulate.transient import true_rises, warm_up
from irwire.thermography.fin.model.steady import LossShape
from irwire.thermography.fin.transient.fit.harmonics import harmonics, heating_frequency
from irwire.thermography.fin.transient.model.grid import NODES, Grid
from irwire.thermography.fin.transient.model.response import Drive, Fin, end_splines

ALPHA, M = 1.3e-5, 50.0
START = np.array([0])


def solved(grid, times, ends, state, x, m=M, relative_h=None):
    fin = Fin(grid, ALPHA, np.full(NODES, m**2), times, START, len(ends))
    drive = Drive(end_splines(times, ends, START), ends[:, -1], state[:, None])
    return grid.interpolation(x) @ fin.rise(drive, relative_h)


def after_a_step(x, t):
    """The semi-infinite fin whose base steps to 1."""
    depth, lost = x[:, None] / (2 * np.sqrt(ALPHA * t)), M * np.sqrt(ALPHA * t)
    return (np.exp(-M * x)[:, None] * erfc(depth - lost) + np.exp(M * x)[:, None] * erfc(depth + lost)) / 2


def wave(x, t, period):
    return np.exp(2j * np.pi * t / period - np.sqrt(M**2 + 2j * np.pi / period / ALPHA) * x[:, None]).real


def test_a_step_gives_the_closed_form_at_uneven_times():
    grid, times, x = Grid(0.0, 0.2, 2.0), np.array([0, 2, 3, 7, 20, 21, 60.0]), np.linspace(0.002, 0.1, 20)
    found = solved(grid, times, np.ones((1, len(times))), np.zeros(NODES), x)
    assert found[:, 1:] == pytest.approx(after_a_step(x, times[1:]), abs=3e-4)


@pytest.mark.parametrize("ends", [1, 2])
def test_a_wave_is_followed_with_sixteen_times_to_a_period(ends):
    grid = Grid(0.0, 0.05) if ends == 2 else Grid(0.0, 0.3, 3.0)
    times, x = np.arange(0, 120, 2.5), np.linspace(0.002, 0.045, 10)
    exact = wave(grid.nodes, times, 40)
    found = solved(grid, times, exact[[0, -1][:ends]], exact[:, 0], x)
    assert found == pytest.approx(wave(x, times, 40), abs=5e-4)


def test_an_insulated_tip_settles_to_the_cosh():
    times, x = np.linspace(0, 2000, 6), np.linspace(0, 0.03, 7)
    found = solved(Grid(0.0, 0.03), times, np.ones((1, 6)), np.zeros(NODES), x)
    assert found[:, -1] == pytest.approx(np.cosh(M * (0.03 - x)) / np.cosh(M * 0.03), rel=1e-8)


def test_the_simulator_is_of_second_order():
    wire = SimulatedWire(ALPHA * 3.6e6, radial_gradient=False)
    rig = FinRig(
        (wire,), coefficient=M**2 * wire.conductivity * wire.diameter / 4, base_rise=1.0, interval=4.0
    )
    x, rises = true_rises(rig, 0)
    assert pytest.approx(after_a_step(x[x < 0.1], rig.times()[1:]), abs=3e-4) == rises[1:, x < 0.1].T


def test_an_h_that_varies_with_the_rise_agrees_with_finite_volumes():
    shape, wire = LossShape(0.5, 0.03, 8.0), SimulatedWire(ALPHA * 3.6e6, radial_gradient=False)

    class StillAir(FinRig):
        def side_loss(self, wire, rise):
            return M**2 * wire.conductivity * wire.diameter / 4 * shape.local(rise)

    rig = StillAir((wire,), interval=2.0, frames=60, heating=warm_up(10.0))
    x, rises = true_rises(rig, 0)
    inside = np.flatnonzero((x > 0.004) & (x < 0.08))
    grid = Grid(x[inside[0]], np.ptp(x[inside]))
    arguments = grid, rig.times(), rises[:, inside[[0, -1]]].T, np.zeros(NODES), x[inside]
    # The spline misses the very onset of the heating.
    assert np.abs(solved(*arguments, relative_h=shape.local) - rises[:, inside].T)[:, 5:].max() < 0.01
    assert np.abs(solved(*arguments) - rises[:, inside].T).max() > 0.1


def test_each_harmonic_gives_the_diffusivity_despite_a_warm_up():
    times, x = np.arange(0.5, 600, 1.0), np.array([0.005, 0.02])
    kelvin = 296 + 5 * wave(x, times, 80) + wave(x, times, 80 / 3) + 10 * after_a_step(x, times)
    kelvin += np.random.default_rng(0).normal(0, 0.01, kelvin.shape)
    frequency = heating_frequency(times, kelvin[0])
    assert frequency == pytest.approx(1 / 80, rel=1e-3)
    found = {each.order: each.diffusivity.nominal_value for each in harmonics(x, times, kelvin, frequency)}
    assert found == pytest.approx({1: ALPHA, 3: ALPHA}, rel=0.02)
    assert heating_frequency(times, 10 * after_a_step(x, times)[0]) is None
