"""Averaging a long series into blocks, which a fit can use in its place."""

import numpy as np

from irwire.core.arrays import Floats


def block_means(position: Floats, *series: Floats) -> tuple[Floats, ...]:
    """The number of readings in each block, then the block means of each series.

    A block holds the readings whose `position`, which must not fall, has the same whole part.
    """
    starts = np.flatnonzero(np.diff(np.floor(position), prepend=-np.inf))
    counts = np.diff(starts, append=len(position)).astype(float)
    return counts, *(np.add.reduceat(values, starts) / counts for values in series)
