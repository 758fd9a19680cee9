"""Which of a fit's optional effects are there, and what the doubt about that adds to the uncertainty.

Each effect is either absent or has a normal prior (a spike-and-slab prior). One fit with all effects gives
the odds of every combination, by the Savage–Dickey density ratio (Dickey 1971, doi:10.1214/aoms/1177693507).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress, product

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Prior

_STRONG = 10.0
"""The odds from which a correction is made: strong evidence (Kass and Raftery 1995,
doi:10.1080/01621459.1995.10476572)."""


@dataclass(frozen=True)
class OptionalEffect:
    probability: float
    """That it is there, before the data are seen."""
    priors: Mapping[str, Prior]
    """Its parameters as they are if it is there; otherwise they are zero."""
    corrects: bool = True
    """It changes the result, and so needs evidence. Otherwise it is a nuisance, taken if it is likelier."""


@dataclass(frozen=True)
class Averaged:
    present: frozenset[str]
    """The effects that the data call for."""
    values: Mapping[str, float]
    """Those with these effects; the parameters of absent effects are zero."""
    mean_square: Floats
    """The mean square error of `values` over all combinations, as a matrix in their order."""


def average_models(
    values: Mapping[str, float], covariance: Floats, effects: Mapping[str, OptionalEffect]
) -> Averaged:
    """`values` and their `covariance` are those of a fit with all `effects` free, under their priors."""
    names, full = list(values), np.array(list(values.values()))
    optional = [
        (owner, names.index(name), prior.sigma, prior.residual(0.0))
        for owner, effect in enumerate(effects.values())
        for name, prior in effect.priors.items()
    ]
    owners, indices, sigmas, zero_scores = (np.array(column) for column in zip(*optional, strict=True))
    there = np.array(list(product((False, True), repeat=len(effects))))
    # Each combination is the fit, conditioned on zero for the parameters of the absent effects.
    scaled = ~there[:, owners] / sigmas
    shared, offset = covariance[:, indices] * scaled[:, None], full[indices] * scaled
    block = shared[:, indices] * scaled[..., None] + there[:, owners, None] * np.eye(len(indices))
    inverse = np.linalg.inv(block)
    pull = (inverse @ offset[..., None])[..., 0]
    log_odds = (
        ~there[:, owners] @ zero_scores**2 - np.vecdot(offset, pull) - np.linalg.slogdet(block)[1]
    ) / 2
    log_odds += ~there @ np.log([1 / effect.probability - 1 for effect in effects.values()])
    means = full - (shared @ pull[..., None])[..., 0]
    means[:, indices] *= there[:, owners]
    odds = np.exp(log_odds - log_odds.max())
    corrects = there @ np.array([effect.corrects for effect in effects.values()])
    proven = odds[corrects].sum() > _STRONG * odds[~corrects].sum()
    best = int(np.argmax(np.where(corrects == proven, odds, -1)))
    shifts = means - means[best]
    mean_squares = covariance - shared @ inverse @ shared.mT + shifts[:, :, None] * shifts[:, None]
    return Averaged(
        frozenset(compress(effects, there[best])),
        dict(zip(names, means[best].tolist(), strict=True)),
        np.average(mean_squares, axis=0, weights=odds),
    )
