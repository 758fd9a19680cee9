"""The conditions of the parallel wire, each as a check."""

import math

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.determinacy import check_converged
from irwire.electrical.hot_wire.checks.shared import check_drift, check_plausible, check_residuals
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit, wires_capacity
from irwire.electrical.hot_wire.fit.parallel.nuisance import OF_WIRES
from irwire.electrical.hot_wire.fit.parallel.stage import ModelFits
from irwire.electrical.hot_wire.model.iso import MOST_DEVIATION, mean_and_deviation
from irwire.electrical.hot_wire.read.data import Heating

# Of the rise. Sound simulated rigs stay below a third of this.
_MOST_LACK_OF_FIT = 0.003
# Of the rise. Faces at a fitted distance that take more could stand in for another fault.
_MOST_FITTED_FACES = 0.1
# Insulation holds about 1 kJ/kg/K and dims thermal radiation by 20 m²/kg or more.
_EXTINCTION_PER_HEAT_CAPACITY = 20.0 / 1000.0
# From here on, radiation diffuses as conduction does (Rosseland's limit).
_LEAST_OPTICAL_THICKNESS = 10.0
# In kelvin. Glasses and clear ceramics pass much of the radiation of anything hotter.
_GLOWING = 700.0


class CheckConditions(Stage):
    """Check the residuals, ISO 8894-2's reading, the sample's opacity, and that the values are possible."""

    def __call__(self, fits: ModelFits, heating: Heating, notes: Notes) -> None:
        best, on = fits.best, heating.switched_on.nominal_value
        check_converged(fits.shown.fit.converged, notes)
        _check_window(fits, notes)
        _check_corrections(fits.shown, notes)
        _report_fitted_inputs(best, on, notes)
        if fits.revision.as_stated is not None:
            _report_revisions(best, fits.revision.as_stated, on, notes)
        _check_iso(fits, notes)
        _check_radiation(best, notes)
        check_plausible(notes, "conductivity", best.values["conductivity"])
        check_plausible(notes, "heat capacity", best.values["heat_capacity"])


def _check_window(fits: ModelFits, notes: Notes) -> None:
    scan, plain = fits.choice.automatic, fits.choice.semi_infinite
    faces = fits.choice.with_faces
    if not check_residuals(notes, fits.shown.model, fits.shown.lack_of_fit, _MOST_LACK_OF_FIT):
        return
    if not scan.holds:
        notes.warn(
            "no-valid-window",
            "The residuals depart from the model in every window, so the result may be off by more than its "
            "uncertainty. Check switched_on and the wires' sizes, or use a thicker sample.",
        )
    elif scan.limited_by == "residuals" and not scan.rivals and not (faces and faces.holds):
        notes.warn(
            "short-window",
            f"The model holds for only {scan.end:.3g} s, and no face of the sample explains why, so the "
            "result may be off by more than its uncertainty. Let the oven settle, check the switching times "
            "and the wires' sizes, or use a thicker sample.",
        )
    elif plain.limited_by in ("end of the log", "heater length"):
        notes.remark("semi-infinite", f"No face of the sample is felt within {plain.end:.3g} s of switch-on.")
    elif plain.holds:
        how_long = f"semi-infinite for {plain.end:.3g} s"
        notes.remark("semi-infinite", f"By the {plain.limited_by}, the sample is {how_long}.")
    if "coupled" in fits.curves and fits.best.model != "coupled":
        notes.remark(
            "faces-not-used",
            "The residuals do not support isothermal faces at the stated thickness, so the result rests on "
            "the time before the faces are felt.",
        )


def _check_corrections(found: CurveFit, notes: Notes) -> None:
    times = found.curve.times
    if "drift" in found.fit.values:
        moved = float(np.ptp(found.baseline(times, step=0.0, swing_period=math.inf)))
        check_drift(notes, moved / found.height, seen=found.problem.has_baseline)
    if "thickness" in found.fit.values:
        share = float(np.abs(found.rise(times) - found.rise(times, thickness=np.inf)).max()) / found.height
        notes.check(
            "doubtful-correction",
            "effect of the fitted faces over the rise",
            share,
            at_most=_MOST_FITTED_FACES,
            warning=f"The rise falls {share:.0%} short of that in a large sample, and faces "
            f"{1e3 * found.values['thickness']:.3g} mm from the wires were fitted to that. If there are "
            "none, the result is off by more than its uncertainty. State the sizes of sample and heater.",
        )


