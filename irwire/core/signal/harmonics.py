"""Harmonics by least squares, which needs neither whole periods nor even sampling."""

import numpy as np

from irwire.core.arrays import Complexes, Floats

_BLOCK = 65536  # samples at a time, so that memory stays flat
_MOST_STEPS = 30  # Gauss–Newton needs about five
_LARGEST_STEP = 0.2  # in cycles over the record; a longer one could leave the spectral peak
_CONVERGED = 1e-7  # in cycles over the record; under a microradian of phase, far below any noise


def fit_harmonics(angle: Floats, channels: Floats, highest: int) -> tuple[Complexes, Floats]:
    """Peak phasors of orders 0 to `highest`, for `channels` of shape (samples, channels) at phases `angle`.

    Gives them with shape (channels, orders), and the variance of each order's parts for unit noise.
    """
    size = 2 * highest + 2
    normal, projected = np.zeros((size, size)), np.zeros((size, channels.shape[1]))
    for start in range(0, len(angle), _BLOCK):
        turns = np.exp(-1j * angle[start : start + _BLOCK])
        basis = np.vander(turns, highest + 1, increasing=True).view(float)
        normal += basis.T @ basis
        projected += basis.T @ channels[start : start + _BLOCK]
    inverse = np.linalg.pinv(normal, hermitian=True)
    parts = inverse @ projected
    return (parts[::2] + 1j * parts[1::2]).T, np.diag(inverse).reshape(-1, 2).mean(axis=1)


def synthesise(angle: Floats, phasors: Complexes) -> Floats:
    """The signal that the phasors of one channel describe."""
    return np.polyval(phasors[::-1], np.exp(1j * angle)).real


def strongest_frequency(time: Floats, values: Floats) -> float:
    """The peak of the zero-padded spectrum."""
    even = np.interp(np.linspace(time[0], time[-1], len(time)), time, values - values.mean())
    padded = 1 << (4 * len(time)).bit_length()
    peak = 1 + int(np.argmax(np.abs(np.fft.rfft(even, padded))[1:]))
    return float(peak / padded * (len(time) - 1) / np.ptp(time))


def refine_frequency(time: Floats, values: Floats, frequency: float, highest: int) -> float:
    """Gauss–Newton steps on the frequency, with the amplitudes solved for at each (variable projection)."""
    for _ in range(_MOST_STEPS):
        angle = 2 * np.pi * frequency * time
        phasors = fit_harmonics(angle, values[:, None], highest)[0][0]
        slope = 2 * np.pi * time * synthesise(angle, 1j * np.arange(highest + 1) * phasors)
        slope -= synthesise(angle, fit_harmonics(angle, slope[:, None], highest)[0][0])
        cycles = np.ptp(time) * (slope @ (values - synthesise(angle, phasors))) / (slope @ slope or 1.0)
        frequency += float(np.clip(cycles, -_LARGEST_STEP, _LARGEST_STEP) / np.ptp(time))
        if abs(cycles) < _CONVERGED:
            break
    return frequency
