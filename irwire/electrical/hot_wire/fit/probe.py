"""A single probe: the slopes of its heating and cooling, its model as a cylinder, and the choice of one."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain, effect
from irwire.core.stats.determinacy import UNDETERMINED_FROM
from irwire.core.stats.noise import correlation_length
from irwire.core.stats.rivals import spread_shifts, values_of
from irwire.electrical.hot_wire.fit.curve import CurveFit, compare_fits, fit_curve
from irwire.electrical.hot_wire.fit.problem import USUAL_DIFFUSIVITY, Problem
from irwire.electrical.hot_wire.fit.slope import Phase, Slope, Window, fit_slope, straight_stretch, warmth_of
from irwire.electrical.hot_wire.fit.window import SKIPPED_BY_CYLINDER, find_departure, scan_windows

# Over the rise. Sound simulated rigs stay below a third of this.
MOST_LACK_OF_FIT = 0.003
# Shares of k, by which the cylinder misses finite volumes of a wire in its groove and of a grouted borehole.
_ERROR_OF_NEEDLE, _ERROR_OF_BOREHOLE = 0.005, 0.03
# A cylinder this precise is better than a slope with any bias that it can show. With a baseline, which
# leaves less to the priors, half as much again will do.
_PRECISE_CYLINDER = 0.02
# In probe diameters, as sqrt(at). What the heat meets any nearer is the probe's filling, and no face.
_NEAREST_FACE = 3.0
# In metres. Anything thicker is a borehole, around which the ground has no faces.
_WIDEST_NEEDLE = 0.02
# A face makes the whole log's residuals at least this much larger in variance than those before it.
_FACE_OVER_NOISE = 4.0
# Of the heating. A log that starts later has missed the early curve, which shows the probe.
_LATEST_START = 0.03
# Of the slope over the heating. A drift that the baseline gives less precisely is mostly noise.
_MOST_DRIFT_NOISE = 0.1


@dataclass(frozen=True)
class Cylinder:
    best: CurveFit
    rivals: tuple[CurveFit, ...]
    """Over other windows."""

    @property
    def window_shift(self) -> float:
        return spread_shifts(values_of(self.best.fit), [values_of(one.fit) for one in self.rivals])[
            "conductivity"
        ]

    @property
    def precision(self) -> float:
        """With the choice of window and the least error of the model."""
        of_window = self.window_shift / self.best.values["conductivity"]
        return math.hypot(self.best.precision, of_window, _ERROR_OF_NEEDLE)

    @property
    def is_borehole(self) -> bool:
        """Only the early curve shows the probe's size."""
        return has_early_curve(self.best.problem) and self.best.setup.heater_diameter > _WIDEST_NEEDLE

    @property
    def model_error(self) -> float:
        return _ERROR_OF_BOREHOLE if self.is_borehole else _ERROR_OF_NEEDLE

    @property
    def is_sound(self) -> bool:
        """It follows the early curve, and gives the conductivity precisely."""
        follows = has_early_curve(self.best.problem) and self.best.lack_of_fit <= MOST_LACK_OF_FIT
        return follows and self.precision <= _PRECISE_CYLINDER * (
            1.5 if self.best.problem.has_baseline else 1.0
        )


@dataclass(frozen=True)
class ProbeFits:
    problem: Problem
    chosen: str
    slopes: dict[str, Slope]
    """Those of "slope" and "cooling-slope" that the log has."""
    cylinder: Cylinder | None
    """None if its fit failed, or does not determine the conductivity."""
    window_given: bool


def fit_probe(
    problem: Problem, times: Floats, temperatures: Floats, model: str, given: Window | None
) -> ProbeFits:
    """`times` count from switch-on. `model` is "auto", "slope", "cooling-slope" or "cylinder"."""
    phases, cylinder = _phases(problem, times, temperatures), None
    with suppress(IrwireError, np.linalg.LinAlgError):
        cylinder = _fit_cylinder(problem, given if model == "cylinder" else None)
    end = min(cylinder.best.window[1] if cylinder else math.inf, float(phases["slope"].times[-1]))
    grouted = cylinder is not None and cylinder.is_borehole
    heated = (
        fit_slope(phases["slope"], given)
        if given
        else straight_stretch(phases["slope"], end, grouted=grouted)
    )
    window = given or (heated.window if heated else (0.0, end))
    found = {"slope": heated, "cooling-slope": fit_slope(phases["cooling-slope"], window)}
    slopes = {name: slope for name, slope in found.items() if slope and slope.precision <= UNDETERMINED_FROM}
    if model == "auto":
        model = (
            "cylinder" if not given and cylinder and _is_needed(cylinder, slopes.get("slope")) else "slope"
        )
    if model == "cylinder" and cylinder is None:
        gives = f" The slope gives {_conductivity(problem, heated):.3g} W/m/K." if heated else ""
        cause = f"The probe as a cylinder does not determine the conductivity from this log.{gives}"
        raise IrwireError("fit-failed", cause, 'Log from the switch-on, or leave model at "auto".')
    if model != "cylinder" and model not in slopes:
        raise _no_slope(phases[model], window, given is not None)
    return ProbeFits(problem, model, slopes, cylinder, given is not None)


def has_early_curve(problem: Problem) -> bool:
    times = problem.curve.times
    return bool(times[times > 0][0] <= _LATEST_START * min(problem.duration, times[-1]))


