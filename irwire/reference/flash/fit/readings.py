"""Which readings a fit can trust: not those that the pulse disturbed, nor those at the end of the range."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.reference.flash.fit.model_choice import Solution
from irwire.reference.flash.fit.problem import JUMPS, Problem
from irwire.reference.flash.fit.start import BLOCKS_PER_HALF_TIME

# In half times after the pulse. The rise is still under 0.1 % there, so a first fit can do without them.
EARLY = 0.2
_BLOCK = 1 / BLOCKS_PER_HALF_TIME  # its width in half times, by which a block can straddle the shot
# In root-mean-square residuals. At most one block in 25 can lie so far out, so this hides no poor fit.
_OUTLIER = 5.0
# Noise that repeats a value by chance does so at every level, not this many times longer at the highest.
_CLIPPED_RUN = 10


def without_early_blocks(problem: Problem) -> Problem:
    early = _early(problem)
    return replace(problem, used=~early) if early.mean() < 0.5 else problem


def with_sound_blocks(solution: Solution) -> Problem:
    """All the blocks but outliers. Glare fades, so the early ones up to the last outlier go with it."""
    problem = solution.problem
    residuals = (problem.signal - problem.curve(solution.values, problem.time)) * np.sqrt(problem.counts)
    scatter = max(float(np.sqrt(np.mean(residuals[problem.used] ** 2))), solution.noise)
    outliers, early = np.abs(residuals) > _OUTLIER * scatter, _early(problem)
    # Where the signal jumps, a block's mean is not its value at the middle.
    jumps = not solution.present.isdisjoint((*JUMPS, "glare"))
    least = (problem.duration or 0.0) + _BLOCK if jumps else -np.inf
    disturbed = early & (problem.time <= problem.time[outliers & early].max(initial=least))
    return replace(problem, used=~outliers & ~disturbed)


def clipped(upright: Floats) -> Mask:
    """The readings that sit at the top of the detector's range. The signal must be one that rises."""
    firsts = np.flatnonzero(np.diff(upright, prepend=np.inf))
    runs, at_top = np.diff(firsts, append=len(upright)), upright[firsts] == upright.max()
    if runs[at_top].max() < _CLIPPED_RUN * runs[~at_top].max(initial=1):
        return np.zeros(len(upright), dtype=bool)
    # Near the limit only the readings that noise pulled down remain, so the whole stretch goes.
    top = upright == upright.max()
    return np.logical_or.accumulate(top) & np.logical_or.accumulate(top[::-1])[::-1]


def _early(problem: Problem) -> Mask:
    return (problem.time > -_BLOCK) & (problem.time < (problem.duration or 0.0) + EARLY)
