"""The fit of a sweep: weights from its own noise, outliers set aside, and faults of the set-up tried."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.least_squares import Fit, Parameter
from irwire.electrical.three_omega.fit.problem import Problem, Values, specimen_of, squares, values_of
from irwire.electrical.three_omega.fit.start import made_non_linear, pose
from irwire.electrical.three_omega.fit.weights import noise_levels
from irwire.electrical.three_omega.model.specimen import corner_frequency
from irwire.electrical.three_omega.read.sweep import Sweep

_FALSE_ALARM = 1e-3
_AS_GOOD = 100
_OUTLIER_SIGMAS = 6.0
_MOST_OUTLIERS = 0.2
_FEWEST_FOR_NOISE = 6
_FEWEST_FOR_OUTLIERS = 10
_FEWEST_SPARE = 4
_PLATEAU = 0.15


@dataclass(frozen=True)
class Solution:
    problem: Problem
    fit: Fit

    @property
    def values(self) -> dict[str, float]:
        return values_of(self.fit)


@dataclass(frozen=True)
class Inversion:
    """The fit that the result rests on, and the others that judge it."""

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


def invert(sweep: Sweep, inputs: Values, *, linear: bool, outliers: bool, faults: bool) -> Inversion:
    order = np.lexsort((sweep.current, sweep.frequency))
    best = _weighted(pose(sweep.take(order), inputs, linear=linear))
    dropped: Floats = np.empty(0)
    if outliers:
        best, dropped = _without_outliers(best)
    free_power = None
    if best.problem.sweep.currents() >= 3:
        trial = _extended(best, {"excess_power": Parameter(0.0, -3.0, 3.0, scale=1.0)}, spare=1)
        free_power = trial.fit if trial else None
    best, with_leads = _with_faults(best, faults)
    seen = with_leads is not None and _chance(best, with_leads) < _FALSE_ALARM
    other = _other_model(best)
    if linear and other and with_leads and squares(other.fit) < squares(with_leads.fit):
        seen = False  # the leads only stood in for the heating that the linear model lacks
    return Inversion(best, dropped, with_leads, seen, free_power, other)


def _weighted(problem: Problem) -> Solution:
    fit = problem.solve()
    if problem.sweep.u is not None and len(problem.sweep.u) < _FEWEST_FOR_NOISE:
        return Solution(problem, fit)
    for _ in range(2):
        problem = replace(problem.continued(fit), sigma=_noise(problem, fit), known_noise=False)
        fit = problem.solve()
    return Solution(problem, fit)


def _noise(problem: Problem, fit: Fit, *, robust: bool = False) -> Floats:
    signal = np.abs(problem.predict(values_of(fit)))
    # The fit bends toward each point, so its residual understates its noise.
    leverage = np.sum(np.linalg.pinv(fit.gain) * fit.gain.T, axis=1).reshape(-1, len(signal))
    residuals = problem.misfit(values_of(fit)) / np.sqrt(np.clip(1 - leverage, 0.1, 1.0))
    floor = np.ones(len(signal)) if problem.sweep.u is None else problem.sweep.u
    return noise_levels(residuals, signal, floor, robust=robust)


def _without_outliers(whole: Solution) -> tuple[Solution, Floats]:
    """Drop lone points that the fit of the others misses by far, such as one at the mains frequency."""
    problem, count = whole.problem, len(whole.problem.sigma)
    kept, best = np.arange(count), whole
    while count >= _FEWEST_FOR_OUTLIERS and len(kept) > (1 - _MOST_OUTLIERS) * count:
        misfit = np.abs(best.problem.misfit(best.values)).max(axis=0)
        sigmas = misfit / _noise(best.problem, best.fit, robust=True)
        if sigmas.max() < _OUTLIER_SIGMAS / 2:
            break
        suspect, others = kept[np.argmax(sigmas)], np.delete(kept, np.argmax(sigmas))
        fewer = replace(
            problem.continued(best.fit), sweep=problem.sweep.take(others), sigma=problem.sigma[others]
        )
        trial = _weighted(fewer.with_model(linear=problem.response.linear))
        noise = np.interp(suspect, others, _noise(trial.problem, trial.fit, robust=True))
        misfit = np.abs(problem.misfit(trial.values)).max(axis=0)
        neighbours = misfit[others[np.argsort(np.abs(others - suspect))[:2]]]
        if misfit[suspect] < max(1.25 * _OUTLIER_SIGMAS * noise, 3 * neighbours.min()):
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
    return [delay] * (sweep.frequencies() >= 4 and not is_plateau) + [background]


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
        chances = [_chance(best, trial) for _, trial in trials]
        if min(chances, default=1.0) > _FALSE_ALARM:
            return best, leads
        as_good = min(_AS_GOOD * min(chances), _FALSE_ALARM)
        if leads and _chance(best, leads) <= as_good:
            return best, leads
        fault, trial = next(pair for pair, chance in zip(trials, chances, strict=True) if chance <= as_good)
        remaining.remove(fault)
        best = _weighted(trial.problem.continued(trial.fit))


def _extended(base: Solution, more: dict[str, Parameter], spare: int = _FEWEST_SPARE) -> Solution | None:
    problem = base.problem.continued(base.fit, more)
    if len(base.fit.residuals) - len(problem.free) < spare:
        return None
    if not np.isfinite(problem.predict(problem.start())).all():
        return None
    return Solution(problem, problem.solve(tolerance=2e-5))


def _chance(base: Solution, extended: Solution) -> float:
    """How often noise alone would let the added parameters gain as much (the F test)."""
    from scipy import special

    added = len(extended.fit.values) - len(base.fit.values)
    freedom = len(extended.fit.residuals) - len(extended.fit.values)
    gain = max(squares(base.fit) - squares(extended.fit), 0.0) / added
    return float(special.fdtrc(added, freedom, gain * freedom / (squares(extended.fit) or 1.0)))


def _other_model(best: Solution) -> Solution | None:
    problem = best.problem.continued(best.fit)
    try:
        problem = made_non_linear(problem) if problem.response.linear else problem.with_model(linear=True)
    except IrwireError:
        return None
    return Solution(problem, problem.solve())
