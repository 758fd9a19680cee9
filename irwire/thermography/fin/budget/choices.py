"""What another window or another model would do to each m, as factors that are 1 with an uncertainty."""

from collections.abc import Mapping, Sequence

from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.rivals import Values, bias_shifts, spread_shifts, with_effect
from irwire.thermography.fin.fit.estimators import Estimator, Solution, solution_of
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.windows import part_windows

# The key of the reference wire's m. Every other wire stands as its ratio to that, which is far more certain.
_COMMON = "common"
# Of the chosen fit's uncertainty. A rival that is noisier still tells little of a bias.
_MOST_NOISE = 8.0


def by_window(estimator: Estimator, chosen: Solution, reference: int) -> list[Uncertain]:
    best = _relative(chosen, chosen, reference)
    parts = [_relative(estimator.solve(part), chosen, reference) for part in part_windows(chosen.used)]
    return _factors("choice of window", spread_shifts(best, [_telling(p, best) for p in parts]), chosen)


def by_model(
    evidence: Evidence, chosen: Solution, others: Sequence[Solution], reference: int
) -> list[Uncertain]:
    """The bias that the most flexible model shows, and the spread to models that the data like as well."""
    best = _relative(chosen, chosen, reference)
    flexible = _relative(solution_of(evidence.flexible), chosen, reference)
    # Far noisier fits count only beyond three standard deviations, or chance would rule the budget.
    bias = bias_shifts(best, flexible, allowance=3.0) | bias_shifts(best, _telling(flexible, best))
    rivals = [_relative(rival, chosen, reference) for rival in (*map(solution_of, evidence.rivals), *others)]
    spread = spread_shifts(best, rivals, allowance=0.0)
    return _factors("choice of model", {key: max(bias[key], spread[key], key=abs) for key in best}, chosen)


def largest_ratio_u(factors: Sequence[Uncertain]) -> float:
    """The largest relative uncertainty that these give to a ratio of conductivities."""
    return 2 * max(((a / b).std_dev for i, a in enumerate(factors) for b in factors[:i]), default=0.0)


def _relative(solution: Solution, chosen: Solution, reference: int) -> Values:
    shares = [m / best.nominal_value for m, best in zip(solution.m, chosen.m, strict=True)]
    numbers = {str(i): share / shares[reference] for i, share in enumerate(shares) if i != reference}
    return {key: (n.nominal_value, n.std_dev) for key, n in (numbers | {_COMMON: shares[reference]}).items()}


def _telling(rival: Values, best: Values) -> Values:
    return {key: (value, u) for key, (value, u) in rival.items() if u < _MOST_NOISE * best[key][1]}


def _factors(source: str, shifts: Mapping[str, float], chosen: Solution) -> list[Uncertain]:
    common = 1 + effect(source, shifts[_COMMON])
    return list(with_effect({str(i): common for i in range(len(chosen.m))}, source, shifts).values())
