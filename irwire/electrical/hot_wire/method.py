"""The hot wire: its stages in order."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.core.stage import Stage
from irwire.electrical.hot_wire.charts.parallel import ShowFits
from irwire.electrical.hot_wire.checks.parallel import CheckConditions
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.fit.parallel.stage import FitModels
from irwire.electrical.hot_wire.fit.probe.stage import FitSingleWire
from irwire.electrical.hot_wire.read.heating import FindHeating
from irwire.electrical.hot_wire.read.log import DropSpikes, ReadLog
from irwire.electrical.hot_wire.read.runs import FindRuns
from irwire.electrical.hot_wire.results.parallel import StateResults


def _pipeline(experiment: HotWireExperiment | None) -> Pipeline:
    stages: dict[str, Stage] = {
        "read": ReadLog(),
        "spikes": DropSpikes(),
        "runs": FindRuns(),
        "heating": FindHeating(),
    }
    if experiment is not None and experiment.sensor is None:
        stages["fit"] = FitSingleWire()
    else:
        stages |= {
            "fit": FitModels(),
            "check": CheckConditions(),
            "results": StateResults(),
            "show": ShowFits(),
        }
    return Pipeline(stages, given=[HotWireExperiment])


METHOD = Method(
    name="hot-wire",
    title="Hot wire",
    experiment=HotWireExperiment,
    pipeline=_pipeline,
    citation="Jannot and Degiovanni (2019), doi:10.1016/j.ijthermalsci.2019.04.026",
    template=template_beside(__file__),
    simulate="irwire.simulate.hot_wire:write_experiment",
    plan="irwire.plan.hot_wire:PLANNER",
)
