"""Which samples to trust and how far: bare spots are masked, and the noise is measured on the rest."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.core.stats.noise import correlation_length
from irwire.thermography.fin.fit.joint import JointFit, Samples, fit_jointly

DENSE = 30
"""Samples from which a profile can show its own flaws and noise."""
_TOLERATED_SHARES = (0.06, 0.02, 0.007)
_LEAST_SHARE = 1e-3
"""No coating is more even than this."""
_FLAW = 4.0


@dataclass(frozen=True)
class Weighing:
    """The noise on a sample is the hypotenuse of its wire's `floors` and `share` of its rise."""

    fit: JointFit
    floors: tuple[float, ...]
    share: float


def weigh_samples(samples: tuple[Samples, ...], ambient: Quantity, *, robust: bool) -> Weighing:
    """Fit the most flexible model, with a tolerance that tightens until only noise is left inside it."""
    # The tips are left free here, so that a wrong one is not mistaken for flaws.
    samples = tuple(replace(wire, tip=None) for wire in samples)
    floors = [float(np.median(wire.u)) for wire in samples]

    def refit(weighted: list[Samples], start: JointFit | None, tolerance: float) -> JointFit:
        return fit_jointly(
            tuple(weighted), ambient, variable_h=True, free_ends=True, start=start, tolerance=tolerance
        )

    first = [
        replace(w, u=np.hypot(w.u, 0.1 * (w.level - w.level.min()) + 0.003 * np.ptp(w.level)))
        for w in samples
    ]
    fit = fit_jointly(tuple(first), ambient, variable_h=False, free_ends=True, tolerance=1e-3)
    for share in _TOLERATED_SHARES if robust else ():
        softened = []
        for i, wire in enumerate(samples):
            u = np.hypot(floors[i], share * fit.rises[i])
            score = fit.residuals(i) / u * (len(u) >= DENSE)
            # A flaw in the coating can only look colder, so the upper envelope is the wire.
            softened.append(
                replace(wire, u=u * np.where(score < 0, 1 + (score / 2) ** 2, np.hypot(1, score / 4) ** 0.5))
            )
        fit = refit(softened, fit, 1e-3)
    share = _TOLERATED_SHARES[-1]
    for tolerance in (1e-4, 1e-7):
        kept = [
            ~_find_flaws(fit.residuals(i) / np.hypot(floors[i], share * fit.rises[i])) | (not robust)
            for i in range(len(samples))
        ]
        floors, share = _measure_noise(fit, kept, [float(np.median(wire.u)) for wire in samples])
        weighted = []
        for i, wire in enumerate(samples):
            u = np.hypot(floors[i], share * fit.rises[i])
            length = correlation_length((fit.residuals(i) / u)[kept[i]]) if len(u) >= DENSE else 1.0
            weighted.append(replace(wire, u=u, correlation=length).only(kept[i]))
        fit = refit(weighted, fit, tolerance)
    return Weighing(fit, tuple(floors), share)


def _find_flaws(scores: Floats) -> Mask:
    """Runs that reach far from the model, out to where they rejoin it."""
    from scipy import ndimage

    if len(scores) < DENSE:
        return np.zeros(len(scores), dtype=bool)
    smooth = np.abs(ndimage.uniform_filter1d(scores, 3, mode="nearest"))
    cores = (smooth > _FLAW) | (np.abs(scores) > 1.5 * _FLAW)
    flaws = ndimage.binary_dilation(
        ndimage.binary_propagation(cores, mask=cores | (smooth > 1.5)), iterations=2
    )
    # If most of a wire is "flawed", it is the model that is wrong, and the residuals must show it.
    return flaws & (flaws.mean() < 0.6)


def _measure_noise(fit: JointFit, kept: list[Mask], expected: list[float]) -> tuple[list[float], float]:
    """The likeliest floor for each wire, and the share of the rise that is common to all."""
    shares = _LEAST_SHARE * np.geomspace(1, 300, 26)
    costs, floors = np.zeros(len(shares)), []
    for i, use in enumerate(kept):
        trials = expected[i] * (np.geomspace(0.6, 10, 30) if len(use) >= DENSE else np.ones(1))
        variance = trials[:, None, None] ** 2 + (shares[:, None] * fit.rises[i][use]) ** 2
        cost = np.sum(np.log(variance) + fit.residuals(i)[use] ** 2 / variance, axis=2)
        costs += cost.min(axis=0)
        floors.append(trials[cost.argmin(axis=0)])
    best = int(costs.argmin())
    return [float(floor[best]) for floor in floors], float(shares[best])
