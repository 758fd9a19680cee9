"""The parameters of the joint fit, their priors, and the residuals that they give."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.thermography.fin.fit.problem import Samples
from irwire.thermography.fin.model.steady import LossShape, fin_rise
from irwire.thermography.fin.model.uneven_air import AIR_SIGMAS, UnevenAir, air_modes

Values = Mapping[str, float]

# Natural convection, which goes as θ^¼, supplies about half of h in still air.
U_QUARTER = 0.5
# Per kelvin. Radiation, the conductivity of steel, and an emissivity of 0.75 taken for 1 each give this much.
U_LINEAR = 0.003
# A wire carries between none and all of the background's pattern, so this leaves the share free.
_U_SHARE = 2.0
# Of ln θ across a support. One that is a fifth of a decay length wide makes a step of up to this.
_U_STEP = 0.2
# In decay lengths 1/m of bare wire. A clamp that takes nine tenths of the heat is worth this many.
_U_SINK = 10.0
# The far end reflects the decay: 1 for a tip, 0 for a semi-infinite wire, and −1 for a perfect heat sink.
_REFLECTIONS = (-0.98, 1.0)
_AIR = tuple(f"air{order}" for order in range(len(AIR_SIGMAS)))


@dataclass(frozen=True)
class Terms:
    """What the model has beyond semi-infinite wires with one h."""

    variable_h: bool = False
    """h varies with the rise."""
    free_ends: bool = False
    """The data place the end of a wire whose tip is not known."""
    uneven_air: bool = False
    """h varies along the wires."""
    like_supports: bool = False
    """Each support cools every wire as the same length of bare wire would."""


@dataclass(frozen=True)
class Scales:
    """Sizes that the terms are written in. They come from a first fit, so that all later ones are nested."""

    rise: float = 1.0
    m: float = 1.0
    natural_share: float = 1.0
    """How much of the cooling natural convection could supply."""


class Nuisance(NamedTuple):
    """A parameter with a normal prior about zero, and the line of the budget that the prior goes in."""

    sigma: float
    source: str
    bounds: tuple[float, float] = (-np.inf, np.inf)


class Equations:
    """Each wire has the parameters m and rise (at its first sample), and there are `nuisances`."""

    def __init__(self, samples: tuple[Samples, ...], ambient: Quantity, terms: Terms, scales: Scales) -> None:
        self.samples, self.ambient, self.terms, self.scales = samples, ambient, terms, scales
        self.tips = {f"tip{i}": wire.tip.value for i, wire in enumerate(samples) if wire.tip}
        self._span = min(float(w.position[0]) for w in samples), max(float(w.position[-1]) for w in samples)
        self._modes = [air_modes(w.position, *self._span, scales.m) for w in samples if terms.uneven_air]
        self._weights = [1 / (wire.u * wire.correlation**0.5)[wire.used] for wire in samples]
        shared, own = self._cooling(), [self._ends(i) for i in range(len(samples))]
        self._names = [
            (f"m{i}", f"rise{i}", *([f"tip{i}"] if wire.tip else []), *own[i], *shared)
            for i, wire in enumerate(samples)
        ]
        self.nuisances = self._levels() | shared | {name: n for ends in own for name, n in ends.items()}
        # A numerical derivative moves one wire at a time.
        self._solve = lru_cache(maxsize=16 * len(samples))(self._solved)

    def residuals(self, values: Values) -> Floats:
        return np.concatenate(
            [self.departure(i, values)[w.used] * self._weights[i] for i, w in enumerate(self.samples)]
        )

    def departure(self, wire: int, values: Values) -> Floats:
        """Of every sample from the model, in K."""
        return self.unshaded(wire, values) - self.air_level(wire, values) - self.rise(wire, values)

    def rise(self, wire: int, values: Values) -> Floats:
        return self._solve(wire, tuple(values[name] for name in self._names[wire]))

    def air_level(self, wire: int, values: Values) -> float:
        return self.ambient.value + values["ambient"] + values[f"level{wire}"]

    def unshaded(self, wire: int, values: Values) -> Floats:
        samples = self.samples[wire]
        shades = zip(share_names(samples), samples.patterns, strict=True)
        return samples.level - sum(values[name] * pattern for name, pattern in shades)

    def shape(self, values: Values) -> LossShape:
        return LossShape(values.get("quarter", 0.0), values.get("linear", 0.0), self.scales.rise)

    def air(self, values: Values) -> UnevenAir | None:
        if not self.terms.uneven_air:
            return None
        return UnevenAir(*self._span, self.scales.m, tuple(values[name] for name in _AIR))

    def _levels(self) -> dict[str, Nuisance]:
        levels = {f"level{i}": wire.u_level for i, wire in enumerate(self.samples)}
        return {
            name: Nuisance(sigma, "ambient temperature")
            for name, sigma in ({"ambient": self.ambient.u} | levels).items()
        } | {name: Nuisance(_U_SHARE, "shading of the image") for name in share_names(self.samples[0])}

    def _cooling(self) -> dict[str, Nuisance]:
        found = {}
        if self.terms.variable_h:
            source = "variation of h with the rise"
            # h cannot fall as the rise grows. The bound lies a little lower, lest a constant h sit on it.
            found["quarter"] = Nuisance(U_QUARTER * self.scales.natural_share, source, (-0.1, 1.0))
            found["linear"] = Nuisance(U_LINEAR * self.scales.rise, source, (-0.3, 0.5))
        if self.terms.uneven_air:
            for name, sigma in zip(_AIR, AIR_SIGMAS.tolist(), strict=True):
                found[name] = Nuisance(sigma, "uneven air", (-5 * sigma, 5 * sigma))
        return found

    def _ends(self, wire: int) -> dict[str, Nuisance]:
        """m holds on each side of a support, so each part of a wire has a level and an end of its own."""
        found = {}
        for part in range(len(self.samples[wire].contacts)):
            if self.terms.like_supports:
                found[f"sink{part}"] = Nuisance(_U_SINK, "supports", (-0.1, np.inf))
            else:
                found[f"end{wire}.{part}"] = Nuisance(1.0, "supports", _REFLECTIONS)
            found[f"step{wire}.{part}"] = Nuisance(_U_STEP, "supports", (-3.0, 3.0))
        if self.terms.free_ends and self.samples[wire].tip is None:
            found[f"end{wire}"] = Nuisance(1.0, "position of the tips", _REFLECTIONS)
        return found

    def _solved(self, wire: int, numbers: tuple[float, ...]) -> Floats:
        values = dict(zip(self._names[wire], numbers, strict=True))
        position, contacts = self.samples[wire].position, self.samples[wire].contacts
        m, first, shape = values[f"m{wire}"], values[f"rise{wire}"], self.shape(values)
        air = np.exp(self._modes[wire] @ [values[name] for name in _AIR]) if self._modes else None
        rise, parts = np.empty(len(position)), list(pairwise((0, *contacts, len(position) - 1)))
        ends = self._end_slopes(wire, values)
        for part, ((start, stop), end) in enumerate(zip(parts, ends, strict=True)):
            within = slice(start, stop + 1)
            if part == len(contacts) and f"tip{wire}" in values:
                last = fin_rise(position[[start, -1]], m, first, end, LossShape())[-1]
                beyond = m * max(values[f"tip{wire}"] - position[-1], 0.0)
                end = float(np.tanh(beyond * (shape.local(last) * (1.0 if air is None else air[-1])) ** 0.5))
            rise[within] = fin_rise(
                position[within], m, first, end, shape, air if air is None else air[within]
            )
            first = rise[stop] * np.exp(values.get(f"step{wire}.{part}", 0.0))
        return rise

    def _end_slopes(self, wire: int, values: Values) -> list[float]:
        """At the far end of each part, the slope over that of a semi-infinite wire."""
        position, m = self.samples[wire].position, values[f"m{wire}"]
        if f"tip{wire}" in values:
            slopes = [float(np.tanh(m * max(values[f"tip{wire}"] - position[-1], 0.0)))]
        else:
            slopes = [_slope(values.get(f"end{wire}", 0.0))]
        lengths = np.diff(position[[*self.samples[wire].contacts, -1]])
        for part in reversed(range(len(lengths))):
            if self.terms.like_supports:
                # The heat that reaches a support is what the rest of the wire takes, and its own share.
                bare = np.tanh(m * lengths[part])
                onward = np.exp(values[f"step{wire}.{part}"]) * (slopes[0] + bare) / (1 + slopes[0] * bare)
                slopes.insert(0, onward + values[f"sink{part}"] * m / self.scales.m)
            else:
                slopes.insert(0, _slope(values[f"end{wire}.{part}"]))
        return slopes


def _slope(reflection: float) -> float:
    return (1 - reflection) / (1 + reflection)


def share_names(wire: Samples) -> list[str]:
    return [f"share{number}" for number in range(len(wire.patterns))]
