"""The fitted rate and rise of a shot, with all that their uncertainty holds."""

import math
from dataclasses import replace

import numpy as np

from irwire.core.stats.budget import Uncertain, fitted, stated
from irwire.core.stats.rivals import with_effect
from irwire.reference.flash.experiment import Pulse, Sample
from irwire.reference.flash.fit.model_choice import MEASURED, Solution


def rate_and_rise(solution: Solution, pulse: Pulse) -> tuple[Uncertain, Uncertain]:
    """a/L² in 1/s, and the rise that the disc would have had without loss, in the signal's unit."""
    guess, fit = solution.problem.guess, solution.fit
    given = {"duration": pulse.duration, "start": pulse.start}
    inputs = {key: stated(f"{key} of the pulse", its) / guess.half_time for key, its in given.items() if its}
    # The priors are so wide that lines of their own would all but vanish, so they stay in the covariance.
    numbers = fitted(replace(fit, priors={}), inputs)
    of_rate, of_rise = np.sqrt(np.maximum(np.diag(solution.model_covariance), 0.0))
    shifts = dict(
        zip(MEASURED, (of_rate, math.copysign(of_rise, solution.model_covariance[0, 1])), strict=True)
    )
    numbers = with_effect(numbers, "choice of model", shifts)
    # A step may be heat, which belongs to the rise, or only an offset of the detector.
    numbers = with_effect(numbers, "step at the shot", {"rise": solution.values["step"]})
    return numbers["rate"] / guess.half_time, numbers["rise"] * abs(guess.height)


def stated_heat_capacity(disc: Sample, owner: str = "") -> Uncertain | None:
    """Per volume. `owner` ends the names of its lines in the budget."""
    if disc.density and disc.specific_heat:
        return stated(f"density{owner}", disc.density) * stated(f"specific heat{owner}", disc.specific_heat)
    return stated(f"heat capacity{owner}", given) if (given := disc.volumetric_heat_capacity) else None
