"""The stage that fits every model of the parallel wire, and chooses among them."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from irwire.core.arrays import Mask
from irwire.core.errors import IrwireError
from irwire.core.stage import Stage
from irwire.core.stats.windows import limits_of
from irwire.electrical.hot_wire.experiment import HotWireExperiment, TimeWindow
from irwire.electrical.hot_wire.fit.parallel.curve import CurveFit, fit_curve
from irwire.electrical.hot_wire.fit.parallel.model_choice import Choice, choose
from irwire.electrical.hot_wire.fit.parallel.nuisance import Revision, revise
from irwire.electrical.hot_wire.fit.parallel.parameters import OF_BASELINE, SIMPLER, ParallelModel
from irwire.electrical.hot_wire.fit.parallel.problem import Problem, pose
from irwire.electrical.hot_wire.fit.parallel.window import scan_windows
from irwire.electrical.hot_wire.model.iso import FEWEST_RATIOS, StandardCurve, standard_curve
from irwire.electrical.hot_wire.read.data import Heating, TemperatureLog
from irwire.electrical.hot_wire.read.picture import refusals_show

_NUISANCE_PARAMETERS = (*OF_BASELINE[1:], "switched_on", "switched_off", "heater_heat_capacity")
# One more than the parameters of the coupled model with unstated wires.
_FEWEST_IN_WINDOW = 8


@dataclass(frozen=True)
class ModelFits:
    """Every model's fit to one log. `chosen` names the one to report, in `curves` or in `readings`."""

    chosen: str
    curves: Mapping[str, CurveFit]
    standard: StandardCurve
    readings: Mapping[str, Mask]
    """The stretches of `standard` that "M0" and "plateau" average, where the log has them."""
    revision: Revision

    @property
    def choice(self) -> Choice:
        """The coupled models over their best windows, whatever was asked for."""
        return self.revision.choice

    @property
    def best(self) -> CurveFit:
        return self.choice.best

    @property
    def shown(self) -> CurveFit:
        """The chosen fit; the best one if a reading of ISO 8894-2's curve was chosen."""
        return self.curves.get(self.chosen, self.best)


def is_given(fits: ModelFits) -> bool:
    """Whether the reported model or window is another than the automatic one."""
    return fits.curves.get(fits.chosen) is not fits.best


class FitModels(Stage):
    """Fit all the parallel wire's models; those without faces end at the semi-infinite limit."""

    model: Literal["auto", "M0", "plateau", ParallelModel] = "auto"
    """The model to report. "auto" is the coupled model, with the sample's faces where the residuals allow."""
    window: TimeWindow | None = None
    """The start and the end of the fit, counted from switch-on. The baseline is used as well."""
    drift: bool = True
    """Fit a drift of the oven's temperature."""
    revise: bool = True
    """Fit a switching time, the wires' heat, a step or the oven's settling, where the log demands it."""

    def __call__(self, log: TemperatureLog, heating: Heating, experiment: HotWireExperiment) -> ModelFits:
        with refusals_show(log, heating):
            problem = pose(log, heating, experiment, self.drift)
            window = _usable_window(problem, self.window) if self.window else None
            revision = revise(choose(problem)) if self.revise else Revision(choose(problem))
            return _side_by_side(revision, self.model, window)


def _usable_window(problem: Problem, window: TimeWindow) -> tuple[float, float]:
    (start, end), times = limits_of(window), problem.curve.times
    if ((times >= start) & (times <= end)).sum() < _FEWEST_IN_WINDOW:
        cause = f"The window holds too little of the log, which ends {times[-1]:.4g} s after switch-on."
        raise IrwireError("bad-window", cause, "Widen it, and count it from switch-on.")
    return start, min(end, float(times[-1]))


def _side_by_side(revision: Revision, asked: str, window: tuple[float, float] | None) -> ModelFits:
    choice = revision.choice
    curves, standard = _curves(choice, asked, window), _standard_curve(choice.best)
    readings = {"M0": standard.ratio_window(), "plateau": standard.plateau(choice.semi_infinite.end)}
    if window and asked in readings:
        readings[asked] = standard.between(*window)
    readings = {name: mask for name, mask in readings.items() if mask.sum() >= FEWEST_RATIOS}
    chosen = choice.best.model if asked == "auto" else asked
    if chosen == "coupled" and chosen not in curves:
        chosen = "coupled-semi-infinite"
    if chosen not in curves and chosen not in readings:
        raise IrwireError(
            "fit-failed",
            f"The model {chosen} cannot be applied to this log. The model {choice.best.model} gives "
            f"{choice.best.values['conductivity']:.3g} W/m/K.",
            "M0 needs the ratio θ(2t)/θ(t) to fall below 2.4 during the heating, plateau a level stretch of "
            "k(t), and coupled-fitted-faces a sample of unstated thickness. Heat for longer, or leave model "
            'at "auto".',
        )
    return ModelFits(chosen, curves, standard, readings, revision)


def _curves(choice: Choice, asked: str, window: tuple[float, float] | None) -> dict[str, CurveFit]:
    problem, scans = choice.problem, [choice.semi_infinite, choice.with_faces]
    if asked == "coupled-fitted-faces" and not choice.with_faces:
        scans.append(scan_windows(problem, "coupled-fitted-faces", choice.semi_infinite.best))
    curves: dict[str, CurveFit] = {scan.best.model: scan.best for scan in scans if scan}
    if window:
        curves = {name: fit_curve(problem, fit.model, window, fit.values) for name, fit in curves.items()}
    # The oven and the switching come from the best fit, for if left free they would hide a model's error.
    found = {name: value for name, value in choice.best.uncertain.items() if name in _NUISANCE_PARAMETERS}
    settled = replace(problem, inputs={**problem.inputs, **found}, freed=frozenset())
    near = curves["coupled-semi-infinite"]
    for model in SIMPLER:
        with suppress(IrwireError):
            curves[model] = fit_curve(settled, model, near.window, near.values)
    return curves


def _standard_curve(best: CurveFit) -> StandardCurve:
    """From the rise above what the sensor would have read without this heating."""
    values, problem = best.values, best.problem
    heated = problem.curve.where(problem.curve.times <= values.get("switched_off", math.inf))
    rise = heated.temperatures - best.expected(heated.times, switched_on=math.inf, switched_off=math.inf)
    least = max(0.01 * float(rise.max()), 5 * problem.noise / math.sqrt(np.median(heated.counts)))
    since_on = heated.times - values["switched_on"]
    return standard_curve(since_on, rise, values["power_per_length"], values["distance"], least)
