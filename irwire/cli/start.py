"""`irwire init` and `irwire simulate`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from irwire.cli import console
from irwire.cli.options import MethodArgument
from irwire.core.errors import IrwireError


def init(
    method: MethodArgument,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Where it goes.")] = Path(),
) -> None:
    """Write a commented experiment.toml to fill in."""
    from irwire.analysis.source import experiment_file_among
    from irwire.core.experiment import EXPERIMENT_FILE
    from irwire.core.files import write_atomically
    from irwire.methods import get_method

    if existing := folder.is_dir() and experiment_file_among([entry.name for entry in folder.iterdir()]):
        cause = "There is already an experiment file."
        raise IrwireError("would-overwrite", cause, "Edit it, or name another folder.", folder / existing)
    write_atomically(folder / EXPERIMENT_FILE, get_method(method).template)
    console.show(
        f"Written: {folder / EXPERIMENT_FILE}\nPut in your own values, then: irwire run {_quoted(folder)}"
    )


def simulate(
    method: MethodArgument,
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Another seed gives other noise.")] = 0,
    variant: Annotated[
        str | None, typer.Option(metavar="NAME", help="Another kind of experiment; a wrong name lists them.")
    ] = None,
) -> None:
    """Write a complete simulated experiment."""
    from irwire.simulate import write_experiment

    with console.working():
        write_experiment(method, folder, seed, variant=variant)
    console.show(
        f"Simulated data is in {folder}; its experiment.toml gives the true values.\n"
        f"Next: irwire run {_quoted(folder)}"
    )


def _quoted(path: Path) -> str:
    import shlex
    import subprocess

    return subprocess.list2cmdline([path]) if os.name == "nt" else shlex.quote(str(path))
