"""From the data alone to a problem that starts near its answer, in the model's sign convention."""

import math
from dataclasses import replace
from itertools import product

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.stats.least_squares import Parameter
from irwire.electrical.three_omega.fit.problem import (
    ALPHA,
    LOG_C,
    LOG_K,
    SIDE_LOSS,
    Problem,
    Values,
    specimen_of,
)
from irwire.electrical.three_omega.model.response import runaway_error
from irwire.electrical.three_omega.model.specimen import runaway_current
from irwire.electrical.three_omega.read.sweep import Sweep

# Far beyond every material, so that only a value which the sweep leaves open reaches a bound.
_CONDUCTIVITIES, _HEAT_CAPACITIES = (1e-4, 1e6), (1.0, 1e10)
_STRONG_SHARE = 0.2  # of the largest signal; weaker readings may be mostly noise
_NOISE_SHARE = 0.003  # of the largest signal: a usual noise floor, for a first fit only
_CLEAR = 1.5  # times the current; nearer to runaway, the wire runs away within a period (γ₄ = π²)
_BARELY_CLEAR = 1.02  # where the leads allow no more, whatever the wire's own k is
_AS_GOOD = 9.0  # Δχ² of three standard deviations, within which the data do not tell two signs of Y apart


def pose(sweep: Sweep, inputs: Values, *, linear: bool) -> Problem:
    """The problem for whichever of k, C and h are not among `inputs`."""
    size = float(np.abs(sweep.voltage).max())
    if not size > 0:
        raise IrwireError("fit-failed", "The third harmonic is zero throughout.", "Check the columns.")
    sigma = np.full(len(sweep.frequency), size) if sweep.u is None else sweep.u
    problem = Problem(sweep, inputs, _upper_estimates(sweep, inputs), sigma, known_noise=sweep.u is not None)
    if sweep.u is None and len(sweep.frequency) * (2 if sweep.has_phase else 1) <= len(problem.free):
        raise IrwireError(
            "fit-failed",
            f"Too few readings ({len(sweep.frequency)}) to show both the properties and the noise.",
            "Record more frequencies, or widen the window.",
        )
    if sweep.has_phase:
        problem = _oriented(problem)
    problem = problem.solve().continued()
    return problem if linear else made_non_linear(problem)


def made_non_linear(problem: Problem) -> Problem:
    """Carry a linear fit over to the non-linear model.

    Feedback raises the signal, so the linear fit has too little of every loss, and may lie past runaway,
    where there are false minima. Raise k or h to a safe value.
    """
    problem, current = replace(problem, linear=False), problem.sweep.current.max()
    if runaway_current(specimen_of(problem.start())) > _CLEAR * current:
        return problem
    ladder = [_raised(problem, 1.25**step) for step in range(100)]  # from one bound of k to the other
    for margin, trial in product((_CLEAR, _BARELY_CLEAR), ladder):
        if runaway_current(specimen_of(trial.start())) > margin * current:
            # Near runaway the lowest frequencies tower over the rest, which alone hold C in place.
            size = np.abs(problem.sweep.voltage)
            relative = replace(trial, sigma=size + _NOISE_SHARE * size.max()).solve(tolerance=1e-3)
            return replace(relative.continued(), sigma=problem.sigma)
    raise runaway_error(specimen_of(ladder[-1].start()))


def _raised(problem: Problem, factor: float) -> Problem:
    free = dict(problem.free)
    for name in free.keys() & {LOG_K, SIDE_LOSS}:
        rise = (factor - 1) * (free[name].scale or 1.0) if name == SIDE_LOSS else math.log(factor)
        free[name] = replace(free[name], start=min(free[name].start + rise, free[name].upper - 1))
    return replace(problem, free=free)


def _upper_estimates(sweep: Sweep, inputs: Values) -> dict[str, Parameter]:
    """Each property as if it alone limited the oscillation. Below that value the signal feels it."""
    placeholders = {"wire.conductivity": 1.0, "wire.volumetric_heat_capacity": 1.0, SIDE_LOSS: 0.0}
    wire = specimen_of({**placeholders, **inputs})
    size = np.abs(sweep.voltage)
    strong = size > _STRONG_SHARE * size.max()
    per_kelvin = abs(wire.temperature_coefficient) * wire.resistance * sweep.current / 2
    conductance = (wire.resistance * sweep.current**2 / 2 * per_kelvin)[strong] / size[strong]
    storage = conductance / (4 * np.pi * sweep.frequency[strong] * wire.area * wire.length)
    free = {}
    if "wire.conductivity" not in inputs:
        free[LOG_K] = _logarithm(conductance.min() * wire.length / (12 * wire.area), _CONDUCTIVITIES)
    if "wire.volumetric_heat_capacity" not in inputs:
        free[LOG_C] = _logarithm(storage.min(), _HEAT_CAPACITIES)
    if SIDE_LOSS not in inputs:
        loss = float(conductance.min() / (wire.perimeter * wire.length))
        free[SIDE_LOSS] = Parameter(loss, lower=0.0, scale=loss)
    return free


def _logarithm(start: float, bounds: tuple[float, float]) -> Parameter:
    lower, upper = np.log(bounds)
    return Parameter(float(np.clip(math.log(start), lower + 1, upper - 1)), lower, upper, scale=1.0)


def _oriented(problem: Problem) -> Problem:
    """Settle the signs of X and Y, and free the phase if the sweep can determine it.

    Lock-ins differ in their reference (cosine or sine) and in the sign of Y. Only one choice makes the phase
    lag more as the frequency rises. Waveforms have no such freedom, but their channels may lag.
    """
    sweep = problem.sweep
    from_lock_in = sweep.distortion is None
    if sweep.frequencies() < 2 * len(problem.free) - 1:
        if not from_lock_in:
            return problem
        x, y = (part * math.copysign(1, part.sum()) for part in (sweep.voltage.real, sweep.voltage.imag))
        voltage = math.copysign(1, problem.inputs[ALPHA]) * (x - 1j * y)
        return replace(problem, sweep=replace(sweep, voltage=voltage))
    model, trials = problem.predict(problem.start()), []
    for voltage in (sweep.voltage, sweep.voltage.conj()) if from_lock_in else (sweep.voltage,):
        free = {**problem.free, "phase": Parameter(float(np.angle(np.vdot(model, voltage))), scale=1.0)}
        trials.append(replace(problem, sweep=replace(sweep, voltage=voltage), free=free).solve())
    most = min(trial.fit.chi_squared for trial in trials) * (1 + _AS_GOOD / trials[0].residuals.size)
    plausible = (trial for trial in trials if trial.fit.chi_squared <= most)
    best = min(plausible, key=lambda trial: abs(math.sin(trial.values["phase"])))
    if from_lock_in and math.cos(best.values["phase"]) < 0:
        turned = best.continued(phase=Parameter(best.values["phase"] - math.pi, scale=1.0))
        return replace(turned, sweep=replace(sweep, voltage=-turned.sweep.voltage))
    return best.continued()
