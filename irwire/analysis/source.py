"""From the path a user names to the content of an experiment file, and the place of its data."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError
from irwire.core.experiment import EXPERIMENT_FILE, EXPERIMENT_FORMAT
from irwire.core.files import relative_path, require_regular
from irwire.core.records import Notice
from irwire.core.settings import require_format
from irwire.core.toml_file import read_toml
from irwire.methods import is_method

# Notepad adds .txt to a name, and Windows then hides it.
_FILE_NAMES = (EXPERIMENT_FILE, EXPERIMENT_FILE + ".txt")
_RECORD_LISTS = ("views", "repeats")


@dataclass(frozen=True)
class Source:
    """An experiment as written, not yet validated. Paths in `content` are relative to `folder`."""

    content: dict[str, Any]
    folder: Path
    name: str
    file: Path | None = None
    remarks: tuple[Notice, ...] = ()
    path: Path | None = None
    """What the user named, which tells this experiment's results from another's."""

    def records(self) -> list[Path]:
        """The files and folders that hold its data."""
        return [joined(self.folder, table["data"]) for table in _data_tables(self.content)] or [self.folder]


def experiment_file_among(names: list[str]) -> str | None:
    by_lower = {name.lower(): name for name in sorted(names)}
    return next((by_lower[name] for name in _FILE_NAMES if name in by_lower), None)


def read_source(path: Path, config: Path | None = None, settings: Mapping[str, Any] | None = None) -> Source:
    """`path` is a folder, an experiment file or one recording. `settings` override the file's."""
    require_reachable(path)
    if not path.exists():
        raise IrwireError("not-found", "There is no such file or folder.", "Check the path.", path)
    require_regular(path)
    is_settings = path.is_file() and path.name.lower().endswith((".toml", ".toml.txt"))
    if is_settings and config:
        remedy = "With --config, name the folder or the recording that it applies to."
        raise IrwireError("bad-settings", f"This and {config} are both experiment files.", remedy, path)
    home = path if path.is_dir() else path.parent
    beside = [entry.name for entry in home.iterdir()] if not (config or is_settings) else []
    found = experiment_file_among(beside)
    file = config or (path if is_settings else home / found if found else None)
    content = read_toml(file) if file else {}
    require_format(content, EXPERIMENT_FORMAT, file)
    content = merged(content, settings or {})
    if "method" in content and is_method(method := str(content["method"]).strip().lower()):
        content["method"] = method
    folder = file.parent if file else home
    remarks = [] if file else _unused_settings(beside)
    if path.is_file() and not is_settings:
        remarks += _point_at_recording(content, path, folder, file if found else None)
    elif config:
        _point_into_folder(content, path, config)
    return Source(content, folder, name_of(path), file, tuple(remarks), experiment_path(path))


def experiment_path(path: Path) -> Path:
    """One path for a folder and for the experiment.toml in it."""
    whole = Path(os.path.abspath(path))  # noqa: PTH100 - a link keeps its own name
    return whole.parent if whole.name.lower() in _FILE_NAMES else whole


def name_of(path: Path) -> str:
    """That of a folder, of the folder around an experiment.toml, or of another file without its ending."""
    whole = experiment_path(path)
    return (whole.stem if whole.is_file() else whole.name).strip(".") or "experiment"


def merged(content: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `content` with `overrides` laid over it, table by table. None takes a key away."""
    tables = {}
    for key, value in {**content, **overrides}.items():
        if isinstance(value, Mapping):
            old = content.get(key) if key in overrides else None
            value = merged(old if isinstance(old, Mapping) else {}, value)
        elif isinstance(value, list | tuple):
            value = [merged(item, {}) if isinstance(item, Mapping) else item for item in value]
        if value is not None:
            tables[key] = os.fspath(value) if isinstance(value, Path) else value
    return tables


def _data_tables(content: dict[str, Any]) -> Iterator[dict[str, Any]]:
    lists = [content[key] for key in _RECORD_LISTS if isinstance(content.get(key), list)]
    for table in (content, *(table for tables in lists for table in tables)):
        if isinstance(table, dict) and isinstance(table.get("data"), str) and "\0" not in table["data"]:
            yield table


def joined(folder: Path, name: str) -> Path:
    """The path that a name in an experiment file means, though it was written on Windows."""
    return folder / name if os.path.exists(folder / name) else folder / name.replace("\\", "/")  # noqa: PTH110


def _unused_settings(names: list[str]) -> list[Notice]:
    return [
        Notice(
            code="settings-not-used",
            message=f"{name} was not read. If it describes this experiment, name it with --config.",
        )
        for name in sorted(names)
        if name.lower().endswith(".toml")
    ][:3]


def _point_at_recording(
    content: dict[str, Any], path: Path, folder: Path, found: Path | None
) -> list[Notice]:
    """The recording that the user names replaces all the data that the file names."""
    named = [joined(folder, table["data"]).resolve() for table in _data_tables(content)]
    for key in _RECORD_LISTS:
        content.pop(key, None)
    content["data"] = relative_path(path, folder)
    if found is None or named == [path.resolve()]:
        return []
    content.pop("name", None)
    message = f"Only {path.name} was analysed, with the settings in {found.name} beside it."
    return [Notice(code="one-recording", message=message)]


def _point_into_folder(content: dict[str, Any], folder: Path, config: Path) -> None:
    """With a shared experiment file, the data must be the folder's own."""
    tables = list(_data_tables(content))
    if not tables and "data" not in content:
        content["data"] = relative_path(folder, config.parent)
    for table in tables:
        readings = [joined(folder, table["data"]), joined(config.parent, table["data"])]
        inside = {
            reading.resolve(): reading
            for reading in readings
            if reading.exists() and _lies_in(reading, folder)
        }
        if len(inside) > 1:
            cause = f"'{table['data']}' could mean {readings[0]} or {readings[1]}."
            raise IrwireError("bad-settings", cause, "Name the folder that holds the data itself.", config)
        if not inside:
            raise IrwireError(
                "not-found",
                f"{config} names the data '{table['data']}', which is not in this folder.",
                "With --config the data must lie in the folder analysed. To take it from where the file "
                "says, run the file itself.",
                folder,
            )
        table["data"] = relative_path(inside.popitem()[1], config.parent)


def _lies_in(path: Path, folder: Path) -> bool:
    """By its spelling or by its real place, since either may pass through a link."""
    return any(
        Path(place(path)).is_relative_to(place(folder)) for place in (os.path.abspath, os.path.realpath)
    )
