"""Where a series stops drifting, judged against its own noise."""

from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.noise import white_noise

FEWEST_SAMPLES = 3  # a line through fewer has no residual
_SIGNIFICANT = 3.5  # standard deviations; chance passes it in one of 2000 tests, and a series takes many
_SHORTEST_SHARE = 0.2  # of the series; any curve looks flat over a shorter end
_CANDIDATES = 100  # starts to try, which places the start to 1 % of the series


@dataclass(frozen=True)
class Approach:
    """`final + remaining * exp(-(t - t_last) / time_constant)`, fitted to the end of a series."""

    final: float
    remaining: float
    time_constant: float
    resolved: bool
    """False if the series is too straight to show its time constant, which is then a lower bound."""

    def wait(self, tolerance: float) -> float:
        """The further time until the series is within `tolerance` of its final value."""
        return self.time_constant * float(np.log(max(abs(self.remaining) / tolerance, 1.0)))


@dataclass(frozen=True)
class Steady:
    """The samples from `start` on are the ones to average."""

    start: int
    settled: bool
    noise: float
    drift: float
    """The change across those samples, by a straight line."""
    approach: Approach | None = None
    """How the series is still moving, if it is not settled."""


def find_steady(times: Floats, values: Floats, tolerance: float = 0.0, noise: float | None = None) -> Steady:
    """The longest final stretch whose drift is lost in the noise, or is below `tolerance`.

    It must hold a fifth of the series. Otherwise the series is not settled, and its last fifth is given.
    `noise` is the standard deviation of one sample; by default it is taken from the later half.
    """
    count = len(values)
    if count < FEWEST_SAMPLES:
        return Steady(0, False, noise or 0.0, float(values[-1] - values[0]))
    if noise is None:
        noise = white_noise(values[max(0, min(count // 2, count - 12)) :])
    noise = max(noise, 1e-12 * float(np.abs(values).max()))
    latest = count - max(FEWEST_SAMPLES, round(_SHORTEST_SHARE * count))
    for start in np.unique(np.linspace(0, latest, _CANDIDATES).astype(int)):
        drift, u_drift = linear_drift(times[start:], values[start:], noise)
        # A line barely feels the tail of a transient in the first few samples.
        head = max(1, (count - start) // 10)
        step = abs(values[start : start + head].mean() - values[start + head :].mean())
        u_step = noise * (1 / head + 1 / (count - start - head)) ** 0.5
        if abs(drift) <= max(_SIGNIFICANT * u_drift, tolerance) and step <= max(
            _SIGNIFICANT * u_step, tolerance
        ):
            return Steady(int(start), True, noise, drift)
    later = max(0, min(count // 2, count - 5))
    drift, _ = linear_drift(times[latest:], values[latest:], noise)
    return Steady(latest, False, noise, drift, fit_approach(times[later:], values[later:], noise))


def linear_drift(times: Floats, values: Floats, noise: float) -> tuple[float, float]:
    """The change from first to last sample by a straight line, and its standard uncertainty."""
    centred = (times - times.mean()) / (np.ptp(times) or 1.0)
    spread = float(centred @ centred) or 1e-300
    return float(centred @ (values - values.mean())) / spread, noise / spread**0.5


def fit_approach(times: Floats, values: Floats, noise: float) -> Approach:
    """The exponential that fits best, among time constants from 1/50 to 10 times the duration."""
    elapsed = times - times[0]
    constants = (elapsed[-1] or 1.0) * np.geomspace(0.02, 10, 160)
    centred = values - values.mean()
    chi_squared, approaches = [], []
    for constant in constants:
        decay = np.exp(-elapsed / constant)
        shape = decay - decay.mean()
        size = float(shape @ centred) / (float(shape @ shape) or 1.0)
        chi_squared.append(float(np.sum((centred - size * shape) ** 2)))
        approaches.append(
            (float(values.mean() - size * decay.mean()), float(size * decay[-1]), float(constant))
        )
    plausible = np.array(chi_squared) <= min(chi_squared) + 4 * noise**2
    resolved = not plausible[-1]
    return Approach(*approaches[int(np.argmin(chi_squared) if resolved else np.argmax(plausible))], resolved)
