"""Whether the chosen model and windows suit the profiles. What the model allows for is only noted."""

from collections.abc import Sequence

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.determinacy import check_converged
from irwire.thermography.fin.budget.choices import MOST_UNPROVEN, largest_ratio_u
from irwire.thermography.fin.checks import each_wire
from irwire.thermography.fin.checks.profiles import CHANCE, place
from irwire.thermography.fin.fit.estimators import Solution
from irwire.thermography.fin.fit.joint import JointFit
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.semilog import fit_stretch
from irwire.thermography.fin.fit.supports import LEAST_DRAIN, drain
from irwire.thermography.fin.fit.windows import HIGHEST_RISE

# Of the rise at the base. A tip that keeps more moves a semilog m² by over 1 %.
_MOST_TIP_RISE = 0.05
# Of the slope. A chosen window allows three quarters of this, so a sound one passes.
_MOST_BEND = 0.2
# Of the conductivity; about four times the uncertainty of a sound recording.
_MOST_DISAGREEMENT = 0.01
# Samples of each profile; twice the terms of the curve that both are stretched onto.
_FEWEST_STRETCHED = 10
# Of the conductivity. Twice this is as large as the uncertainty of a good standard.
_MOST_EFFECT = 0.015


def check_solution(evidence: Evidence, chosen: Solution, notes: Notes) -> None:
    if min(m.nominal_value for m in chosen.m) <= 0:
        cause = "A wire's temperature does not fall toward the ambient within the fit window."
        raise IrwireError("no-heated-wire", cause, "Check the window, the ambient and the heater.")
    check_converged((chosen.joint or evidence.supported).fit.converged, notes)
    highest = max(float(rise[w.used].max()) for w, rise in zip(chosen.samples, chosen.rises, strict=True))
    # The window is cut where the joint fit reaches the limit, and the chosen model may lie a little above.
    notes.check(
        "rise-too-large",
        "largest rise in a fit window",
        round(highest),
        at_most=HIGHEST_RISE + 1,
        unit="K",
        warning=f"The fit reaches a rise of {highest:.0f} K. Beyond {HIGHEST_RISE:.0f} K, h and the "
        "conductivity vary along the wire. Lower the base temperature.",
    )
    if chosen.joint:
        _note_tips(evidence.supported, notes)
        _note_supports(evidence, notes)
        _note_air(chosen.joint, notes)
    else:
        _check_semilog(evidence.supported, chosen, notes)
        if not evidence.short:
            _check_stretch(evidence.supported, chosen, notes)


def check_choices(
    by_window: Sequence[Uncertain],
    by_model: Sequence[Uncertain],
    evidence: Evidence,
    chosen: Solution,
    notes: Notes,
) -> None:
    window, model = largest_ratio_u(by_window), largest_ratio_u(by_model)
    # A shift that noise could have made is capped, and must stay just below the limit.
    by_noise = (MOST_UNPROVEN + 0.1) * largest_ratio_u([m / m.nominal_value for m in chosen.m])
    limit = max(_MOST_EFFECT, by_noise)
    advice = "Use longer wires or a fan, and make sure that the far ends reach the ambient within view."
    if evidence.supported.terms.uneven_air and not (chosen.joint and chosen.joint.terms.uneven_air):
        advice = "The cooling varies along the wires, which this model ignores. Leave the model to irwire."
    elif evidence.touched and not chosen.joint:
        advice = "A support draws heat from a wire, which this model ignores. Leave the model to irwire."
    notes.check(
        "window-sensitive",
        "effect of the window on the conductivity",
        window,
        at_most=limit,
        warning=f"Another fit window moves the conductivity by about {window:.1%}; the uncertainty includes "
        f"this. {advice}",
    )
    notes.check(
        "model-sensitive",
        "effect of the model on the conductivity",
        model,
        at_most=limit,
        warning=f"Freeing the ambient, the tips and h moves the conductivity by about {model:.1%}; the "
        f"uncertainty includes this. {advice}",
    )


def _tip_shares(fit: JointFit) -> dict[str, float]:
    shares = {}
    for i, (wire, rise) in enumerate(zip(fit.samples, fit.rises, strict=True)):
        beyond = min(fit.m(i) * (fit.end_position(i) - wire.position[-1]), 50.0)
        shares[wire.name] = float(rise[-1] / np.cosh(beyond) / rise[0]) if fit.reflection(i) >= 0 else 0.0
    return shares


def _note_tips(fit: JointFit, notes: Notes) -> None:
    if warm := {name: share for name, share in _tip_shares(fit).items() if share > _MOST_TIP_RISE}:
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
            wire.position[rise > _MOST_TIP_RISE * rise[0]]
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


def _check_semilog(fit: JointFit, chosen: Solution, notes: Notes) -> None:
    each_wire.check(
        "tip-not-ambient",
        "rise at the tip over that at the base",
        _tip_shares(fit),
        notes,
        at_most=_MOST_TIP_RISE,
        form="{:.0%}",
        warning="The tip keeps part of the rise: {}. The semilog model takes a wire as semi-infinite, so "
        "its m is too low. Leave the model to irwire, or use longer wires or a fan.",
    )
    # A bend counts only as far as noise cannot explain it.
    bends = [abs(line.bend) if abs(line.bend) > CHANCE * line.u_bend else 0.0 for line in chosen.lines]
    each_wire.check(
        "curved-semilog",
        "change of the semilog slope across the window",
        {wire.name: bend for wire, bend in zip(fit.samples, bends, strict=True)},
        notes,
        at_most=_MOST_BEND,
        form="{:.0%}",
        warning="The semilog slope changes across the window by {}, so m depends on the window. The wire is "
        "too short, the ambient is wrong, or h varies. Leave the model and the window to irwire, use a fan, "
        "or lower the base temperature.",
    )


def _check_stretch(fit: JointFit, chosen: Solution, notes: Notes) -> None:
    spans = [rise[wire.used] for wire, rise in zip(chosen.samples, fit.rises, strict=True)]
    low, high = max(span.min() for span in spans), min(span.max() for span in spans)
    tables = []
    for i, (wire, rise) in enumerate(zip(chosen.samples, fit.rises, strict=True)):
        measured = wire.level - fit.ambient(i)
        use = wire.used & (rise >= low) & (rise <= high) & (measured > 0)
        tables.append(
            np.array([wire.position[use], np.log(measured[use]), wire.effective_u[use] / rise[use]])
        )
    for i in range(1, len(tables)):
        if min(tables[0].shape[1], tables[i].shape[1]) < _FEWEST_STRETCHED:
            continue
        ratio = chosen.m[i].nominal_value / chosen.m[0].nominal_value
        stretch, u = fit_stretch(tables[0], tables[i], ratio)
        disagreement = abs((stretch / ratio) ** 2 - 1)
        pair = f"'{fit.samples[i].name}' and '{fit.samples[0].name}'"
        notes.check(
            "stretch-disagrees",
            f"{pair}: conductivity ratio by stretching, against the fit",
            disagreement,
            at_most=max(_MOST_DISAGREEMENT, CHANCE * 2 * u / stretch),
            warning=f"Stretching one profile onto the other gives {pair} a conductivity ratio "
            f"{disagreement:.1%} from the fitted one. The wires differ in coating or cooling, or their "
            "windows in rise. Coat them together, put them in the same air flow, and leave the window to "
            "irwire.",
        )
