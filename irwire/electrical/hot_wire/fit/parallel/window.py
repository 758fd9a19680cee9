"""How long a model holds, judged from its residuals and from the sizes of sample and heater.

A face is felt as an image source, E₁(delay/t) with a long delay. Searching for that shape finds it well
before the residuals look wrong, which matters because the fitted values absorb most of it.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit, fit_curve
from irwire.electrical.hot_wire.fit.parallel.parameters import ParallelModel
from irwire.electrical.hot_wire.fit.parallel.problem import Problem
from irwire.electrical.hot_wire.fit.parallel.score import Term, try_term
from irwire.electrical.hot_wire.model.rise import line_shape

Limit = Literal["residuals", "sample size", "heater length", "end of the log"]

# A face's effect grows about fivefold in one such step.
_GROWTH = 1.3
# In delays. Any shorter window fits whatever is wrong, and gives k only by extrapolation.
_SHORTEST_IN_DELAYS = 3.0
# Twice the parameters of the simplest fit.
_FEWEST_BLOCKS = 12
# The relative u of k below which a fit may start the next one, and below which it is the only start.
_PRECISE_ENOUGH_TO_FOLLOW, _SETTLED = 0.1, 0.01
# These span a factor of three in the window's end.
_RIVALS = 4
# kt/(Ce²) up to which faces at a distance e move k by under 0.1 %, and up to which they take 2 % of the rise.
FOURIER_UNFELT, _FOURIER_MODELLED = 0.15, 0.4
# kt/(CL²) up to which the ends of a heater of length L take 0.2 % of the rise, and up to which about 10 %.
FOURIER_OF_LENGTH, _FOURIER_OF_ENDS = 0.025, 0.25
# In windows: from a face that is well felt to one that is just felt.
_IMAGE_DELAYS = (1.0, 2.0, 4.0, 8.0)
# In standard deviations; about the p-value of 1e-3 that every comparison of models asks for.
_SIGNIFICANT = 3.0
# Shares of k: less than the model's own error, and so much that a longer window is pointless.
_HARMLESS_SHIFT, _GROSS_SHIFT = 0.001, 0.02
# Far past the limit, the departure itself would pass for noise.
_MOST_GROWTH_OF_NOISE = 2.0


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


@dataclass(frozen=True)
class Departure:
    """The image source that fits the residuals best."""

    significance: float
    shift: float
    """The share by which it would change the conductivity."""
    noise: float
    """Of one reading, by the other residuals."""

    @property
    def harmless(self) -> bool:
        return self.significance <= _SIGNIFICANT or self.shift <= _HARMLESS_SHIFT

    @property
    def gross(self) -> bool:
        return self.significance > 3 * _SIGNIFICANT and self.shift > _GROSS_SHIFT


def _find_departure(found: CurveFit, earlier_noise: float) -> Departure:
    """`earlier_noise` is the least `noise` of the shorter windows."""
    since_on = found.curve.times - found.values["switched_on"]
    since_off = found.curve.times - found.values.get("switched_off", math.inf)

    def image(delay: float) -> Term:
        return try_term(found, line_shape(since_on, delay) - line_shape(since_off, delay))

    term = max((image(n * found.window[1]) for n in _IMAGE_DELAYS), key=lambda one: one.significance)
    most = _MOST_GROWTH_OF_NOISE * max(earlier_noise, found.problem.noise) / found.noise
    shift = abs(term.size * term.slopes["conductivity"]) / found.values["conductivity"]
    return Departure(replace(term, noise=min(term.noise, most)).significance, shift, term.noise * found.noise)


def scan_windows(problem: Problem, model: ParallelModel, after: CurveFit | None = None) -> Scan:
    """Grow the window for as long as `model` holds, from the start or from the fit `after`."""
    times = problem.curve.times[problem.curve.times > 0]
    end = max(_SHORTEST_IN_DELAYS * problem.delay, times[min(_FEWEST_BLOCKS, len(times)) - 1])
    end = after.window[1] * _GROWTH if after else end
    fits: list[CurveFit] = []
    departures: list[Departure] = []
    limit: tuple[float, Limit] = math.inf, "end of the log"
    while True:
        end = _clear_of_switch_off(problem, end)
        end = float(end if end * _GROWTH**0.5 < times[-1] else times[-1])
        # A short window can have a false minimum, which must not be handed on.
        starts: list[dict[str, float] | None] = [after.values] if after else []
        starts += [None] if after is None or after.precision > _SETTLED else []
        trials = [fit_curve(problem, model, (0.0, end), start) for start in starts]
        fits.append(min(trials, key=lambda trial: trial.chi_squared))
        departures.append(_find_departure(fits[-1], min((d.noise for d in departures), default=math.inf)))
        held = any(departure.harmless for departure in departures)
        if fits[-1].precision < _PRECISE_ENOUGH_TO_FOLLOW:
            after = fits[-1]
            if departures[-1].harmless or not held:
                limit = _size_limit(after)
        # Looking a little past a limit shows whether a face is already at work before it.
        if end >= min(times[-1], limit[0] * _GROWTH) or (held and departures[-1].gross):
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
    if fits[-1].window[1] > limit[0] and allowed <= trusted:
        trusted, limited_by = allowed, limit[1]
    return Scan(fits[trusted - 1], tuple(fits[: trusted - 1][-_RIVALS:]), limited_by)


def _size_limit(found: CurveFit) -> tuple[float, Limit]:
    sizes = {name: value.nominal_value for name, value in found.problem.inputs.items()} | found.values
    to_side = (sizes.get("width", math.inf) - sizes["distance"]) / 2
    nearest = min(sizes.get("thickness", math.inf), to_side)
    of_sample = (_FOURIER_MODELLED if "thickness" in found.values else FOURIER_UNFELT) * nearest**2
    fourier = _FOURIER_OF_ENDS if found.problem.has_ends else FOURIER_OF_LENGTH
    of_heater = fourier * sizes.get("heater_length", math.inf) ** 2
    if of_sample <= of_heater:
        return of_sample / found.diffusivity, "sample size"
    return of_heater / found.diffusivity, "heater length"


def _clear_of_switch_off(problem: Problem, end: float) -> float:
    """A window must end before a guessed switch-off, or late enough to determine it."""
    if "switched_off" in problem.freed and end > 0.8 * problem.duration:
        return max(end, problem.duration + problem.delay)
    return end
