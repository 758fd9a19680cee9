"""Which of a fit's optional effects are there, and what the doubt about that adds to the uncertainty.

Each effect is either absent or has a normal prior (a spike-and-slab prior). One fit with all effects gives
the odds of every combination, by the Savage–Dickey density ratio (Dickey 1971, doi:10.1214/aoms/1177693507).
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import compress, product

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.stats.least_squares import Fit

_SUBSTANTIAL = 3.2
"""The odds from which an effect is taken: substantial evidence (Kass and Raftery 1995,
doi:10.1080/01621459.1995.10476572)."""


@dataclass(frozen=True)
class OptionalEffect:
    probability: float
    """That it is there, before the data are seen."""
    sigmas: Mapping[str, float]
    """Its parameters, each with the sigma of its prior about zero."""


@dataclass(frozen=True)
class Averaged:
    present: frozenset[str]
    """The effects that the data call for."""
    values: Mapping[str, float]
    """Those with these effects; the parameters of absent effects are zero."""
    mean_square: Floats
    """The mean square error of `values` over all combinations, as a matrix in their order."""


def average_models(fit: Fit, effects: Mapping[str, OptionalEffect]) -> Averaged:
    """`fit` must have had all `effects` free, under their priors."""
    names, full = list(fit.values), np.array(list(fit.values.values()))
    log_odds, means, covariances, combinations = [], [], [], []
    for there in product((False, True), repeat=len(effects)):
        absent = [effect for effect, is_there in zip(effects.values(), there, strict=True) if not is_there]
        sigmas = {name: sigma for effect in absent for name, sigma in effect.sigmas.items()}
        zero, scales = [names.index(name) for name in sigmas], np.array(list(sigmas.values()))
        block = fit.covariance[np.ix_(zero, zero)] / np.outer(scales, scales)
        shared = fit.covariance[:, zero] / scales
        inverse, offset = np.linalg.inv(block), full[zero] / scales
        density_ratio = -(offset @ inverse @ offset + np.linalg.slogdet(block)[1]) / 2
        log_odds.append(density_ratio + sum(np.log(1 / effect.probability - 1) for effect in absent))
        mean = full - shared @ inverse @ offset
        mean[zero] = 0.0
        means.append(mean)
        covariances.append(fit.covariance - shared @ inverse @ shared.T)
        combinations.append(frozenset(compress(effects, there)))
    best = int(np.argmax(np.array(log_odds) - np.log(_SUBSTANTIAL) * np.array(list(map(len, combinations)))))
    weights = np.exp(np.array(log_odds) - log_odds[best])
    shifts = np.array(means) - means[best]
    mean_square = np.average(covariances + shifts[:, :, None] * shifts[:, None], axis=0, weights=weights)
    return Averaged(combinations[best], dict(zip(names, means[best].tolist(), strict=True)), mean_square)