def _report_fitted_inputs(best: CurveFit, on: float, notes: Notes) -> None:
    problem, values = best.problem, best.values
    for wire in ("heater", "sensor"):
        if f"{wire}_diameter" not in problem.inputs:
            notes.remark(
                "wire-fitted",
                f"No diameter is given for the {wire}, so it was fitted near 0.5 mm. Stating it, with "
                "the wire's heat capacity, gives a more precise result.",
            )
    if "heater_length" in problem.freed:
        notes.warn(
            "short-heater",
            f"The rise falls short as it would beside a heater {1e3 * values['heater_length']:.3g} mm long, "
            "so that length was fitted. A face of the sample can look the same. State the heater's length.",
        )
    if "swing_period" in values:
        amplitude = math.hypot(values["swing_sine"], values["swing_cosine"])
        seen = f"The temperature swings by ± {amplitude:.2g} K every {values['swing_period']:.3g} s"
        notes.remark("swing-fitted", f"{seen}, as under a thermostat. That was taken off.")
    for number, at in enumerate(problem.jumps):
        if size := values.get(f"jump_{number}"):
            notes.warn(
                "unsteady-oven",
                f"The reading jumps by {size:+.2g} K at about {on + at:.4g} s, and that step was fitted. "
                "Look for a door, a change of the logger's range or a draught at the cold junction.",
            )


def _report_revisions(best: CurveFit, as_stated: CurveFit, on: float, notes: Notes) -> None:
    revised, found, given = best.problem.freed - as_stated.problem.freed, best.values, as_stated.values
    otherwise = f"The same window otherwise gives {given['conductivity']:.3g} W/m/K"
    if "switched_on" in revised:
        notes.warn(
            "switching-disagrees",
            f"The temperature fits a switch-on at {on + found['switched_on']:.1f} s far better than at "
            f"{on:.1f} s, so the switching was fitted. {otherwise}, and the uncertainty includes the "
            "difference. Check the log's clock and any filter in the logger, or leave switched_on out.",
        )
    if OF_WIRES & revised:
        notes.warn(
            "wires-disagree",
            f"The temperature fits wires that together store {wires_capacity(found):.2g} J/m/K far better "
            f"than {wires_capacity(given):.2g}, so that was fitted. {otherwise}, and the uncertainty "
            "includes the difference. Check their diameters and heat capacities, or leave those out.",
        )
    if "step" in revised:
        notes.warn(
            "step-at-switching",
            f"The reading is shifted by {found['step']:+.2g} K while the heater is on, so that step was "
            f"fitted. {otherwise}. Current may leak from the heater to the thermocouple: use a floating "
            "supply and an isolated input.",
        )
    if "settling" in revised:
        notes.warn(
            "drift-not-steady",
            f"The drift changes during the test, so the oven's settling was fitted, with a time constant of "
            f"{math.exp(found['log_settling_time']) / 60:.2g} min. {otherwise}. Let the oven settle first.",
        )


def _check_iso(fits: ModelFits, notes: Notes) -> None:
    if "M0" not in fits.readings:
        notes.remark(
            "standard-not-applicable", "θ(2t)/θ(t) does not pass from 2.4 to 1.5, so M0 has no value."
        )
        return
    mask, best = fits.readings["M0"], fits.best
    if best.problem.has_ends and fits.chosen != "M0":
        # A dual probe is no apparatus of ISO 8894-2, so nobody would quote its M0.
        return
    mean, deviation = mean_and_deviation(fits.standard.times[mask], fits.standard.conductivities[mask])
    error = mean / best.values["conductivity"] - 1
    advice = "" if fits.chosen == "M0" else " The result does not rest on it, so do not quote M0."
    notes.check(
        "standard-rejected",
        "largest departure of ISO 8894-2's k(t) from its mean",
        deviation,
        at_most=MOST_DEVIATION,
        warning=f"k(t) departs from its mean by {deviation:.1%}, so ISO 8894-2 rejects its own value "
        f"(M0).{advice}",
    )
    notes.check(
        "standard-fails",
        "difference of ISO 8894-2's value from the coupled model's",
        abs(error),
        at_most=max(MOST_DEVIATION, 2 * best.precision),
        warning=f"The method of ISO 8894-2 (M0) is off by {error:+.0%} here. It ignores the heat that the "
        "wires store, which matters in light materials and at short distances, and the sample's "
        f"faces.{advice}",
    )


def _check_radiation(best: CurveFit, notes: Notes) -> None:
    values = best.values
    opaque = notes.check(
        "semi-transparent",
        "optical thickness between the wires, estimated from the heat capacity",
        _EXTINCTION_PER_HEAT_CAPACITY * values["heat_capacity"] * values["distance"],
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
