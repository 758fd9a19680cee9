"""What the experiment files of all methods share."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Generic, Literal, Self, TypeVar

from pydantic import Field, PrivateAttr

from irwire.core.columns import ColumnChoice as ColumnChoice
from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError
from irwire.core.files import require_regular
from irwire.core.pipeline import Pipeline
from irwire.core.quantities import Quantity, Temperature
from irwire.core.settings import Settings
from irwire.core.stage import Stage

EXPERIMENT_FILE = "experiment.toml"
EXPERIMENT_FORMAT = 1


class Repeat(Settings):
    """One of several records of the same experiment."""

    data: str
    """The file or folder of this record."""


class Experiment(Settings):
    """The keys of every experiment file. Each method adds its own tables."""

    format: Literal[1] = 1
    """The version of this file's format."""
    method: str
    """The way of measuring."""
    name: str | None = None
    """The title of the report; by default the folder's name."""
    temperature: Temperature | None = None
    """The temperature at which the result holds; a batch plots conductivity against it."""
    data: str | None = None
    """The file or folder of the data, relative to the experiment file."""
    sheet: str | int | None = None
    """The sheet to read from a workbook: its name, or its place among the tabs from 1."""
    repeats: tuple[Repeat, ...] = ()
    """Several records of the same experiment, in place of `data`."""
    stages: dict[str, dict[str, Any]] = Field(default_factory=dict)
    """The settings of the stages, by name."""

    _folder: Path = PrivateAttr(default_factory=Path)

    def in_folder(self, folder: Path) -> Self:
        """A copy whose paths are relative to `folder`."""
        copy = self.model_copy()
        copy._folder = folder
        return copy

    def locate(self, name: str) -> Path:
        """The existing file or folder that a path in the experiment file means."""
        for spelling in (name, name.replace("\\", "/")):
            require_reachable(path := self._folder / spelling)
            if os.path.exists(path):  # noqa: PTH110 - this one never raises
                require_regular(path)
                return path
        raise IrwireError(
            "not-found",
            "There is no such file or folder.",
            "Paths in an experiment file are relative to that file; check the spelling.",
            self._folder / name,
        )

    def data_path(self) -> Path:
        """The file or folder that `data` names."""
        if self.data is None:
            raise IrwireError(
                "bad-settings", "The experiment names no data.", 'Add a line such as data = "readings.csv".'
            )
        return self.locate(self.data)


def temperature_of(experiment: Experiment) -> float | None:
    """The stated one or, failing that, that of the method's [surroundings]."""
    stated = experiment.temperature or getattr(getattr(experiment, "surroundings", None), "temperature", None)
    return stated.value if isinstance(stated, Quantity) else None


AnyExperiment = TypeVar("AnyExperiment", bound=Experiment)
Simulator = Callable[[Path, int], None] | str
"""Writes a simulated experiment into a folder, from a seed. A text "module:name" loads on demand."""


@dataclass(frozen=True)
class Method(Generic[AnyExperiment]):
    """A way of measuring: its experiment file, and the stages that turn that into an `Outcome`."""

    name: str
    title: str
    experiment: type[AnyExperiment]
    pipeline: Callable[[AnyExperiment | None], Pipeline]
    """The stages for an experiment; for None, those of the method's usual input."""
    citation: str = ""
    template: str = ""
    """The commented experiment file that `irwire init` writes."""
    simulate: Simulator | Mapping[str, Simulator] | None = None
    """For `irwire simulate`; or several by the name of their variant, with the usual one first."""
    plan: type[Stage] | str | None = None
    """For `irwire plan`: a stage whose settings are the flags. It may be named by text too."""


def loaded(part: Any) -> Any:
    """A method's `simulate` or `plan` itself, where the method only names it."""
    return resolve_name(part) if isinstance(part, str) else part


def template_beside(module_file: str) -> str:
    """The template.toml in the folder of a method's module."""
    return Path(module_file).with_name("template.toml").read_text("utf-8")
