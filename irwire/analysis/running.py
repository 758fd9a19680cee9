"""Runs an assembled analysis: everything that bears on the numbers and the warnings."""

from irwire.analysis.analysis import Analysis
from irwire.analysis.column_factors import with_column_factors
from irwire.analysis.implausible import question_inputs
from irwire.analysis.repeats import run_records
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes, withdraw
from irwire.core.pipeline import Run
from irwire.core.records import Outcome


def run_stages(analysis: Analysis, notes: Notes, *inputs: object) -> tuple[Outcome, tuple[Run, ...]]:
    """The outcome, and the run of each record."""
    question_inputs(analysis.experiment, questions := Notes())
    try:
        outcome, runs = run_records(analysis, notes, *inputs)
    except IrwireError as problem:
        for question in questions.warnings:
            problem.remedy += f" This may be why: {question.message}"
        raise
    if questions.warnings:  # an implausible result has that cause, and needs no warning of its own
        withdraw(notes, *(notice.code for notice in notes.warnings if notice.code.startswith("implausible")))
        notes.warnings[:0] = questions.warnings
    return outcome if inputs else with_column_factors(outcome, analysis), runs
