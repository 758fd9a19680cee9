"""Whether the profiles behave as the fitted model assumes."""

from collections.abc import Sequence

import numpy as np

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain
from irwire.thermography.fin.fit.estimators import Solution, largest_ratio_u
from irwire.thermography.fin.fit.joint import JointFit
from irwire.thermography.fin.fit.model_choice import HIGHEST_RISE, TIP_CONFLICT, Evidence
from irwire.thermography.fin.fit.semilog import fit_stretch
from irwire.thermography.fin.fit.weights import DENSE, Weighing
from irwire.thermography.fin.read.profiles import Profiles

_HIGHEST_BASE_RISE = 25.0
_LEAST_BASE_RISE = 1.5
_MOST_TIP_RISE = 0.05
_MOST_FLAWED = 0.08
_MOST_SCATTER = 0.01
_MOST_BEND = 0.2
_MOST_DISAGREEMENT = 0.01
_MOST_U = 0.015


def check_profiles(profiles: Profiles, weighing: Weighing, evidence: Evidence, notes: Notes) -> None:
    fit = evidence.supported
    notes.check(
        "poor-fit",
        "scatter about the most flexible model, as a share of the rise",
        weighing.share,
        at_most=_MOST_SCATTER,
        warning=f"The profiles scatter by {weighing.share:.1%} of the rise about the best fin model, so the "
        "coating, the sensors or the air flow are uneven along the wires. Coat them again, and shield them "
        "from draughts.",
    )
    if evidence.tip_conflict:
        notes.check(
            "tip-mismatch",
            "fall in χ² when the tips are left free",
            evidence.tip_conflict,
            at_most=TIP_CONFLICT,
            warning="The profiles do not level off as they would at the tips that were seen or stated, so "
            "the fit placed the tips itself. Check the lengths, and that no wire touches or passes behind "
            "anything.",
        )
    for i, (wire, samples, rise) in enumerate(zip(profiles.wires, fit.samples, fit.rises, strict=True)):
        notes.check(
            "base-too-hot",
            f"{wire.name}: rise next to the base",
            rise[0],
            at_most=_HIGHEST_BASE_RISE,
            unit="K",
            warning=f"'{wire.name}' starts {rise[0]:.0f} K from the ambient. Such a base stirs the air "
            "around it, and the conductivity varies along the wire. Keep the base within "
            f"{HIGHEST_RISE:.0f} K of the room.",
        )
        notes.check(
            "weak-signal",
            f"{wire.name}: rise next to the base",
            rise[0],
            at_least=_LEAST_BASE_RISE,
            unit="K",
            warning=f"'{wire.name}' starts only {rise[0]:.1f} K from the ambient, which shading and "
            "reflections can rival. Heat the base by 10 to 20 K, and check that the wire touches the block.",
        )
        beyond = fit.m(i) * (fit.tip_position(i) - samples.position[-1])
        tip_share = float(rise[-1] / np.cosh(min(beyond, 50.0)) / rise[0])
        notes.check(
            "tip-not-ambient",
            f"{wire.name}: rise at the tip over that at the base",
            tip_share,
            at_most=_MOST_TIP_RISE,
            warning=f"The tip of '{wire.name}' keeps {tip_share:.0%} of the rise, so the wire is no endless "
            "fin. The cosh and variable-h models allow for that, with less precision; semilog does not. "
            "Use a longer wire or a fan.",
        )
        warm = rise > 20 * weighing.floors[i]
        flawed = float(np.mean(~samples.used[warm])) if warm.any() else 0.0
        notes.check(
            "coating-flaws",
            f"{wire.name}: share of the warm part that was masked",
            flawed,
            at_most=_MOST_FLAWED,
            warning=f"{flawed:.0%} of the warm part of '{wire.name}' departs from the rest, as bare spots "
            "do, and was masked. Fainter flaws may remain. Coat the wire again.",
        )


