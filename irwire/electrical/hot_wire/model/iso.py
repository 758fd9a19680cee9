"""M0, the reading of ISO 8894-2 as Jannot and Degiovanni describe it, and their plateau reading.

For a line source θ = φ E₁(u)/(4πk) with u = d²C/(4kt), so U = θ(2t)/θ(t) gives u, and θ then gives k.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats, Mask

# These limits are those of ISO 8894-2, as the paper gives them.
LOWEST_RATIO, HIGHEST_RATIO = 1.5, 2.4
MOST_DEVIATION = 0.05
# The fewest that give a mean and a spread about a trend.
FEWEST_RATIOS = 3
# In time; about ten blocks, which is short enough to fit between the wires' effect and the faces'.
_PLATEAU_SPAN = 1.4
# In d ln k/d ln t: k(t) then stays within about 5 % of its mean while the time doubles.
_STEEPEST_PLATEAU = 0.15
# The ratios that the table in `invert_ratio` covers.
_INVERTIBLE = 1.03, 1e6


@dataclass(frozen=True)
class StandardCurve:
    """k(t), and the diffusivity, for each time t whose double is in the log."""

    times: Floats
    ratios: Floats
    conductivities: Floats
    diffusivities: Floats

    def between(self, start: float, end: float) -> Mask:
        return (self.times >= start) & (self.times <= end)

    def ratio_window(self) -> Mask:
        """Where U falls from 2.4 to 1.5."""
        past = np.logical_or.accumulate(self.ratios < LOWEST_RATIO)
        early = np.logical_or.accumulate(((self.ratios > HIGHEST_RATIO) & ~past)[::-1])[::-1]
        return ~past & ~early

    def plateau(self, limit: float) -> Mask:
        """The flattest stretch near the semi-infinite `limit`: after the wires' effect, before the faces'.

        It is empty if k(t) never levels off, as in a light material.
        """
        last = min(limit, self.times.max(initial=0.0))
        # Early on, the wires' heat gives k(t) a minimum, which is flat too.
        late = self.ratios <= HIGHEST_RATIO
        ends = last * np.geomspace(1, 1 / 3, 12)

        def steepness(mask: Mask) -> float:
            if mask.sum() < FEWEST_RATIOS:
                return math.inf
            return abs(np.polyfit(np.log(self.times[mask]), np.log(self.conductivities[mask]), 1)[0])

        flattest = min((late & self.between(end / _PLATEAU_SPAN, end) for end in ends), key=steepness)
        return flattest & (steepness(flattest) <= _STEEPEST_PLATEAU)


def invert_ratio(ratios: ArrayLike) -> Floats:
    """The u for which E₁(u/2)/E₁(u) is each ratio, by Newton's method in log u."""
    from scipy import special

    target = np.log(np.asarray(ratios, dtype=float))
    table = np.geomspace(1e-14, 60, 200)
    u = np.exp(np.interp(target, np.log(special.exp1(table / 2) / special.exp1(table)), np.log(table)))
    for _ in range(3):
        half, whole = special.exp1(u / 2), special.exp1(u)
        u = u * np.exp((target - np.log(half / whole)) / (np.exp(-u) / whole - np.exp(-u / 2) / half))
    return u


def standard_curve(
    times: Floats, rise: Floats, power_per_length: float, distance: float, least_rise: float = 0.0
) -> StandardCurve:
    """k(t) from the rise during the heating, at `times` since switch-on, once it exceeds `least_rise`.

    `times` (s) and `rise` (K) have the shape (readings,). The power is in W/m and the distance in m.

    >>> from scipy.special import exp1
    >>> times = np.arange(1.0, 400.0)
    >>> curve = standard_curve(times, exp1(50 / times), 4 * math.pi * 0.2, 0.01, least_rise=0.1)
    >>> round(float(curve.conductivities[curve.ratio_window()].mean()), 4)
    0.2
    """
    from scipy import special

    usable = (times > 0) & (2 * times <= times[-1]) & (rise > least_rise)
    at, value = times[usable], rise[usable]
    ratios = np.interp(2 * at, times, rise) / value
    kept = (ratios > _INVERTIBLE[0]) & (ratios < _INVERTIBLE[1])
    u = invert_ratio(ratios[kept])
    conductivities = power_per_length * special.exp1(u) / (4 * math.pi * value[kept])
    return StandardCurve(at[kept], ratios[kept], conductivities, distance**2 / (4 * u * at[kept]))


def mean_and_deviation(times: Floats, values: Floats) -> tuple[float, float]:
    """The mean over time, and the largest departure from it as a share."""
    mean = float(np.trapezoid(values, times) / np.ptp(times))
    return mean, float(np.abs(values / mean - 1).max())
