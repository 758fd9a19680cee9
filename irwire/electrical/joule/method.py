"""The Joule heating method: its stages in order, and its experiment file."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.electrical.joule.charts import ShowHeating
from irwire.electrical.joule.checks.conditions import CheckHeating
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.stage import FitHeating
from irwire.electrical.joule.read.log import ReadLog
from irwire.electrical.joule.read.steps import AverageSteadySteps
from irwire.electrical.joule.results import StateResults


def _pipeline(experiment: JouleExperiment | None) -> Pipeline:
    stages = {
        "read": ReadLog(),
        "steady": AverageSteadySteps(),
        "fit": FitHeating(),
        "check": CheckHeating(),
        "results": StateResults(),
        "show": ShowHeating(),
    }
    return Pipeline(stages, given=[JouleExperiment])


METHOD = Method(
    name="joule",
    title="Joule heating",
    experiment=JouleExperiment,
    pipeline=_pipeline,
    citation="A. Jagueneau, Y. Jannot, A. Degiovanni and T. Ding (2019), A steady-state method for the "
    "estimation of the thermal conductivity of a wire, doi:10.18280/ijht.370142",
    template=template_beside(__file__),
    simulate="irwire.simulate.joule:write_experiment",
    plan="irwire.plan.joule:PLANNER",
)
