"""The fin method: conductivity from infrared images of a standard wire and a test wire."""

from irwire.thermography.emissivity import CorrectEmissivity, ReadFrames
from irwire.thermography.fin.budget.conductivity import conductivity_from_decay
from irwire.thermography.fin.charts import ShowEvidence
from irwire.thermography.fin.checks.geometry import CheckGeometry
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decay, Decays
from irwire.thermography.fin.fit.stage import FitDecay
from irwire.thermography.fin.functions import DecayFit, fin_temperature, find_steady_state, fit_decay
from irwire.thermography.fin.method import METHOD
from irwire.thermography.fin.read.profiles import Profiles, ViewProfiles
from irwire.thermography.fin.read.sampling import SampleProfiles, StitchViews
from irwire.thermography.fin.read.table import ReadProfiles
from irwire.thermography.fin.results import CompareWithStandard
from irwire.thermography.imaging.detection.bars import Bar
from irwire.thermography.imaging.detection.centreline import Centreline
from irwire.thermography.imaging.detection.detect import Segmentation, SegmentWires
from irwire.thermography.imaging.detection.trace import Centrelines, TraceCentrelines
from irwire.thermography.imaging.frames.steady_image import AverageSteadyFrames, SteadyImage, SteadyImages
from irwire.thermography.imaging.profiles.profile import Profile

__all__ = [
    "METHOD",
    "AverageSteadyFrames",
    "Bar",
    "Centreline",
    "Centrelines",
    "CheckGeometry",
    "CompareWithStandard",
    "CorrectEmissivity",
    "Decay",
    "DecayFit",
    "Decays",
    "FinExperiment",
    "FitDecay",
    "Profile",
    "Profiles",
    "ReadFrames",
    "ReadProfiles",
    "SampleProfiles",
    "SegmentWires",
    "Segmentation",
    "ShowEvidence",
    "SteadyImage",
    "SteadyImages",
    "StitchViews",
    "TraceCentrelines",
    "ViewProfiles",
    "conductivity_from_decay",
    "fin_temperature",
    "find_steady_state",
    "fit_decay",
]
