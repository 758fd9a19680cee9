"""A short way to find and trace the wires of a simulated bench, without fitting them."""

import numpy as np

from irwire import Frames, Pipeline
from irwire.core.notes import Notes
from irwire.thermography import (
    AverageSteadyFrames,
    Centrelines,
    FinExperiment,
    Segmentation,
    TraceCentrelines,
)
from irwire.thermography.fin.read.specimens import FindSpecimens
from tests.fin.rigs import record, sizes

FINDING = Pipeline(
    {"steady": AverageSteadyFrames(), "segment": FindSpecimens(), "trace": TraceCentrelines()},
    given=[Frames, FinExperiment],
)


def find(setup, stack=None, pipeline=FINDING, **settings):
    """The wires are listed with their sizes, unless `settings` say otherwise."""
    experiment = FinExperiment(**{"wires": [sizes(wire) for wire in setup.wires]} | settings)
    return pipeline.run(experiment, Frames.from_array(record(setup) if stack is None else stack, "K"))


def axis(setup, wire):
    """The true centreline, as column + i row."""
    return setup.centreline(wire, np.linspace(0, 0.15, 3000)) @ [1, 1j]


def strays(run, setup, wires=None):
    """How far any point of the centrelines lies from the true axes of `wires`, in pixels."""
    lines = zip(run[Centrelines].views[0], wires or range(len(setup.wires)), strict=True)
    return max(
        np.abs((line.points @ [1, 1j])[3:, None] - axis(setup, n)).min(axis=1).max() for line, n in lines
    )


def reasons(run):
    return [candidate.reason for candidate in run[Segmentation].candidates if candidate.wire is None]


def said(run, code):
    notes = run[Notes]
    return " ".join(notice.message for notice in notes.remarks + notes.warnings if notice.code == code)
