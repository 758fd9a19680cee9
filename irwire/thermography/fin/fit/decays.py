"""What the fit gives."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.records import FitSummary
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.windows import r_squared, summarise
from irwire.thermography.fin.fit.estimators import Solution
from irwire.thermography.fin.model.uneven_air import UnevenAir


@dataclass(frozen=True)
class Decay:
    """One wire's decay constant, in the inverse of the unit of its profile, with the fit that gave it."""

    m: Uncertain
    fit: FitSummary
    ambient: float
    rise: Floats
    """The model's rise at every sample of the profile; negative if the base is cold."""
    used: Mask
    contacts: tuple[float, ...] = ()
    """The positions at which a support touches the wire."""

    @property
    def typical_rise(self) -> float:
        """The rise where the fit has its weight."""
        rise = self.rise[self.used]
        return float(np.average(rise, weights=np.abs(rise)))


@dataclass(frozen=True)
class Decays:
    """The decay of every wire, in the order of the profiles."""

    wires: tuple[Decay, ...]
    transient: bool = False
    """They come from a fit of the whole recording, which need not have been steady."""
    uneven_air: UnevenAir | None = None
    """How h varies along the wires, if it does. Each m then belongs to the mean h."""

    def relative_h(self, position: Floats) -> Floats:
        """h over its mean, at positions in the unit of the profiles."""
        return self.uneven_air.relative_h(position) if self.uneven_air else np.ones(len(position))


def decays_of(chosen: Solution, ms: Sequence[Uncertain]) -> Decays:
    """`ms` are those of `chosen`, with all their uncertainty."""
    joint, wires = chosen.joint, []
    model = joint.terms.model if joint else "semilog"
    for wire, m, air, rise in zip(chosen.samples, ms, chosen.ambients, chosen.rises, strict=True):
        measured, modelled = wire.level[wire.used] - air, rise[wire.used]
        summary = summarise(model, wire.position[wire.used], measured, modelled, (wire.unit, "K"))
        if not joint:  # R² is that of the plot which the model makes straight
            summary = summary.model_copy(update={"r_squared": r_squared(np.log(measured), np.log(modelled))})
        contacts = tuple(float(wire.position[contact]) for contact in wire.contacts)
        wires.append(Decay(m, summary, wire.sign * air, wire.sign * rise, wire.used, contacts))
    return Decays(tuple(wires), uneven_air=joint.equations.air(joint.values) if joint else None)
