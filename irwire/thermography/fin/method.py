"""The fin method: its stages in order, and its experiment file."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.core.stage import Stage
from irwire.thermography.emissivity import CorrectEmissivity, ReadFrames
from irwire.thermography.fin.charts import ShowEvidence
from irwire.thermography.fin.checks.causes import NameCauses
from irwire.thermography.fin.checks.geometry import CheckGeometry
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.stage import FitDecay
from irwire.thermography.fin.read.perspective import CorrectPerspective
from irwire.thermography.fin.read.sampling import SampleProfiles, StitchViews
from irwire.thermography.fin.read.specimens import SelectSpecimens
from irwire.thermography.fin.read.table import ReadProfiles, holds_profiles
from irwire.thermography.fin.results import CompareWithStandard
from irwire.thermography.imaging.detection.detect import SegmentWires
from irwire.thermography.imaging.detection.trace import TraceCentrelines
from irwire.thermography.imaging.frames.register import RegisterFrames
from irwire.thermography.imaging.frames.steady_image import AverageSteadyFrames


def _pipeline(experiment: FinExperiment | None) -> Pipeline:
    stages: dict[str, Stage] = {"read": ReadProfiles()}
    if experiment is None or not holds_profiles(experiment):
        stages = {
            "read": ReadFrames(),
            "emissivity": CorrectEmissivity(),
            "register": RegisterFrames(),
            "steady": AverageSteadyFrames(),
            "segment": SegmentWires(),
            "trace": TraceCentrelines(),
            "select": SelectSpecimens(),
            "profile": SampleProfiles(),
            "perspective": CorrectPerspective(),
            "stitch": StitchViews(),
            "geometry": CheckGeometry(),
        }
    stages |= {
        "fit": FitDecay(),
        "compare": CompareWithStandard(),
        "causes": NameCauses(),
        "show": ShowEvidence(),
    }
    return Pipeline(stages, given=[FinExperiment])


METHOD = Method(
    name="fin",
    title="Fin comparison",
    experiment=FinExperiment,
    pipeline=_pipeline,
    citation="S. S. Salvi and A. Jain (2020), Measurement of thermal conductivity of millimeter-sized "
    "wires using the fin effect, Applied Thermal Engineering, doi:10.1016/j.applthermaleng.2020.115482",
    template=template_beside(__file__),
    simulate="irwire.simulate.fin:write_experiment",
    plan="irwire.plan.fin:PLANNER",
)
