"""3ω: an alternating current heats a suspended wire, whose third harmonic tells its thermal properties."""

from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.method import METHOD, FitSweep
from irwire.electrical.three_omega.model.response import third_harmonic
from irwire.electrical.three_omega.model.specimen import Lead, Specimen, linearity_criterion
from irwire.electrical.three_omega.read.lock_in import LockIn
from irwire.electrical.three_omega.read.records import ReadRecords
from irwire.electrical.three_omega.read.sweep import Capture, Records, Sweep

__all__ = [
    "METHOD",
    "Capture",
    "FitSweep",
    "Lead",
    "LockIn",
    "ReadRecords",
    "Records",
    "Specimen",
    "Sweep",
    "ThreeOmegaExperiment",
    "linearity_criterion",
    "third_harmonic",
]
