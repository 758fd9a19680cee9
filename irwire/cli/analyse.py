"""`irwire run` and `irwire batch`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from irwire.cli import console
from irwire.cli.fin_flags import FinFlags
from irwire.cli.options import RESULTS_FOLDER, Json, NoReport, Out, PipelineFile, Strict
from irwire.core.errors import IrwireError


def run(
    path: Annotated[
        Path, typer.Argument(metavar="PATH", help="A folder, an experiment file or one recording.")
    ],
    out: Out = None,
    json: Json = False,
    no_report: NoReport = False,
    strict: Strict = False,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="An experiment file to apply to the data in PATH.")
    ] = None,
    pipeline: PipelineFile = None,
    diameter: Annotated[
        list[str] | None,
        typer.Option(metavar="LENGTH", help='Fin: such as "3.2 mm"; once for all wires, or once for each.'),
    ] = None,
    standard: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, help="Fin: which wire is the standard, from top or left."),
    ] = None,
    conductivity: Annotated[
        str | None,
        typer.Option(metavar="QUANTITY", help='Fin: that of the standard, such as "162 +/- 4% W/m/K".'),
    ] = None,
    pixel_size: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Fin: a pixel's size at the wires.")
    ] = None,
    frame_interval: Annotated[
        str | None, typer.Option(metavar="TIME", help="Fin: the time between frames.")
    ] = None,
    unit: Annotated[
        str | None, typer.Option("--unit", metavar="UNIT", help="Fin: the unit of the frames: degC, K or cK.")
    ] = None,
    scale: Annotated[
        str | None,
        typer.Option(metavar="STEP", help='Fin: one step of the stored numbers, such as "1/64 K".'),
    ] = None,
    offset: Annotated[
        str | None, typer.Option(metavar="T", help='Fin: the temperature of a stored zero, such as "0 K".')
    ] = None,
) -> None:
    """Analyse one experiment.

    Exit status: 0 a result, 1 no trustworthy result, 2 wrong usage, 3 warnings under --strict.
    """
    from irwire import api
    from irwire.analysis.source import name_of, read_source
    from irwire.core.records import RESULT_FILE
    from irwire.report.outputs import REPORT_FILE, result_json
    from irwire.report.terminal import summary_text

    flags = FinFlags(
        tuple(diameter or ()), standard, conductivity, pixel_size, frame_interval, unit, scale, offset
    )
    folder = out or RESULTS_FOLDER / name_of(path)
    try:
        settings = flags.settings(read_source(path, config).content) if flags != FinFlags() else None
        with console.working():
            result = api.run(path, config=config, pipeline=pipeline, settings=settings)
            result.save(folder, report=not no_report)
    except Exception as problem:
        if isinstance(problem, IrwireError):
            show_refusal(problem, folder)
        if os.path.isfile(folder / RESULT_FILE):  # noqa: PTH113 - this one never raises
            problem.add_note(f"The result in {folder} is from an earlier run.")
        raise
    if json:
        sys.stdout.write(result_json(result))
        for warning in result.warnings:
            console.note(f"Warning [{warning.code}] {warning.message}", "yellow")
    else:
        console.show(summary_text(result, console.width()))
        console.show(f"\nWritten: {folder / (RESULT_FILE if no_report else REPORT_FILE)}")
    if strict and result.warnings:
        console.note(f"--strict: there are warnings ({', '.join(w.code for w in result.warnings)}).")
        raise typer.Exit(console.WARNED)


def show_refusal(problem: IrwireError, folder: Path) -> None:
    """Write the error's picture, and add to it the picture's path and the lines to paste."""
    if problem.picture:
        from irwire.report.refusal import save_picture

        try:
            problem.add_note(f"This picture shows what was found: {save_picture(problem.picture, folder)}")
        except IrwireError as failure:
            problem.add_note(f"The picture of what was found could not be written: {failure}")
    if problem.to_paste:
        for line in ("Lines to paste into experiment.toml:", "", *problem.to_paste.splitlines()):
            problem.add_note(line)


def batch(
    root: Annotated[Path, typer.Argument(metavar="ROOT", help="The folder above the experiments.")],
    out: Out = None,
    jobs: Annotated[
        int | None,
        typer.Option("--jobs", "-j", metavar="N", min=1, help="Processes; by default one for each core."),
    ] = None,
    no_report: NoReport = False,
    strict: Strict = False,
    pipeline: PipelineFile = None,
    force: Annotated[bool, typer.Option("--force", help="Analyse even what is up to date.")] = False,
    make_rules: Annotated[
        bool, typer.Option("--make-rules", help="Analyse nothing, but print a make rule for each experiment.")
    ] = False,
) -> None:
    """Analyse and compare every experiment below a folder.

    A second run redoes only what has changed. If any experiment fails, the exit status is 1.
    """
    from irwire.analysis.source import name_of
    from irwire.batch import make_rules as rules
    from irwire.batch import run_batch
    from irwire.batch.overview import INDEX_FILE, SUMMARY_FILE, overview_text

    folder = out or RESULTS_FOLDER / name_of(root)
    if make_rules:
        sys.stdout.buffer.write(os.fsencode(rules.make_rules(root, folder, pipeline, report=not no_report)))
        return
    with console.working(log="Experiments"):
        entries = run_batch(root, folder, jobs=jobs, pipeline=pipeline, report=not no_report, force=force)
    console.show(overview_text(entries))
    console.show(f"Written: {folder / (SUMMARY_FILE if no_report else INDEX_FILE)}")
    failed = [entry for entry in entries if entry.error]
    for entry in failed:
        console.note(f"{entry.name}: Error {entry.error}", "red")
    if failed:
        raise typer.Exit(console.FAILED)
    if strict and any(entry.result and entry.result.warnings for entry in entries):
        raise typer.Exit(console.WARNED)
