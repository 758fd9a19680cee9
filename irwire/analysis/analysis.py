"""A method with its experiment and its stages, ready to run."""

from dataclasses import dataclass
from typing import Any

from irwire.core.experiment import Experiment, Method
from irwire.core.pipeline import Pipeline


@dataclass(frozen=True)
class Analysis:
    method: Method[Any]
    experiment: Experiment
    stages: Pipeline
