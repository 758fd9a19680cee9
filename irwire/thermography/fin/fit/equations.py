"""The parameters of the joint fit, their priors, and the residuals that they give."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.quantities import Quantity
from irwire.thermography.fin.fit import cooling
from irwire.thermography.fin.fit.cooling import AIR, Nuisance, Values
from irwire.thermography.fin.fit.problem import Samples
from irwire.thermography.fin.model.steady import LossShape, fin_rise
from irwire.thermography.fin.model.uneven_air import UnevenAir, air_modes

# A wire carries between none and all of the background's pattern, so this leaves the share free.
_U_SHARE = 2.0
# Of ln θ across a support. One that is a fifth of a decay length wide makes a step of up to this.
_U_STEP = 0.2
# In decay lengths 1/m of bare wire. A clamp that takes nine tenths of the heat is worth this many.
_U_SINK = 10.0
# The far end reflects the decay: 1 for a tip, 0 for a semi-infinite wire, and −1 for a perfect heat sink.
_REFLECTIONS = (-0.98, 1.0)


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

    @property
    def model(self) -> str:
        """Its name in the settings and in the result."""
        if self.uneven_air:
            return "uneven-air"
        return "variable-h" if self.variable_h else "cosh"


@dataclass(frozen=True)
class Scales:
    """Sizes that the terms are written in. They come from a first fit, so that all later ones are nested."""

    rise: float = 1.0
    m: float = 1.0
    natural_share: float = 1.0


class Equations:
    """Each wire has the parameters m and rise (at its first sample), and there are `nuisances`."""

    def __init__(self, samples: tuple[Samples, ...], ambient: Quantity, terms: Terms, scales: Scales) -> None:
        self.samples, self.ambient, self.terms, self.scales = samples, ambient, terms, scales
        self.tips = {f"tip{i}": wire.tip.value for i, wire in enumerate(samples) if wire.tip}
        self.shares = [f"share{number}" for number in range(len(samples[0].patterns))]
        shared = cooling.variable_h_nuisances(scales.rise, scales.natural_share) if terms.variable_h else {}
        if terms.uneven_air:
            shared |= cooling.uneven_air_nuisances()
        self.nuisances = self._levels() | shared
        self._rise_parameters = []
        for i, wire in enumerate(samples):
            ends, tip = self._ends(i), [f"tip{i}"] if wire.tip else []
            self.nuisances |= ends
            self._rise_parameters.append([f"m{i}", f"rise{i}", *tip, *ends, *shared])
        self._span = min(float(w.position[0]) for w in samples), max(float(w.position[-1]) for w in samples)
        self._modes = [air_modes(w.position, *self._span, scales.m) for w in samples if terms.uneven_air]
        self._weights = [1 / wire.effective_u[wire.used] for wire in samples]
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
        return self._solve(wire, tuple(values[name] for name in self._rise_parameters[wire]))

    def air_level(self, wire: int, values: Values) -> float:
        return self.ambient.value + values["ambient"] + values[f"level{wire}"]

    def unshaded(self, wire: int, values: Values) -> Floats:
        shades = zip(self.shares, self.samples[wire].patterns, strict=True)
        return self.samples[wire].level - sum(values[name] * pattern for name, pattern in shades)

    def air(self, values: Values) -> UnevenAir | None:
        if not self.terms.uneven_air:
            return None
        return UnevenAir(*self._span, self.scales.m, tuple(values[name] for name in AIR))

    def _levels(self) -> dict[str, Nuisance]:
        found = {"ambient": Nuisance(self.ambient.u, "ambient temperature")}
        for i, wire in enumerate(self.samples):
            found[f"level{i}"] = Nuisance(wire.profile.u_level, "ambient temperature")
        return found | dict.fromkeys(self.shares, Nuisance(_U_SHARE, "shading of the image"))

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
        values = dict(zip(self._rise_parameters[wire], numbers, strict=True))
        position, contacts = self.samples[wire].position, self.samples[wire].contacts
        m, first = values[f"m{wire}"], values[f"rise{wire}"]
        shape = cooling.loss_shape(values, self.scales.rise)
        air = np.exp(self._modes[wire] @ [values[name] for name in AIR]) if self._modes else None
        to_tip = m * max(values[f"tip{wire}"] - position[-1], 0.0) if self.samples[wire].tip else None
        last_slope = _slope(values.get(f"end{wire}", 0.0)) if to_tip is None else float(np.tanh(to_tip))
        slopes = self._end_slopes(wire, values, last_slope)
        rise = np.empty(len(position))
        for part, (start, stop) in enumerate(pairwise((0, *contacts, len(position) - 1))):
            within, end = slice(start, stop + 1), slopes[part]
            if part == len(contacts) and to_tip is not None:
                # Out to the tip, h is that of the last sample.
                last = fin_rise(position[[start, -1]], m, first, end, LossShape())[-1]
                end = float(np.tanh(to_tip * (shape.local(last) * (1.0 if air is None else air[-1])) ** 0.5))
            relative_h = None if air is None else air[within]
            rise[within] = fin_rise(position[within], m, first, end, shape, relative_h)
            first = rise[stop] * np.exp(values.get(f"step{wire}.{part}", 0.0))
        return rise

    def _end_slopes(self, wire: int, values: Values, last: float) -> list[float]:
        """At the far end of each part, the slope over that of a semi-infinite wire."""
        position, m, slopes = self.samples[wire].position, values[f"m{wire}"], [last]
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
