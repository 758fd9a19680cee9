"""Finding an input or an assumption that the log contradicts.

A switch-on that is a second off, or a thermocouple lighter than stated, makes the residuals depart early.
That passes for a face of the sample, and the short window that is left can fit well with a grossly wrong
result. So each suspect is freed in turn, and stays free if the log then fits far better.
"""

from dataclasses import dataclass, replace

from irwire.core.stats.noise import correlation_length
from irwire.electrical.hot_wire.fit.curve import CurveFit, Problem, fit_curve
from irwire.electrical.hot_wire.fit.model_choice import Choice, choose

# The two wires act almost alike, so the sensor stands for an error in either.
OF_WIRES = frozenset({"sensor_diameter", "sensor_heat_capacity"})
# Falls in the sum of squares, in units of the noise's variance.
_WORTH_A_LOOK, _CLEARLY_BETTER = 4.0**2, 5.0**2
# A freed value can also hide the onset of a face, which a window this much shorter no longer holds.
_SHORTENED = 1 / 1.3
_FAR_OFF = 4.0
# A wrong suspect leads the solver down a long, flat valley, whose end does not matter.
_ROUGHLY = 5e-4
_HARMLESS = {"conductivity": 0.005, "heat_capacity": 0.015}


_Trials = list[tuple[Problem, CurveFit]]


@dataclass(frozen=True)
class Revision:
    choice: Choice
    """With whatever the log contradicts fitted."""
    unconfirmed: tuple[CurveFit, ...] = ()
    """A fit for each suspect that was left as it is."""
    as_stated: CurveFit | None = None
    """If anything was revised, the same window without that."""
    equally_good: tuple[CurveFit, ...] = ()
    """The same window with another suspect in its place, where the log cannot tell which it is."""


def revise(choice: Choice) -> Revision:
    stated = choice.problem
    trials = _trials(stated, choice.telling)
    while better := _revise_once(choice, trials):
        choice, trials = better, _trials(better.problem, better.telling)
    best, unconfirmed = choice.automatic.best, tuple(fit for _, fit in trials)
    if choice.problem is stated:
        return Revision(choice, unconfirmed)
    others = tuple(fit for _, fit in _trials(stated, best) if _gain(fit, best) < _WORTH_A_LOOK)
    return Revision(choice, unconfirmed, _refit(stated, best), others)


def _revise_once(choice: Choice, trials: _Trials) -> Choice | None:
    if not trials or _gain(choice.telling, trials[0][1]) < _WORTH_A_LOOK:
        return None
    revised = choose(trials[0][0], choice.heater_length)
    # The longer window that now holds tells the suspects apart better.
    likeliest = _trials(choice.problem, revised.automatic.best)[0][0]
    if likeliest.guessed != revised.problem.guessed:
        revised = choose(likeliest, choice.heater_length)
    return revised if _is_confirmed(revised, choice) else None


def _trials(problem: Problem, near: CurveFit) -> _Trials:
    """Each suspect freed over the window of `near`, with the best fit first."""
    freed = (replace(problem, guessed=problem.guessed | names) for names in _suspects(problem))
    return sorted(((one, _refit(one, near)) for one in freed), key=lambda trial: trial[1].squares)


def _suspects(problem: Problem) -> list[set[str]]:
    suspects = []
    if not {"switched_on", "step"} & problem.guessed and "switched_on" not in problem.logged:
        suspects.append({"switched_on", "switched_off"} & problem.inputs.keys() - problem.logged)
    if "sensor_diameter" in problem.inputs and not OF_WIRES & problem.guessed:
        suspects += [{name} for name in sorted(OF_WIRES)]
    if not {"switched_on", "switched_off"} & problem.guessed:
        suspects.append({"step"})
    if problem.drift:
        suspects.append({"bend"})
    return [names for names in suspects if not names <= problem.guessed]


def _is_confirmed(revised: Choice, before: Choice) -> bool:
    best, earlier = revised.automatic.best, before.automatic.best
    if all(abs(best.values[name] / earlier.values[name] - 1) < most for name, most in _HARMLESS.items()):
        return False
    shorter = fit_curve(revised.problem, best.model, (0.0, _SHORTENED * best.window[1]), best)
    return _gain(_refit(before.problem, shorter), shorter) > _CLEARLY_BETTER


def _refit(problem: Problem, other: CurveFit) -> CurveFit:
    """A fit that is far off may sit in a false minimum, so it is not the only start."""
    starts = [other] if other.excess < _FAR_OFF else [other, None]
    return min(
        (fit_curve(problem, other.model, other.window, one, _ROUGHLY) for one in starts),
        key=lambda f: f.squares,
    )


def _gain(before: CurveFit, after: CurveFit) -> float:
    variance = max(after.excess, 1.0) * correlation_length(after.fit.residuals)
    return (before.squares - after.squares) / variance
