"""The fit of a sweep: weights from its own noise, outliers set aside, and faults of the set-up tried."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.stats.comparison import SIGNIFICANCE, compare
from irwire.core.stats.least_squares import Parameter
from irwire.electrical.three_omega.fit.problem import Problem, Solution
from irwire.electrical.three_omega.fit.start import made_non_linear, pose
from irwire.electrical.three_omega.fit.weights import noise_levels
from irwire.electrical.three_omega.model.specimen import corner_frequency
from irwire.electrical.three_omega.read.sweep import Sweep
from irwire.electrical.wire.settings import Inputs

_AS_GOOD = 100  # a likelier fault is preferred unless another's p-value is this many times smaller
_OUTLIER_SIGMAS = 6.0  # even Student's t with 10 degrees of freedom passes it once in 8000 readings
_MOST_OUTLIERS = 0.2  # of the sweep; more are a fault of the model
_FEWEST_FOR_NOISE = 6  # waveforms; with fewer, their own noise is better known than the residuals'
_FEWEST_FOR_OUTLIERS = 10  # readings; with fewer, the others cannot vouch for the curve
_FEWEST_DEGREES = 4  # of freedom, for an F test with some power
_PLATEAU = 0.15  # of the corner frequency; below it the magnitude is flat to 1 %
_FEWEST_FREQUENCIES = 4  # for leads or a delay, which show only in the shape of the curve
_LEFT_OUT = 1.25  # times its noise, by which the fit of the others misses a sound point
_LONE = 3.0  # times its neighbour's miss; with less, the model fails over a whole stretch
_THINNESS = Parameter(1e-3, 0.0, 4.0, scale=0.1)  # the wire's section over that of a trial lead


@dataclass(frozen=True)
class Inversion:
    """The fit that the result rests on, and the others that judge it."""

    whole: Sweep
    """With the readings that were not used."""
    inputs: Inputs
    best: Solution
    outliers: Floats
    """The frequencies that were set aside."""
    with_leads: Solution | None
    """With copper leads of free diameter, if no leads were stated."""
    leads_seen: bool
    free_power: Solution | None
    """With the power of the current free, if the current was swept."""
    other_model: Solution | None
    """The linear model beside the non-linear one, or the reverse."""


def invert(
    whole: Sweep, used: Mask, inputs: Inputs, *, linear: bool, outliers: bool, faults: bool
) -> Inversion:
    sweep = whole.take(used)
    known = {key: number.nominal_value for key, number in inputs.items()}
    best = _weighted(pose(sweep.take(np.lexsort((sweep.current, sweep.frequency))), known, linear=linear))
    best, dropped = _without_outliers(best) if outliers else (best, np.empty(0))
    free_power = None
    if best.problem.sweep.currents() >= 3:  # any two lie on some power law
        free_power = _extended(best, {"excess_power": Parameter(0.0, -3.0, 3.0, scale=1.0)}, degrees=1)
    best, with_leads = _with_faults(best, faults)
    seen = with_leads is not None and compare(best.fit, with_leads.fit).significant
    other = _other_model(best)
    if linear and other and with_leads and other.fit.chi_squared < with_leads.fit.chi_squared:
        seen = False  # the leads only stood in for the heating that the linear model lacks
    return Inversion(whole, inputs, best, dropped, with_leads, seen, free_power, other)


def _weighted(problem: Problem) -> Solution:
    solution = problem.solve()
    if problem.sweep.u is None or len(problem.sweep.u) >= _FEWEST_FOR_NOISE:
        for _ in range(2):
            solution = replace(solution.continued(), sigma=noise_levels(solution), known_noise=False).solve()
    return solution


def _without_outliers(whole: Solution) -> tuple[Solution, Floats]:
    """Drop lone points that the fit of the others misses by far, such as one at the mains frequency."""
    problem, count = whole.problem, len(whole.problem.sigma)
    kept, best = np.arange(count), whole
    while count >= _FEWEST_FOR_OUTLIERS and len(kept) > (1 - _MOST_OUTLIERS) * count:
        sigmas = np.abs(best.residuals).max(axis=0) / noise_levels(best, robust=True)
        if sigmas.max() < _OUTLIER_SIGMAS / 2:  # the fit bends toward an outlier, which hides up to half
            break
        suspect, others = kept[np.argmax(sigmas)], np.delete(kept, np.argmax(sigmas))
        fewer = replace(best.continued(), sweep=problem.sweep.take(others), sigma=problem.sigma[others])
        trial = _weighted(fewer)
        noise = np.interp(suspect, others, noise_levels(trial, robust=True))
        misses = np.abs(problem.residuals(trial.values)).max(axis=0)
        neighbours = misses[others[np.argsort(np.abs(others - suspect))[:2]]]
        if misses[suspect] < max(_OUTLIER_SIGMAS * _LEFT_OUT * noise, _LONE * neighbours.min()):
            break
        kept, best = others, trial
    return best, np.delete(problem.sweep.frequency, kept)


def _faults(best: Solution) -> list[dict[str, Parameter]]:
    """What an instrument may add to the signal, each as its parameters; the likelier first."""
    sweep = best.problem.sweep
    # On the plateau a background is the same as less conduction, and a delay as more storage.
    is_plateau = sweep.frequency.max() < _PLATEAU * corner_frequency(best.wire)
    if is_plateau and sweep.currents() == 1:
        return []
    sizes = np.abs(sweep.voltage)
    size = float(max(np.quantile(sizes, 0.1), 1e-4 * sizes.max()))  # only a scale for the solver
    background = dict.fromkeys(("background_x", "background_y"), Parameter(0.0, scale=size))
    if not sweep.has_phase:
        return [{"noise_power": Parameter(1e-2 * size**2, 0.0, scale=size**2)}, background]
    delay = {"delay": Parameter(0.0, scale=1 / float(sweep.frequency.max()))}
    return [background] if is_plateau or sweep.frequencies() < _FEWEST_FREQUENCIES else [delay, background]


def _with_faults(best: Solution, faults: bool) -> tuple[Solution, Solution | None]:
    """Take in each fault that the data show beyond doubt. Leads are only tried: their metal is a guess."""
    problem, remaining = best.problem, _faults(best) if faults else []
    try_leads = "leads.diameter" not in problem.inputs and problem.sweep.frequencies() >= _FEWEST_FREQUENCIES
    while True:
        leads = _extended(best, {"lead_thinness": _THINNESS}) if try_leads else None
        trials = [trial for fault in remaining if (trial := _extended(best, fault))]
        p_values = [compare(best.fit, trial.fit).p_value for trial in trials]
        least = min(p_values, default=1.0)
        as_good = min(_AS_GOOD * least, SIGNIFICANCE)
        if least > SIGNIFICANCE or (leads and compare(best.fit, leads.fit).p_value <= as_good):
            return best, leads
        chosen = next(trial for trial, p_value in zip(trials, p_values, strict=True) if p_value <= as_good)
        best = _weighted(chosen.continued())
        remaining = [fault for fault in remaining if fault.keys().isdisjoint(best.values)]


def _extended(base: Solution, more: dict[str, Parameter], degrees: int = _FEWEST_DEGREES) -> Solution | None:
    problem = base.continued(**more)
    if len(base.fit.residuals) - len(problem.free) < degrees:
        return None
    if not np.isfinite(problem.predict(problem.start())).all():
        return None
    return problem.solve(tolerance=2e-5)  # enough for a Δχ²; a fault that is taken in is fitted again


def _other_model(best: Solution) -> Solution | None:
    if not best.problem.linear:
        return replace(best.continued(), linear=True).solve()
    try:
        return made_non_linear(best.continued()).solve()
    except IrwireError:  # the wire would run away
        return None
