"""The keys of an experiment that is filmed."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from irwire.core.experiment import Experiment
from irwire.core.quantities import Length, Position, Quantity
from irwire.core.settings import Settings
from irwire.readers.camera import Camera

Region = tuple[int, int, int, int]
"""Left, top, right and bottom, in pixels from 0."""


class Specimen(Settings):
    """What the picture can show of a wire, and where to look for it."""

    name: str | None = None
    """What the report calls it."""
    diameter: Length | None = None
    """The outer diameter of a wire or a tube."""
    inner_diameter: Length | None = None
    """The inner diameter of a tube."""
    width: Length | None = None
    """The side of a strip or a bar that faces the camera."""
    thickness: Length | None = None
    """The other side of a strip or a bar."""
    region: Region | None = None
    """A rectangle around it: left, top, right and bottom, in pixels from 0."""
    points: Annotated[tuple[tuple[float, float], ...], Field(min_length=2, max_length=100)] | None = None
    """Column and row of points along the wire, from its base on."""

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        if (self.width is None) != (self.thickness is None):
            raise ValueError("a strip or a bar needs both width and thickness")
        if self.width and (self.diameter or self.inner_diameter):
            raise ValueError("give either a diameter, or width and thickness")
        if self.inner_diameter and self.diameter and self.inner_diameter.value >= self.diameter.value:
            raise ValueError("inner_diameter must be less than diameter")
        return self

    @property
    def breadth(self) -> Quantity | None:
        """Its size across, as the camera sees it."""
        return self.width or self.diameter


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
