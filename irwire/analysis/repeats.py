"""Runs the stages once for each repeat, listed or found in a record, keeping their notes apart."""

from dataclasses import replace

from irwire.analysis.analysis import Analysis
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.pipeline import Pipeline, Run
from irwire.core.records import Outcome
from irwire.core.stats.repeats import FoundRepeats, combine_outcomes


def run_records(analysis: Analysis, notes: Notes, *inputs: object) -> tuple[Outcome, tuple[Run, ...]]:
    experiment = analysis.experiment
    if not experiment.repeats:
        return _run_record(analysis.stages, notes, experiment, *inputs)
    repeats = {}
    for number, repeat in enumerate(experiment.repeats, 1):
        name, own = f"repeat {number} ({repeat.data})", Notes()
        alone = experiment.model_copy(update={"data": repeat.data, "repeats": ()})
        try:
            repeats[name] = (own, *_run_record(analysis.stages, own, alone))
        except IrwireError as problem:
            problem.cause = f"In {name}: {problem.cause}"
            raise
    return _combined(repeats, notes)


def _run_record(stages: Pipeline, notes: Notes, *inputs: object) -> tuple[Outcome, tuple[Run, ...]]:
    """If a stage finds repeats in the record, the stages after it run once for each."""
    names = list(stages)
    split = next((at for at, name in enumerate(names, 1) if FoundRepeats in stages[name].gives()), len(names))
    head = stages.without(*names[split:]).run(*inputs, notes)
    values = [value for _, value in head.values]
    tail = stages.without(*names[:split], given=map(type, values))

    def finish(*own: object) -> tuple[Outcome, tuple[Run, ...]]:
        run = Run((*head.values, *tail.run(*values, *own).values[1 + len(values) :]))
        return _outcome(run), (run,)

    found = head.get(FoundRepeats)
    if found is None or len(found.values) < 2:
        return finish(*next(iter(found.values.values()), ()) if found else ())
    repeats, failures = {}, {}
    for name, own_values in found.values.items():
        try:
            repeats[name] = (own := Notes(), *finish(*own_values, own))
        except IrwireError as problem:
            problem.cause, failures[name] = f"In {name}: {problem.cause}", problem
    if not repeats:
        raise next(iter(failures.values()))
    for failure in failures.values():
        notes.warn("repeat-left-out", f"{failure.cause} It is left out of the mean. {failure.remedy}")
    return _combined(repeats, notes)


def _combined(
    repeats: dict[str, tuple[Notes, Outcome, tuple[Run, ...]]], notes: Notes
) -> tuple[Outcome, tuple[Run, ...]]:
    everyone = [own for own, _, _ in repeats.values()]
    for number, (name, own) in enumerate(zip(repeats, everyone, strict=True), 1):
        _gather(notes, own, everyone, name, number)
    outcomes = {name: outcome for name, (_, outcome, _) in repeats.items()}
    outcome = combine_outcomes(outcomes, notes) if len(outcomes) > 1 else outcomes.popitem()[1]
    return outcome, tuple(run for _, _, runs in repeats.values() for run in runs)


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
