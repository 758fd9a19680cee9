"""Runs the stages once for each of an experiment's `[[repeats]]`, keeping their notes apart."""

from dataclasses import replace

from irwire.analysis.assemble import Analysis
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.pipeline import Run
from irwire.core.records import Outcome
from irwire.core.stats.repeats import combine_outcomes


def run_records(analysis: Analysis, notes: Notes, *inputs: object) -> tuple[Outcome, tuple[Run, ...]]:
    experiment = analysis.experiment
    if not experiment.repeats:
        run = analysis.stages.run(experiment, notes, *inputs)
        return _outcome(run), (run,)
    runs = {}
    for number, repeat in enumerate(experiment.repeats, 1):
        name = f"repeat {number} ({repeat.data})"
        try:
            runs[name] = analysis.stages.run(
                experiment.model_copy(update={"data": repeat.data, "repeats": ()})
            )
        except IrwireError as problem:
            problem.cause = f"In {name}: {problem.cause}"
            raise
    for number, (name, run) in enumerate(runs.items(), 1):
        _gather(notes, run[Notes], [other[Notes] for other in runs.values()], name, number)
    outcomes = {name: _outcome(run) for name, run in runs.items()}
    outcome = combine_outcomes(outcomes, notes) if len(outcomes) > 1 else outcomes.popitem()[1]
    return outcome, tuple(runs.values())


def _outcome(run: Run) -> Outcome:
    outcome = run.get(Outcome)
    if outcome is None:
        raise IrwireError("bad-pipeline", "No stage gives an Outcome.", "End with a stage that does.")
    return outcome


def _gather(notes: Notes, own: Notes, everyone: list[Notes], name: str, number: int) -> None:
    """What all the repeats say alike is said once; the rest names its repeat."""
    for notice in own.warnings:
        shared = all(notice in other.warnings for other in everyone)
        notes.warn(notice.code, f"In {'every repeat' if shared else name}: {notice.message}")
    for notice in own.remarks:
        shared = all(notice in other.remarks for other in everyone)
        notes.remark(notice.code, notice.message if shared else f"In {name}: {notice.message}")
    notes.checks += [
        check.model_copy(update={"description": f"repeat {number}: {check.description}"})
        for check in own.checks
    ]
    notes.charts += [
        replace(chart, name=f"{chart.name}-repeat-{number}", title=f"{chart.title}, {name}")
        for chart in own.charts
    ]
    notes.sheets += [replace(sheet, name=f"{sheet.name}-repeat-{number}") for sheet in own.sheets]
    notes.used(*own.inputs)
