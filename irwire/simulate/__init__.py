"""Simulated instruments, for samples, for tests and for trying a set-up."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.experiment import EXPERIMENT_FILE, loaded
from irwire.core.files import write_atomically
from irwire.methods import get_method

__all__ = ["write_experiment"]


def write_experiment(method: str, folder: str | Path, seed: int = 0, *, variant: str | None = None) -> None:
    """Write a small, complete, simulated experiment. Its experiment.toml states the true values.

    `folder` must be new or empty, or hold nothing but this same simulation. Some methods have several
    kinds of experiment, and `variant` chooses one.
    """
    simulate = _simulator(method, variant)
    folder = Path(folder)
    with tempfile.TemporaryDirectory() as scratch:
        simulate(Path(scratch), seed)
        paths = (path for path in Path(scratch).rglob("*") if path.is_file())
        files = {path.relative_to(scratch): path.read_bytes() for path in paths}
    _require_free(folder, files)
    # The experiment file comes last, so that an interrupted simulation is not taken for an experiment.
    for name in sorted(files, key=lambda name: name == Path(EXPERIMENT_FILE)):
        write_atomically(folder / name, files[name])


def _simulator(method: str, variant: str | None) -> Callable[[Path, int], None]:
    declared = get_method(method).simulate
    if declared is None:
        remedy = f"`irwire init {method}` writes an experiment file to fill in."
        raise IrwireError("bad-settings", f"The method '{method}' has no simulation.", remedy)
    variants = declared if isinstance(declared, Mapping) else {"usual": declared}
    if variant and variant.lower() not in variants:
        cause = f"The method '{method}' has no variant '{variant}'."
        raise IrwireError("bad-settings", cause, f"Choose from: {', '.join(variants)}.")
    return loaded(variants[variant.lower() if variant else next(iter(variants))])


def _require_free(folder: Path, files: dict[Path, bytes]) -> None:
    """Any other file is in the way, even under another name: it could be read as one more frame."""
    for path in folder.rglob("*") if folder.is_dir() else filter(Path.exists, [folder]):
        name = path.relative_to(folder)
        if path.is_dir() or any(part.startswith(".") or part == "irwire-results" for part in name.parts):
            continue
        if name not in files or path.stat().st_size != len(files[name]) or path.read_bytes() != files[name]:
            cause = "This is already there, and is no part of the simulation."
            raise IrwireError("would-overwrite", cause, "Name a new or empty folder.", path)
