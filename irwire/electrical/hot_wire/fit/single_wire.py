"""The stage for a needle probe or single wire, whose heater is its own thermometer."""

import math
from typing import Literal

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Alternative, Outcome
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, estimate
from irwire.electrical.hot_wire.budget import model_errors as doubts
from irwire.electrical.hot_wire.charts import describe_slopes
from irwire.electrical.hot_wire.checks import MOST_MISFIT, check_misfit, check_plausible
from irwire.electrical.hot_wire.experiment import HotWireExperiment, TimeWindow
from irwire.electrical.hot_wire.fit.curve import fit_curve
from irwire.electrical.hot_wire.fit.problem import pose_single_wire
from irwire.electrical.hot_wire.fit.slope import Window, choose_start, window_spread
from irwire.electrical.hot_wire.fit.slope_reading import SlopeReading, find_phases, read_slope
from irwire.electrical.hot_wire.fit.window import Scan, scan_windows
from irwire.electrical.hot_wire.read.heating import Heating
from irwire.electrical.hot_wire.read.log import FEWEST_READINGS, TemperatureLog
from irwire.electrical.hot_wire.results.summary import check_window_effect, require_determined, summarise_fit

_MOST_DISAGREEMENT = 0.1
_MOST_PROBE_EFFECT = 0.05
_MOST_CYLINDER_NOISE = 0.02
_PROBE_AS_CYLINDER = 0.005
_NEEDS_SENSOR = (
    "A single wire cannot tell it from its own contact resistance; it takes a sensor at a distance."
)


class FitSingleWire(Stage):
    """Read the conductivity from the slope of the heater's temperature in log time."""

    model: Literal["auto", "slope", "cooling-slope", "cylinder"] = "auto"
    """"auto" is the heating's "slope", or "cylinder" if the probe's own heat clearly bends that line."""
    window: TimeWindow | None = None
    """Counted from switch-on, and for the cooling from switch-off. With it, "auto" is always "slope"."""
    drift: bool = True
    """Fit a steady drift with the cylinder, and take it off the slope if the log has a baseline."""

    def __call__(
        self, log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, notes: Notes
    ) -> Outcome:
        phases = find_phases(log, heating)
        if "slope" not in phases:
            cause = "The log has too few readings during the heating."
            raise IrwireError("too-few-readings", cause, "Check switched_on and switched_off.", log.path)
        given = (self.window[0].value, self.window[1].value) if self.window else None
        problem = pose_single_wire(log, heating, experiment, self.drift)
        scan = scan_windows(problem, "cylinder")
        drift = effect("drift", 0.0)
        if self.drift and problem.curve.counts[problem.curve.times < 0].sum() >= FEWEST_READINGS:
            drift = scan.best.uncertain()["drift"]
        elif self.drift:
            notes.remark(
                "drift-unknown", "With no baseline before switch-on, no drift is taken off the slope."
            )
        window = given or (choose_start(phases["slope"], scan.end, scan.best), scan.end)
        found = {name: read_slope(name, one, window, drift, log, heating) for name, one in phases.items()}
        slopes = {name: reading for name, reading in found.items() if reading}
        for needed in ("slope", self.model):
            if needed.endswith("slope") and needed not in slopes:
                raise IrwireError(
                    "bad-window" if given else "fit-failed",
                    f"From {window[0]:.4g} to {window[1]:.4g} s, the log has no {needed} in log time.",
                    "Check the switching times, and count any window from the switching.",
                    log.path,
                )
        probe = fit_curve(problem, "cylinder", given, scan.best) if given else scan.best
        values = {name: reading.conductivity for name, reading in slopes.items()}
        values["cylinder"] = probe.uncertain()["conductivity"]
        summaries = {name: reading.summary for name, reading in slopes.items()}
        summaries["cylinder"] = summarise_fit(probe, log, heating)

        name = self._choose(scan, slopes["slope"]) if self.model == "auto" else self.model
        if name == "cylinder":
            check_misfit(notes, probe)
            conductivity = _widen_cylinder(values[name], scan, notes)
        else:
            conductivity = _widen_slope(slopes[name], window, scan, problem.noise, notes)
            if len(slopes) > 1:
                conductivity += effect("heating against cooling", _half_difference(slopes, notes))
        require_determined(conductivity.std_dev / conductivity.nominal_value, log)
        check_plausible(notes, "conductivity", conductivity.nominal_value)
        describe_slopes(slopes, probe, notes)
        return Outcome(
            results={"conductivity": estimate(conductivity, "W/m/K")},
            fit=summaries[name],
            alternatives=tuple(
                Alternative(name=key, results={"conductivity": estimate(value, "W/m/K")}, fit=summaries[key])
                for key, value in values.items()
            ),
            undetermined=dict.fromkeys(("diffusivity", "volumetric_heat_capacity"), _NEEDS_SENSOR),
        )

    def _choose(self, scan: Scan, slope: SlopeReading) -> str:
        bend = abs(slope.conductivity.nominal_value / scan.best.values["conductivity"] - 1)
        supported = scan.holds and doubts.misfit(scan.best) <= MOST_MISFIT
        supported &= scan.best.precision <= max(_MOST_CYLINDER_NOISE, min(bend, 1.0) / 5)
        clear = bend > 2 * math.hypot(scan.best.precision, _PROBE_AS_CYLINDER)
        return "cylinder" if supported and clear and not self.window else "slope"


