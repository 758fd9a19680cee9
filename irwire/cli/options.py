"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from irwire.core.errors import suggest
from irwire.methods import METHOD_NAMES, is_method, method_names

RESULTS_FOLDER = Path("irwire-results")


def _known_method(name: str) -> str:
    if not is_method(name.lower()):
        raise typer.BadParameter(f"there is no method '{name}'. {suggest(name, method_names())}")
    return name.lower()


MethodArgument = Annotated[
    str,
    typer.Argument(
        metavar="METHOD", callback=_known_method, help=f"{', '.join(METHOD_NAMES)}, or an installed method."
    ),
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where the results go; by default irwire-results/NAME.")
]
NoReport = Annotated[bool, typer.Option("--no-report", help="Write no HTML and no figures.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit with status 3 if there are warnings.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else, on standard output.")]
PipelineFile = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML or Python file that changes the stages. It may run code."),
]
