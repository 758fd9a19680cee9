"""Refusing a conductivity that the readings do not hold, and saying what they do hold."""

from contextlib import suppress

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain, effect, estimate
from irwire.core.stats.determinacy import IMPRECISE_FROM, require_determined
from irwire.electrical.joule.fit.inputs import COLD_REMEDY
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, PER_LENGTH, SIDE_LOSS, Problem, heating_levels
from irwire.electrical.joule.fit.solve import Solution, solve
from irwire.electrical.joule.model import reduced_sensitivities

_BEST_METAL, _BEST_SOLID = 430.0, 3500.0  # W/m/K at room temperature: silver, and isotopically pure diamond
_PURE_METALS_PEAK_BELOW = 100.0  # K; there they do conduct better than diamond at room temperature
# The share of the rise that k must decide. Below it, an h that is 3 % off, or where it is fitted 0.6 %
# uneven, moves k by the 30 % at which it counts as undetermined.
_LEAST_SHARE_WITH_H_GIVEN, _LEAST_SHARE = 0.1, 0.02
_SHORTEN = "Use a shorter or thicker wire, in a vacuum, so that most of the heat leaves through the ends."
PRECISION_REMEDY = "Raise the current, spread the lengths wider, and read each length at several currents."


def end_share(solution: Solution) -> float:
    """The share of the sensitivity that belongs to k and not to h, in the reading where it is largest."""
    problem, values = solution.problem, solution.values
    to_k, to_h = reduced_sensitivities(
        problem.conductor(values), problem.readings.length, problem.current(values)
    )
    return float(np.max(to_k[problem.on] / (to_k + to_h)[problem.on]))


def require_enough_readings(problem: Problem) -> None:
    """Before the fit: as many different settings as there are things to find."""
    settings = int(heating_levels(problem.readings).sum())
    thermal = 2 if SIDE_LOSS in problem.unknowns else 1
    if PER_LENGTH in problem.unknowns and settings <= thermal:
        cause = "The cold resistance is not given, and the readings are too few to extrapolate it."
        raise IrwireError("no-cold-resistance", cause, COLD_REMEDY)
    if SIDE_LOSS not in problem.unknowns or len(problem.lengths) > 1:
        return
    no_loss = solve(problem.holding(SIDE_LOSS, 0.0)).values[CONDUCTIVITY]
    _require_possible(no_loss)
    raise IrwireError(
        "k-undetermined",
        "The conductivity cannot be determined: one length cannot tell the heat conducted to the ends from "
        f"the side loss. With no side loss it would be {no_loss:.4g} W/m/K, which is an upper limit.",
        "Measure several lengths, or give heat_transfer_coefficient under [surroundings]: one value, or two "
        'limits such as ["0 W/m^2/K", "6 W/m^2/K"] for a wire in a vacuum at room temperature.',
    )


def require_conduction_seen(solution: Solution, conductivity: Uncertain, ambient: float) -> None:
    """After the fit: the conductivity must have had a say in the readings."""
    if ambient > _PURE_METALS_PEAK_BELOW:
        _require_possible(conductivity.nominal_value)
    share = end_share(solution)
    if not share >= (_LEAST_SHARE if SIDE_LOSS in solution.fit.values else _LEAST_SHARE_WITH_H_GIVEN):
        raise IrwireError(
            "k-undetermined",
            "The conductivity cannot be determined: side loss is everything. Conduction to the ends decides "
            f"only {share:.1%} of the rise.",
            f"{_SHORTEN} If h is given, check it.",
        )
    require_determined(estimate(conductivity, "W/m/K"), PRECISION_REMEDY)


def _require_possible(conductivity: float) -> None:
    if conductivity > _BEST_SOLID:
        raise IrwireError(
            "k-undetermined",
            "The conductivity cannot be determined: to carry this heat to the ends the wire would need "
            f"{conductivity:.2g} W/m/K, more than any solid has. If the inputs are right, side loss is "
            "everything.",
            f"Check the diameter, the coefficient, the cold resistance and any given h. {_SHORTEN}",
        )


def explain(refusal: IrwireError, problem: Problem) -> None:
    """A refusal comes before the checks and the results, so it must itself say what those would have."""
    if (drifting := problem.readings.drifting).any():
        count = f"{drifting.sum()} of {len(drifting)}"
        refusal.remedy = f"{count} steps were still drifting (not-steady): hold them longer. {refusal.remedy}"
    if refusal.code == "k-undetermined":
        with suppress(IrwireError):
            refusal.cause += _side_loss_found(problem.seeking(SIDE_LOSS))


def _side_loss_found(problem: Problem) -> str:
    """h, if it hardly matters which metal the wire is."""
    low, high = (solve(problem.holding(CONDUCTIVITY, k)).numbers[SIDE_LOSS] for k in (_BEST_METAL, 1.0))
    side_loss = (low + high) / 2 + effect("k", (high - low).nominal_value / 12**0.5)
    if not side_loss.std_dev < IMPRECISE_FROM * side_loss.nominal_value:
        return ""
    expanded = f"{2 * side_loss - side_loss.nominal_value:.2uP}".replace("±", " ± ")
    return (
        f" The readings do determine the heat transfer coefficient: h = {expanded} W/m²/K (expanded "
        f"uncertainty), for any conductivity from 1 to {_BEST_METAL:g} W/m/K."
    )
