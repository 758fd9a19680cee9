"""The stage that turns a sweep into the properties of the wire."""

from typing import Literal

from irwire.core.notes import Notes
from irwire.core.quantities import Frequency
from irwire.core.records import Outcome
from irwire.core.stage import Stage
from irwire.core.stats.windows import in_window
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.inputs import stated_inputs
from irwire.electrical.three_omega.fit.solve import Inversion, invert
from irwire.electrical.three_omega.read.sweep import Sweep
from irwire.electrical.three_omega.results import outcome


class InvertSweep(Stage):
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

    def __call__(
        self, sweep: Sweep, experiment: ThreeOmegaExperiment, notes: Notes
    ) -> tuple[Inversion, Outcome]:
        inversion = invert(
            sweep if self.use_phase else sweep.magnitudes(),
            in_window(sweep.frequency, self.window),
            stated_inputs(experiment, notes, from_waveforms=sweep.distortion is not None),
            linear=self.model == "linear",
            outliers=self.drop_outliers,
            faults=self.fit_faults,
        )
        return inversion, outcome(inversion)
