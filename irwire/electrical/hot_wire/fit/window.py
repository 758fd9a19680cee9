"""How long a model holds, judged from its residuals and from the sizes of sample and heater."""

import math
from dataclasses import dataclass
from typing import Literal

from irwire.electrical.hot_wire.fit.curve import CurveFit, FittedModel, Problem, fit_curve
from irwire.electrical.hot_wire.fit.departure import Departure, find_departure

Limit = Literal["residuals", "sample size", "heater length", "end of the log"]

_GROWTH = 1.3
_FIRST_WINDOW_IN_DELAYS = 1.5
_FEWEST_BLOCKS = 12
_PRECISE_ENOUGH_TO_FOLLOW, _SETTLED = 0.1, 0.01
_RIVALS = 4
# The first moments of a probe depend on how it is built inside.
_SKIPPED_BY_CYLINDER = 0.01
# kt/(Ce²) up to which faces at a distance e can be ignored, and up to which their model is trusted.
FOURIER_UNFELT, _FOURIER_MODELLED = 0.15, 0.4
# kt/(CL²) up to which the middle of a heater of length L does not feel its ends.
FOURIER_OF_LENGTH = 0.025
SHORTEST_IN_DELAYS = 4.0


@dataclass(frozen=True)
class Scan:
    """The fit of one model over the longest window in which it holds."""

    best: CurveFit
    rivals: tuple[CurveFit, ...]
    """Fits over other windows, which would have been about as good a choice."""
    limited_by: Limit
    holds: bool = True
    """False if the residuals depart from the model in every window."""

    @property
    def end(self) -> float:
        return self.best.window[1]


def scan_windows(
    problem: Problem, model: FittedModel, heater_length: float = math.inf, after: CurveFit | None = None
) -> Scan:
    """Grow the window for as long as `model` holds, from the start or from the fit `after`."""
    times = problem.curve.times[problem.curve.times > 0]
    end = max(_FIRST_WINDOW_IN_DELAYS * problem.delay, times[min(_FEWEST_BLOCKS, len(times)) - 1])
    end = after.window[1] * _GROWTH**2 if after else end
    skipped = _SKIPPED_BY_CYLINDER if model == "cylinder" else 0.0
    fits: list[CurveFit] = []
    departures: list[Departure] = []
    limit: tuple[float, Limit] = math.inf, "end of the log"
    while True:
        end = _clear_of_switch_off(problem, end)
        end = float(end if end * _GROWTH**0.5 < times[-1] else times[-1])
        # A short window can have a false minimum, which must not be handed on.
        starts = [after, None] if after and after.precision > _SETTLED else [after]
        trials = [fit_curve(problem, model, (skipped * end, end), start) for start in starts]
        fits.append(min(trials, key=lambda trial: trial.squares))
        departures.append(find_departure(fits[-1], min((d.variance for d in departures), default=math.inf)))
        held = any(departure.harmless for departure in departures)
        if fits[-1].precision < _PRECISE_ENOUGH_TO_FOLLOW:
            after = fits[-1]
            if departures[-1].harmless or not held:
                limit = _size_limit(problem, after, heater_length)
        # Looking a little past a limit shows whether a face is already at work before it.
        finished = end >= limit[0] * _GROWTH or (held and departures[-1].gross)
        if end >= times[-1] or (finished and end > SHORTEST_IN_DELAYS * problem.delay):
            return _choose(fits, departures, limit)
        end *= _GROWTH


def _choose(fits: list[CurveFit], departures: list[Departure], limit: tuple[float, Limit]) -> Scan:
    allowed = max(sum(fit.window[1] <= limit[0] for fit in fits), 1)
    holding = [index for index, departure in enumerate(departures) if departure.harmless]
    if not holding:
        least = min(range(allowed), key=lambda index: departures[index].shift)
        return Scan(fits[least], tuple(fits[:allowed]), "residuals", holds=False)
    # What showed in one window was already at work in the one before, so that is left out too.
    trusted = len(fits) if holding[-1] == len(fits) - 1 else max(holding[-1], 1)
    limited_by: Limit = "end of the log" if trusted == len(fits) else "residuals"
    if allowed < len(fits) and allowed <= trusted:
        trusted, limited_by = allowed, limit[1]
    return Scan(fits[trusted - 1], tuple(fits[: trusted - 1][-_RIVALS:]), limited_by)


def _size_limit(problem: Problem, found: CurveFit, heater_length: float) -> tuple[float, Limit]:
    sizes = {name: value.nominal_value for name, value in problem.inputs.items()} | found.values
    to_side = (sizes.get("width", math.inf) - sizes.get("distance", 0.0)) / 2
    nearest = min(sizes.get("thickness", math.inf), to_side)
    modelled = "thickness" in found.values
    of_sample = (_FOURIER_MODELLED if modelled else FOURIER_UNFELT) * nearest**2 / found.diffusivity
    # A short heater is better used a little too long, with a warning, than not at all.
    of_heater = max(
        FOURIER_OF_LENGTH * heater_length**2 / found.diffusivity, SHORTEST_IN_DELAYS * problem.delay
    )
    return (of_sample, "sample size") if of_sample <= of_heater else (of_heater, "heater length")


def _clear_of_switch_off(problem: Problem, end: float) -> float:
    """A window must end before a guessed switch-off, or late enough to determine it."""
    if "switched_off" in problem.guessed and end > 0.8 * problem.duration:
        return max(end, problem.duration + problem.delay)
    return end
