"""Keeps an analysis to given folders. Nothing is confined unless a caller, such as `irwire view`, asks."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from irwire.core.errors import IrwireError

_folders: ContextVar[tuple[Path, ...] | None] = ContextVar("folders", default=None)


@contextmanager
def confined_to(*folders: Path) -> Iterator[None]:
    """Within this block, a path in an experiment may lead only into `folders`."""
    token = _folders.set(tuple(folder.resolve() for folder in folders))
    try:
        yield
    finally:
        _folders.reset(token)


def require_reachable(path: Path) -> None:
    """Refuse a path that leads out of the confinement, or a folder with a link to a file outside it.

    Ask before looking whether the path exists, so that the answer tells nothing about other places.
    """
    folders = _folders.get()
    if folders is None or "\0" in str(path):
        return
    _require_inside(path, folders)
    if os.path.isdir(path):  # noqa: PTH112 - this one never raises
        with os.scandir(path) as entries:
            for link in [entry for entry in entries if entry.is_symlink() and not entry.is_dir()]:
                _require_inside(Path(link), folders)


def _require_inside(path: Path, folders: tuple[Path, ...]) -> None:
    # The spelling is judged first: on Windows, resolving \\host\share would open a connection.
    on_drive = path.absolute().drive in {Path.cwd().drive, *(folder.drive for folder in folders)}
    if not (on_drive and any(map(Path(os.path.realpath(path)).is_relative_to, folders))):
        raise IrwireError(
            "outside-folder",
            "This leads out of the experiment's folder, and `irwire view` reads nothing outside it.",
            "Copy it into the experiment's folder, or analyse the experiment with `irwire run`.",
            path,
        )
