"""Generalised least squares: each position has an offset, a gain and a lag of its own, as random effects.

So have the starting state and the ambient's drift. All are linear, so they are solved for within every
residual, and how large they are is estimated from the data (empirical Bayes).
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.stats.noise import correlation_length
from irwire.thermography.fin.transient.fit.errors import ErrorTerms, error_terms
from irwire.thermography.fin.transient.fit.problem import Problem, Properties
from irwire.thermography.fin.transient.read.history import change_of

# Typical sizes, from which the estimates start, in K, in s, or as shares.
# A camera's fixed pattern is about its noise, and an even coating varies by a few tenths of a percent.
_FILMED = {
    "offset": 0.01,
    "gain": 0.002,
    "lag": 0.0,
    "flicker": 0.3,
    "wander": 0.01,
    "drift": 0.02,
    "relaxation": 0.1,
}
# Thermocouples of one batch agree to half a kelvin and 0.3 %; a room wanders by a few tenths of a kelvin.
_LOGGED = {"offset": 0.5, "gain": 0.003, "lag": 0.1, "drift": 0.2, "relaxation": 0.1}
# The typical size counts as so many observations. It is also Student's ν, which lets one term be far off.
_CONFIDENCE = 3.0
# Until the gains are known, they may be as far off as at a flaw in the coating.
_FIRST_GAIN = 0.05
# MacKay's update of the sizes settles in about this many rounds.
_ROUNDS = 6
# Of the rise. No wire follows the fin equation more closely, and no camera is more linear.
_U_MODEL = 5e-4
# An unknown starting state departs from the interpolated one by up to this share of its own size.
_STATE_SHARE = 0.5


@dataclass(frozen=True)
class Weights:
    """The covariance of a wire's used readings, near the parameters at which it was formed."""

    terms: ErrorTerms
    sizes: Floats
    """The standard deviation of each term."""
    noise: Floats
    """The effective noise of each reading."""
    design: Floats
    """Shape (terms, readings): what one unit of each term adds to the residuals."""

    @cached_property
    def _effects(self) -> Floats:
        return self.design * self.sizes[:, None] / self.noise

    @cached_property
    def _solver(self) -> Floats:
        return np.linalg.inv(self._effects @ self._effects.T + np.eye(len(self.sizes))) @ self._effects

    @property
    def log_determinant(self) -> float:
        """What the terms' freedom adds to χ² in the marginal likelihood."""
        return float(np.linalg.slogdet(self._effects @ self._effects.T + np.eye(len(self.sizes)))[1])

    def amounts(self, residuals: Floats) -> Floats:
        """The likeliest amount of each term."""
        return self.sizes * (self._solver @ (residuals / self.noise))

    def whiten(self, residuals: Floats) -> Floats:
        """What the likeliest terms leave, and the terms themselves. Their squares add up to χ²."""
        weighted = residuals / self.noise
        terms = self._solver @ weighted
        return np.concatenate([weighted - terms @ self._effects, terms])

    def unexplained(self, residuals: Floats, *, additive_only: bool = False) -> Floats:
        """With `additive_only`, the gains and lags stay in the residuals."""
        amounts = self.amounts(residuals)
        if additive_only:
            amounts[np.isin(self.terms.kinds, ("gain", "lag"))] = 0
        return residuals - amounts @ self.design


def weigh(problem: Problem, wire: Properties, *, fitted: bool = True, like: Weights | None = None) -> Weights:
    """Unless `wire` is `fitted`, its residuals say nothing about the errors. `like` lends its sizes."""
    terms = error_terms(problem, wire)
    design, kinds = problem.respond(wire, *terms.parts)[:, problem.used], terms.kinds
    if like:
        return Weights(terms, like.sizes, like.noise, design)
    typical = np.array([(_FILMED if problem.blocks.filmed else _LOGGED).get(kind, 0.0) for kind in kinds])
    least, floor = _least_sizes(problem, terms.shapes, kinds), _noise_floor(problem, terms.shapes["gain"])
    noise, sizes = floor[problem.used], np.where(kinds == "gain", _FIRST_GAIN, np.hypot(typical, least))
    if fitted:
        residuals = problem.residuals(wire)
        slopes = _slopes(problem, wire, residuals)
        # Between two sensors, a gain or a lag would only stand in for whatever else the model lacks.
        held = np.isin(kinds, ("gain", "lag")) & (len(problem.blocks.position) == 2)
        for _ in range(2):
            # What the parameters could explain is no evidence of errors (restricted maximum likelihood).
            basis = np.linalg.qr((slopes / noise).T)[0]
            seen = np.vstack([design, residuals]) / noise
            seen -= seen @ basis @ basis.T
            sizes = _estimate_sizes(seen[:-1], seen[-1], kinds, typical, least, held)
            noise = _effective_noise(
                problem, floor, Weights(terms, sizes, noise, design).unexplained(residuals)
            )
    return Weights(terms, sizes, noise, design)


