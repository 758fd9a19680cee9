"""The fin equation fitted to all wires at once, for they share the air and its way of cooling them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import geometric_mean

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, fitted
from irwire.core.stats.comparison import Comparison, compare_chi_squared
from irwire.core.stats.least_squares import (
    Fit,
    Parameter,
    least_squares,
    small_sample_factor,
    with_noise_scale,
)
from irwire.thermography.fin.fit.cooling import REFERENCE_SHARE, Values, natural_share
from irwire.thermography.fin.fit.equations import Equations, Scales, Terms
from irwire.thermography.fin.fit.problem import Samples

NOISE = "noise in the profiles"
ROUGH, FINE = 1e-3, 1e-6
"""The solver's tolerances: for a fit that only leads to another, and for one whose values count."""
# What is known of the noise beforehand counts as so many degrees of freedom: it holds to about 40 %.
_KNOWN_OF_NOISE = 3.0


@dataclass(frozen=True)
class JointFit:
    equations: Equations
    fit: Fit
    rises: tuple[Floats, ...]
    """The model's rise at every sample of each wire."""

    @property
    def samples(self) -> tuple[Samples, ...]:
        return self.equations.samples

    @property
    def terms(self) -> Terms:
        return self.equations.terms

    @property
    def values(self) -> Values:
        return {**self.fit.fixed, **self.fit.values}

    @property
    def parameters(self) -> float:
        """Their effective number, the trace of the hat matrix: one that its prior decides does not count."""
        return float(self.fit.leverage.sum())

    @property
    def degrees_of_freedom(self) -> float:
        points = sum(wire.used.sum() / wire.correlation for wire in self.samples)
        return max(float(points) - self.parameters, 0.0) + _KNOWN_OF_NOISE

    @property
    def aic(self) -> float:
        """Akaike's information criterion, which ranks fits of the same samples that are not nested."""
        return self.fit.chi_squared + 2 * self.parameters

    def m(self, wire: int) -> float:
        return self.fit.values[f"m{wire}"]

    def ambient(self, wire: int) -> float:
        return self.equations.air_level(wire, self.values)

    def residuals(self, wire: int) -> Floats:
        return self.equations.departure(wire, self.values)

    def points(self, wire: int) -> slice:
        """Which of the fit's points belong to a wire."""
        counts = [int(samples.used.sum()) for samples in self.samples]
        return slice(sum(counts[:wire]), sum(counts[: wire + 1]))

    def reflection(self, wire: int) -> float:
        """Of the decay at a fitted end: positive for a tip, and negative for a support that draws heat."""
        return self.fit.values.get(f"end{wire}", 0.0)

    def end_position(self, wire: int) -> float:
        """Where the wire ends, as seen, stated or fitted; infinite if the model has no end."""
        samples, reflection = self.samples[wire], abs(self.reflection(wire))
        if samples.tip:
            return samples.tip.value
        return float(samples.position[-1] - np.log(reflection) / (2 * self.m(wire))) if reflection else np.inf

    def uncertain(self, name: str | None = None) -> dict[str, Uncertain]:
        """The fitted values. With a `name`, all that the fit itself leaves unsure goes in that one line."""
        inputs = {
            key: effect(name or nuisance.source, nuisance.sigma, random=bool(name))
            for key, nuisance in self.equations.nuisances.items()
        }
        for i, wire in enumerate(self.samples):
            if wire.tip:
                inputs[f"tip{i}"] = wire.tip.value + effect("position of the tips", wire.tip.u)
        noise = self.fit.noise_scale * small_sample_factor(self.degrees_of_freedom)
        return fitted(with_noise_scale(self.fit, noise), inputs, name or NOISE)

    def refit(
        self,
        samples: Sequence[Samples] | None = None,
        terms: Terms | None = None,
        *,
        ambient: Quantity | None = None,
        tolerance: float = FINE,
    ) -> "JointFit":
        """Fit again from these values, with what is given changed."""
        old, start = self.equations, self.fit.values
        if ambient:
            start = {**start, "ambient": 0.0}
        samples = tuple(samples or old.samples)
        return _solve(
            Equations(samples, ambient or old.ambient, terms or old.terms, old.scales), start, tolerance
        )


def fit_jointly(samples: tuple[Samples, ...], ambient: Quantity) -> JointFit:
    """A rough fit with one h and free ends, to `refit` from. `ambient` is the prior on the ambient."""
    terms = Terms(free_ends=True)
    first = _solve(Equations(samples, ambient, terms, Scales()), _first_guess(samples, ambient), ROUGH)
    ms = [first.m(i) for i in range(len(samples))]
    natural = [
        natural_share(w.still_air_m**2, m**2) for w, m in zip(samples, ms, strict=True) if w.still_air_m
    ]
    scales = Scales(
        rise=REFERENCE_SHARE * min(float(rise[0]) for rise in first.rises),
        m=geometric_mean(ms),
        natural_share=min(natural, default=1.0),
    )
    return replace(first, equations=Equations(samples, ambient, terms, scales))


def compare_fits(simpler: JointFit, richer: JointFit, added: float | None = None) -> Comparison:
    """The F test of nested fits. Residuals smaller than the measured noise do not make it more eager."""
    floor = max(richer.fit.chi_squared, richer.degrees_of_freedom)
    return compare_chi_squared(
        floor + simpler.fit.chi_squared - richer.fit.chi_squared,
        floor,
        added=added or richer.parameters - simpler.parameters,
        degrees_of_freedom=richer.degrees_of_freedom,
    )


def _solve(equations: Equations, start: Values, tolerance: float) -> JointFit:
    nuisances = equations.nuisances.items()
    free = {name: nuisance.parameter(start.get(name, 0.0)) for name, nuisance in nuisances}
    priors = {name: nuisance.prior for name, nuisance in nuisances}
    for i, wire in enumerate(equations.samples):
        length = float(np.ptp(wire.position))
        free[f"m{i}"] = Parameter(start[f"m{i}"], 1e-3 / length, 2e3 / length)
        free[f"rise{i}"] = Parameter(start[f"rise{i}"], 1e-6)
    fit = least_squares(
        equations.residuals, free, equations.tips, noise="known", tolerance=tolerance, priors=priors
    )
    values = {**fit.values, **equations.tips}
    return JointFit(equations, fit, tuple(equations.rise(i, values) for i in range(len(equations.samples))))


def _first_guess(samples: tuple[Samples, ...], ambient: Quantity) -> dict[str, float]:
    """From where the medians of 25 blocks have fallen to 15 % of the first."""
    blocks = [np.array_split(np.flatnonzero(wire.used), min(wire.used.sum(), 25)) for wire in samples]
    levels = [np.array([np.median(w.level[b]) for b in own]) for w, own in zip(samples, blocks, strict=True)]
    air = min(ambient.value, *(float(level[-1]) - 0.01 for level in levels))
    guesses = {"ambient": air - ambient.value}
    for i, wire in enumerate(samples):
        rises = np.maximum(levels[i] - air, 1e-3)
        places = np.array([wire.position[block].mean() for block in blocks[i]]) - wire.position[0]
        far = max(int(np.flatnonzero(rises >= 0.15 * rises[0])[-1]), 1)
        m = max(float(np.log(rises[0] / rises[far])), 0.05) / (places[far] - places[0])
        guesses |= {f"m{i}": m, f"rise{i}": float(rises[0] * np.exp(min(m * places[0], 2)))}
    return guesses
