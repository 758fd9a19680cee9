"""Readings that stand far from their neighbours: a Hampel filter that spares steps and true peaks."""

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.noise import white_noise

# In standard deviations. Real noise has heavier tails than the normal, and a smaller spike does little harm.
THRESHOLD = 8.0
# A running median this long ignores up to three spikes in a row.
WINDOW = 7
# The median cuts off a true peak by about as much as the readings around it differ.
_PEAK_STEPS = 3.0
# The first reading of a transient can lie many steps from the next, as with √t or ln t.
_END_ALLOWANCE = 10.0
# If more readings than this stand out, they are the signal.
_MOST_SPIKES = 0.25


def find_spikes(
    values: Floats, threshold: float = THRESHOLD, *, noise: float | None = None, window: int = WINDOW
) -> Mask:
    """Where `values` depart from their running median by over `threshold` times the `noise` of a reading."""
    from scipy import ndimage

    if len(values) < 5:
        return np.zeros(len(values), dtype=bool)
    noise = white_noise(values) if noise is None else noise
    smooth = ndimage.median_filter(values, window, mode="mirror")
    steps = ndimage.maximum_filter1d(np.abs(np.diff(smooth, prepend=smooth[0])), window + 2)
    limits = threshold * noise + _PEAK_STEPS * steps
    limits[[0, -1]] *= _END_ALLOWANCE
    spikes = np.abs(values - smooth) > limits
    return spikes if spikes.mean() <= _MOST_SPIKES else np.zeros_like(spikes)