def _slopes(problem: Problem, wire: Properties, residuals: Floats) -> Floats:
    """The directions in which the diffusivity, m and the ambient move the residuals."""
    moved = (
        replace(wire, diffusivity=1.001 * wire.diffusivity),
        replace(wire, m_squared=wire.m_squared + 0.001 / float(np.ptp(problem.blocks.position)) ** 2),
        replace(wire, ambient=wire.ambient + 0.01),
    )
    return np.array([problem.residuals(other) - residuals for other in moved])


def _least_sizes(problem: Problem, shapes: Mapping[str, Floats], kinds: Floats) -> Floats:
    """What noise and interpolation do to the readings that the model is given."""
    blocks, least = problem.blocks, np.zeros(len(kinds))
    rise = shapes["gain"]
    for kind, shape in shapes.items():
        by_noise = 1 / (np.linalg.norm(shape / blocks.noise, axis=1) + 1e-9)
        by_noise[0] += blocks.roughness @ np.abs(shape[0, 1:]) / (shape[0] @ shape[0] or 1.0)
        least[np.flatnonzero(kinds == kind)[problem.ends]] = by_noise[problem.ends]
    states = blocks.noise[:, blocks.starts].mean(axis=0)
    if blocks.filmed:
        states *= (2 / len(rise)) ** 0.5
    else:
        unknown = np.abs(rise[:, blocks.starts]).max(axis=0) + blocks.change / len(rise)
        unknown[0] = np.ptp(rise[:, 0]) if problem.at_rest else unknown[0]
        states += _STATE_SHARE * unknown
    least[kinds == "state"] = np.repeat(states, np.sum(kinds == "state") // len(states))
    return least


def _estimate_sizes(
    design: Floats, residuals: Floats, kinds: Floats, typical: Floats, least: Floats, held: Mask
) -> Floats:
    """The standard deviation of each term: that of its kind, or more for an outlier such as a bare spot."""
    gram, projected = design @ design.T, design @ residuals
    alike = (kinds[:, None] == kinds).astype(float)
    scale, sizes = typical, np.hypot(typical, least)
    for _ in range(_ROUNDS):
        covariance = np.linalg.inv(gram * np.outer(sizes, sizes) + np.eye(len(sizes)))
        terms, determined = sizes * (covariance @ (sizes * projected)), 1 - np.diag(covariance)
        trust = np.divide(scale, sizes, out=np.zeros_like(sizes), where=sizes > 0) ** 2
        variance = alike @ (trust * terms**2) + _CONFIDENCE * typical**2
        scale = np.sqrt(variance / (alike @ (trust * determined) + _CONFIDENCE))
        usual = np.hypot(scale, least)
        sizes = np.maximum(usual, np.sqrt((_CONFIDENCE * usual**2 + terms**2) / (_CONFIDENCE + 1)))
        sizes[held] = np.hypot(typical, least)[held]
    return sizes


def _noise_floor(problem: Problem, rise: Floats) -> Floats:
    """The white noise, what the model itself is good to, and the roughness of the heated end's spline."""
    blocks = problem.blocks
    rough = np.outer(change_of(rise) / blocks.change, np.r_[0, blocks.roughness]) / 2
    return np.sqrt(blocks.noise**2 + (_U_MODEL * rise) ** 2 + rough**2)


def _effective_noise(problem: Problem, floor: Floats, unexplained: Floats) -> Floats:
    """The noise floor, and at each position what exceeds it, widened for their correlation."""
    used, white = problem.used, floor**2
    residuals = np.zeros(used.shape)
    residuals[used] = unexplained
    excess = np.sum((residuals**2 - white) * used, axis=1) / np.maximum(used.sum(axis=1), 1)
    noise = np.sqrt(white + np.maximum(excess, 0)[:, None])
    scaled = residuals / noise
    along = correlation_length(scaled.T[used.T]) if problem.blocks.filmed else 1.0
    return noise[used] * (correlation_length(scaled[used]) * along) ** 0.5
