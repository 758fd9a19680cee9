"""The transient fin: θ_t = α (θ_xx − m² g θ), between ends whose temperatures are given.

Each eigenmode of the grid is integrated exactly for ends that follow a cubic spline in time (an exponential
integrator), so the frames may lie far apart. Arrays have the shape (..., positions, times).
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from irwire.core.arrays import Floats, Integers
from irwire.thermography.fin.transient.model.grid import Grid

# Each Picard sweep shrinks the error by about g − 1, which is under a fifth even in still air.
_SWEEPS = 2
# Below this the recurrence of the φ functions loses more than half its digits, and their series is exact.
_SMALL_EXPONENT = 0.1


@dataclass(frozen=True)
class Drive:
    """What the model is given: the ends at all times, and the whole wire whenever it starts afresh."""

    ends: Floats
    """Shape (4, ..., ends, times − 1): the coefficient of each power of the time within each interval."""
    last: Floats
    """Shape (..., ends): the ends at the last time."""
    states: Floats
    """Shape (..., nodes, starts)."""


def end_splines(times: Floats, ends: Floats, starts: Integers) -> Floats:
    """`Drive.ends` from values of shape (..., ends, times). No spline reaches across a fresh start."""
    from scipy.interpolate import CubicSpline

    coefficients = np.zeros((4, *ends.shape[:-1], len(times) - 1))
    coefficients[0] = ends[..., :-1]
    for first, after in pairwise([*starts, len(times)]):
        if after - first > 1:
            spline = CubicSpline(times[first:after], ends[..., first:after], axis=-1)
            coefficients[..., first : after - 1] = np.moveaxis(spline.c[::-1], 1, -1)
    return coefficients


class Fin:
    """One wire on a grid, at given times. With one end given, the other is an insulated tip.

    `loss` is m² at each node, and `starts` are the indices of the times at which the state is given.
    """

    def __init__(
        self, grid: Grid, diffusivity: float, loss: Floats, times: Floats, starts: Integers, ends: int
    ) -> None:
        mass, stiffness = grid.matrices()
        self.rate = diffusivity * loss
        self._given, self._free = [0, -1][:ends], slice(1, len(mass) + 1 - ends)
        self._starts = starts
        root = np.sqrt(mass[self._free])
        operator = stiffness[self._free, self._free] / np.outer(root, root) + np.diag(loss[self._free])
        eigenvalues, modes = np.linalg.eigh(operator)
        self._to_modes, self._to_nodes = modes.T * root, modes / root[:, None]
        self._coupling = -diffusivity * self._to_nodes.T @ stiffness[self._free][:, self._given]
        self._steps = np.diff(times)
        decay, self._moments = _step_integrals(diffusivity * eigenvalues, self._steps)
        carried = np.column_stack([decay, np.zeros(len(decay))])
        carried[:, starts[1:] - 1] = 0
        self._band = np.asfortranarray([np.ones(carried.size), -carried.ravel()])

    def respond(self, drive: Drive) -> Floats:
        """The rise at the nodes, for an h that does not vary with it."""
        gains = sum(
            moment * (self._coupling @ power) for moment, power in zip(self._moments, drive.ends, strict=True)
        )
        rise = self._march(np.asarray(gains), self._to_modes @ drive.states[..., self._free, :])
        rise[..., self._given, :] = np.concatenate([drive.ends[0], drive.last[..., None]], axis=-1)
        return rise

    def respond_to_source(self, source: Floats) -> Floats:
        """What a source in K/s, taken as linear between the times, adds to the rise."""
        modal = self._to_modes @ source[..., self._free, :]
        gains = self._moments[0] * modal[..., :-1] + self._moments[1] * np.diff(modal) / self._steps
        return self._march(gains, 0.0)

    def rise(
        self, drive: Drive, relative_h: Callable[[Floats], Floats] | None = None, source: Floats | None = None
    ) -> Floats:
        """The rise at the nodes. `relative_h` gives g from the size of the rise."""
        rise = linear = self.respond(drive) + (0.0 if source is None else self.respond_to_source(source))
        if relative_h:
            for _ in range(_SWEEPS):
                excess = (relative_h(np.abs(rise)) - 1) * rise
                rise = linear - self.respond_to_source(self.rate[:, None] * excess)
        return rise

    def _march(self, gains: Floats, states: Floats | float) -> Floats:
        """Solves a[n + 1] = decay a[n] + gain[n] for all modes at once, as one bidiagonal system."""
        from scipy.linalg.lapack import dtbtrs

        modal = np.concatenate([gains[..., :1], gains], axis=-1)
        modal[..., self._starts] = states
        solved = dtbtrs(self._band, modal.reshape(-1, self._band.shape[1]).T, uplo="L", diag="U")[0]
        rise = np.zeros((*modal.shape[:-2], len(self.rate), modal.shape[-1]))
        rise[..., self._free, :] = self._to_nodes @ solved.T.reshape(modal.shape)
        return rise


def _step_integrals(rates: Floats, steps: Floats) -> tuple[Floats, Floats]:
    """For each mode and step Δ: exp(−λΔ), and ∫ exp(−λ(Δ − t)) tᵏ dt = k! Δᵏ⁺¹ φₖ₊₁(−λΔ) for k up to 3."""
    _, first, which = np.unique(steps.astype(np.float32), return_index=True, return_inverse=True)
    distinct = steps[first]
    z = -np.outer(rates, distinct)
    small = np.abs(z) < _SMALL_EXPONENT
    near, far = np.where(small, z, 0.0), np.where(small, -1.0, z)
    series = [np.polyval(1 / np.cumprod(np.arange(1.0, 11))[:2:-1], near)]
    closed = [np.expm1(far) / far]
    for upward, downward in zip((1, 1 / 2, 1 / 6), (1 / 6, 1 / 2, 1), strict=True):
        closed.append((closed[-1] - upward) / far)
        series.insert(0, downward + near * series[0])
    scales = np.array([distinct, distinct**2, 2 * distinct**3, 6 * distinct**4])[:, None]
    return np.exp(z)[:, which], (scales * np.where(small, series, closed))[..., which]
