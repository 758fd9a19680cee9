import numpy as np
import pytest
from scipy import integrate, special

from irwire.simulate.fin_wire import SimulatedWire, warm_wire
from irwire.thermography import conductivity_from_decay
from irwire.thermography.fin.budget.conductivity import worst_case_sum
from irwire.thermography.fin.fit.semilog import fit_semilog, fit_stretch
from irwire.thermography.fin.model.convection import air_speed_for, heat_transfer_coefficient
from irwire.thermography.fin.model.steady import LossShape, fin_rise


def test_the_papers_acetal():
    assert conductivity_from_decay(0.20, 94.76, 3.04e-3, 79.31, 3.20e-3) == pytest.approx(0.27124, abs=5e-6)


def test_the_papers_worst_case_sum():
    assert worst_case_sum(0.04, [0.01 / 3.04, 0.01 / 3.20], [0.004, 0.004]) == pytest.approx(0.0624, abs=5e-5)


def test_a_thicker_wire_in_a_fan_is_cooled_a_fifth_less():
    thin, thick = (heat_transfer_coefficient(diameter, 10.0, 7.8) for diameter in (3.16e-3, 4.77e-3))
    assert thin / thick == pytest.approx(1.22, abs=0.01)
    assert air_speed_for(float(thin), 3.16e-3, 10.0) == pytest.approx(7.8, rel=0.01)


def test_a_uniform_fin_is_a_cosh():
    x = np.linspace(0, 0.05, 20)
    found = fin_rise(x, 30.0, 10.0, np.tanh(30 * 0.02), LossShape())
    assert found == pytest.approx(10 * np.cosh(30 * (0.07 - x)) / np.cosh(30 * 0.07))


@pytest.mark.parametrize(("end", "length"), [(0.0, 0.08), (1.0, 0.6)])
def test_variable_h_against_a_collocation_solver(end, length):
    def slopes(_, y):
        ratio = np.abs(y[0]) / 5
        return [y[1], 30**2 * y[0] * (1 + 0.5 * (ratio**0.25 - 1) + 0.05 * (ratio - 1))]

    grid = np.linspace(0, length, 400)
    guess = 15 * np.exp(-30 * grid) * [[1], [-30]]
    exact = integrate.solve_bvp(
        slopes, lambda a, b: [a[0] - 15, b[1]], grid, guess, tol=1e-6, max_nodes=20_000
    )
    x = np.linspace(0, 0.08, 50)
    assert fin_rise(x, 30.0, 15.0, end, LossShape(0.5, 0.05, 5.0)) == pytest.approx(exact.sol(x)[0], rel=2e-4)


def test_the_simulated_wire_follows_the_transient_of_an_endless_fin():
    wire, coefficient, time = SimulatedWire(50.0), 100.0, 20.0
    x, rise = warm_wire(wire, 1.0, lambda rise: np.full_like(rise, coefficient), np.array([time]))
    m = (4 * coefficient / (wire.conductivity * wire.diameter)) ** 0.5
    depth = (wire.conductivity / wire.heat_capacity * time) ** 0.5
    exact = sum(np.exp(s * m * x) * special.erfc(x / (2 * depth) + s * m * depth) for s in (-1, 1)) / 2
    assert rise[0] == pytest.approx(exact, abs=1e-3)


def test_the_robust_slope_shrugs_off_outliers():
    x = np.linspace(0, 0.1, 200)
    rise = 10 * np.exp(-25 * x + np.random.default_rng(0).normal(0, 0.002, 200))
    rise[5:15] *= 0.5
    arguments = (x, rise, np.ones(200), np.full(200, 0.002))
    assert fit_semilog(*arguments).m == pytest.approx(25, rel=2e-3)
    assert fit_semilog(*arguments, robust=False).m < 24


def test_the_stretch_needs_no_model():
    def profile(x, m):
        return np.array([x, np.log(5 / (1 + m * x) ** 2), np.full(len(x), 1e-3)])

    stretch, _ = fit_stretch(profile(np.linspace(0, 1, 90), 2.0), profile(np.linspace(0, 0.6, 70), 3.0), 1.3)
    assert stretch == pytest.approx(1.5, rel=2e-3)