def _phases(problem: Problem, times: Floats, temperatures: Floats) -> dict[str, Phase]:
    drift, earlier_drift = _baseline_drift(problem, times, temperatures)
    on, phases = problem.inputs["switched_on"], {}
    for name, switched, end in (
        ("slope", on, problem.duration),
        ("cooling-slope", problem.inputs.get("switched_off", on + times[-1]), math.inf),
    ):
        inside = (times > switched.nominal_value) & (times <= end)
        since = times[inside] - switched.nominal_value
        phases[name] = Phase(since, temperatures[inside], switched, drift, problem.earlier, earlier_drift)
    return phases


def _baseline_drift(problem: Problem, times: Floats, temperatures: Floats) -> tuple[Uncertain, float]:
    """The slope of the baseline, and that of the earlier runs' warmth over it; zero where it is too short."""
    none = effect("drift", 0.0), 0.0
    if not (problem.may_drift and problem.has_baseline):
        return none
    # The last reading may be from after a detected switch-on.
    at, values = times[times < 0][:-1], temperatures[times < 0][:-1]
    (drift, offset), spread = np.polyfit(at, values, 1), math.sqrt(len(at)) * float(at.std())
    residuals = values - offset - drift * at
    u = max(residuals.std(), problem.noise) * math.sqrt(correlation_length(residuals)) / spread
    if abs(drift) < 3 * u and u * min(problem.duration, times[-1]) > _MOST_DRIFT_NOISE * problem.amplitude:
        return none
    return drift + effect("drift", u, random=True), np.polyfit(at, warmth_of(problem.earlier, at), 1)[0]


def _fit_cylinder(problem: Problem, given: Window | None) -> Cylinder | None:
    last = float(problem.curve.times[-1])
    heated = min(problem.duration, last)
    window = given or (SKIPPED_BY_CYLINDER * heated, last)
    starts = [_start(problem, share * problem.delay) for share in (0.02, 0.3)]
    whole = min(
        (fit_curve(problem, "cylinder", window, one) for one in starts), key=lambda fit: fit.chi_squared
    )
    if problem.has_baseline:
        # The starting temperature is known, so the log can say whether the probe has an inside.
        solid = fit_curve(replace(problem, freed=problem.freed - {"step"}), "cylinder", window, whole.values)
        whole = whole if compare_fits(solid, whole).significant else solid
        problem = whole.problem
    if given is None and _is_past_the_probe(whole) and not find_departure(whole, problem.noise).harmless:
        scan = scan_windows(problem, "cylinder", near=whole.values)
        if scan.holds and _ends_at_a_face(scan.best, whole):
            return Cylinder(scan.best, scan.rivals)
    if whole.precision > UNDETERMINED_FROM:
        return None
    windows = {
        (3 * window[0], window[1]),
        (window[0], min(window[1], heated) / 2),
        (window[0], min(window[1], heated)),
    }
    rivals = []
    for other in sorted(windows - {window}):
        with suppress(IrwireError):
            rivals.append(fit_curve(problem, "cylinder", other, whole.values))
    return Cylinder(whole, tuple(rivals))


def _start(problem: Problem, storage_time: float) -> dict[str, float]:
    """With the diameter at which c/(2πk) is `storage_time`, for a probe may be a wire or a borehole."""
    if "heater_diameter" in problem.inputs:
        return {"contact_resistance": storage_time / problem.delay / problem.guess["conductivity"]}
    capacity = problem.inputs["heater_heat_capacity"].nominal_value
    return {"log_diameter": math.log(8 * problem.guess["conductivity"] * storage_time / capacity) / 2}


def _is_past_the_probe(found: CurveFit) -> bool:
    widest = min(math.sqrt(USUAL_DIFFUSIVITY * found.window[1]) / _NEAREST_FACE, _WIDEST_NEEDLE)
    return found.setup.heater_diameter <= widest


def _ends_at_a_face(early: CurveFit, whole: CurveFit) -> bool:
    """Whether the log leaves a sound fit for a face or convection, and not for a probe's filling or noise."""
    worse = whole.reduced_chi_squared / early.reduced_chi_squared
    return (
        _is_past_the_probe(early) and worse >= _FACE_OVER_NOISE and early.precision <= 2 * _PRECISE_CYLINDER
    )


def _is_needed(cylinder: Cylinder, slope: Slope | None) -> bool:
    """Whether the early curve shows clearly that the probe still bends the slope."""
    best = cylinder.best
    if slope is None:
        return True
    bend = abs(_conductivity(best.problem, slope) / best.values["conductivity"] - 1)
    if cylinder.is_sound:
        return math.hypot(bend, slope.precision) > 1.5 * cylinder.precision
    return bend > 4 * cylinder.precision


def _conductivity(problem: Problem, slope: Slope) -> float:
    return problem.inputs["power_per_length"].nominal_value / (4 * math.pi * slope.value)


def _no_slope(phase: Phase, window: Window, given: bool) -> IrwireError:
    values = phase.temperatures[phase.within(window)]
    change = f", over which the temperature changes by {values[-1] - values[0]:+.2g} K" if values.size else ""
    cause = (
        f"From {window[0]:.4g} to {window[1]:.4g} s after the switching, the log has {values.size} "
        f"readings{change}. They give no slope in log time."
    )
    if given:
        return IrwireError("bad-window", cause, "Widen the window, and count it from the switching.")
    return IrwireError("fit-failed", cause, "Check the switching times, or give a window under [stages.fit].")
