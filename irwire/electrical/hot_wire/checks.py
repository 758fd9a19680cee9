"""The conditions of the parallel wire, each as a check."""

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.electrical.hot_wire.budget import model_errors as doubts
from irwire.electrical.hot_wire.fit.curve import CurveFit, wires_capacity
from irwire.electrical.hot_wire.fit.nuisance import OF_WIRES
from irwire.electrical.hot_wire.fit.stage import ModelFits
from irwire.electrical.hot_wire.model.iso import MOST_DEVIATION, mean_and_deviation
from irwire.electrical.hot_wire.read.heating import Heating

MOST_MISFIT = 0.003
_MOST_EXCESS = 4.0
# Insulation holds about 1 kJ/kg/K and dims thermal radiation by 20 m²/kg or more.
_EXTINCTION_PER_HEAT_CAPACITY = 20.0 / 1000.0
_LEAST_OPTICAL_THICKNESS = 10.0
_GLOWING = 700.0
# From below an evacuated panel to above water; in J/m³/K.
_PLAUSIBLE_HEAT_CAPACITY = 1e3, 6e6
_PLAUSIBLE_CONDUCTIVITY = 0.002, 50.0


class CheckConditions(Stage):
    """Check the residuals, the standard's reading, the sample's opacity, and that the values are possible."""

    def __call__(self, fits: ModelFits, heating: Heating, notes: Notes) -> None:
        _check_residuals(fits, notes)
        _report_revisions(fits, heating, notes)
        _check_standard(fits, notes)
        _check_radiation(fits, notes)
        values = fits.best.values
        check_plausible(notes, "conductivity", values["conductivity"])
        check_plausible(notes, "heat capacity", values["heat_capacity"])
        for wire in ("heater", "sensor"):
            if f"{wire}_diameter" not in fits.choice.problem.inputs:
                notes.remark(
                    "wire-fitted",
                    f"No diameter is given for the {wire}, so it was fitted near 0.5 mm. Stating it, with "
                    "the wire's heat capacity, gives a more precise result.",
                )


def check_plausible(notes: Notes, name: str, value: float) -> None:
    (low, high), unit = (
        (_PLAUSIBLE_CONDUCTIVITY, "W/m/K")
        if name == "conductivity"
        else (_PLAUSIBLE_HEAT_CAPACITY, "J/m^3/K")
    )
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


def check_misfit(notes: Notes, found: CurveFit) -> None:
    share = doubts.misfit(found)
    notes.check(
        "poor-fit",
        "residuals beyond the noise, over the rise",
        share,
        at_most=MOST_MISFIT,
        warning=f"The model {found.model} misses the log by {share:.1%} of the rise, so the result may be "
        "off by more than its uncertainty. Check the switching times, the wires' sizes and the oven's "
        "steadiness.",
    )


def _check_residuals(fits: ModelFits, notes: Notes) -> None:
    check_misfit(notes, fits.shown)
    scan = fits.choice.semi_infinite
    if not fits.choice.automatic.holds:
        notes.warn(
            "no-valid-window",
            "The residuals depart from the model in every window, so the result may be off by more than its "
            "uncertainty. Check switched_on and the wires' sizes, or use a thicker sample.",
        )
    elif fits.choice.telling is not fits.best and fits.choice.telling.excess > _MOST_EXCESS:
        notes.warn(
            "short-window",
            f"The model holds for only {fits.choice.automatic.end:.3g} s, and no face of the sample explains "
            "why, so the result may be off by more than its uncertainty. Let the oven settle, check the "
            "switching times and the wires' sizes, or use a thicker sample.",
        )
    elif scan.limited_by in ("end of the log", "heater length"):
        notes.remark(
            "semi-infinite", f"The sample's faces are not felt within {scan.end:.3g} s of switch-on."
        )
    else:
        notes.remark(
            "semi-infinite",
            f"By the {scan.limited_by}, the sample counts as endless for {scan.end:.3g} s after switch-on.",
        )
    if "coupled" in fits.curves and fits.best.model != "coupled":
        notes.remark(
            "faces-not-used",
            "The residuals do not support isothermal faces at the stated thickness, so the result rests on "
            "the time before the faces are felt.",
        )


