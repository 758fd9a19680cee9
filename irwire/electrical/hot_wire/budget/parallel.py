"""What other windows, other explanations of the log and the model's own error add to the uncertainty.

Each cause is one effect that moves k and C together, so that their correlation reaches the diffusivity.
"""

import math
from collections.abc import Iterable, Mapping

from irwire.core.arrays import Floats
from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.rivals import Values, bias_shifts, spread_shifts, values_of, with_effect
from irwire.electrical.hot_wire.budget.oven import wander_effect
from irwire.electrical.hot_wire.checks.shared import check_window_effect
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit, wires_capacity
from irwire.electrical.hot_wire.fit.parallel.nuisance import Revision, possible_faults
from irwire.electrical.hot_wire.fit.parallel.stage import ModelFits, is_given

Shifts = Mapping[str, float]

_MAIN = ("conductivity", "heat_capacity")
# Of k. A sound rig gives under 1 %, so one cause of twice that is worth a warning.
_MOST_EFFECT = 0.02
# Of k. Wander is seen only after the window, so it is warned of sooner.
_MOST_WANDER = 0.01
# Of the ends' effect. Their model is exact only for a heater that stores and conducts nothing.
_ERROR_OF_ENDS = 0.07
_SOURCES = {
    "clock": "switching time, within what the log allows",
    "wires": "wires' heat, within what the log allows",
    "step": "step at switching, within what the log allows",
    "drift": "drift without a baseline",
    "settling": "oven's settling, within what the log allows",
    "ends": "ends of the heater",
}


def widen(
    values: dict[str, Uncertain], fits: ModelFits, times: Floats, temperatures: Floats, notes: Notes
) -> dict[str, Uncertain]:
    """`values` with these lines in their budgets. A line that is large also gives a warning."""
    best = fits.best
    lines = _unseen_faults(best, notes)
    lines |= {
        "choice of window": _window(fits, notes),
        "wires as line sources": _idealisation(best),
        "unsteady oven": _wander(best, times, temperatures, notes),
        "other explanations of the log": _other_explanations(fits.revision),
    }
    if is_given(fits):
        lines["given model or window"] = _against_best(values, best, notes)
    for source, shifts in lines.items():
        values = with_effect(values, source, shifts)
    # These two are short delays, so they take up every error in the delay of the sample itself.
    shares = (shift / best.values[name] for shifts in lines.values() for name, shift in shifts.items())
    blur = effect("errors of the model", best.problem.delay * math.hypot(*shares))
    per_second = {"time_constant": 1.0, "contact_resistance": 2 / wires_capacity(best.values)}
    return values | {name: values[name] + blur * size for name, size in per_second.items() if name in values}


def _main(shifts: Shifts) -> dict[str, float]:
    return {name: shifts.get(name, 0.0) for name in _MAIN}


def _values(found: CurveFit) -> Values:
    return {name: pair for name, pair in values_of(found.fit).items() if name in _MAIN}


def _spread(best: CurveFit, rivals: Iterable[CurveFit], allowance: float | None = None) -> dict[str, float]:
    return spread_shifts(_values(best), [_values(rival) for rival in rivals], allowance)


def _unseen_faults(best: CurveFit, notes: Notes) -> dict[str, dict[str, float]]:
    """How far each fault that is too small to show in the residuals could move the values."""
    terms = possible_faults(best)
    for name, parameter in (("clock", "switched_on"), ("wires", "sensor_diameter")):
        # An input with a stated uncertainty moves within that, and has a line of its own.
        if parameter in best.fit.priors:
            terms.pop(name, None)
    lines = {name: _main(term.shifts_within_prior()) for name, term in terms.items()}
    if best.problem.has_ends:
        lines["ends"] = {name: _ERROR_OF_ENDS * terms["ends"].slopes[name] for name in _MAIN}
    elif "heater_length" not in best.problem.inputs:
        _check_ends(best, lines["ends"], notes)
    return {_SOURCES[name]: shifts for name, shifts in lines.items()}


def _window(fits: ModelFits, notes: Notes) -> dict[str, float]:
    best, rivals = fits.best, fits.choice.rivals()
    shifts = _spread(best, rivals)
    share = abs(shifts["conductivity"]) / best.values["conductivity"]
    check_window_effect(notes, share, [fit.values["conductivity"] for fit in (best, *rivals)], _MOST_EFFECT)
    return shifts


def _idealisation(found: CurveFit) -> dict[str, float]:
    """For wires in square grooves taken as line sources; sized on a finite-volume cross-section."""
    values = found.values
    slenderness = max(values["heater_diameter"], values["sensor_diameter"]) / values["distance"]
    return {
        "conductivity": values["conductivity"] * math.hypot(0.0015, 0.015 * slenderness),
        "heat_capacity": values["heat_capacity"] * math.hypot(0.002, 0.05 * slenderness),
    }


def _other_explanations(revision: Revision) -> dict[str, float]:
    """The fit as stated stays a rival, unless all that was revised is what a baseline shows of the oven."""
    best, as_stated = revision.choice.best, revision.as_stated
    rivals = list(revision.equally_good)
    if as_stated and not best.problem.freed - as_stated.problem.freed <= {"settling", "step"}:
        rivals.append(as_stated)
    return _spread(best, rivals, allowance=0.0)


def _wander(best: CurveFit, times: Floats, temperatures: Floats, notes: Notes) -> dict[str, float]:
    # A jump after the window does no harm, and is no sample of the wander.
    blocks = best.problem.curve.times
    jump = min((at for at in best.problem.jumps if at > best.window[1]), default=math.inf)
    calm = times <= blocks[blocks < jump][-1]
    shifts = wander_effect(best, times[calm], temperatures[calm] - best.baseline(times[calm]))
    if shifts:
        share = abs(shifts["conductivity"]) / best.values["conductivity"]
        notes.check(
            "unsteady-oven",
            "uncertainty of the conductivity from the wander of the temperature",
            share,
            at_most=_MOST_WANDER,
            warning="The temperature wanders in a way that a drift does not describe, enough to move the "
            f"conductivity by {share:.1%}. The uncertainty includes this. Steady the oven, hold the sample "
            "between heavy plates, or heat with more power.",
        )
    return _main(shifts)


def _check_ends(best: CurveFit, shifts: Shifts, notes: Notes) -> None:
    share = abs(shifts["conductivity"]) / best.values["conductivity"]
    notes.check(
        "short-heater",
        "uncertainty of the conductivity from the heater's ends",
        share,
        at_most=_MOST_EFFECT,
        warning=f"The log cannot tell whether heat spreads past the heater's ends, which would make the "
        f"conductivity about {share:.0%} too high. The uncertainty includes this. State the heated length.",
    )


def _against_best(values: dict[str, Uncertain], best: CurveFit, notes: Notes) -> dict[str, float]:
    given = {name: (values[name].nominal_value, 0.0) for name in _MAIN}
    notes.check(
        "better-model",
        "difference in conductivity from the best model and window",
        abs(best.values["conductivity"] / given["conductivity"][0] - 1),
        at_most=max(_MOST_EFFECT, 2 * best.precision),
        warning=f"The model {best.model}, over the {best.window[1]:.3g} s for which it holds, gives "
        f"{best.values['conductivity']:.4g} W/m/K. The model or window in [stages.fit] was obeyed, and the "
        "uncertainty includes the difference. Leave them out unless you must quote this value.",
    )
    return bias_shifts(given, _values(best))
