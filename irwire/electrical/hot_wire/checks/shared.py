"""The checks that the parallel wire and the single wire share."""

from irwire.core.notes import Notes

# From below an evacuated panel to above what a hot wire can follow, and from light felt to above water.
_PLAUSIBLE = {"conductivity": (0.002, 50.0, "W/m/K"), "heat capacity": (1e3, 6e6, "J/m^3/K")}
# Of the rise. A correction this large must be right to 5 % to leave the conductivity within 1 %.
_MOST_DRIFT = 0.2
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


def check_residuals(notes: Notes, model: str, lack_of_fit: float, most: float) -> bool:
    return notes.check(
        "poor-fit",
        "residuals beyond the noise, over the rise",
        lack_of_fit,
        at_most=most,
        warning=f"The model {model} misses the log by {lack_of_fit:.1%} of the rise, so the result may be "
        "off by more than its uncertainty. Check the switching times, the wires' sizes and the oven's "
        "steadiness.",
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


def check_drift(notes: Notes, share: float, *, seen: bool) -> bool:
    """A fitted drift must not take a large `share` of the rise, nor any unless the log has `seen` it."""
    return notes.check(
        "doubtful-correction",
        "fitted drift over the rise",
        share,
        at_most=_MOST_DRIFT if seen else _MOST_UNSEEN_DRIFT,
        warning=f"A drift of {share:.1%} of the rise was fitted"
        f"{'' if seen else ', though the log has no baseline to show one'}. If its cause is something "
        "else, the result is off by more than its uncertainty. Log a baseline of a settled sample.",
    )
