"""What a drift that is slow, or hidden in the noise, can still do to the result.

A wire that stores heat as it warms has m² too large by the share τ θ̇/θ, with τ = C/(k m²).
"""

from collections.abc import Sequence

import numpy as np

from irwire.core.notes import Notes
from irwire.thermography.fin.budget.conductivity import Measured
from irwire.thermography.imaging.frames.steady_image import MOST_REMAINING, SteadyImages

MOST_STORED = 0.01
"""The bias of m² that stored heat may cause. More would be several times the u of a sound recording."""
# Dense solids differ little in heat capacity per volume (J/m³/K).
_METAL_CAPACITY, _POLYMER_CAPACITY = 3.5e6, 2e6
# In W/m/K. No common alloy conducts less, and no common polymer as much.
_LEAST_METAL_CONDUCTIVITY = 5.0


def drift_uncertainty(images: SteadyImages, wires: Sequence[Measured], notes: Notes) -> float:
    """The relative uncertainty of a conductivity from the wires not being quite steady."""
    settlings = [view.settling for view in images.views if view.settling.verifiable]
    remaining = max((settling.remaining for settling in settlings), default=0.0)
    constants = [_time_constant(wire.k, wire.m) for wire in wires if wire.k and wire.m]
    rates = [settling.rate() for settling in settlings if settling.timed]
    if not constants or not rates:
        return remaining
    slowest = max(constants)
    bias = slowest * max(max(abs(rate) - 2 * u, 0.0) for rate, u in rates)
    if remaining <= MOST_REMAINING:  # or else the warning has been given
        wait = slowest * np.log(max(10 * bias / MOST_REMAINING, 1.0))
        notes.check(
            "not-steady",
            "bias of m² from the drift within the averaged frames",
            bias,
            at_most=MOST_STORED,
            warning=f"The wires drift slowly. With their time constant of about {slowest:.0f} s, that "
            f"biases m² by {bias:.1%}. Hold the base steady, and wait about {wait:.0f} s longer.",
        )
        hidden = 2 * slowest * max(u for _, u in rates)
        notes.check(
            "steady-unverified",
            "bias of m² that a drift hidden in the noise could cause",
            hidden,
            at_most=2 * MOST_STORED,
            warning=f"The recording is too short against the wires' time constant of about {slowest:.0f} s "
            f"to show that they were steady; m² could be {hidden:.0%} off. Record for at least that time.",
        )
    # Both wires are biased the same way, so about half of it drops out of the ratio.
    return max(remaining, slowest * max(abs(rate) for rate, _ in rates) / 2)


def _time_constant(conductivity: float, m: float) -> float:
    """The slowest time constant of a typical solid wire, in seconds."""
    capacity = _METAL_CAPACITY if conductivity > _LEAST_METAL_CONDUCTIVITY else _POLYMER_CAPACITY
    return capacity / (conductivity * m**2)
