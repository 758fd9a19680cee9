"""The checks that the parallel wire and the single wire share."""

import numpy as np

from irwire.core.notes import Notes
from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.fit.probe import MOST_LACK_OF_FIT

# From below an evacuated panel to above what a hot wire can follow, and from light felt to above water.
_PLAUSIBLE = {"conductivity": (0.002, 50.0, "W/m/K"), "heat capacity": (1e3, 6e6, "J/m^3/K")}
# Of the rise. A correction this large must be right to 5 % to leave the conductivity within 1 %.
_MOST_CORRECTION = 0.2
# Of the rise. Without a baseline, a larger drift could as well be any other fault.
_MOST_UNSEEN_DRIFT = 0.01


def check_plausible(notes: Notes, name: str, value: float) -> None:
    low, high, unit = _PLAUSIBLE[name]
    notes.check(
        "implausible",
        name,
        value,
        at_least=low,
        at_most=high,
        unit=unit,
        warning=f"A {name} of {value:.3g} {unit} is outside what a hot wire can measure. Check the power, "
        "the heater's length, the distance, and the units of the columns.",
    )


def check_residuals(notes: Notes, found: CurveFit) -> bool:
    return notes.check(
        "poor-fit",
        "residuals beyond the noise, over the rise",
        found.lack_of_fit,
        at_most=MOST_LACK_OF_FIT,
        warning=f"The model {found.model} misses the log by {found.lack_of_fit:.1%} of the rise, so the "
        "result may be off by more than its uncertainty. Check the switching times, the wires' sizes and the "
        "oven's steadiness.",
    )


def check_window_effect(notes: Notes, share: float, conductivities: list[float], most: float) -> None:
    notes.check(
        "window-matters",
        "uncertainty of the conductivity from the choice of window",
        share,
        at_most=most,
        warning=f"Other reasonable windows give conductivities from {min(conductivities):.3g} to "
        f"{max(conductivities):.3g} W/m/K, so the log does not follow the model closely. The uncertainty "
        "includes this. Look for drift, poor contact, convection or a small sample, and log a baseline.",
    )


def check_corrections(notes: Notes, found: CurveFit) -> None:
    """A fitted fault must not take much of the signal, nor any that the log has no baseline to show."""
    times, seen = found.curve.times, found.problem.has_baseline
    if "drift" in found.fit.values:
        share = float(np.ptp(found.baseline(times, step=0.0))) / found.height
        notes.check(
            "doubtful-correction",
            "fitted drift over the rise",
            share,
            at_most=_MOST_CORRECTION if seen else _MOST_UNSEEN_DRIFT,
            warning=f"A drift of {share:.1%} of the rise was fitted"
            f"{'' if seen else ', though the log has no baseline to show one'}. If its cause is something "
            "else, the result is off by more than its uncertainty. Log a baseline of a settled sample.",
        )
    if "thickness" in found.fit.values:
        share = float(np.abs(found.rise(times) - found.rise(times, thickness=np.inf)).max()) / found.height
        notes.check(
            "doubtful-correction",
            "effect of the fitted faces over the rise",
            share,
            at_most=_MOST_CORRECTION / 2,
            warning=f"The rise falls {share:.0%} short of that in a large sample, and faces "
            f"{1e3 * found.values['thickness']:.3g} mm from the wires were fitted to that. If there are "
            "none, the result is off by more than its uncertainty. State the sizes of sample and heater.",
        )
