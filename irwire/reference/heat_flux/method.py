"""The heat-flux method: its stages in order, and its experiment file."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.reference.heat_flux.charts import ShowLine
from irwire.reference.heat_flux.checks import CheckLine
from irwire.reference.heat_flux.experiment import HeatFluxExperiment
from irwire.reference.heat_flux.fit import FitLine
from irwire.reference.heat_flux.read import ReadFluxLog
from irwire.reference.heat_flux.results import StateResults
from irwire.reference.heat_flux.steady import AverageSteadyReadings


def _pipeline(experiment: HeatFluxExperiment | None) -> Pipeline:
    stages = {
        "read": ReadFluxLog(),
        "steady": AverageSteadyReadings(),
        "fit": FitLine(),
        "check": CheckLine(),
        "results": StateResults(),
        "show": ShowLine(),
    }
    return Pipeline(stages, given=[HeatFluxExperiment])


METHOD = Method(
    name="heat-flux",
    title="Heat-flux meter",
    experiment=HeatFluxExperiment,
    pipeline=_pipeline,
    citation="Section 3.3 of Salvi and Jain (2020), doi:10.1016/j.applthermaleng.2020.115482",
    template=template_beside(__file__),
    simulate={
        "logs": "irwire.reference.heat_flux.simulate:write_logs",
        "table": "irwire.reference.heat_flux.simulate:write_table",
    },
)
