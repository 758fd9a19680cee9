"""What the uncertainty of the camera's geometry does to each m."""

from dataclasses import replace

from irwire.core.stats.budget import Uncertain
from irwire.core.stats.rivals import with_effect
from irwire.thermography.fin.fit.equations import Equations
from irwire.thermography.fin.fit.joint import JointFit
from irwire.thermography.fin.fit.problem import Samples

# Of a standard uncertainty; small enough for a linear response, and for the samples to keep their order.
_STEP = 1e-3


def by_positions(flexible: JointFit) -> list[Uncertain]:
    """A factor for each m, with one shared effect for each name in the profiles' `position_errors`.

    The response is that of the fit in which h may vary along the wires. A scale that changes along them shows
    there as uneven air, so only the difference between perspective and uneven air is left to count.
    """
    old, fit = flexible.equations, flexible.fit
    factors: dict[str, Uncertain] = {f"m{i}": 1.0 for i in range(len(old.samples))}
    for source in dict.fromkeys(name for wire in old.samples for name in wire.profile.position_errors):
        moved = Equations(
            tuple(_moved(wire, source) for wire in old.samples), old.ambient, old.terms, old.scales
        )
        change = fit.gain @ (moved.residuals({**fit.values, **moved.tips}) - fit.residuals) / _STEP
        shifts = dict(zip(fit.values, change.tolist(), strict=True))
        factors = with_effect(factors, source, {m: shifts[m] / fit.values[m] for m in factors})
    return list(factors.values())


def _moved(wire: Samples, source: str) -> Samples:
    error = wire.profile.position_errors.get(source)
    if error is None:
        return wire
    tip = wire.tip and replace(wire.tip, value=wire.tip.value + _STEP * float(error[-1]))
    return replace(wire, position=wire.position + _STEP * error, tip=tip)
