"""The fit of a sweep: weights from its own noise, outliers set aside, and faults of the set-up tried."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.comparison import SIGNIFICANCE, compare
from irwire.core.stats.least_squares import Fit, Parameter
from irwire.electrical.three_omega.fit.problem import Problem, specimen_of, values_of
from irwire.electrical.three_omega.fit.start import made_non_linear, pose
from irwire.electrical.three_omega.fit.weights import noise_levels
from irwire.electrical.three_omega.model.specimen import corner_frequency
from irwire.electrical.three_omega.read.sweep import Sweep

_AS_GOOD = 100  # a likelier fault is preferred unless another's p-value is this many times smaller
_OUTLIER_SIGMAS = 6.0  # even Student's t with 10 degrees of freedom passes it once in 8000 readings
_MOST_OUTLIERS = 0.2  # of the sweep; more are a fault of the model
_FEWEST_FOR_NOISE = 6  # waveforms; with fewer, their own noise is better known than the residuals'
_FEWEST_FOR_OUTLIERS = 10  # readings; with fewer, the others cannot vouch for the curve
_FEWEST_DEGREES = 4  # of freedom, for an F test with some power
_PLATEAU = 0.15  # of the corner frequency; below it the magnitude is flat to 1 %


@dataclass(frozen=True)
class Solution:
    problem: Problem
    fit: Fit

    @property
    def values(self) -> dict[str, float]:
        return values_of(self.fit)

    @property
    def model(self) -> str:
        return "linear" if self.problem.response.linear else "non-linear"


@dataclass(frozen=True)
class Inversion:
    """The fit that the result rests on, and the others that judge it."""

    whole: Sweep
    """With the readings that were not used."""
    inputs: Mapping[str, Uncertain]
    best: Solution
    outliers: Floats
    """The frequencies that were set aside."""
    with_leads: Solution | None
    """With copper leads of free diameter, if no leads were stated."""
    leads_seen: bool
    free_power: Fit | None
    """With the power of the current free, if the current was swept."""
    other_model: Solution | None
    """The linear model beside the non-linear one, or the reverse."""


def invert(
    whole: Sweep, used: Mask, inputs: Mapping[str, Uncertain], *, linear: bool, outliers: bool, faults: bool
) -> Inversion:
    sweep, known = whole.take(used), {key: number.nominal_value for key, number in inputs.items()}
    best = _weighted(pose(sweep.take(np.lexsort((sweep.current, sweep.frequency))), known, linear=linear))
    dropped: Floats = np.empty(0)
    if outliers:
        best, dropped = _without_outliers(best)
    free_power = None
    if best.problem.sweep.currents() >= 3:
        trial = _extended(best, {"excess_power": Parameter(0.0, -3.0, 3.0, scale=1.0)}, degrees=1)
        free_power = trial.fit if trial else None
    best, with_leads = _with_faults(best, faults)
    seen = with_leads is not None and compare(best.fit, with_leads.fit).significant
    other = _other_model(best)
    if linear and other and with_leads and other.fit.chi_squared < with_leads.fit.chi_squared:
        seen = False  # the leads only stood in for the heating that the linear model lacks
    return Inversion(whole, inputs, best, dropped, with_leads, seen, free_power, other)


def _weighted(problem: Problem) -> Solution:
    fit = problem.solve()
    if problem.sweep.u is not None and len(problem.sweep.u) < _FEWEST_FOR_NOISE:
        return Solution(problem, fit)
    for _ in range(2):
        problem = replace(problem.continued(fit), sigma=noise_levels(problem, fit), known_noise=False)
        fit = problem.solve()
    return Solution(problem, fit)


def _without_outliers(whole: Solution) -> tuple[Solution, Floats]:
    """Drop lone points that the fit of the others misses by far, such as one at the mains frequency."""
    problem, count = whole.problem, len(whole.problem.sigma)
    kept, best = np.arange(count), whole
    while count >= _FEWEST_FOR_OUTLIERS and len(kept) > (1 - _MOST_OUTLIERS) * count:
        misses = np.abs(best.problem.residuals(best.values)).max(axis=0)
        sigmas = misses / noise_levels(best.problem, best.fit, robust=True)
        if sigmas.max() < _OUTLIER_SIGMAS / 2:
            break
        suspect, others = kept[np.argmax(sigmas)], np.delete(kept, np.argmax(sigmas))
        fewer = replace(
            problem.continued(best.fit), sweep=problem.sweep.take(others), sigma=problem.sigma[others]
        )
        trial = _weighted(fewer.with_model(linear=problem.response.linear))
        noise = np.interp(suspect, others, noise_levels(trial.problem, trial.fit, robust=True))
        misses = np.abs(problem.residuals(trial.values)).max(axis=0)
        neighbours = misses[others[np.argsort(np.abs(others - suspect))[:2]]]
        if misses[suspect] < max(1.25 * _OUTLIER_SIGMAS * noise, 3 * neighbours.min()):
            break
        kept, best = others, trial
    return best, np.delete(problem.sweep.frequency, kept)


def _faults(best: Solution) -> list[dict[str, Parameter]]:
    """What an instrument may add to the signal, each as its parameters; the likelier first."""
    sweep = best.problem.sweep
    # On the plateau a background is the same as less conduction, and a delay as more storage.
    is_plateau = sweep.frequency.max() < _PLATEAU * corner_frequency(specimen_of(best.values))
    if is_plateau and sweep.currents() == 1:
        return []
    sizes = np.abs(sweep.voltage)
    size = float(max(np.quantile(sizes, 0.1), 1e-4 * sizes.max()))
    background = dict.fromkeys(("background_x", "background_y"), Parameter(0.0, scale=size))
    if not sweep.has_phase:
        return [{"noise_power": Parameter(1e-2 * size**2, 0.0, scale=size**2)}, background]
    delay = {"delay": Parameter(0.0, scale=1 / float(sweep.frequency.max()))}
    return [delay, background] if sweep.frequencies() >= 4 and not is_plateau else [background]


def _with_faults(best: Solution, faults: bool) -> tuple[Solution, Solution | None]:
    """Take in each fault that the data show beyond doubt. Leads are only tried: their metal is a guess."""
    sweep = best.problem.sweep
    try_leads = "leads.diameter" not in best.problem.inputs and sweep.frequencies() >= 4
    remaining = _faults(best) if faults else []
    while True:
        leads = (
            _extended(best, {"lead_thinness": Parameter(1e-3, 0.0, 4.0, scale=0.1)}) if try_leads else None
        )
        trials = [(fault, trial) for fault in remaining if (trial := _extended(best, fault))]
        p_values = [compare(best.fit, trial.fit).p_value for _, trial in trials]
        if min(p_values, default=1.0) > SIGNIFICANCE:
            return best, leads
        as_good = min(_AS_GOOD * min(p_values), SIGNIFICANCE)
        if leads and compare(best.fit, leads.fit).p_value <= as_good:
            return best, leads
        fault, trial = next(
            pair for pair, p_value in zip(trials, p_values, strict=True) if p_value <= as_good
        )
        remaining.remove(fault)
        best = _weighted(trial.problem.continued(trial.fit))


def _extended(base: Solution, more: dict[str, Parameter], degrees: int = _FEWEST_DEGREES) -> Solution | None:
    problem = base.problem.continued(base.fit, more)
    if len(base.fit.residuals) - len(problem.free) < degrees:
        return None
    if not np.isfinite(problem.predict(problem.start())).all():
        return None
    return Solution(problem, problem.solve(tolerance=2e-5))


def _other_model(best: Solution) -> Solution | None:
    problem = best.problem.continued(best.fit)
    try:
        problem = made_non_linear(problem) if problem.response.linear else problem.with_model(linear=True)
    except IrwireError:
        return None
    return Solution(problem, problem.solve())
