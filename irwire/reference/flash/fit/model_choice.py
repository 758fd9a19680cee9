"""Which effects a shot holds: Bayesian model selection, on the problem linearised about the latest fit."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Fit, small_sample_factor
from irwire.core.stats.model_averaging import Averaged, OptionalEffect, average_models
from irwire.core.stats.noise import correlation_length, white_noise
from irwire.reference.flash.fit.problem import JUMPS, Problem, Values, without

MEASURED = ("rate", "rise")
"""The parameters that results are made of."""

_MOST_ROUNDS = 8  # each round adds or drops several effects, and three usually settle it
# Of the rise, for a block. No detector is more linear, so a finer pattern is no evidence of an effect.
_NOISE_FLOOR = 1e-4
# The effects are all slow, so they take up a detector's slow wander, and their residuals then understate it.
# Evidence for them is divided by up to this: by as much as the residuals are still correlated, and in full
# where no baseline shows the wander. A random walk has four times the power an octave lower.
_HIDDEN_WANDER = 4.0
# In χ². It is about what the priors ask of one more effect.
_COST_OF_EFFECT = 10.0
_HOPELESS = 1e-6  # a probability; a few more blocks will not make up the 28 in χ² that it stands for
_NO_PRIOR = 1e3  # as the sigma of a parameter near 1, it only keeps the matrix invertible
_USUAL_JUMP = 0.05  # of the rise; a start for the solver, well off its bound
_SLOW_FADING = 3.0  # per half time; slower glare lasts into the rise, and so may really be a jump
# In half times. A shorter pulse looks like a delay and nothing else, so its slope is taken this far out.
_PULSE_STEP = 0.15


@dataclass(frozen=True)
class Solution:
    problem: Problem
    present: frozenset[str]
    fit: Fit
    noise: float
    """Of one reading, widened by the correlation of the residuals."""
    model_covariance: Floats
    """Shape (2, 2): what the other possible models add to the covariance of the rate and the rise."""
    jump: str = "exchange"
    """Which of the `JUMPS` it could choose."""

    @property
    def values(self) -> dict[str, float]:
        return {**self.fit.fixed, **self.fit.values}


def choose_models(problem: Problem, required: frozenset[str]) -> list[Solution]:
    """The best model for each explanation of a jump, since those exclude each other; one if there is none."""
    first, *others = (name for name in JUMPS if name in problem.effects)
    plain = _search(problem, first, required, required | {"loss"}, problem.first_values())
    values, present = plain.values, required | {"loss"} | plain.present & {"drift"}
    # A jump of another shape passes for slow glare, or for an early or long pulse.
    suspects = plain.present - present - ({"glare"} if values["fading"] > _SLOW_FADING else set())
    if not suspects:
        return [plain]
    height, smooth, rivals = values[first] or values["glare"], without(values, JUMPS), [plain]
    if first in plain.present:
        fading = smooth | {"glare": height, "fading": _SLOW_FADING / 4}
        rivals.append(_search(problem, first, required, present | {"glare"}, fading))
    for jump in others:
        start = smooth | {jump: max(height / values["rise"], _USUAL_JUMP)}
        rivals.append(_search(problem, jump, required, present | {jump}, start))
    return rivals


def choose_again(problem: Problem, required: frozenset[str], rivals: Sequence[Solution]) -> Solution:
    """For other blocks of the same shot. Rivals that were hopeless are not tried again."""
    hopeful = compress(rivals, _probabilities(rivals) > _HOPELESS)
    return likeliest(
        [_search(problem, rival.jump, required, rival.present, rival.values) for rival in hopeful]
    )


def likeliest(rivals: Sequence[Solution]) -> Solution:
    """With the others' distance in its model covariance, as far as the record leaves them possible."""
    probabilities = _probabilities(rivals)
    best = rivals[int(np.argmax(probabilities))]
    shifts = np.array([[rival.values[name] - best.values[name] for name in MEASURED] for rival in rivals])
    covariances = [
        rival.model_covariance + np.outer(shift, shift) for rival, shift in zip(rivals, shifts, strict=True)
    ]
    return replace(best, model_covariance=np.average(covariances, axis=0, weights=probabilities))


def _probabilities(rivals: Sequence[Solution]) -> Floats:
    noise = min(rival.noise for rival in rivals)
    chi_squared = np.array([np.sum((rival.fit.residuals * rival.noise / noise) ** 2) for rival in rivals])
    costs = chi_squared + _COST_OF_EFFECT * np.array([len(rival.present) for rival in rivals])
    odds = np.exp((costs.min() - costs) / 2)
    return odds / odds.sum()


def fix_model(problem: Problem, present: frozenset[str], values: Values) -> Solution:
    """With these effects and no others."""
    noise = _noise_of(problem, problem.residuals(values), len(present))
    return _at_own_noise(problem, present, problem.solve(present, values, noise), np.zeros((2, 2)))


