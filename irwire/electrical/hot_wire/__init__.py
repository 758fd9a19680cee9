"""The hot wire: a thermocouple parallel to a heated wire (ISO 8894-2), or a needle probe."""

from irwire.core.signal.laplace import invert_laplace
from irwire.electrical.hot_wire.charts import ShowFits
from irwire.electrical.hot_wire.checks import CheckConditions
from irwire.electrical.hot_wire.experiment import HotWireExperiment
from irwire.electrical.hot_wire.fit.single_wire import FitSingleWire
from irwire.electrical.hot_wire.fit.stage import FitModels, ModelFits
from irwire.electrical.hot_wire.method import METHOD
from irwire.electrical.hot_wire.model.iso import standard_curve
from irwire.electrical.hot_wire.model.rise import Setup, temperature_rise
from irwire.electrical.hot_wire.read.heating import FindHeating, Heating
from irwire.electrical.hot_wire.read.log import DropSpikes, ReadLog, TemperatureLog
from irwire.electrical.hot_wire.results.stage import StateResults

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
    "ReadLog",
    "Setup",
    "ShowFits",
    "StateResults",
    "TemperatureLog",
    "invert_laplace",
    "standard_curve",
    "temperature_rise",
]
