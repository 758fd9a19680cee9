"""The heat-flux meter: conductivity and contact resistance from steady flow through discs of one material."""

from irwire.reference.heat_flux.experiment import HeatFluxExperiment
from irwire.reference.heat_flux.method import METHOD
from irwire.reference.heat_flux.read import FluxLog

__all__ = ["METHOD", "FluxLog", "HeatFluxExperiment"]
