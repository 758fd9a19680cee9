"""The hot wire: a thermocouple parallel to a heated wire (ISO 8894-2), or a needle probe."""

from irwire.core.signal.laplace import invert_laplace
from irwire.electrical.hot_wire.calibration import ProbeProfile, calibrate_probe
from irwire.electrical.hot_wire.charts.parallel import ShowFits
from irwire.electrical.hot_wire.checks.parallel import CheckConditions
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.fit.parallel.stage import FitModels, ModelFits
from irwire.electrical.hot_wire.fit.probe.stage import FitSingleWire
from irwire.electrical.hot_wire.method import METHOD
from irwire.electrical.hot_wire.model.iso import standard_curve
from irwire.electrical.hot_wire.model.rise import Setup, temperature_rise
from irwire.electrical.hot_wire.read.data import Heating, TemperatureLog
from irwire.electrical.hot_wire.read.heating import FindHeating
from irwire.electrical.hot_wire.read.log import DropSpikes, ReadLog
from irwire.electrical.hot_wire.results.parallel import StateResults

__all__ = [
    "METHOD",
    "CheckConditions",
    "DropSpikes",
    "FindHeating",
    "FitModels",
    "FitSingleWire",
    "Heating",
    "HotWireExperiment",
    "ModelFits",
    "ProbeProfile",
    "ReadLog",
    "Setup",
    "ShowFits",
    "StateResults",
    "TemperatureLog",
    "calibrate_probe",
    "invert_laplace",
    "standard_curve",
    "temperature_rise",
]
