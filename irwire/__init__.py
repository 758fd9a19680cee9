"""Thermal conductivity, with an honest uncertainty, from raw laboratory data."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from irwire._version import __version__

if TYPE_CHECKING:
    from irwire.api import analyse, run
    from irwire.batch import BatchEntry, run_batch
    from irwire.core import quantities
    from irwire.core.charts import Chart, Panel, Series, Sheet, Span
    from irwire.core.errors import IrwireError
    from irwire.core.experiment import ColumnChoice, Experiment, Method
    from irwire.core.notes import Notes
    from irwire.core.pipeline import Pipeline
    from irwire.core.quantities import Quantity, Unit
    from irwire.core.records import Alternative, Estimate, FitSummary, Outcome, WireResult
    from irwire.core.settings import Settings
    from irwire.core.stage import Stage
    from irwire.core.stats.budget import effect, estimate, fitted, stated
    from irwire.core.stats.least_squares import Fit, Parameter, Prior, least_squares
    from irwire.electrical.resistance.calibration import calibrate_resistance
    from irwire.electrical.resistance.profile import ResistanceProfile
    from irwire.methods import get_method
    from irwire.readers.camera import Camera, read_frames
    from irwire.readers.frames import Frames
    from irwire.readers.table import Column, Role, Table, read_table
    from irwire.result import Result, load_result
    from irwire.thermography.emissivity import EmissivityProfile, calibrate_emissivity

# Names load on first use, so that the command line starts without NumPy.
_HOMES = {
    "api": ("analyse", "run"),
    "batch": ("BatchEntry", "run_batch"),
    "core.errors": ("IrwireError",),
    "core.charts": ("Chart", "Panel", "Series", "Sheet", "Span"),
    "core.experiment": ("ColumnChoice", "Experiment", "Method"),
    "core.stats.least_squares": ("Fit", "Parameter", "Prior", "least_squares"),
    "core.notes": ("Notes",),
    "core.pipeline": ("Pipeline",),
    "core.quantities": ("Quantity", "Unit"),
    "core.records": ("Alternative", "Estimate", "FitSummary", "Outcome", "WireResult"),
    "core.settings": ("Settings",),
    "core.stage": ("Stage",),
    "core.stats.budget": ("effect", "estimate", "fitted", "stated"),
    "electrical.resistance.calibration": ("calibrate_resistance",),
    "electrical.resistance.profile": ("ResistanceProfile",),
    "methods": ("get_method",),
    "readers.camera": ("Camera", "read_frames"),
    "readers.frames": ("Frames",),
    "readers.table": ("Column", "Role", "Table", "read_table"),
    "result": ("Result", "load_result"),
    "thermography.emissivity": ("EmissivityProfile", "calibrate_emissivity"),
}

__all__ = [
    "Alternative",
    "BatchEntry",
    "Camera",
    "Chart",
    "Column",
    "ColumnChoice",
    "EmissivityProfile",
    "Estimate",
    "Experiment",
    "Fit",
    "FitSummary",
    "Frames",
    "IrwireError",
    "Method",
    "Notes",
    "Outcome",
    "Panel",
    "Parameter",
    "Pipeline",
    "Prior",
    "Quantity",
    "ResistanceProfile",
    "Result",
    "Role",
    "Series",
    "Settings",
    "Sheet",
    "Span",
    "Stage",
    "Table",
    "Unit",
    "WireResult",
    "__version__",
    "analyse",
    "calibrate_emissivity",
    "calibrate_resistance",
    "effect",
    "estimate",
    "fitted",
    "get_method",
    "least_squares",
    "load_result",
    "quantities",
    "read_frames",
    "read_table",
    "run",
    "run_batch",
    "stated",
]


def __getattr__(name: str) -> Any:
    if name == "quantities":
        return import_module("irwire.core.quantities")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"irwire.{home}"), name)
    raise AttributeError(f"module 'irwire' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
