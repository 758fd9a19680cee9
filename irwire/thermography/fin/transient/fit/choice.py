"""Which assumptions the data bear out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.stats.comparison import compare
from irwire.core.stats.rivals import noise_of_shift
from irwire.thermography.fin.transient.fit.problem import FarEnd, Problem
from irwire.thermography.fin.transient.fit.solve import Solution, fit_like, solve
from irwire.thermography.fin.transient.fit.unknowns import Model
from irwire.thermography.fin.transient.fit.windows import ENOUGH, halves_in_time, parts_along
from irwire.thermography.fin.transient.read.history import change_of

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
    near, middle, far = parts_along(best)
    trend = not all(
        _agree(best, rival, "diffusivity", i, ENOUGH)
        for rival in (near, middle, far)
        if rival
        for i in range(len(problems))
    )
    # Where the diffusivity changes along a filmed wire, the middle window is the least extreme.
    if trend and middle and problems[0].blocks.filmed and not keep_window:
        best, middle = middle, best
        general = best
    rivals = (near, middle, far, *halves_in_time(best))
    return Choice(best, general, tuple(rival for rival in rivals if rival))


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
        best = _rested_if_may_be(best)
    return best, general


def _rested_if_may_be(free: Solution) -> Solution:
    """The fit that starts at the ambient temperature, unless the readings contradict that."""
    rested = solve([replace(free.problems[0], at_rest=True)], free.model, free.wires)
    if _borne_out(rested, free):
        return rested
    # h has a cusp at the ambient. So an ambient that is free to stray from where the wire dwells finds false
    # minima, too sharp for Hausman's test. It is tested by χ² instead, and the starting state as before.
    anchored = fit_like(free, rested.problems, free.model, rested.wires)
    as_good = anchored.fit.chi_squared < free.fit.chi_squared + _MOST_SHIFT**2
    return rested if as_good and _borne_out(rested, anchored) else free


def _past_two_sensors(semi_infinite: Solution, tipped: Solution) -> tuple[Solution, Solution]:
    """A tip if the data call for one. Otherwise none, beside the likeliest tip that they do not rule out."""
    (problem,), model = tipped.problems, tipped.model
    # A fitted tip has false minima, so it is sought from near the sensors too.
    near = solve([replace(problem, tip=float(np.ptp(problem.blocks.position)))], model)
    tipped = min(tipped, solve([problem], model, near.wires), key=_scatter)
    if _is_better(tipped, semi_infinite):
        return tipped, tipped
    again = fit_like(semi_infinite, near.problems, model, near.wires)
    ruled_out = again.fit.chi_squared >= semi_infinite.fit.chi_squared + _RULED_OUT
    return semi_infinite, tipped if ruled_out else near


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
