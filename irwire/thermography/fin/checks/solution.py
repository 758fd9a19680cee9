"""Whether the chosen model and windows suit the profiles."""

from collections.abc import Sequence

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.determinacy import check_converged
from irwire.thermography.fin.budget.choices import MOST_UNPROVEN, largest_ratio_u
from irwire.thermography.fin.checks import each_wire
from irwire.thermography.fin.checks.corrections import MOST_TIP_RISE, tip_shares
from irwire.thermography.fin.checks.profiles import CHANCE
from irwire.thermography.fin.fit.estimators import Solution
from irwire.thermography.fin.fit.joint import JointFit
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.semilog import fit_stretch
from irwire.thermography.fin.fit.windows import HIGHEST_RISE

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
    if not chosen.joint:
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


def _check_semilog(fit: JointFit, chosen: Solution, notes: Notes) -> None:
    each_wire.check(
        "tip-not-ambient",
        "rise at the tip over that at the base",
        tip_shares(fit),
        notes,
        at_most=MOST_TIP_RISE,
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
