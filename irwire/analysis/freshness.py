"""Tells whether an experiment has changed since its result was written, from sizes and times alone."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from irwire._version import __version__
from irwire.analysis.links import upstream_of
from irwire.analysis.source import Source
from irwire.core.errors import IrwireError
from irwire.core.files import relative_path

Stamp = dict[str, Any]


def watched_files(source: Source) -> list[Path]:
    """The files that an experiment, or one that it takes values from, may read.

    A folder of data counts whole, so that a new frame is noticed.
    """
    sources = [source]
    with suppress(IrwireError):  # the run tells of it
        sources += upstream_of(source)
    files = [each.file for each in sources if each.file]
    for record in (record for each in sources for record in each.records()):
        with suppress(OSError):
            entries = sorted(record.iterdir()) if record.is_dir() else [record]
            files += [entry for entry in entries if not entry.name.startswith(".") and entry.is_file()]
    return list(dict.fromkeys(files))


def stamp_of(source: Source, pipeline_files: Iterable[Path]) -> Stamp:
    """Take it before the run, so that a file which changes meanwhile counts as changed."""
    return {
        "irwire": __version__,
        "pipeline": _states(pipeline_files, source.folder),
        "watched": _states(watched_files(source), source.folder),
    }


def with_inputs(stamp: Stamp, inputs: Iterable[Path], folder: Path) -> Stamp:
    """Adds what the run turned out to read besides, such as a calibration profile."""
    states = _states(inputs, folder).items()
    return stamp | {"also": {name: state for name, state in states if name not in stamp["watched"]}}


def also_read(stored: Mapping[str, Any] | None, folder: Path) -> list[Path]:
    return [folder / name for name in (stored or {}).get("also", ())]


def is_current(stored: Mapping[str, Any] | None, source: Source, pipeline_files: Iterable[Path]) -> bool:
    now = with_inputs(stamp_of(source, pipeline_files), also_read(stored, source.folder), source.folder)
    return stored == now


def _states(paths: Iterable[Path], folder: Path) -> dict[str, list[int] | None]:
    states: dict[str, list[int] | None] = {}
    for path in paths:
        name = relative_path(path, folder)
        states[name] = None
        with suppress(OSError):
            status = path.stat()
            states[name] = [status.st_size, status.st_mtime_ns]
    return states
