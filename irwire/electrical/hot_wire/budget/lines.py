"""Widening the chosen fit's uncertainty by what other windows, the best model and the heater's ends say."""

import math

from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain, effect
from irwire.electrical.hot_wire.budget import model_errors as doubts
from irwire.electrical.hot_wire.budget.oven import wander_effect
from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.fit.nuisance import Revision
from irwire.electrical.hot_wire.fit.problem import since_switch_on
from irwire.electrical.hot_wire.fit.stage import ModelFits
from irwire.electrical.hot_wire.read.heating import Heating
from irwire.electrical.hot_wire.read.log import TemperatureLog
from irwire.electrical.hot_wire.results.summary import check_window_effect

_MAIN = ("conductivity", "heat_capacity")
_MOST_END_EFFECT = 0.02
_MOST_DISAGREEMENT = 0.02
_MOST_WANDER = 0.01
_MOST_NOISE = 0.05


def widen(
    values: dict[str, Uncertain], fits: ModelFits, log: TemperatureLog, heating: Heating, notes: Notes
) -> dict[str, Uncertain]:
    """`values` with these lines in their budgets. Each line that is large also gives a warning."""
    best, rivals = fits.best, fits.choice.rivals()
    of_window = {name: doubts.window_effect(best, rivals, name) for name in _MAIN}
    check_window_effect(notes, of_window["conductivity"], [f.values["conductivity"] for f in (best, *rivals)])
    lines = {"choice of window": of_window, "wires as line sources": doubts.idealisation(best)}
    lines["unsteady oven"] = _wander(best, log, heating, notes)
    lines["doubts about the inputs"] = {name: _other_explanations(fits.revision, name) for name in _MAIN}
    if fits.curves.get(fits.chosen) is not best:
        lines["given model or window"] = _against_best(values, fits, notes)
    if math.isfinite(fits.choice.heater_length):
        lines |= _heater_ends(fits, notes)
    widened = dict(values)
    for source, line in lines.items():
        for name in _MAIN:
            widened[name] = widened[name] * (1 + effect(source, line[name]))
    # These two are short delays, so they take up every error in the delay of the sample itself.
    shares = [share for line in lines.values() for share in line.values()]
    blur = fits.choice.problem.delay * math.hypot(*shares)
    for name, per_second in (("time_constant", 1.0), ("contact_resistance", 1 / best.heater_capacity)):
        if name in widened:
            widened[name] = widened[name] + effect("errors of the model", blur * per_second)
    share = best.precision
    notes.check(
        "imprecise",
        "noise on the conductivity",
        share,
        at_most=_MOST_NOISE,
        warning=f"Noise alone leaves the conductivity open by ± {2 * share:.0%}. Heat for longer or with "
        "more power, log a minute before switch-on, and state the switching times and the sample's sizes.",
    )
    return widened


def _other_explanations(revision: Revision, name: str) -> float:
    best = revision.choice.automatic.best
    share = doubts.window_effect(best, revision.unconfirmed, name)
    if revision.as_stated is None:
        return share
    changes = (
        fit.values[name] / best.values[name] - 1 for fit in (revision.as_stated, *revision.equally_good)
    )
    return max(share, max(map(abs, changes)) / 3**0.5)


def _wander(best: CurveFit, log: TemperatureLog, heating: Heating, notes: Notes) -> dict[str, float]:
    moves = wander_effect(best, *since_switch_on(log, heating), heating.duration)
    shares = {name: moves.get(name, 0.0) / best.values[name] for name in _MAIN}
    if moves:
        notes.check(
            "unsteady-oven",
            "uncertainty of the conductivity from the wander of the temperature",
            shares["conductivity"],
            at_most=_MOST_WANDER,
            warning="The temperature wanders in a way that a steady drift does not describe, enough to "
            f"move the conductivity by {shares['conductivity']:.1%}. The uncertainty includes this. Steady "
            "the oven, hold the sample between heavy plates, or heat with more power.",
        )
    return shares


def _against_best(values: dict[str, Uncertain], fits: ModelFits, notes: Notes) -> dict[str, float]:
    best = fits.best
    shares = {name: abs(best.values[name] / values[name].nominal_value - 1) for name in _MAIN}
    notes.check(
        "better-model",
        "difference in conductivity from the best model and window",
        shares["conductivity"],
        at_most=max(_MOST_DISAGREEMENT, 2 * best.precision),
        warning=f"The model {best.model}, over the {best.window[1]:.3g} s for which it holds, gives "
        f"{best.values['conductivity']:.4g} W/m/K. The model or window in [stages.fit] was obeyed, and the "
        "uncertainty includes the difference. Leave them out unless you must quote this value.",
    )
    return shares


def _heater_ends(fits: ModelFits, notes: Notes) -> dict[str, dict[str, float]]:
    """The wire usually goes on past its stated length, so this is a bound, counted only when it is large."""
    length = fits.choice.heater_length
    shares = doubts.end_effect(fits.shown, length)
    passed = notes.check(
        "short-heater",
        "most that the heater's ends can add to the conductivity",
        shares["conductivity"],
        at_most=_MOST_END_EFFECT,
        warning=f"If the heater is only {length * 1e3:.3g} mm long, heat that spreads past its "
        f"ends makes the conductivity about {shares['conductivity']:.0%} too high. The uncertainty includes "
        "this. Use a longer heater, a closer sensor or a shorter window.",
    )
    return {} if passed else {"ends of the heater": shares}
