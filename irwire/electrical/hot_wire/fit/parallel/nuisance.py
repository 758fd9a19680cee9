"""Finding an input or an assumption that the log contradicts.

A switch-on that is a second off, or a thermocouple lighter than stated, makes the residuals depart early.
That passes for a face of the sample, and the short window that is left can fit well with a wrong result. So
each suspect is freed in turn, and stays free if the log then fits significantly better.
"""

import math
from dataclasses import dataclass, replace

from irwire.electrical.hot_wire.fit.parallel.curve import (
    BEND_AT,
    CurveFit,
    compare_fits,
    fit_curve,
    settling_bend,
)
from irwire.electrical.hot_wire.fit.parallel.model_choice import Choice, choose
from irwire.electrical.hot_wire.fit.parallel.parameters import DUAL_PROBE_LENGTH, LOG_SETTLING_TIME
from irwire.electrical.hot_wire.fit.parallel.problem import Problem
from irwire.electrical.hot_wire.fit.parallel.score import Term, try_term

SWITCHING = frozenset({"switched_on", "switched_off"})
# The two wires act almost alike, so the sensor stands for an error in either.
OF_WIRES = frozenset({"sensor_diameter", "sensor_heat_capacity"})
# In standard deviations of the score test. Below this no refit could be significant.
_WORTH_REFITTING = 2.5
# Of the highest score. The test is linear, so it may misjudge a large fault by this much.
_NEAR_THE_BEST = 0.6
# A freed value can also hide the onset of a face, which a window this much shorter no longer holds.
_SHORTENED = 1 / 1.3
# A fit with a larger reduced χ² may sit in a false minimum.
_FAR_OFF = 4.0
# A wrong suspect leads the solver down a long, flat valley, whose end does not matter.
_LOOSE_TOLERANCE = 5e-4
# Shares, about twice the model's own errors. A revision that changes less is not worth a warning.
_HARMLESS = {"conductivity": 0.005, "heat_capacity": 0.015}
# The prior σ of faults that nothing rules out beforehand. A thermocouple's bead and sheath make its nominal
# diameter a rough one; a stopwatch is good to a second; the last two are shares of the rise.
_DIAMETER_SIGMA, _CLOCK_SIGMA, _STEP_SIGMA, _DRIFT_SIGMA = 0.15, 1.0, 0.003, 0.01


@dataclass(frozen=True)
class Revision:
    choice: Choice
    """With whatever the log contradicts fitted."""
    as_stated: CurveFit | None = None
    """If anything was revised, the same window without that."""
    equally_good: tuple[CurveFit, ...] = ()
    """The same window with another suspect in its place, where the log cannot tell which it is."""


def revise(choice: Choice) -> Revision:
    stated, tried = choice.problem, {_key(choice.problem)}
    while (better := _revise_once(choice)) and _key(better.problem) not in tried:
        choice = better
        tried.add(_key(choice.problem))
    if choice.problem is stated:
        return Revision(choice)
    as_stated = _refit(stated, choice.best)
    others = (fit for fit in _trials(as_stated) if not compare_fits(fit, choice.best).significant)
    return Revision(choice, as_stated, tuple(others))


def possible_faults(found: CurveFit) -> dict[str, Term]:
    """Each fault that the fit leaves out, as a term whose size is 0 ± 1 before the log is seen."""
    problem, values, times = found.problem, found.values, found.curve.times
    changes: dict[str, dict[str, float]] = {}
    if "switched_on" not in problem.logged | problem.freed:
        late = min(_CLOCK_SIGMA, problem.delay / 50)
        changes["clock"] = {name: values[name] + late for name in SWITCHING & values.keys()}
    if not OF_WIRES & problem.freed and "sensor_diameter" in problem.inputs:
        changes["wires"] = {"sensor_diameter": values["sensor_diameter"] * (1 + _DIAMETER_SIGMA)}
    if "step" not in values:
        changes["step"] = {"step": _STEP_SIGMA * found.height}
    if problem.may_drift and "drift" not in values:
        changes["drift"] = {"drift": _DRIFT_SIGMA * found.height / found.window[1]}
    if "drift" in values and "settling" not in values:
        drift = math.hypot(values["drift"], found.fit.u("drift"))
        usual = max(math.exp(LOG_SETTLING_TIME.mean), -times[0])
        bend = drift * float(settling_bend(BEND_AT * problem.delay, usual))
        changes["settling"] = {"settling": bend, "log_settling_time": math.log(usual)}
    length = problem.inputs.get("heater_length")
    ends = DUAL_PROBE_LENGTH * values["distance"] if length is None else length.nominal_value
    changes["ends"] = {"heater_length": math.inf if problem.has_ends else ends}
    expected = found.expected(times)
    return {name: try_term(found, found.expected(times, **one) - expected) for name, one in changes.items()}


