"""The 3ω method: its stages, and the experiment file to start from."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.stage import FitSweep
from irwire.electrical.three_omega.read.lock_in import LockIn
from irwire.electrical.three_omega.read.records import ReadRecords


def _pipeline(experiment: ThreeOmegaExperiment | None = None) -> Pipeline:
    return Pipeline(
        {"read": ReadRecords(), "lock_in": LockIn(), "fit": FitSweep()}, given=[ThreeOmegaExperiment]
    )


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