def _at_own_noise(problem: Problem, present: frozenset[str], fit: Fit, model_covariance: Floats) -> Solution:
    values = {**fit.fixed, **fit.values}
    noise = _noise_of(problem, problem.residuals(values), len(fit.values))
    return Solution(problem, present, problem.solve(present, values, noise), noise, model_covariance)


def _search(
    problem: Problem, jump: str, required: frozenset[str], present: frozenset[str], values: Values
) -> Solution:
    offered = frozenset(problem.effects).difference(JUMPS) | {jump}
    noise = max(white_noise(problem.residuals(values)), _NOISE_FLOOR)
    tried = []
    for _ in range(_MOST_ROUNDS):
        tried.append(present)
        fit = problem.solve(present, values, noise)
        values = {**fit.fixed, **fit.values}
        averaged, noise = _average(problem, offered, required, values)
        if (wanted := averaged.present | required) in tried:
            present |= wanted  # if the search goes round in a circle, the record needs the effects of both
            break
        present = wanted
        values = _better_start(problem, values, averaged.values)
    fit = problem.solve(present, values, noise)
    model_covariance = averaged.mean_square[:2, :2] - fit.covariance[:2, :2]
    return replace(_at_own_noise(problem, present, fit, model_covariance), jump=jump)


def _average(
    problem: Problem, offered: frozenset[str], required: frozenset[str], values: Values
) -> tuple[Averaged, float]:
    """The odds of every combination of the `offered` effects, and the noise that they were judged by."""
    residuals, effects = problem.residuals(values), problem.effects
    slopes = {}
    for name, parameter in problem.unknowns(offered, values)[0].items():
        is_unseen_pulse = name == "pulse" and values["duration"] + values["pulse"] < 1e-6
        step = min(_PULSE_STEP, effects[name].sigma) if is_unseen_pulse else 1e-5 * (parameter.scale or 0.1)
        slopes[name] = (problem.residuals({**values, name: values[name] + step}) - residuals) / step
    design = np.column_stack(list(slopes.values()))
    rest = residuals - design @ np.linalg.lstsq(design, residuals)[0]
    hidden = min(correlation_length(rest), _HIDDEN_WANDER) if problem.has_baseline else _HIDDEN_WANDER
    noise = _noise_of(problem, rest, len(slopes)) * hidden**0.5

    def among(names: frozenset[str]) -> Averaged:
        free, priors = problem.unknowns(names, values)
        at = np.array([values[name] for name in free])
        columns = np.column_stack([slopes[name] for name in free]) / noise
        rest = (residuals - sum(slopes[name] * values[name] for name in offered - names)) / noise
        # One Gauss–Newton step. A prior on a logarithm is linearised too.
        widths = {n: prior.sigma * values[n] if prior.log else prior.sigma for n, prior in priors.items()}
        precision = np.array([widths.get(name, _NO_PRIOR) for name in free]) ** -2.0
        pull = [priors[n].residual(values[n]) / widths[n] if n in priors else 0.0 for n in free]
        covariance = np.linalg.inv(columns.T @ columns + np.diag(precision))
        full = dict(zip(free, at - covariance @ (columns.T @ rest + pull), strict=True))
        optional = {
            name: OptionalEffect(effect.probability, {name: priors[name]}, corrects=name != "loss")
            for name, effect in effects.items()
            if name in names - required
        }
        return average_models(full, covariance, optional)

    averaged = unbounded = among(names := offered)
    # A negative loss, say, is no loss. It stands in for something else, which must get its chance.
    while impossible := {n for n in averaged.present if effects[n].lower == 0 and averaged.values[n] < 0}:
        averaged = among(names := names - (impossible - {"loss"} or impossible))
    widest = max(averaged.mean_square, unbounded.mean_square, key=lambda square: square[0, 0])
    return replace(averaged, mean_square=widest), noise


def _better_start(problem: Problem, values: Values, predicted: Mapping[str, float]) -> Values:
    """The linear prediction, unless it has left the range in which the problem is nearly linear."""
    free = problem.unknowns(problem.effects, values)[0]
    moved = {**values, **{n: float(np.clip(v, free[n].lower, free[n].upper)) for n, v in predicted.items()}}
    return min(values, moved, key=lambda start: float(np.linalg.norm(problem.residuals(start))))


def _noise_of(problem: Problem, residuals: Floats, parameters: int) -> float:
    degrees_of_freedom, length = max(len(residuals) - parameters, 1), correlation_length(residuals)
    scatter = (float(residuals @ residuals) / degrees_of_freedom * length) ** 0.5
    floor = _NOISE_FLOOR * float(np.median(problem.counts)) ** 0.5
    return max(scatter * small_sample_factor(degrees_of_freedom / length), floor)