def check_solution(profiles: Profiles, evidence: Evidence, chosen: Solution, notes: Notes) -> None:
    highest = max(float(rise[used].max()) for rise, used in zip(chosen.rises, chosen.used, strict=True))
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
    for wire, line in zip(profiles.wires, chosen.lines, strict=False):
        notes.check(
            "curved-semilog",
            f"{wire.name}: change of the semilog slope across the window",
            abs(line.bend),
            at_most=max(_MOST_BEND, 3 * line.u_bend),
            warning=f"The semilog slope of '{wire.name}' changes by {abs(line.bend):.0%} across the window, "
            "so m depends on the window. The wire is too short, the ambient is wrong, or h varies. Leave "
            "model and window to irwire, use a fan, or lower the base temperature.",
        )
    if chosen.lines and not evidence.short:
        _check_stretch(profiles, evidence.supported, chosen, notes)


def _check_stretch(profiles: Profiles, fit: JointFit, chosen: Solution, notes: Notes) -> None:
    low = max(rise[used].min() for rise, used in zip(fit.rises, chosen.used, strict=True))
    high = min(rise[used].max() for rise, used in zip(fit.rises, chosen.used, strict=True))
    tables = []
    for i, (wire, rise, used) in enumerate(zip(fit.samples, fit.rises, chosen.used, strict=True)):
        measured = wire.level - fit.ambient(i)
        use = used & (rise >= low) & (rise <= high) & (measured > 0)
        tables.append(
            np.array(
                [wire.position[use], np.log(measured[use]), wire.u[use] * wire.correlation**0.5 / rise[use]]
            )
        )
    for i in range(1, len(tables)):
        if min(tables[0].shape[1], tables[i].shape[1]) < DENSE / 3:
            continue
        ratio = chosen.m[i].nominal_value / chosen.m[0].nominal_value
        stretch, u = fit_stretch(tables[0], tables[i], ratio)
        disagreement = abs((stretch / ratio) ** 2 - 1)
        pair = f"'{profiles.wires[i].name}' and '{profiles.wires[0].name}'"
        notes.check(
            "stretch-disagrees",
            f"{pair}: conductivity ratio by stretching, against the fit",
            disagreement,
            at_most=max(_MOST_DISAGREEMENT, 6 * u / stretch),
            warning=f"Stretching one profile onto the other gives {pair} a conductivity ratio "
            f"{disagreement:.1%} from the fitted one. The wires differ in coating or cooling, or their "
            "windows in rise. Coat them together, put them in the same air flow, and leave the window to "
            "irwire.",
        )


def check_choices(
    by_window: Sequence[Uncertain], by_model: Sequence[Uncertain], ms: Sequence[Uncertain], notes: Notes
) -> None:
    window, model, total = (largest_ratio_u(values) for values in (by_window, by_model, ms))
    advice = "Use longer wires or a fan, and make sure that the far ends reach the ambient within view."
    notes.check(
        "window-sensitive",
        "effect of the window on the conductivity",
        window,
        at_most=_MOST_U,
        warning=f"Another fit window moves the conductivity by about {window:.1%}; the uncertainty includes "
        f"this. {advice}",
    )
    notes.check(
        "model-sensitive",
        "effect of the model on the conductivity",
        model,
        at_most=_MOST_U,
        warning=f"Freeing the ambient, the tips and h moves the conductivity by {model:.1%}; the "
        f"uncertainty includes this. {advice}",
    )
    notes.check(
        "imprecise",
        "uncertainty of the conductivity from the profiles alone",
        total,
        at_most=_MOST_U,
        warning=f"The profiles fix the conductivity only to {total:.1%} (one standard uncertainty). Take "
        f"more points or a closer view. {advice}",
    )


def ambient_agrees(profiles: Profiles, thermometer: Quantity, fit: JointFit, sign: int, notes: Notes) -> bool:
    """A table's own ambient against the stated one. A camera's offset would make this meaningless."""
    if profiles.profiles[0].background is not None:
        return True
    difference = sign * fit.fit.values["ambient"] - thermometer.value
    return notes.check(
        "ambient-mismatch",
        "ambient that the profiles tend to, against the stated one",
        abs(difference),
        at_most=max(0.3, 3 * float(np.hypot(thermometer.u, fit.fit.u("ambient")))),
        unit="K",
        warning=f"The profiles tend to an ambient {difference:+.1f} K from the stated one, which bends "
        "their semilog plots. Read the ambient with the same sensor, beside the tips.",
    )
