"""Joule heating: the conductivity of a wire from its steady rise under a direct current."""

from irwire.electrical.joule.charts import ShowHeating
from irwire.electrical.joule.checks.conditions import CheckHeating
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.stage import FitHeating, Heating
from irwire.electrical.joule.method import METHOD
from irwire.electrical.joule.model import (
    Conductor,
    mean_rise,
    no_loss_conductivity,
    reduced_sensitivities,
    runaway_current,
)
from irwire.electrical.joule.read.log import Log, ReadLog
from irwire.electrical.joule.read.readings import Readings
from irwire.electrical.joule.read.steps import AverageSteadySteps
from irwire.electrical.joule.results import StateResults

__all__ = [
    "METHOD",
    "AverageSteadySteps",
    "CheckHeating",
    "Conductor",
    "FitHeating",
    "Heating",
    "JouleExperiment",
    "Log",
    "ReadLog",
    "Readings",
    "ShowHeating",
    "StateResults",
    "mean_rise",
    "no_loss_conductivity",
    "reduced_sensitivities",
    "runaway_current",
]
