"""Which assumptions the data bear out, and what other windows would have given."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.stats.comparison import compare
from irwire.core.stats.determinacy import UNDETERMINED_FROM
from irwire.core.stats.rivals import noise_of_shift
from irwire.thermography.fin.transient.fit.blocks import Blocks
from irwire.thermography.fin.transient.fit.problem import FarEnd, Problem
from irwire.thermography.fin.transient.fit.solve import Model, Solution, fit_like, solve
from irwire.thermography.fin.transient.read.history import FEWEST_TIMES, change_of

# A wire that starts with less than this share of its largest difference between sensors may be at rest.
_MOST_AT_REST = 0.15
# In standard deviations of the shift. A sound assumption fails this once in a hundred times.
_MOST_SHIFT = 2.5
# A wrong assumption raises the residuals by more than this; chance, with hundreds of them, does not.
_MOST_WORSE = 1.1
# A rise in χ² of two standard deviations.
_RULED_OUT = 4.0
# Of the signal. A model that departs by less leaves no other window or model room for an effect of 1 %.
_FAITHFUL = 0.003
# Half a recording that holds less of the change than this shows no diffusivity of its own.
_LEAST_SWING = 0.2
# The windows along a filmed wire cover the part where the change is above this share of the largest.
_FAINTEST = 0.02
# The rival windows, in shares of that part: its near half, and all from one and from two decay lengths out.
_WINDOWS = ((0.0, 0.5), (0.25, None), (0.5, None))
# A window whose uncertainty is this many times larger holds a tenth of the information.
_MOST_VAGUER = 3.0
# A recording has done its work once it fixes the result to this share.
ENOUGH = 0.01


@dataclass(frozen=True)
class Choice:
    best: Solution
    general: Solution
    """With no assumption that the data cannot test."""
    windows: tuple[Solution, ...] = ()


def choose(problems: Sequence[Problem], model: Model, far_end: FarEnd | None, *, keep_window: bool) -> Choice:
    """`far_end` is the one that the user asks for."""
    if problems[0].blocks.filmed:
        best, general = _cooling(solve([replace(p, far_end=far_end or "measured") for p in problems], model))
    else:
        # Each wire has its own sensors and its own end, so each is judged alone.
        bests, generals = zip(*(_assume(problem, model, far_end) for problem in problems), strict=True)
        best, general = _together(bests), _together(generals)
    if _departure(best) < _FAITHFUL:
        return Choice(best, general)
    along = [_rival(best, [_along(problem, *shares) for problem in best.problems]) for shares in _WINDOWS]
    trend = not all(
        _agree(best, rival, "diffusivity", i, ENOUGH)
        for rival in along
        if rival
        for i in range(len(problems))
    )
    # Where the diffusivity changes along a filmed wire, the middle window is the least extreme.
    if trend and problems[0].blocks.filmed and not keep_window and (middle := along[1]):
        along[1], best, general = best, middle, middle
    halves = [_rival(best, [_half(problem.blocks, half) for problem in best.problems]) for half in (0, 1)]
    return Choice(best, general, tuple(solution for solution in along + halves if solution))


def _cooling(even: Solution) -> tuple[Solution, Solution]:
    """With an h that varies along the wires, if the data call for it; and the fit that allows that."""
    if _departure(even) < _FAITHFUL:
        return even, even
    uneven = solve(even.problems, replace(even.model, uneven_air=True), even.wires)
    return uneven if _is_better(uneven, even) else even, uneven


def _assume(problem: Problem, model: Model, asked: FarEnd | None) -> tuple[Solution, Solution]:
    """The most precise fit that the most general one bears out (Hausman's test), and the latter."""
    ends: list[FarEnd] = ["semi-infinite", "tip"] if problem.tip is None else ["tip"]
    if len(problem.blocks.position) > 2:
        ends.insert(0, "measured")
    first, *others = [asked] if asked else ends
    fits = [solve([replace(problem, far_end=first)], model)]
    fits += [solve([replace(problem, far_end=end)], model, fits[0].wires) for end in others]
    if first == "semi-infinite" and others:
        best, general = _past_two_sensors(fits[0], fits[1])
    else:
        general = fits[0]
        best = min((fit for fit in fits if _borne_out(fit, general)), key=_spread)
    differences = np.ptp(problem.filled, axis=0)
    if differences[0] <= _MOST_AT_REST * differences.max():
        rested = solve([replace(best.problems[0], at_rest=True)], model, best.wires)
        best = rested if _borne_out(rested, best) else best
    return best, general


def _past_two_sensors(semi_infinite: Solution, tipped: Solution) -> tuple[Solution, Solution]:
    """A tip if the data call for one. Otherwise none, beside the likeliest tip that they do not rule out."""
    (problem,), model = tipped.problems, tipped.model
    # A fitted tip has false minima, so it is sought from near the sensors too.
    near = solve([replace(problem, tip=float(np.ptp(problem.blocks.position)))], model)
    tipped = min(tipped, solve([problem], model, near.wires), key=_scatter)
    if _is_better(tipped, semi_infinite):
        return tipped, tipped
    again = fit_like(semi_infinite, near.problems, model, near.wires)
    return (
        semi_infinite,
        near if again.fit.chi_squared < semi_infinite.fit.chi_squared + _RULED_OUT else tipped,
    )


def _is_better(richer: Solution, simpler: Solution) -> bool:
    """The F test, which needs both fits to have the same weights."""
    again = fit_like(richer, simpler.problems, simpler.model, simpler.wires)
    return compare(again.fit, richer.fit, noise="known").significant


def _scatter(solution: Solution) -> float:
    return float(solution.residuals(0).std())


def _spread(solution: Solution) -> float:
    """The product of the uncertainties, since an assumption may help either value."""
    return solution.relative_u() * solution.found("m_squared", 0)[1]


def _borne_out(simpler: Solution, general: Solution) -> bool:
    agree = all(_agree(simpler, general, name, 0) for name in ("diffusivity", "m_squared"))
    return agree and _scatter(simpler) <= _MOST_WORSE * _scatter(general)


def _agree(one: Solution, other: Solution, name: str, wire: int, harmless: float = 0.0) -> bool:
    """Within the noise of their difference, or within the share `harmless`."""
    (value, u), (rival, rival_u) = one.found(name, wire), other.found(name, wire)
    noise = max(noise_of_shift(u, rival_u), min(u, rival_u) / 2)
    return abs(value - rival) <= max(_MOST_SHIFT * noise, harmless * value)


def _together(solutions: Sequence[Solution]) -> Solution:
    if len(solutions) == 1:
        return solutions[0]
    shape = min((solution.wires[0].shape for solution in solutions), key=lambda shape: shape.reference)
    start = [replace(solution.wires[0], shape=shape) for solution in solutions]
    return solve([solution.problems[0] for solution in solutions], solutions[0].model, start)


def _departure(solution: Solution) -> float:
    """How far the readings lie from the model beyond their noise, as a share of how far they move."""
    shares = []
    for i, problem in enumerate(solution.problems):
        blocks, used = problem.blocks, problem.used
        excess = float(np.mean(solution.residuals(i, additive_only=True) ** 2 - blocks.noise[used] ** 2))
        shares.append(max(excess, 0.0) / np.mean(change_of(blocks.kelvin)[used.any(axis=1)] ** 2))
    return float(max(shares) ** 0.5)


def _along(problem: Problem, start: float, end: float | None) -> Blocks | None:
    """Between these shares of the positions that change. Near a heater, heat spreads sideways too."""
    blocks = problem.blocks
    count = len(blocks.position)
    if blocks.filmed:
        change = change_of(blocks.kelvin - blocks.far)
        count = int(np.sum(change - change.min() > _FAINTEST * change.max()))
    positions = slice(math.ceil(start * count - 0.5), None if end is None else round(end * count) + 1)
    kept = len(blocks.position[positions])
    distinct = 3 <= kept < len(blocks.position) and (end is None or problem.far_end == "measured")
    return blocks.part(positions) if distinct else None


def _half(blocks: Blocks, which: int) -> Blocks | None:
    middle = len(blocks.times) // 2
    half = blocks.part(times=slice(middle, None) if which else slice(middle))
    return half if half and half.change > _LEAST_SWING * blocks.change else None


def _rival(best: Solution, parts: Sequence[Blocks | None]) -> Solution | None:
    """None if the window knows too little to test `best`: noise in its ends would bias it."""
    rival = _refit(best, parts, passes=4)
    return rival if rival and rival.relative_u() <= _MOST_VAGUER * max(best.relative_u(), ENOUGH) else None


def _refit(best: Solution, parts: Sequence[Blocks | None], passes: int = 1) -> Solution | None:
    problems = []
    for problem, part in zip(best.problems, parts, strict=True):
        if part is None:
            return None
        at_rest = problem.at_rest and part.times[0] == problem.blocks.times[0]
        problems.append(replace(problem, blocks=part, at_rest=at_rest))
    try:
        solution = solve(problems, best.model, best.wires, passes)
    except IrwireError:
        return None
    return solution if solution.relative_u() <= UNDETERMINED_FROM else None


def soonest_end(best: Solution, standard: int | None) -> float | None:
    """The time by which the recording fixed the result to `ENOUGH`, by bisection; None if it never did.

    The result is the ratio of each m² to that of the `standard`, or else the diffusivities.
    """

    def results(solution: Solution) -> tuple[np.ndarray, float]:
        name = "diffusivity" if standard is None else "m_squared"
        values = np.array([solution.fit.values[f"{name}{i}"] for i in range(len(solution.wires))])
        rows = [list(solution.fit.values).index(f"{name}{i}") for i in range(len(values))]
        relative = solution.fit.covariance[np.ix_(rows, rows)] / np.outer(values, values)
        if standard is None:
            return values, float(np.diag(relative).max() ** 0.5)
        variances = np.diag(relative) + relative[standard, standard] - 2 * relative[standard]
        return values / values[standard], float(variances.max() ** 0.5)

    final, u = results(best)
    if not u <= ENOUGH:
        return None
    times = best.problems[0].blocks.times
    low, high = FEWEST_TIMES - 1, len(times)
    for _ in range(3):
        count = round((low * high) ** 0.5)
        ends = [int(np.searchsorted(p.blocks.times, times[count - 1], side="right")) for p in best.problems]
        parts = [p.blocks.part(times=slice(end)) for p, end in zip(best.problems, ends, strict=True)]
        early = _refit(best, parts)
        values, u = results(early) if early else (final, np.inf)
        low, high = (
            (low, count) if u <= ENOUGH and np.abs(values / final - 1).max() <= ENOUGH else (count, high)
        )
    return float(times[high - 1])
