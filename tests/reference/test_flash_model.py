"""The flash model against published series and two numerical solutions."""

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.sparse.linalg import splu

from irwire.reference.flash import rear_face_rise
from irwire.reference.flash.model import PARKER, Disc, pulse_response
from irwire.reference.flash.simulate import simulate_rise
from tests.reference.shots import CAPACITY, DIAMETER, DIFFUSIVITY, THICKNESS, Trial

FOURIER = np.linspace(0.02, 2, 100)


def test_an_adiabatic_disc_follows_parkers_series():
    n = np.arange(1, 60)[:, None]
    series = 1 + 2 * np.sum((-1.0) ** n * np.exp(-((n * np.pi) ** 2) * FOURIER), axis=0)
    assert rear_face_rise(FOURIER, 1, 1) == pytest.approx(series, abs=2e-6)
    assert rear_face_rise([-1, 0, PARKER], 1, 1) == pytest.approx([0, 0, 0.5], abs=1e-5)


@pytest.mark.parametrize("biot", [0.01, 1, 5])
def test_loss_from_the_faces_follows_the_series_of_eigenfunctions(biot):
    def condition(b):
        return (b**2 - biot**2) * np.sin(b) - 2 * b * biot * np.cos(b)

    b = np.array([optimize.brentq(condition, n * np.pi + 1e-9, (n + 1) * np.pi) for n in range(30)])[:, None]
    terms = (
        2 * b * (b * np.cos(b) + biot * np.sin(b)) / (b**2 + biot**2 + 2 * biot) * np.exp(-(b**2) * FOURIER)
    )
    assert rear_face_rise(FOURIER, 1, 1, biot=biot) == pytest.approx(terms.sum(axis=0), abs=2e-6)


@pytest.mark.parametrize("exchange", [0, 0.2])
def test_rim_pulse_and_radiation_agree_with_finite_volumes(exchange):
    time = np.linspace(0.001, 1, 200)
    solved = simulate_rise(Trial(biot=1, exchange=exchange).disc(), time, 0.05, CAPACITY * THICKNESS)
    modelled = rear_face_rise(
        time, THICKNESS, DIFFUSIVITY, biot=1, diameter=DIAMETER, pulse=0.05, exchange=exchange
    )
    assert modelled == pytest.approx(solved, abs=3e-4)


def stepped_rise(biot, radius, pulse, absorption, cells=40, step=5e-4, steps=1000):
    """Crank–Nicolson on the whole section, with a triangular pulse. It does not separate r from z."""

    def conductances(links, first, last):
        differences = sparse.eye(cells, cells + 1, 1) - sparse.eye(cells, cells + 1)
        return differences.T @ sparse.diags(links) @ differences + sparse.diags(
            np.r_[first, [0] * (cells - 1), last]
        )

    walls = (np.arange(cells) + 0.5) * radius / cells
    rings, layers = np.diff(np.r_[0, walls, radius] ** 2) / 2, np.r_[0.5, np.ones(cells - 1), 0.5] / cells
    stiffness = sparse.kron(conductances(np.full(cells, float(cells)), biot, biot), sparse.diags(rings))
    stiffness += sparse.kron(sparse.diags(layers), conductances(walls * cells / radius, 0, biot * radius))
    mass = sparse.diags(np.kron(layers, rings))
    solve, explicit = splu((mass + stiffness * step / 2).tocsc()).solve, mass - stiffness * step / 2
    source = np.kron((1 - absorption) * np.eye(cells + 1)[0] + absorption * layers, rings)
    field, rear = np.zeros(len(source)), []
    for middle in (np.arange(steps) + 0.5) * step:
        field = solve(explicit @ field + step * source * max(2 - abs(4 * middle / pulse - 2), 0) / pulse)
        rear.append(np.average(field[-cells - 1 :], weights=rings))
    return np.arange(1, steps + 1) * step, np.array(rear)


def test_a_triangular_pulse_and_absorption_agree_with_time_stepping_in_two_dimensions():
    fourier, rear = stepped_rise(biot=0.7, radius=2.0, pulse=0.06, absorption=0.1)
    modelled = pulse_response(fourier, Disc(0.7, 0.7, 0.5, absorption=0.1), 0.06, "triangular")
    assert modelled == pytest.approx(rear, abs=1e-3)
