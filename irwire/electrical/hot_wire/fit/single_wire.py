"""The stage for a needle probe, a borehole or a single wire, whose heater is its own thermometer."""

from typing import Literal

from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.core.stage import Stage
from irwire.core.stats.windows import limits_of
from irwire.electrical.hot_wire.charts.single_wire import show_probe
from irwire.electrical.hot_wire.experiment import HotWireExperiment, TimeWindow
from irwire.electrical.hot_wire.fit.probe import fit_probe
from irwire.electrical.hot_wire.fit.problem import pose_single_wire
from irwire.electrical.hot_wire.read.data import Heating, TemperatureLog, since_switch_on
from irwire.electrical.hot_wire.read.picture import refusals_show
from irwire.electrical.hot_wire.results.single_wire import probe_outcome


class FitSingleWire(Stage):
    """Read the conductivity from the slope of the heater's temperature in log time."""

    model: Literal["auto", "slope", "cooling-slope", "cylinder"] = "auto"
    """The model to report. "auto" is "slope", or "cylinder" if the probe's own heat clearly bends it."""
    window: TimeWindow | None = None
    """The start and the end of the fit, counted from the switching. With it, "auto" is always "slope"."""
    drift: bool = True
    """Fit a steady drift with the cylinder, and take it off the slope if the log has a baseline."""

    def __call__(
        self, log: TemperatureLog, heating: Heating, experiment: HotWireExperiment, notes: Notes
    ) -> Outcome:
        with refusals_show(log, heating):
            problem, readings = (
                pose_single_wire(log, heating, experiment, self.drift),
                since_switch_on(log, heating),
            )
            fits = fit_probe(problem, *readings, self.model, limits_of(self.window) if self.window else None)
            outcome = probe_outcome(fits, *readings, notes)
        show_probe(fits, notes)
        return outcome
