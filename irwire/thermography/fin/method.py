"""The fin method: its stages in order, and its experiment file."""

from irwire.core.experiment import Method, template_beside
from irwire.core.pipeline import Pipeline
from irwire.core.stage import Stage
from irwire.thermography.emissivity import CorrectEmissivity, ReadFrames
from irwire.thermography.fin.charts import ShowEvidence
from irwire.thermography.fin.checks.conditions import CheckGeometry
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.stage import FitDecay
from irwire.thermography.fin.read.sampling import SampleProfiles, StitchViews
from irwire.thermography.fin.read.table import ReadProfiles, holds_profiles
from irwire.thermography.fin.results import CompareWithStandard
from irwire.thermography.imaging.detect import SegmentWires
from irwire.thermography.imaging.steady_image import AverageSteadyFrames
from irwire.thermography.imaging.trace import TraceCentrelines


def _pipeline(experiment: FinExperiment | None) -> Pipeline:
    stages: dict[str, Stage] = {"read": ReadProfiles()}
    if experiment is None or not holds_profiles(experiment):
        stages = {
            "read": ReadFrames(),
            "emissivity": CorrectEmissivity(),
            "steady": AverageSteadyFrames(),
            "segment": SegmentWires(),
            "trace": TraceCentrelines(),
            "profile": SampleProfiles(),
            "stitch": StitchViews(),
            "geometry": CheckGeometry(),
        }
    stages |= {"fit": FitDecay(), "compare": CompareWithStandard(), "show": ShowEvidence()}
    return Pipeline(stages, given=[FinExperiment])


METHOD = Method(
    name="fin",
    title="Fin comparison",
    experiment=FinExperiment,
    pipeline=_pipeline,
    citation="S. S. Salvi and A. Jain (2020), Measurement of thermal conductivity of millimeter-sized "
    "wires using the fin effect, Applied Thermal Engineering, doi:10.1016/j.applthermaleng.2020.115482",
    template=template_beside(__file__),
)