def _widen_cylinder(conductivity: Uncertain, scan: Scan, notes: Notes) -> Uncertain:
    best = scan.best.values["conductivity"]
    share = doubts.window_effect(scan.best, scan.rivals, "conductivity")
    share = math.hypot(share, conductivity.nominal_value / best - 1)
    others = [rival.values["conductivity"] for rival in scan.rivals]
    check_window_effect(notes, share, [conductivity.nominal_value, best, *others])
    shares = effect("choice of window", share) + effect("probe as a cylinder", _PROBE_AS_CYLINDER)
    return conductivity * (1 + shares)


def _widen_slope(reading: SlopeReading, window: Window, scan: Scan, noise: float, notes: Notes) -> Uncertain:
    value, slope = reading.conductivity.nominal_value, reading.fit.values["slope"]
    share, slopes = window_spread(reading.phase, window, reading.fit.fixed["drift"], noise)
    check_window_effect(notes, share, [value * slope / other for other in (slope, *slopes) if other > 0])
    of_cylinder = scan.best.values["conductivity"]
    bend = math.sqrt(max((of_cylinder / value - 1) ** 2 - scan.best.precision**2, 0.0))
    notes.check(
        "probe-matters",
        "difference of the slope's conductivity from that of the probe as a cylinder",
        bend,
        at_most=_MOST_PROBE_EFFECT,
        warning=f"Allowing for drift and for the heat that the probe stores gives {of_cylinder:.3g} W/m/K, "
        f"not {value:.3g}. The uncertainty includes this. Heat for longer, or use a later window.",
    )
    # Moving the window shows a part of the same bend.
    unseen = math.sqrt(max(bend**2 / 3 - share**2, 0.0))
    return reading.conductivity * (
        1 + effect("choice of window", share) + effect("heat in the probe", unseen)
    )


def _half_difference(slopes: dict[str, SlopeReading], notes: Notes) -> float:
    """A drift that was not taken off moves the two slopes about equally, in opposite directions."""
    heated, cooled = (reading.conductivity.nominal_value for reading in slopes.values())
    notes.check(
        "cooling-disagrees",
        "difference between the conductivities from heating and from cooling",
        abs(cooled / heated - 1),
        at_most=_MOST_DISAGREEMENT,
        warning=f"The heating gives {heated:.3g} W/m/K and the cooling {cooled:.3g}, so the sample drifts, "
        "dries or convects. The uncertainty includes this. Let it settle, and heat less.",
    )
    return abs(cooled - heated) / 2
