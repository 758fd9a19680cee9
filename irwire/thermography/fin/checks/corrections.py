"""What the fit allowed for. It casts no doubt on the result, so it is only noted."""

import numpy as np

from irwire.core.notes import Notes
from irwire.thermography.fin.checks import each_wire
from irwire.thermography.fin.checks.profiles import place
from irwire.thermography.fin.fit.joint import JointFit
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.shading import Shading
from irwire.thermography.fin.fit.supports import LEAST_DRAIN, drain

MOST_TIP_RISE = 0.05
"""Of the rise at the base. A tip that keeps more moves a semilog m² by over 1 %."""


def note_corrections(
    shading: Shading | None, evidence: Evidence, chosen: JointFit | None, notes: Notes
) -> None:
    """`chosen` is None for the semilog regression, which allows for nothing."""
    if shading:
        notes.remark(
            "shading-removed",
            f"The background's uneven pattern lies on the wires too, by {shading.size:.2f} K, and was taken "
            "off. To avoid that, let the camera warm up, and correct it on a uniform surface.",
        )
    if chosen:
        _note_tips(evidence.supported, notes)
        _note_supports(evidence, notes)
        _note_air(chosen, notes)


def tip_shares(fit: JointFit) -> dict[str, float]:
    shares = {}
    for i, (wire, rise) in enumerate(zip(fit.samples, fit.rises, strict=True)):
        beyond = min(fit.m(i) * (fit.end_position(i) - wire.position[-1]), 50.0)
        shares[wire.name] = float(rise[-1] / np.cosh(beyond) / rise[0]) if fit.reflection(i) >= 0 else 0.0
    return shares


def _note_tips(fit: JointFit, notes: Notes) -> None:
    if warm := {name: share for name, share in tip_shares(fit).items() if share > MOST_TIP_RISE}:
        notes.remark(
            "short-wire",
            f"The tip keeps part of the rise: {each_wire.on_wires(warm, '{:.0%}')}. The model allows for it.",
        )


def _note_supports(evidence: Evidence, notes: Notes) -> None:
    fit, seen = evidence.supported, []
    for i, wire in enumerate(fit.samples):
        for contact in wire.contacts:
            if abs(share := drain(fit, i, contact)) >= LEAST_DRAIN:
                where = place(wire.position[contact], wire.unit)
                verb = "loses" if share > 0 else "gains"
                seen.append(f"'{wire.name}' {verb} {abs(share):.0%} of its heat at {where} from the base")
        if fit.reflection(i) < 0 and evidence.is_short(i):
            seen.append(f"'{wire.name}' falls off steeply at its far end")
    if seen:
        notes.remark(
            "support",
            f"{each_wire.listed(seen)}, as where a prop or a clamp touches. The model allows for it.",
        )


def _note_air(fit: JointFit, notes: Notes) -> None:
    if air := fit.equations.air(fit.values):
        # The last of the decay fixes h only loosely.
        warm = [
            wire.position[rise > MOST_TIP_RISE * rise[0]]
            for wire, rise in zip(fit.samples, fit.rises, strict=True)
        ]
        along = max(warm, key=np.ptp)
        h = air.relative_h(along)
        strongest = place(along[h.argmax()], fit.samples[0].unit)
        notes.remark(
            "uneven-air",
            f"The cooling varies by {h.max() / h.min() - 1:.0%} along the wires and is strongest near "
            f"{strongest} from the base, as in a fan's jet. The model allows for it, and takes it as the "
            "same on every wire. A wider or more distant fan evens it out.",
        )
