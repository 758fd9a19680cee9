"""Which samples to trust and how far: bare spots are masked, and the noise is measured on the rest."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.core.stats.noise import correlation_length
from irwire.core.stats.noise_model import RATIOS, NoiseModel, fit_noise_model
from irwire.thermography.fin.fit.equations import Terms
from irwire.thermography.fin.fit.joint import FINE, ROUGH, JointFit, fit_jointly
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
# A sample that departs this many times as far as its neighbours is no blurred flaw, and is masked alone.
_LONE = 3.0
# In standard deviations. Noise takes a mean of three samples this far once in a hundred times.
_REJOINED = 1.5
# If more of a wire is "flawed", it is the model that is wrong, and the residuals must show it.
_MOST_FLAWED = 0.6


def weigh_samples(samples: tuple[Samples, ...], ambient: Quantity, *, robust: bool) -> JointFit:
    """The most flexible model, fitted by iteratively reweighted least squares. Its samples carry their noise.

    The tips are left free, lest a wrong one be mistaken for flaws.
    """
    samples = tuple(replace(wire, tip=None) for wire in samples)
    even = Terms(variable_h=True, free_ends=True)
    flexible = replace(even, uneven_air=sum(len(wire.position) for wire in samples) >= DENSE)
    fit = fit_jointly(tuple(map(_roughly_weighted, samples)), ambient)
    if robust and any(wire.dense for wire in samples):
        for share in _TOLERATED_SHARES:
            softened = [_softened(wire, fit, i, share) for i, wire in enumerate(samples)]
            fit = fit.refit(softened, flexible if share == SOUND_SHARE else even, tolerance=10 * ROUGH)
    else:
        fit = fit.refit(terms=flexible, tolerance=ROUGH)
    noise = NoiseModel(1.0, SOUND_SHARE)
    for tolerance in (ROUGH, FINE):
        kept = list(samples)
        for i, wire in enumerate(samples):
            if robust and wire.dense:
                scores = fit.residuals(i) / noise.sigma(fit.rises[i], wire.noise.floor)
                kept[i] = wire.only(~_find_flaws(scores))
        noise = _measure_noise(fit, kept)
        fit = fit.refit(_weighted(kept, fit, noise), tolerance=tolerance)
    return fit


def _roughly_weighted(wire: Samples) -> Samples:
    """Each sample counts to a tenth of its rise, so that the warmest do not rule a first fit."""
    level = wire.level[wire.used]
    return replace(wire, u=np.hypot(wire.u, 0.1 * (wire.level - level.min()) + 0.003 * np.ptp(level)))


def _softened(wire: Samples, fit: JointFit, index: int, share: float) -> Samples:
    """A flaw in the coating can only look colder, so cold samples lose their weight, and warm ones some."""
    u = np.hypot(wire.u, share * fit.rises[index])
    score = fit.residuals(index) / u if wire.dense else np.zeros_like(u)
    widening = np.where(score < 0, 1 + (2 * score / FLAW) ** 2, np.hypot(1, score / FLAW) ** 0.5)
    return replace(wire, u=u * widening)


def _find_flaws(scores: Floats) -> Mask:
    """Lone outliers; and runs that reach far from the model, out to where they rejoin it."""
    from scipy import ndimage

    size = np.abs(scores)
    beside = ndimage.maximum_filter(size, footprint=[1, 0, 1], mode="mirror")
    lone = size > np.maximum(FLAW + 1, _LONE * beside)
    rest = np.where(lone, 0.0, scores)
    smooth = np.abs(ndimage.uniform_filter1d(rest, 3, mode="nearest"))
    cores = (smooth > FLAW) | (np.abs(rest) > 1.5 * FLAW)
    runs = ndimage.binary_propagation(cores, mask=cores | (smooth > _REJOINED))
    runs = ndimage.binary_dilation(runs, iterations=2)
    return lone | runs if runs.mean() < _MOST_FLAWED else lone


def _measure_noise(fit: JointFit, kept: list[Samples]) -> NoiseModel:
    """Its floor is a multiple of the one that each wire came with."""
    rows = []
    for i, wire in enumerate(kept):
        leverage = np.zeros(len(wire.used))
        leverage[fit.samples[i].used] = fit.fit.leverage[fit.points(i)]
        row = [fit.residuals(i), fit.rises[i], leverage, np.full(len(leverage), wire.noise.floor)]
        rows.append(np.array(row)[:, wire.used])
    residuals, rise, leverage, floors = np.concatenate(rows, axis=1)
    ratios, least = RATIOS, _LEAST_FLOOR
    if not all(wire.dense for wire in kept):
        ratios = RATIOS[RATIOS <= _MOST_SENSOR_RATIO]
        least = min(1.0, THERMOCOUPLE_NOISE / float(np.mean([wire.noise.floor for wire in kept])))
    # A little over 1 − leverage, so that some is left even where the fit follows every reading.
    counts = 1.001 - leverage
    found = fit_noise_model(residuals**2, rise, degrees_of_freedom=counts, floor_shape=floors, ratios=ratios)
    return NoiseModel(max(found.floor, least), max(found.share, _LEAST_SHARE))


def _weighted(kept: list[Samples], fit: JointFit, relative: NoiseModel) -> list[Samples]:
    """With the noise that `_measure_noise` found, and its correlation."""
    weighted, length = [], 1.0
    for i, wire in enumerate(kept):
        noise = NoiseModel(relative.floor * wire.noise.floor, relative.share)
        u = noise.sigma(fit.rises[i])
        weighted.append(replace(wire, u=u, noise=noise))
        if wire.dense:
            length = max(length, correlation_length((fit.residuals(i) / u)[wire.used]))
    # One camera films all wires. Alone, a wire whose ripple the shared h(x) took up would seem clean.
    return [replace(wire, correlation=length) if wire.dense else wire for wire in weighted]
