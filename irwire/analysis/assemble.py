"""Puts a method, its experiment and its stages together, ready to run."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from irwire._version import __version__
from irwire.analysis.analysis import Analysis
from irwire.analysis.chain import follow_links, report_origins
from irwire.analysis.pipeline_file import Recipe, located
from irwire.analysis.running import run_stages
from irwire.analysis.source import Source
from irwire.core.errors import IrwireError
from irwire.core.experiment import Experiment, Method, temperature_of
from irwire.core.notes import Notes
from irwire.core.pipeline import Pipeline
from irwire.core.records import Record
from irwire.core.settings import validate
from irwire.methods import get_method, method_names

_WAYS_TO_NAME_DATA = {"data": "'data'", "views": "[[views]]", "repeats": "[[repeats]]"}


def assemble(
    source: Source,
    recipe: Recipe,
    method: Method[Any] | str | None,
    notes: Notes,
    inputs: Sequence[object] = (),
) -> Analysis:
    """`inputs` are values that take the place of the stages that would give them."""
    chosen = choose_method(source, recipe, method)
    source, carried = follow_links(source, partial(_upstream, recipe), notes)
    experiment = validate(chosen.experiment, {"method": chosen.name} | source.content, source.file)
    experiment = experiment.in_folder(source.folder)
    _check_records(experiment, source)
    report_origins(carried, temperature_of(experiment), notes)
    stages = recipe.apply(lambda: _stages_for(chosen, experiment, inputs))
    for name, settings in experiment.stages.items():
        try:
            configured = stages.configure(name, **settings)
        except IrwireError as problem:
            raise located(problem, source.file) from None
        for key in sorted(stages[name].model_fields_set & set(settings)) if recipe.change else ():
            if getattr(stages[name], key) != getattr(configured[name], key):
                notes.remark(
                    "setting-overridden", f"The experiment's stages.{name}.{key} overrides the pipeline's."
                )
        stages = configured
    return Analysis(chosen, experiment, _starting_from(stages, [type(value) for value in inputs], notes))


def _upstream(recipe: Recipe, source: Source) -> tuple[Record, list[Path]]:
    """Another experiment's result, by its usual stages. Of the recipe, only its own method counts."""
    own = Recipe(method=recipe.method) if recipe.method_name == source.content.get("method") else Recipe()
    notes = Notes(inputs=[source.file] if source.file else [])
    analysis = assemble(source, own, None, notes)
    outcome, _ = run_stages(analysis, notes)
    record = Record(
        **dict(outcome),
        irwire=__version__,
        method=analysis.method.name,
        title=analysis.method.title,
        temperature=temperature_of(analysis.experiment),
        warnings=tuple(notes.warnings),
    )
    return record, notes.inputs


def _stages_for(method: Method[Any], experiment: Experiment, inputs: Sequence[object]) -> Pipeline:
    """The experiment's own stages, unless they depend on its files or have no use for `inputs`."""
    if not inputs:
        return method.pipeline(experiment)
    with suppress(IrwireError):
        stages = method.pipeline(experiment)
        for value in inputs:
            _first_giver(stages, type(value))
        return stages
    return method.pipeline(None)


def choose_method(source: Source, recipe: Recipe, asked: Method[Any] | str | None) -> Method[Any]:
    named = source.content.get("method")
    if not isinstance(named, str) and (named is not None or (source.file and not (asked or recipe.method))):
        listed = ", ".join(method_names())
        remedy = f'Begin it with a line such as method = "fin"; the methods are {listed}.'
        raise IrwireError("bad-settings", "The file names no method.", remedy, source.file)
    wishes = [wish for wish in (asked, recipe.method, named) if wish is not None] or ["fin"]
    names = list(dict.fromkeys(wish.name if isinstance(wish, Method) else wish for wish in wishes))
    if len(names) > 1:
        raise IrwireError(
            "bad-pipeline",
            f"The pipeline is for the method '{names[0]}', and the experiment for '{names[-1]}'.",
            "Use a pipeline made for this method.",
            source.file,
        )
    try:
        return next((wish for wish in wishes if isinstance(wish, Method)), None) or get_method(names[0])
    except IrwireError as problem:
        remedy = f"{problem.remedy} A method of your own comes with --pipeline."
        raise IrwireError(problem.code, problem.cause, remedy, source.file) from None


def _check_records(experiment: Experiment, source: Source) -> None:
    stated = [words for key, words in _WAYS_TO_NAME_DATA.items() if source.content.get(key)]
    if len(stated) > 1:
        cause = f"There are both {stated[0]} and {stated[1]}, so it is unclear which data is meant."
        raise IrwireError("bad-settings", cause, "Keep one of the two.", source.file)
    places = [experiment.locate(repeat.data).resolve() for repeat in experiment.repeats]
    for number, place in enumerate(places):
        if place in places[:number]:
            cause = f"Repeats {places.index(place) + 1} and {number + 1} name the same data."
            raise IrwireError("bad-settings", cause, "List each record once.", source.file)


def _starting_from(stages: Pipeline, kinds: Sequence[type], notes: Notes) -> Pipeline:
    """Without the first stage that gives each of `kinds`, and without the stages that lead up to it."""
    givers = {_first_giver(stages, kind) for kind in kinds}
    dropped: list[str] = []
    upstream: tuple[type, ...] = ()
    for name, stage in reversed(list(stages.items())):
        if name in givers or any(issubclass(given, upstream) for given in stage.gives()):
            dropped.append(name)
            upstream += tuple(need.kind for need in stage.needs())
    available = [Notes, *stages.given, *kinds]
    for name, stage in stages.items():
        if name in dropped:
            continue
        lacks = [
            n for n in stage.needs() if not n.optional and not any(issubclass(k, n.kind) for k in available)
        ]
        if lacks and not stage.gives():
            dropped.append(name)
            notes.remark(
                "stage-skipped", f"The stage '{name}' was skipped, for it needs {lacks[0].kind.__name__}."
            )
        available += stage.gives()
    return stages.without(*dropped, given=kinds)


def _first_giver(stages: Pipeline, kind: type) -> str | None:
    giver = next((name for name, stage in stages.items() if issubclass(kind, stage.gives())), None)
    if giver or any(issubclass(kind, need.kind) for stage in stages.values() for need in stage.needs()):
        return giver
    usable = dict.fromkeys(given.__name__ for stage in stages.values() for given in stage.gives())
    raise IrwireError(
        "bad-pipeline", f"No stage takes a {kind.__name__}.", f"Hand over one of: {', '.join(usable)}."
    )
