"""The stage for a needle probe, a borehole or a single wire, whose heater is its own thermometer."""

from typing import Literal

from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.core.stage import Stage
from irwire.core.stats.windows import limits_of
from irwire.electrical.hot_wire.charts.probe import show_probe
from irwire.electrical.hot_wire.experiment import HotWireExperiment, TimeWindow
from irwire.electrical.hot_wire.fit.probe.model_choice import fit_probe
from irwire.electrical.hot_wire.fit.probe.problem import pose_probe
from irwire.electrical.hot_wire.read.data import Heating, TemperatureLog
from irwire.electrical.hot_wire.read.picture import refusals_show
from irwire.electrical.hot_wire.results.probe import probe_outcome


class FitSingleWire(Stage):
    """Read the conductivity from the heater's whole curve, or from its slope in log time."""

    model: Literal["auto", "slope", "cooling-slope", "cylinder"] = "auto"
    """The model to report. "auto" is "cylinder" for a needle, and the more precise model for a borehole."""
    window: TimeWindow | None = None
    """The start and the end of the fit, counted from the switching. With it, "auto" is always "slope"."""
    drift: bool = True
    """Fit a steady drift with the cylinder, and take it off the slope if the log has a baseline."""

    def __call__(
        self, log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, notes: Notes
    ) -> Outcome:
        with refusals_show(log, heating):
            problem = pose_probe(log, heating, experiment, self.drift)
            fits = fit_probe(problem, self.model, limits_of(self.window) if self.window else None)
            outcome = probe_outcome(fits, notes)
        show_probe(fits, notes)
        return outcome
