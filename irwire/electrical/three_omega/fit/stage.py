"""The stage that turns a sweep into the properties of the wire."""

from typing import Literal

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Frequency
from irwire.core.records import Outcome
from irwire.core.stage import Stage
from irwire.electrical.three_omega.charts import fit_chart, fit_sheet
from irwire.electrical.three_omega.checks.conditions import check_design
from irwire.electrical.three_omega.checks.residuals import check_signal
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.inputs import stated_inputs
from irwire.electrical.three_omega.fit.solve import invert
from irwire.electrical.three_omega.read.sweep import Sweep
from irwire.electrical.three_omega.results import outcome

_ROOM_TEMPERATURE = 295.0


class FitSweep(Stage):
    """Fit conductivity and heat capacity to the sweep; or the side loss, if the conductivity is known."""

    model: Literal["non-linear", "nonlinear", "linear"] = "non-linear"
    """The non-linear model lets the heating depend on the temperature."""
    window: tuple[Frequency, Frequency] | None = None
    """The lowest and highest frequency to use; by default all."""
    use_phase: bool = True
    """False fits only the magnitudes, for a phase that cannot be trusted."""
    drop_outliers: bool = True
    """Set aside lone readings that lie far from the fit of the others."""
    fit_faults: bool = True
    """Allow for a background signal, a floor of noise or a delay, where the data show one."""

    def __call__(self, sweep: Sweep, experiment: ThreeOmegaExperiment, notes: Notes) -> Outcome:
        inputs = stated_inputs(experiment, notes, from_waveforms=sweep.distortion is not None)
        if not self.use_phase:
            sweep = sweep.magnitudes()
        inversion = invert(
            self._within_window(sweep),
            {key: number.nominal_value for key, number in inputs.items()},
            linear=self.model == "linear",
            outliers=self.drop_outliers,
            faults=self.fit_faults,
        )
        check_signal(inversion, notes)
        ambient = experiment.surroundings.temperature or experiment.temperature
        temperature = ambient.value if ambient else _ROOM_TEMPERATURE
        check_design(inversion, inputs, temperature, notes)
        notes.show(fit_sheet(inversion.best))
        notes.show(fit_chart(inversion.best, sweep))
        return outcome(inversion, inputs)

    def _within_window(self, sweep: Sweep) -> Sweep:
        if self.window is None:
            return sweep
        low, high = sorted(edge.value for edge in self.window)
        inside = (sweep.frequency >= low * (1 - 1e-6)) & (sweep.frequency <= high * (1 + 1e-6))
        if not inside.any():
            raise IrwireError(
                "bad-settings",
                f"No reading lies in the window from {low:g} to {high:g} Hz.",
                f"The sweep runs from {sweep.frequency.min():g} to {sweep.frequency.max():g} Hz.",
            )
        return sweep.take(inside)
