"""What a part of the wire, or of the recording, would have given."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.determinacy import UNDETERMINED_FROM
from irwire.thermography.fin.transient.fit.blocks import Blocks
from irwire.thermography.fin.transient.fit.problem import Problem
from irwire.thermography.fin.transient.fit.solve import Solution, solve
from irwire.thermography.fin.transient.read.history import FEWEST_TIMES, change_of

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
# A rival starts from the best fit, so its weights settle in few passes.
_RIVAL_PASSES = 4
# Each costs a fit. Three place the soonest end within a factor of two, even among a thousand times.
_BISECTIONS = 3


def parts_along(best: Solution) -> list[Solution | None]:
    """The fit of each of `_WINDOWS`; None for one that cannot test `best`."""
    return [_rival(best, [_along(problem, *shares) for problem in best.problems]) for shares in _WINDOWS]


def halves_in_time(best: Solution) -> list[Solution | None]:
    return [
        _rival(best, [_half(problem.blocks, late) for problem in best.problems]) for late in (False, True)
    ]


def soonest_end(best: Solution, standard: int | None) -> float | None:
    """The time by which the recording fixed the result to `ENOUGH`, by bisection; None if it never did."""
    final, u = _result(best, standard)
    if not u <= ENOUGH:
        return None
    times = best.problems[0].blocks.times
    low, high = FEWEST_TIMES - 1, len(times)
    for _ in range(_BISECTIONS):
        count = round((low * high) ** 0.5)
        early = _refit(
            best, [_until(problem.blocks, times[count - 1]) for problem in best.problems], passes=1
        )
        values, u = _result(early, standard) if early else (final, np.inf)
        if u <= ENOUGH and np.abs(values / final - 1).max() <= ENOUGH:
            high = count
        else:
            low = count
    return float(times[high - 1])


def _result(solution: Solution, standard: int | None) -> tuple[Floats, float]:
    """Each m² over that of the `standard`, or else the diffusivities; and their largest relative u."""
    name = "diffusivity" if standard is None else "m_squared"
    values = np.array([solution.fit.values[f"{name}{i}"] for i in range(len(solution.wires))])
    if standard is None:
        return values, solution.relative_u()
    rows = [list(solution.fit.values).index(f"{name}{i}") for i in range(len(values))]
    relative = solution.fit.covariance[np.ix_(rows, rows)] / np.outer(values, values)
    variances = np.diag(relative) + relative[standard, standard] - 2 * relative[standard]
    return values / values[standard], float(variances.max() ** 0.5)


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


def _half(blocks: Blocks, late: bool) -> Blocks | None:
    middle = len(blocks.times) // 2
    half = blocks.part(times=slice(middle, None) if late else slice(middle))
    return half if half and half.change > _LEAST_SWING * blocks.change else None


def _until(blocks: Blocks, time: float) -> Blocks | None:
    return blocks.part(times=slice(int(np.searchsorted(blocks.times, time, side="right"))))


def _rival(best: Solution, parts: Sequence[Blocks | None]) -> Solution | None:
    """None if the window knows too little to test `best`: noise in its ends would bias it."""
    rival = _refit(best, parts, _RIVAL_PASSES)
    return rival if rival and rival.relative_u() <= _MOST_VAGUER * max(best.relative_u(), ENOUGH) else None


def _refit(best: Solution, parts: Sequence[Blocks | None], passes: int) -> Solution | None:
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
