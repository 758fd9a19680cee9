"""Starting values, and what is known of the ambient beforehand."""

from dataclasses import replace
from itertools import product

import numpy as np

from irwire.core.stats.least_squares import Prior
from irwire.thermography.fin.fit.problem import U_THERMOMETER
from irwire.thermography.fin.model.steady import LossShape
from irwire.thermography.fin.transient.fit.problem import Problem, Properties

# K. A wire that has come to rest is this near the air, by its sensors' own reading.
_U_AT_REST = 0.3
# The starting values tried: α t/L² over the recording, and m L.
_FOURIER_NUMBERS, _FIN_NUMBERS = np.geomspace(1e-3, 1e3, 13), (0.5, 2.0, 6.0)
# The slowest sine modes, which are wide enough to average over flaws in the coating.
_MODES = 3


def ambient_prior(problem: Problem) -> Prior:
    """The far end lies nearest to it, and the other readings show how much farther it may be."""
    kelvin = problem.filled
    if problem.at_rest:
        return Prior(float(kelvin[:, 0].mean()), float(np.hypot(_U_AT_REST, kelvin[:, 0].std())))
    if problem.room:
        return Prior(problem.room.value, float(np.hypot(problem.room.u, U_THERMOMETER)))
    return Prior(float(kelvin[-1].mean()), 2 * float(np.ptp(kelvin)) + _U_AT_REST)


def starting_values(problem: Problem, shape: LossShape) -> list[Properties]:
    """One or a few, each of which is worth a fit."""
    ambient = ambient_prior(problem).mean
    if problem.blocks.filmed and problem.far_end == "measured":
        diffusivity, rate = _by_regression(problem)
        if diffusivity > 0:
            least = min(_FIN_NUMBERS) / float(np.ptp(problem.blocks.position))
            return [Properties(diffusivity, max(rate / diffusivity, least**2), ambient, shape)]
    return _from_grid(problem, ambient, shape)


def _by_regression(problem: Problem) -> tuple[float, float]:
    """α and α m² from the weak form of the equation, which is linear in both."""
    blocks = problem.blocks
    x, rise = blocks.position - blocks.position[0], problem.filled - problem.filled[-1].mean()
    waves = np.pi / x[-1] * np.arange(1, _MODES + 1)[:, None]
    modes = np.sin(waves * x) * np.gradient(x) @ rise
    curvatures = waves * (rise[0] - np.cos(waves * x[-1]) * rise[-1]) - waves**2 * modes
    smooth = np.ones(len(blocks.times) - 1, dtype=bool)
    smooth[blocks.starts[1:] - 1] = False
    columns = [(part[:, 1:] + part[:, :-1]) / 2 for part in (curvatures, -modes)]
    columns.append(np.diff(modes) / np.diff(blocks.times))
    # Less their means, which the ambient and the offsets move.
    *design, rates = ((c[:, smooth] - c[:, smooth].mean(axis=1, keepdims=True)).ravel() for c in columns)
    diffusivity, rate = np.linalg.lstsq(np.transpose(design), rates)[0]
    return float(diffusivity), float(rate)


def _from_grid(problem: Problem, ambient: float, shape: LossShape) -> list[Properties]:
    """The best for the readings, and for their steps in time, which a wrong m or ambient hardly reaches."""
    blocks, tips = problem.blocks, [np.inf]
    span = float(np.ptp(blocks.position))
    if problem.far_end == "tip":
        tips = [span / 2, 4 * span] if problem.tip is None else [problem.tip]
    trials = [
        Properties(fourier * span**2 / float(np.ptp(blocks.times)), (fin / span) ** 2, ambient, shape, tip)
        for fourier, fin, tip in product(_FOURIER_NUMBERS, _FIN_NUMBERS, tips)
    ]
    residuals = [np.where(problem.used, blocks.kelvin - problem.modelled(wire), np.nan) for wire in trials]
    by_level = trials[np.argmin([np.nanvar(each) for each in residuals])]
    by_steps = trials[np.argmin([np.nanvar(np.diff(each)) for each in residuals])]
    # Between few sensors an unknown starting state favours too slow a wire, so a faster one is tried too.
    return list(dict.fromkeys([by_level, by_steps, replace(by_steps, diffusivity=4 * by_steps.diffusivity)]))
