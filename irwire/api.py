"""`irwire.run` and `irwire.analyse`: an experiment in, a result out."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from irwire._version import __version__
from irwire.analysis.analysis import Analysis
from irwire.analysis.assemble import assemble
from irwire.analysis.freshness import Stamp, stamp_of, with_inputs
from irwire.analysis.pipeline_file import Change, Recipe, read_recipe
from irwire.analysis.running import run_stages
from irwire.analysis.source import Source, merged, read_source
from irwire.core.errors import IrwireError
from irwire.core.experiment import Method, temperature_of
from irwire.core.files import fingerprint, relative_path
from irwire.core.notes import Notes
from irwire.core.records import InputFile
from irwire.report.folder import Protected
from irwire.report.wording import printable
from irwire.result import Evidence, Result


def run(
    path: str | Path,
    *,
    config: str | Path | None = None,
    pipeline: Change | str | Path | None = None,
    settings: Mapping[str, Any] | None = None,
    method: Method[Any] | str | None = None,
) -> Result:
    """Analyse a folder, an experiment file or one recording. Nothing is written until `Result.save`.

    `config` is an experiment file kept elsewhere, and `settings` override single keys of the experiment.
    `pipeline` is a pipeline file, a `Pipeline`, or a function that changes the usual one.
    `method` is a method of your own, or the name of one where no file gives it.
    """
    try:
        source = read_source(Path(path), Path(config) if config else None, settings)
        recipe = read_recipe(pipeline)
        # Only what a batch would have done may count as done.
        as_in_batch = not (config or settings or method or (recipe.change and not recipe.files))
        stamp = stamp_of(source, recipe.files) if as_in_batch and _is_whole(Path(path), source) else None
        return _result(source, recipe, method, (), stamp)
    except OSError as problem:
        cause = f"{problem.strerror or problem}."
        remedy = "Check the path, and that you may read it."
        raise IrwireError("cannot-read", cause, remedy, problem.filename or path) from problem


def analyse(
    method: Method[Any] | str,
    *inputs: object,
    settings: Mapping[str, Any] | None = None,
    pipeline: Change | str | Path | None = None,
) -> Result:
    """Analyse values already in memory, such as `Frames.from_array(...)`.

    Each of `inputs` takes the place of the first stage that gives its type. `settings` are the keys of an
    experiment file.
    """
    source = Source(merged({}, settings or {}), Path(), "")
    if not inputs or source.content.get("repeats"):
        cause = "There are both values and [[repeats]]." if inputs else "There are no values to analyse."
        raise IrwireError("bad-settings", cause, "Hand over the values of one record, or use irwire.run.")
    return _result(source, read_recipe(pipeline), method, inputs, None)


def _is_whole(path: Path, source: Source) -> bool:
    return source.file is not None and path in (source.folder, source.file)


def _result(
    source: Source,
    recipe: Recipe,
    method: Method[Any] | str | None,
    inputs: tuple[object, ...],
    stamp: Stamp | None,
) -> Result:
    notes = Notes(remarks=list(source.remarks), inputs=[source.file] if source.file else [])
    notes.used(*recipe.files)
    analysis = assemble(source, recipe, method, notes, inputs)
    try:
        outcome, runs = run_stages(analysis, notes, *inputs)
    except IrwireError as problem:
        if not (source.file or method or recipe.method or "method" in source.content):
            problem.add_note("With no experiment.toml, the fin method was assumed. `irwire init` writes one.")
        raise
    files = {relative_path(file, source.folder): file for file in notes.inputs}
    experiment = analysis.experiment
    result = Result(
        **dict(outcome),
        irwire=__version__,
        method=analysis.method.name,
        name=experiment.name or printable(source.name),
        title=analysis.method.title,
        citation=analysis.method.citation,
        temperature=temperature_of(experiment),
        warnings=tuple(notes.warnings),
        remarks=tuple(notes.remarks),
        checks=tuple(notes.checks),
        settings=_settings(analysis),
        inputs=tuple(
            InputFile(path=printable(name), size=file.stat().st_size, digest=fingerprint(file))
            for name, file in files.items()
        ),
    )
    folders = [record for record in source.records() if record.is_dir() and not inputs]
    result._evidence = Evidence(
        tuple(notes.charts),
        tuple(notes.sheets),
        runs,
        Protected.of(files.values(), folders),
        stamp and with_inputs(stamp, files.values(), source.folder),
        source.path,
    )
    return result


def _settings(analysis: Analysis) -> dict[str, Any]:
    return {
        "experiment": analysis.experiment.model_dump(mode="json", exclude={"stages"}, exclude_none=True),
        "stages": {
            name: {"stage": type(stage).__name__, "settings": stage.model_dump(mode="json", fallback=repr)}
            for name, stage in analysis.stages.items()
        },
    }
