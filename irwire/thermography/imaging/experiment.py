"""The keys of an experiment that is filmed."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from irwire.core.experiment import Experiment
from irwire.core.quantities import Length, Position
from irwire.core.settings import Settings
from irwire.readers.camera import Camera

Region = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels from 0."""


class Specimen(Settings):
    """What the picture can show of a wire, and where to look for it."""

    name: str | None = None
    diameter: Length | None = None
    region: Region | None = None
    points: Annotated[tuple[tuple[float, float], ...], Field(min_length=2, max_length=100)] | None = None
    """Column and row of points along the wire, from its base on."""


class View(Settings):
    """One position of a sliding table. `offset` is how far the view has moved toward the tips."""

    data: str
    offset: Position


class CameraExperiment(Experiment):
    """An experiment whose data are frames: those of `views`, else of `data`, else of its own folder."""

    camera: Camera = Field(default_factory=Camera)
    views: tuple[View, ...] = ()
    wires: tuple[Specimen, ...] = ()

    def recording_paths(self) -> list[Path]:
        """The file or folder of each view."""
        return [self.locate(name) for name in [view.data for view in self.views] or [self.data or "."]]