def _report_revisions(fits: ModelFits, heating: Heating, notes: Notes) -> None:
    if fits.revision.as_stated is None:
        return
    revised, on = fits.choice.problem.guessed - heating.guessed, heating.switched_on.nominal_value
    found, given = fits.best.values, fits.revision.as_stated.values
    effect = (
        f"The same window otherwise gives {given['conductivity']:.3g} W/m/K, and the uncertainty includes "
        "the difference."
    )
    if "switched_on" in revised:
        notes.warn(
            "switching-disagrees",
            f"The temperature fits a switch-on at {on + found['switched_on']:.1f} s far better than at "
            f"{on:.1f} s, so the switching was fitted. {effect} Check the log's clock and any filter in the "
            "logger, or leave switched_on out.",
        )
    if OF_WIRES & revised:
        notes.warn(
            "wires-disagree",
            f"The temperature fits wires that together store {wires_capacity(found):.2g} J/m/K far better "
            f"than {wires_capacity(given):.2g}, so that was fitted. {effect} Check their diameters and heat "
            "capacities, or leave those out.",
        )
    if "step" in revised:
        notes.warn(
            "step-at-switching",
            f"The reading is shifted by {found['step']:+.2g} K while the heater is on, so that step was "
            f"fitted. {effect} Current may leak from the heater to the thermocouple: use a floating supply "
            "and an isolated input.",
        )
    if "bend" in revised:
        notes.warn(
            "drift-not-steady",
            f"The oven's drift changes during the test, so a bend was fitted to it. {effect} Let the oven "
            "settle for longer.",
        )


def _check_standard(fits: ModelFits, notes: Notes) -> None:
    if "M0" not in fits.readings:
        notes.remark(
            "standard-not-applicable", "θ(2t)/θ(t) does not pass from 2.4 to 1.5, so M0 has no value."
        )
        return
    mask, best = fits.readings["M0"], fits.best
    mean, deviation = mean_and_deviation(fits.standard.times[mask], fits.standard.conductivities[mask])
    error = mean / best.values["conductivity"] - 1
    advice = (
        "" if fits.chosen == "M0" else " The result does not rest on it; do not quote M0 for this sample."
    )
    notes.check(
        "standard-rejected",
        "largest departure of the standard's k(t) from its mean",
        deviation,
        at_most=MOST_DEVIATION,
        warning=f"k(t) departs from its mean by {deviation:.1%}, so ISO 8894-2 rejects its own value "
        f"(M0).{advice}",
    )
    notes.check(
        "standard-fails",
        "difference of the standard's value from the coupled model's",
        abs(error),
        at_most=max(MOST_DEVIATION, 2 * best.precision),
        warning=f"The method of ISO 8894-2 (M0) is off by {error:+.0%} here. It ignores the heat that the "
        "wires store, which matters in light materials and at short distances, and the sample's "
        f"faces.{advice}",
    )


def _check_radiation(fits: ModelFits, notes: Notes) -> None:
    values = fits.best.values
    optical = _EXTINCTION_PER_HEAT_CAPACITY * values["heat_capacity"] * values["distance"]
    opaque = notes.check(
        "semi-transparent",
        "optical thickness between the wires, estimated from the heat capacity",
        optical,
        at_least=_LEAST_OPTICAL_THICKNESS,
        warning="The sample is so light that thermal radiation may cross from heater to sensor, and the "
        "models hold only conduction. If it does, the conductivity is an apparent one. Repeat at another "
        "distance: an opaque sample gives the same value.",
    )
    if opaque and values["start_temperature"] > _GLOWING:
        notes.remark(
            "opacity-assumed",
            "At this temperature the result holds only for an opaque sample; glasses and clear ceramics "
            "are not.",
        )
