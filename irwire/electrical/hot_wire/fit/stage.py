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
from irwire.electrical.hot_wire.experiment import HotWireExperiment, TimeWindow
from irwire.electrical.hot_wire.fit.curve import SIMPLER, CurveFit, ParallelModel, Problem, fit_curve
from irwire.electrical.hot_wire.fit.model_choice import Choice, choose
from irwire.electrical.hot_wire.fit.nuisance import Revision, revise
from irwire.electrical.hot_wire.fit.problem import pose
from irwire.electrical.hot_wire.fit.window import scan_windows
from irwire.electrical.hot_wire.model.iso import FEWEST_RATIOS, StandardCurve, standard_curve
from irwire.electrical.hot_wire.read.heating import Heating
from irwire.electrical.hot_wire.read.log import TemperatureLog
from irwire.electrical.hot_wire.results.summary import require_determined

_CIRCUMSTANCES = ("drift", "bend", "step", "switched_on", "switched_off", "heater_heat_capacity")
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
        return self.choice.automatic.best

    @property
    def shown(self) -> CurveFit:
        """The chosen fit; the best one if a reading of the standard's curve was chosen."""
        return self.curves.get(self.chosen, self.best)


class FitModels(Stage):
    """Fit all the parallel wire's models; those without faces end at the semi-infinite limit."""

    model: Literal["auto", "M0", "plateau", ParallelModel] = "auto"
    """Which to report. "auto" takes the coupled model, with the sample's faces where the residuals allow."""
    window: TimeWindow | None = None
    """Counted from switch-on. The readings before switch-on are used as well."""
    drift: bool = True
    """Fit a steady drift of the oven's temperature."""
    revise: bool = True
    """Fit a switching time, the wires' heat, a step or a bend of the drift, where the log demands it."""

    def __call__(self, log: TemperatureLog, heating: Heating, experiment: HotWireExperiment) -> ModelFits:
        length = experiment.heater.length.value if experiment.heater.length else math.inf
        choice = choose(pose(log, heating, experiment, self.drift), length)
        revision = revise(choice) if self.revise else Revision(choice)
        choice = revision.choice
        problem, semi_infinite, automatic = choice.problem, choice.semi_infinite, choice.automatic
        require_determined(automatic.best.precision, log)
        scans = [semi_infinite, choice.with_faces]
        if (
            self.model == "coupled-fitted-faces"
            and not choice.with_faces
            and "thickness" not in problem.inputs
        ):
            scans.append(scan_windows(problem, self.model, length, semi_infinite.best))
        curves: dict[str, CurveFit] = {scan.best.model: scan.best for scan in scans if scan}
        window = self._window(problem, log)
        if window:
            curves = {name: fit_curve(problem, fit.model, window, fit) for name, fit in curves.items()}
        near, settled = curves["coupled-semi-infinite"], _settled(problem, automatic.best)
        for model in SIMPLER:
            with suppress(IrwireError):
                curves[model] = fit_curve(settled, model, near.window, near)
        standard = _standard_curve(problem, automatic.best)
        readings = {"M0": standard.ratio_window(), "plateau": standard.plateau(semi_infinite.end)}
        if window and self.model in readings:
            readings[self.model] = standard.between(*window)
        readings = {name: mask for name, mask in readings.items() if mask.sum() >= FEWEST_RATIOS}
        chosen = automatic.best.model if self.model == "auto" else self.model
        if chosen == "coupled" and chosen not in curves:
            chosen = "coupled-semi-infinite"
        if chosen not in curves and chosen not in readings:
            raise IrwireError(
                "fit-failed",
                f"The model {chosen} cannot be applied to this log.",
                "M0 needs the ratio θ(2t)/θ(t) to fall below 2.4 during the heating, plateau a level stretch "
                "of k(t), and coupled-fitted-faces a sample of unstated thickness. Heat for longer, or leave "
                'model at "auto".',
                log.path,
            )
        return ModelFits(chosen, curves, standard, readings, revision)

    def _window(self, problem: Problem, log: TemperatureLog) -> tuple[float, float] | None:
        if self.window is None:
            return None
        start, end = (edge.value for edge in self.window)
        times = problem.curve.times
        if ((times >= start) & (times <= end)).sum() < _FEWEST_IN_WINDOW:
            cause = f"The window holds too little of the log, which ends {times[-1]:.4g} s after switch-on."
            raise IrwireError("bad-window", cause, "Widen it, and count it from switch-on.", log.path)
        return start, min(end, float(times[-1]))


def _settled(problem: Problem, best: CurveFit) -> Problem:
    """With the best fit's oven and switching, which if left free would hide a simpler model's misfit."""
    found = {name: value for name, value in best.uncertain().items() if name in _CIRCUMSTANCES}
    return replace(problem, inputs={**problem.inputs, **found}, guessed=frozenset(), drift=False)


def _standard_curve(problem: Problem, best: CurveFit) -> StandardCurve:
    """From the rise above the starting temperature and the drift that the best fit found."""
    values = best.values
    heated = problem.curve.where(problem.curve.times <= values.get("switched_off", math.inf))
    rise = heated.temperatures - best.baseline(heated.times)
    least = max(0.01 * float(rise.max()), 5 * problem.noise / math.sqrt(np.median(heated.counts)))
    since_on = heated.times - values["switched_on"]
    return standard_curve(since_on, rise, values["power_per_length"], values["distance"], least)
