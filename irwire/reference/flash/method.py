"""The laser flash method: its stages in order, and its experiment file."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.reference.flash.charts import ShowShot
from irwire.reference.flash.checks import CheckShot
from irwire.reference.flash.experiment import FlashExperiment
from irwire.reference.flash.fit.stage import FitShot
from irwire.reference.flash.read import ReadShot
from irwire.reference.flash.reference_shot import FitReferenceShot
from irwire.reference.flash.results import StateResults


def _pipeline(experiment: FlashExperiment | None) -> Pipeline:
    stages = {
        "read": ReadShot(),
        "fit": FitShot(),
        "check": CheckShot(),
        "show": ShowShot(),
        "reference": FitReferenceShot(),
        "results": StateResults(),
    }
    return Pipeline(stages, given=[FlashExperiment])


METHOD = Method(
    name="flash",
    title="Laser flash",
    experiment=FlashExperiment,
    pipeline=_pipeline,
    citation="Section 3.3 of Salvi and Jain (2020), doi:10.1016/j.applthermaleng.2020.115482, with heat loss "
    "and a finite pulse",
    template=template_beside(__file__),
    simulate={
        "opaque": "irwire.reference.flash.simulate:write_opaque",
        "translucent": "irwire.reference.flash.simulate:write_translucent",
        "reference": "irwire.reference.flash.simulate:write_with_reference",
    },
)