def _revise_once(choice: Choice) -> Choice | None:
    telling = choice.telling()
    trials = _trials(telling)
    if not trials or not compare_fits(telling, trials[0]).significant:
        return None
    revised = choose(trials[0].problem)
    # The longer window that now holds tells the suspects apart better.
    others = _trials(_refit(choice.problem, revised.best))
    if others and _key(others[0].problem) != _key(trials[0].problem):
        revised = choose(others[0].problem)
    return revised if _is_confirmed(revised.best, choice.best) else None


def _key(problem: Problem) -> tuple[frozenset[str], bool]:
    return problem.freed, problem.has_ends


def _trials(found: CurveFit) -> list[CurveFit]:
    """`found` again with each likely suspect freed, the best fit first."""
    suspects = _suspects(found.problem)
    scores = {name: term.significance for name, term in possible_faults(found).items() if name in suspects}
    least = max(_WORTH_REFITTING, _NEAR_THE_BEST * max(scores.values(), default=0.0))
    likely = [name for name in suspects if scores.get(name, 0.0) >= least]
    if found.reduced_chi_squared > _FAR_OFF:
        # Both of these delay the rise, and a large delay is too far from linear for the scores to rank.
        likely += [name for name in ("clock", "wires") if name in suspects and name not in likely]
    fits = (_refit(problem, found) for name in likely for problem in suspects[name])
    return sorted(fits, key=lambda fit: fit.chi_squared)


def _suspects(problem: Problem) -> dict[str, list[Problem]]:
    """For each fault that the log could show, the problems that allow for it."""
    freed, suspects = problem.freed, {}
    # With neither a baseline nor the wires' sizes, a late clock cannot be told from a slow probe.
    can_time = problem.has_baseline or "sensor_diameter" in problem.inputs
    if can_time and not {"switched_on", "step"} & freed and "switched_on" not in problem.logged:
        suspects["clock"] = [problem.freeing(*SWITCHING & problem.inputs.keys() - problem.logged)]
    if "sensor_diameter" in problem.inputs and not OF_WIRES & freed:
        suspects["wires"] = [problem.freeing(name) for name in sorted(OF_WIRES)]
    # Only a baseline can show a step at switch-on, or that a drift changes.
    if problem.has_baseline and not {*SWITCHING, "step"} & freed:
        suspects["step"] = [problem.freeing("step")]
    if problem.may_drift and (name := "settling" if problem.has_baseline else "drift") not in freed:
        suspects[name] = [problem.freeing(name)]
    if "heater_length" in problem.inputs:
        suspects["ends"] = [replace(problem, has_ends=not problem.has_ends)]
    elif not problem.has_ends:
        suspects["ends"] = [problem.freeing("heater_length")]
    return suspects


def _is_confirmed(best: CurveFit, earlier: CurveFit) -> bool:
    same = all(abs(best.values[name] / earlier.values[name] - 1) < most for name, most in _HARMLESS.items())
    if same and earlier.precision < max(2 * best.precision, _HARMLESS["conductivity"]):
        return False
    shorter = fit_curve(best.problem, best.model, (0.0, _SHORTENED * best.window[1]), best.values)
    return compare_fits(_refit(earlier.problem, shorter), shorter).significant


def _refit(problem: Problem, other: CurveFit) -> CurveFit:
    starts = [other.values] if other.reduced_chi_squared < _FAR_OFF else [other.values, None]
    fits = (fit_curve(problem, other.model, other.window, start, _LOOSE_TOLERANCE) for start in starts)
    return min(fits, key=lambda fit: fit.chi_squared)
