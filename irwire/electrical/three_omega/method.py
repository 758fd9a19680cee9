"""The 3ω method: its stages, and the experiment file to start from."""

from irwire.core.experiment import Method, template_beside
from irwire.core.notes import Notes
from irwire.core.pipeline import Pipeline
from irwire.core.records import Outcome
from irwire.electrical.three_omega.charts import ShowSweep
from irwire.electrical.three_omega.checks.conditions import CheckSweep
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.stage import InvertSweep
from irwire.electrical.three_omega.read.lock_in import LockIn
from irwire.electrical.three_omega.read.records import ReadRecords
from irwire.electrical.three_omega.read.sweep import Sweep


class FitSweep(InvertSweep):
    """The stages fit, check and show in one, for pipelines of your own."""

    def __call__(self, sweep: Sweep, experiment: ThreeOmegaExperiment, notes: Notes) -> Outcome:  # type: ignore[override]
        inversion, outcome = super().__call__(sweep, experiment, notes)
        CheckSweep()(inversion, outcome, experiment, notes)
        ShowSweep()(inversion, notes)
        return outcome


def _pipeline(experiment: ThreeOmegaExperiment | None = None) -> Pipeline:
    stages = {
        "read": ReadRecords(),
        "lock_in": LockIn(),
        "fit": InvertSweep(),
        "check": CheckSweep(),
        "show": ShowSweep(),
    }
    return Pipeline(stages, given=[ThreeOmegaExperiment])


METHOD = Method(
    name="three-omega",
    title="3ω on a suspended wire",
    experiment=ThreeOmegaExperiment,
    pipeline=_pipeline,
    citation="Ding, Jannot, Schick and Degiovanni (2020), Journal of Engineering Mathematics 121, 85–99, "
    "doi:10.1007/s10665-020-10040-z",
    template=template_beside(__file__),
    simulate="irwire.simulate.three_omega:write_experiment",
    plan="irwire.plan.three_omega:PLANNER",
)
