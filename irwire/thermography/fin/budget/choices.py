"""What another window or another model would do to each m, as factors that are 1 with an uncertainty."""

import math
from collections.abc import Mapping, Sequence

from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.rivals import Values, bias_shifts, spread_shifts, with_effect
from irwire.thermography.fin.fit.estimators import Estimator, Solution, solution_of
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.windows import part_windows

# The key of the reference wire's m. Every other wire stands as its ratio to that, which is far more certain.
_COMMON = "common"
# In standard deviations of the shift. Beyond this it is no chance, and counts in full.
_PROVEN = 3.0
MOST_UNPROVEN = 1.5
"""Of the chosen fit's own uncertainty. Without this cap, the noise of a loose rival would rule the budget."""


def by_window(estimator: Estimator, chosen: Solution, reference: int, *, sound: bool) -> list[Uncertain]:
    """On a rig that is known not to be `sound`, a shift is not presumed to be chance."""
    best = _relative(chosen, chosen, reference)
    # Part of a window cannot fix h(x), nor both sides of a support, so those models have no rival here.
    whole = chosen.joint and (chosen.joint.terms.uneven_air or any(w.contacts for w in chosen.samples))
    windows = [] if whole else part_windows([wire.used for wire in chosen.samples])
    parts = [_relative(estimator.solve(part), chosen, reference) for part in windows]
    shifts = spread_shifts(best, parts, allowance=0.0)
    if sound:
        shifts = _capped(best, spread_shifts(best, parts), spread_shifts(best, parts, _PROVEN))
    return _factors("choice of window", shifts, chosen)


def by_model(
    evidence: Evidence, chosen: Solution, others: Sequence[Solution], reference: int
) -> list[Uncertain]:
    """The bias that the most flexible model shows, or the shift to one that the data like as well."""
    best = _relative(chosen, chosen, reference)
    flexible = _relative(solution_of(evidence.flexible), chosen, reference)
    bias = _capped(best, bias_shifts(best, flexible), bias_shifts(best, flexible, _PROVEN))
    rivals = [_relative(rival, chosen, reference) for rival in (*map(solution_of, evidence.rivals), *others)]
    each = [bias, *(bias_shifts(best, rival, allowance=0.0) for rival in rivals)]
    return _factors("choice of model", {key: max((s[key] for s in each), key=abs) for key in best}, chosen)


def largest_ratio_u(factors: Sequence[Uncertain]) -> float:
    """The largest relative uncertainty that these give to a ratio of conductivities."""
    return 2 * max(((a / b).std_dev for i, a in enumerate(factors) for b in factors[:i]), default=0.0)


def _relative(solution: Solution, chosen: Solution, reference: int) -> Values:
    shares = [m / best.nominal_value for m, best in zip(solution.m, chosen.m, strict=True)]
    numbers = {str(i): share / shares[reference] for i, share in enumerate(shares) if i != reference}
    return {key: (n.nominal_value, n.std_dev) for key, n in (numbers | {_COMMON: shares[reference]}).items()}


def _capped(best: Values, likely: Mapping[str, float], proven: Mapping[str, float]) -> dict[str, float]:
    return {
        key: math.copysign(max(min(abs(likely[key]), MOST_UNPROVEN * u), abs(proven[key])), likely[key])
        for key, (_, u) in best.items()
    }


def _factors(source: str, shifts: Mapping[str, float], chosen: Solution) -> list[Uncertain]:
    common = 1 + effect(source, shifts[_COMMON])
    return list(with_effect({str(i): common for i in range(len(chosen.m))}, source, shifts).values())
