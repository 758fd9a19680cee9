"""One analysis of the data as they stand. It hashes no file, which a `Result` does for every input."""

from dataclasses import dataclass

from irwire.analysis.analysis import Analysis
from irwire.analysis.assemble import assemble
from irwire.analysis.pipeline_file import Recipe
from irwire.analysis.running import run_stages
from irwire.analysis.source import Source
from irwire.core.notes import Notes
from irwire.core.pipeline import Run
from irwire.core.records import Outcome


@dataclass(frozen=True)
class Look:
    outcome: Outcome
    notes: Notes
    runs: tuple[Run, ...] = ()


def look_at(source: Source) -> Look:
    return look_through(*prepared(source))


def prepared(source: Source) -> tuple[Analysis, Notes]:
    notes = Notes(remarks=list(source.remarks))
    return assemble(source, Recipe(), None, notes), notes


def look_through(analysis: Analysis, said: Notes) -> Look:
    """`said` is left as it is."""
    notes = Notes(**{key: list(items) for key, items in vars(said).items()})
    outcome, runs = run_stages(analysis, notes)
    return Look(outcome, notes, runs)
