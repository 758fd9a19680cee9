"""The fin equation fitted to all wires at once, for they share the air and its way of cooling them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, fitted
from irwire.core.stats.least_squares import Fit, Parameter, least_squares
from irwire.thermography.fin.model.steady import LossShape, fin_rise

# How far h can plausibly bend; wide enough for still air.
_U_QUARTER = 0.5
_U_LINEAR = 0.1
_U_SHARE = 2.0
NOISE = "noise in the profiles"


@dataclass(frozen=True)
class Samples:
    """One wire's profile, ready to fit. `level` is the temperature, negated if the base is cold."""

    position: Floats
    level: Floats
    u: Floats
    """The noise on each sample; infinite for one that is left out."""
    u_level: float
    tip: Quantity | None = None
    """The position of the tip, lengthened by D/4 for the heat that its face loses."""
    correlation: float = 1.0
    patterns: tuple[Floats, ...] = ()
    """Shapes that may be added to `level`, each in a share that is fitted and is the same for all wires."""

    @property
    def used(self) -> Mask:
        return np.isfinite(self.u)

    def only(self, kept: Mask) -> "Samples":
        return replace(self, u=np.where(kept, self.u, np.inf))


@dataclass(frozen=True)
class JointFit:
    samples: tuple[Samples, ...]
    fit: Fit
    shape: LossShape
    rises: tuple[Floats, ...]
    """The model's rise at every sample of each wire."""

    @property
    def misfit(self) -> float:
        return float(self.fit.residuals @ self.fit.residuals)

    def m(self, wire: int) -> float:
        return self.fit.values[f"m{wire}"]

    def ambient(self, wire: int) -> float:
        return self.fit.values["ambient"] + self.fit.values[f"level{wire}"]

    def residuals(self, wire: int) -> Floats:
        return self.unshaded(wire) - self.ambient(wire) - self.rises[wire]

    def unshaded(self, wire: int) -> Floats:
        return _unshaded(self.samples[wire], self.fit.values)

    def tip_position(self, wire: int) -> float:
        """Where the tip is, as seen, stated or fitted; infinite if the model has none."""
        samples = self.samples[wire]
        end = self.fit.values.get(f"end{wire}", 1.0)
        if samples.tip:
            return samples.tip.value
        return float(samples.position[-1] + np.arctanh(end) / self.m(wire)) if end < 1 - 1e-6 else np.inf

    def uncertain(self, name: str = NOISE) -> dict[str, Uncertain]:
        tips = {
            f"tip{i}": s.tip.value + effect("position of the tips", s.tip.u)
            for i, s in enumerate(self.samples)
            if s.tip
        }
        return fitted(self.fit, tips, name)


