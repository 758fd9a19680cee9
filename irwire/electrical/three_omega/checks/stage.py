"""The stage that judges a fitted sweep."""

from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.core.stage import Stage
from irwire.electrical.three_omega.checks.conditions import check_design
from irwire.electrical.three_omega.checks.residuals import check_signal
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.solve import Inversion


class CheckSweep(Stage):
    """Warn where the signal is not what the model describes, or the experiment is outside its range."""

    _dispensable = True

    def __call__(
        self, inversion: Inversion, outcome: Outcome, experiment: ThreeOmegaExperiment, notes: Notes
    ) -> None:
        check_signal(inversion, notes)
        check_design(inversion, outcome, experiment.surroundings.ambient(experiment), notes)
