"""`irwire inspect` and `irwire stages`."""

from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from irwire.cli import console
from irwire.cli.options import Json, PipelineFile
from irwire.core.errors import IrwireError
from irwire.methods import METHOD_NAMES, is_method


def inspect(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A camera or logger file, or a folder of them.")
    ],
    json: Json = False,
    sheet: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Which sheet, array, series or group to show, of several."),
    ] = None,
) -> None:
    """Show what a camera or logger file holds, as irwire reads it."""
    from irwire.readers import camera, table
    from irwire.report.terminal import description_text

    if not file.exists():
        raise IrwireError("not-found", "There is no such file or folder.", "Check the path.", file)
    with console.working():
        entries = sorted(path for path in file.iterdir() if path.is_file()) if file.is_dir() else [file]
        if any(map(camera.is_camera_file, entries)):
            kind, facts, columns = "frames", camera.describe(file, camera.Camera(dataset=sheet)), []
        else:
            first, *others = table.table_files(file)
            description = table.describe(first, sheet)
            folder = {"files": f"{1 + len(others)}, of which this is {first.name}"} if file.is_dir() else {}
            kind, facts, columns = "table", folder | description.facts, list(description.columns)
    if json:
        print(dumps({"file": str(file), "kind": kind, "facts": facts, "columns": columns}, indent=1))
    else:
        console.show(description_text(str(file), facts, columns))


def stages(
    method: Annotated[
        str | None,
        typer.Argument(metavar="METHOD", help=f"{', '.join(METHOD_NAMES)}; or an experiment's path."),
    ] = None,
    pipeline: PipelineFile = None,
) -> None:
    """List a method's stages with their settings."""
    from irwire.analysis.assemble import assemble, choose_method
    from irwire.analysis.pipeline_file import read_recipe
    from irwire.analysis.source import Source, read_source
    from irwire.core.notes import Notes
    from irwire.report.stage_list import stages_text

    recipe = read_recipe(pipeline)
    if method is None and recipe.method is None:
        raise typer.BadParameter(f"name a method ({', '.join(METHOD_NAMES)}) or an experiment.")
    if method and not is_method(method) and method != recipe.method_name and Path(method).exists():
        analysis = assemble(read_source(Path(method)), recipe, None, Notes())
        chosen, listed = analysis.method, analysis.stages
    else:
        chosen = choose_method(Source({"method": method}, Path(), ""), recipe, None)
        listed = recipe.apply(lambda: chosen.pipeline(None))
    console.show(stages_text(f"{chosen.name}: {chosen.title}", listed))
