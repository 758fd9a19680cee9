"""Which samples to trust and how far: bare spots are masked, and the noise is measured on the rest."""

from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.core.stats.noise import correlation_length
from irwire.core.stats.noise_model import RATIOS, NoiseModel, fit_noise_model
from irwire.thermography.fin.fit.equations import Terms
from irwire.thermography.fin.fit.joint import JointFit, fit_jointly
from irwire.thermography.fin.fit.problem import DENSE, Samples

FLAW = 4.0
"""In standard deviations. Noise reaches it in one sample of 16 000."""
SOUND_SHARE = 0.007
"""Of the rise. A sound coating scatters by less."""
# Each a third of the last, starting from what a first fit misses by.
_TOLERATED_SHARES = (0.06, 0.02, SOUND_SHARE)
# No coating is more even than this.
_LEAST_SHARE = 1e-3
# Of the noise that a dense profile came with, which was estimated another way.
_LEAST_FLOOR = 0.6
# In K. A few readings may agree by chance, but thermocouples are no better than this unless they show it.
THERMOCOUPLE_NOISE = 0.05
# Of the warmest sensor's error to the coolest's. The fit follows the warmest of a few readings so closely
# that their residuals set no limit of their own.
_MOST_SENSOR_RATIO = 10.0
# If more of a wire is "flawed", it is the model that is wrong, and the residuals must show it.
_MOST_FLAWED = 0.6


@dataclass(frozen=True)
class Weighing:
    """The noise on a sample is the hypotenuse of its wire's `floors` and `share` of its rise."""

    fit: JointFit
    """Of the most flexible model, with the tips left free, lest a wrong one be mistaken for flaws."""
    floors: tuple[float, ...]
    share: float

    def noise(self, wire: int) -> Floats:
        return np.hypot(self.floors[wire], self.share * self.fit.rises[wire])


def weigh_samples(samples: tuple[Samples, ...], ambient: Quantity, *, robust: bool) -> Weighing:
    """Iteratively reweighted least squares, with a tolerance that tightens until only noise is inside it."""
    samples = tuple(replace(wire, tip=None) for wire in samples)
    expected = np.array([np.median(wire.u[wire.used]) for wire in samples])
    flexible = Terms(True, True, uneven_air=sum(len(wire.position) for wire in samples) >= DENSE)
    fit = fit_jointly(tuple(map(_roughly_weighted, samples)), ambient)
    if robust and any(wire.dense for wire in samples):
        for share in _TOLERATED_SHARES:
            softened = [_softened(wire, fit, i, share) for i, wire in enumerate(samples)]
            terms = flexible if share == SOUND_SHARE else Terms(True, True)
            fit = fit.refit(softened, terms, tolerance=1e-2)
    else:
        fit = fit.refit(terms=flexible, tolerance=1e-3)
    noise = NoiseModel(1.0, SOUND_SHARE)
    for tolerance in (1e-3, 1e-6):
        scores = [fit.residuals(i) / noise.sigma(fit.rises[i], expected[i]) for i in range(len(samples))]
        kept = [
            wire.used & ~_find_flaws(score) if robust and wire.dense else wire.used
            for wire, score in zip(samples, scores, strict=True)
        ]
        noise = _measure_noise(fit, kept, expected)
        us = [noise.sigma(rise, floor) for rise, floor in zip(fit.rises, expected, strict=True)]
        # One camera films all wires. Alone, a wire whose ripple the shared h(x) took up would seem clean.
        length = max(
            correlation_length((fit.residuals(i) / us[i])[kept[i]]) if wire.dense else 1.0
            for i, wire in enumerate(samples)
        )
        weighted = [
            replace(wire, u=u, correlation=length if wire.dense else 1.0).only(use)
            for wire, u, use in zip(samples, us, kept, strict=True)
        ]
        fit = fit.refit(weighted, tolerance=tolerance)
    return Weighing(fit, tuple((noise.floor * expected).tolist()), noise.share)


def _roughly_weighted(wire: Samples) -> Samples:
    """Each sample counts to a tenth of its rise, so that the warmest do not rule a first fit."""
    level = wire.level[wire.used]
    return replace(wire, u=np.hypot(wire.u, 0.1 * (wire.level - level.min()) + 0.003 * np.ptp(level)))


def _softened(wire: Samples, fit: JointFit, index: int, share: float) -> Samples:
    """A flaw in the coating can only look colder, so cold samples lose their weight, and warm ones some."""
    u = np.hypot(wire.u, share * fit.rises[index])
    score = fit.residuals(index) / u if wire.dense else np.zeros_like(u)
    return replace(
        wire, u=u * np.where(score < 0, 1 + (2 * score / FLAW) ** 2, np.hypot(1, score / FLAW) ** 0.5)
    )


def _find_flaws(scores: Floats) -> Mask:
    """Lone outliers; and runs that reach far from the model, out to where they rejoin it."""
    from scipy import ndimage

    size = np.abs(scores)
    beside = ndimage.maximum_filter(size, footprint=[1, 0, 1], mode="mirror")
    lone = size > np.maximum(FLAW + 1, 3 * beside)
    rest = np.where(lone, 0.0, scores)
    smooth = np.abs(ndimage.uniform_filter1d(rest, 3, mode="nearest"))
    cores = (smooth > FLAW) | (np.abs(rest) > 1.5 * FLAW)
    runs = ndimage.binary_dilation(
        ndimage.binary_propagation(cores, mask=cores | (smooth > 1.5)), iterations=2
    )
    return lone | runs if runs.mean() < _MOST_FLAWED else lone


def _measure_noise(fit: JointFit, kept: list[Mask], expected: Floats) -> NoiseModel:
    """Its floor is a multiple of each wire's `expected` noise."""
    rows = []
    for i, (wire, use) in enumerate(zip(fit.samples, kept, strict=True)):
        leverage = np.zeros(len(use))
        leverage[wire.used] = fit.fit.leverage[fit.points(i)]
        row = [fit.residuals(i) ** 2, fit.rises[i], 1.001 - leverage, np.full(len(use), expected[i])]
        rows.append(np.array(row)[:, use])
    squares, rise, counts, shape = np.concatenate(rows, axis=1)
    dense = all(wire.dense for wire in fit.samples)
    ratios = RATIOS if dense else RATIOS[RATIOS <= _MOST_SENSOR_RATIO]
    found = fit_noise_model(squares, rise, degrees_of_freedom=counts, floor_shape=shape, ratios=ratios)
    least = _LEAST_FLOOR if dense else min(1.0, THERMOCOUPLE_NOISE / float(expected.mean()))
    return NoiseModel(max(found.floor, least), max(found.share, _LEAST_SHARE))