def fit_jointly(
    samples: tuple[Samples, ...],
    ambient: Quantity,
    *,
    variable_h: bool,
    free_ends: bool,
    start: JointFit | None = None,
    tolerance: float = 1e-7,
) -> JointFit:
    """Fit m, the rise at the first sample and the ambient. `ambient` is what is known of it beforehand.

    A wire whose tip is not known is endless, unless `free_ends` lets the data place the tip.
    """
    guesses = start.fit.values if start else _first_guess(samples, ambient)
    reference = (
        start.shape.reference if start else 0.4 * min(guesses[f"rise{i}"] for i in range(len(samples)))
    )
    free = {"ambient": Parameter(guesses["ambient"] - ambient.value, scale=1.0)}
    priors = {"ambient": (0.0, ambient.u)}
    for i, wire in enumerate(samples):
        length = float(np.ptp(wire.position))
        free[f"m{i}"] = Parameter(guesses[f"m{i}"], 1e-3 / length, 2e3 / length)
        free[f"rise{i}"] = Parameter(guesses[f"rise{i}"], 1e-6)
        free[f"level{i}"] = Parameter(guesses.get(f"level{i}", 0.0), scale=1.0)
        priors[f"level{i}"] = (0.0, wire.u_level)
        if free_ends and wire.tip is None:
            free[f"end{i}"] = Parameter(min(guesses.get(f"end{i}", 0.9), 0.99), 0.0, 1.0, scale=1.0)
            priors[f"end{i}"] = (1.0, 1.0)
    if variable_h:
        free["quarter"] = Parameter(guesses.get("quarter", 0.01), -0.6, 1.0, scale=1.0)
        free["linear"] = Parameter(guesses.get("linear", 0.0), -0.3, 0.5, scale=1.0)
        priors |= {"quarter": (0.0, _U_QUARTER), "linear": (0.0, _U_LINEAR)}
    for name in share_names(samples[0]):
        free[name] = Parameter(guesses.get(name, 0.0), scale=1.0)
        priors[name] = (0.0, _U_SHARE)
    weights = [1 / (wire.u * wire.correlation**0.5) for wire in samples]

    # A numerical derivative moves one wire at a time.
    @lru_cache(maxsize=4 * len(samples))
    def solve(i: int, m: float, rise: float, end: float, shape: LossShape) -> Floats:
        return fin_rise(samples[i].position, m, rise, end, shape)

    def shape_of(values: Mapping[str, float]) -> LossShape:
        return LossShape(values.get("quarter", 0.0), values.get("linear", 0.0), reference)

    def rise_of(i: int, values: Mapping[str, float]) -> Floats:
        m, rise, shape, end = (
            values[f"m{i}"],
            values[f"rise{i}"],
            shape_of(values),
            values.get(f"end{i}", 1.0),
        )
        if f"tip{i}" in values:
            beyond = m * max(values[f"tip{i}"] - samples[i].position[-1], 0.0)
            last = fin_rise(samples[i].position[[0, -1]], m, rise, np.tanh(beyond), LossShape())[-1]
            end = float(np.tanh(beyond * shape.local(last) ** 0.5))
        return solve(i, m, rise, end, shape)

    def residuals(values: Mapping[str, float]) -> Floats:
        air = ambient.value + values["ambient"]
        parts = [
            ((_unshaded(wire, values) - air - values[f"level{i}"] - rise_of(i, values)) * weights[i])[
                wire.used
            ]
            for i, wire in enumerate(samples)
        ]
        return np.concatenate([*parts, [(values[name] - mean) / u for name, (mean, u) in priors.items()]])

    tips = {f"tip{i}": wire.tip.value for i, wire in enumerate(samples) if wire.tip}
    fit = least_squares(residuals, free, tips, noise="known", tolerance=tolerance)
    rises = tuple(rise_of(i, {**fit.values, **tips}) for i in range(len(samples)))
    # The solver works on the departure from the prior, since its steps are relative.
    absolute = replace(
        fit,
        values={**fit.values, "ambient": ambient.value + fit.values["ambient"]},
        function=lambda values: residuals({**values, "ambient": values["ambient"] - ambient.value}),
    )
    return JointFit(samples, absolute, shape_of(fit.values), rises)


def share_names(wire: Samples) -> list[str]:
    return [f"share{number}" for number in range(len(wire.patterns))]


def _unshaded(wire: Samples, values: Mapping[str, float]) -> Floats:
    shares = (values[name] for name in share_names(wire))
    return wire.level - sum(share * pattern for share, pattern in zip(shares, wire.patterns, strict=True))


def _first_guess(samples: tuple[Samples, ...], ambient: Quantity) -> dict[str, float]:
    ends = [np.array_split(wire.level, min(len(wire.level), 25)) for wire in samples]
    air = min(ambient.value, *(float(np.median(parts[-1])) - 0.01 for parts in ends))
    guesses = {"ambient": air}
    for i, (wire, parts) in enumerate(zip(samples, ends, strict=True)):
        rises = np.maximum([np.median(part) - air for part in parts], 1e-3)
        places = np.array([part.mean() for part in np.array_split(wire.position, len(parts))])
        far = max(int(np.flatnonzero(rises >= 0.15 * rises[0])[-1]), 1)
        m = max(float(np.log(rises[0] / rises[far])), 0.05) / (places[far] - places[0])
        if wire.tip:
            m = max(
                m,
                float(np.arccosh(max(rises[0] / rises[far], 1.001)))
                / max(wire.tip.value - places[0], places[far] - places[0]),
            )
        guesses |= {
            f"m{i}": m,
            f"rise{i}": float(rises[0] * np.exp(min(m * (places[0] - wire.position[0]), 2))),
        }
    return guesses
