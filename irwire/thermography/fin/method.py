"""The fin method: its stages in order, and its experiment file."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.core.stage import Stage
from irwire.thermography.emissivity import CorrectEmissivity, ReadFrames
from irwire.thermography.fin.charts import ShowEvidence
from irwire.thermography.fin.checks.causes import NameCauses
from irwire.thermography.fin.checks.geometry import CheckGeometry
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.read.perspective import CorrectPerspective
from irwire.thermography.fin.read.sampling import SampleProfiles, StitchViews
from irwire.thermography.fin.read.specimens import FindSpecimens
from irwire.thermography.fin.read.table import ReadProfiles, holds_profiles
from irwire.thermography.fin.results import CompareWithStandard
from irwire.thermography.fin.transient.fit.stage import FitRecording
from irwire.thermography.fin.transient.read.frames import SampleHistories
from irwire.thermography.fin.transient.read.lines import ReadLines
from irwire.thermography.fin.transient.read.log import ReadLog
from irwire.thermography.fin.transient.results.stage import ChooseRoute
from irwire.thermography.imaging.detection.trace import TraceCentrelines
from irwire.thermography.imaging.frames.register import RegisterFrames
from irwire.thermography.imaging.frames.steady_image import AverageSteadyFrames


def _pipeline(experiment: FinExperiment | None) -> Pipeline:
    stages = _reading(experiment) | {
        "fit": FitRecording(),
        "compare": CompareWithStandard(),
        "route": ChooseRoute(),
        "causes": NameCauses(),
        "show": ShowEvidence(),
    }
    return Pipeline(stages, given=[FinExperiment])


def _reading(experiment: FinExperiment | None) -> dict[str, Stage]:
    """The stages that lead from the experiment's kind of data to its profiles."""
    if experiment and any(wire.sensors for wire in experiment.wires):
        return {"read": ReadLog()}
    if experiment and holds_profiles(experiment):
        return {"read": ReadLines() if experiment.camera.frame_interval else ReadProfiles()}
    return {
        "read": ReadFrames(),
        "emissivity": CorrectEmissivity(),
        "register": RegisterFrames(),
        "steady": AverageSteadyFrames(),
        "segment": FindSpecimens(),
        "trace": TraceCentrelines(),
        "profile": SampleProfiles(),
        "perspective": CorrectPerspective(),
        "stitch": StitchViews(),
        "geometry": CheckGeometry(),
        "history": SampleHistories(),
    }


METHOD = Method(
    name="fin",
    title="Fin comparison",
    experiment=FinExperiment,
    pipeline=_pipeline,
    citation="S. S. Salvi and A. Jain (2020), Measurement of thermal conductivity of millimeter-sized "
    "wires using the fin effect, Applied Thermal Engineering, doi:10.1016/j.applthermaleng.2020.115482",
    template=template_beside(__file__),
    simulate={
        "steady": "irwire.simulate.fin:write_experiment",
        "warm-up": "irwire.simulate.transient:write_warm_up",
        "cool-down": "irwire.simulate.transient:write_cool_down",
        "periodic": "irwire.simulate.transient:write_periodic",
        "thermocouples": "irwire.simulate.transient:write_thermocouples",
    },
    plan="irwire.plan.fin:PLANNER",
)
