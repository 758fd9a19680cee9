"""Finds the experiments below a folder, and tells which of them already have a current result."""

import os
from dataclasses import dataclass
from pathlib import Path

from irwire.analysis.freshness import is_current
from irwire.analysis.pipeline_file import Recipe, read_recipe
from irwire.analysis.source import Source, experiment_file_among, read_source
from irwire.core.errors import IrwireError
from irwire.core.experiment import EXPERIMENT_FILE
from irwire.core.files import natural_key
from irwire.report.manifest import read_manifest
from irwire.report.outputs import REPORT_FILE
from irwire.result import Result, load_result


@dataclass(frozen=True)
class BatchEntry:
    """One experiment of a batch, with either its `result` or its `error`."""

    name: str
    """Its path below the root, which is also that of its results below the output folder."""
    method: str
    result: Result | None = None
    error: IrwireError | None = None
    reused: bool = False
    """The result was up to date, so the experiment was not analysed again."""


@dataclass(frozen=True)
class Job:
    name: str
    folder: Path
    out: Path
    source: Source | None
    """None if the experiment file cannot be read; running the job then tells why."""
    pipeline: Path | None = None
    pipeline_files: tuple[Path, ...] = ()

    @property
    def method(self) -> str:
        return str(self.source.content.get("method", "")) if self.source else ""

    def current_result(self, *, report: bool) -> Result | None:
        """The stored result, if it is complete and none of its inputs has changed."""
        manifest = read_manifest(self.out)
        complete = all((self.out / name).is_file() for name in manifest.files)
        if self.source is None or not complete or (report and REPORT_FILE not in manifest.files):
            return None
        try:
            return (
                load_result(self.out)
                if is_current(manifest.stamp, self.source, self.pipeline_files)
                else None
            )
        except IrwireError:
            return None


def find_jobs(root: Path, out: Path, pipeline: Path | None) -> list[Job]:
    if not root.is_dir():
        raise IrwireError(
            "not-found", "There is no such folder.", "Name the folder above the experiments.", root
        )
    if root.resolve().is_relative_to(out.resolve()):
        cause = "The results would be written among the experiments."
        raise IrwireError("would-overwrite", cause, "Give them a folder of their own with --out.", out)
    folders = _experiment_folders(root, out)
    if not folders:
        remedy = "Give each experiment a folder with that file; `irwire init` writes one."
        raise IrwireError(
            "no-experiments", f"There is no {EXPERIMENT_FILE} in or below this folder.", remedy, root
        )
    names = {folder: folder.relative_to(root).as_posix() for folder in folders}
    if root in names:
        names[root] = root.resolve().name or "experiment"
        while list(names.values()).count(names[root]) > 1:
            names[root] += "-top"
    recipe = read_recipe(pipeline)
    return [_job(name, folder, out, pipeline, recipe) for folder, name in names.items()]


def _job(name: str, folder: Path, out: Path, pipeline: Path | None, recipe: Recipe) -> Job:
    try:
        source = read_source(folder)
    except (IrwireError, OSError):
        return Job(name, folder, out / name, None)
    if recipe.method_name not in (None, source.content.get("method", recipe.method_name)):
        return Job(name, folder, out / name, source)
    return Job(name, folder, out / name, source, pipeline, recipe.files)


def _experiment_folders(root: Path, out: Path) -> list[Path]:
    """An unreadable folder counts too, so that it fails aloud. Links are followed, each place once."""
    found: list[Path] = []
    seen = {out.resolve()}
    for place, below, files in os.walk(
        root, onerror=lambda e: found.append(Path(e.filename)), followlinks=True
    ):
        folder = Path(place)
        if folder.resolve() in seen:
            below.clear()
            continue
        seen.add(folder.resolve())
        visible = (name for name in below if not name.startswith(".") and name != "__MACOSX")
        below[:] = sorted(visible, key=lambda name: ((folder / name).is_symlink(), name))
        if experiment_file_among(files):
            found.append(folder)
    return sorted(found, key=lambda folder: [natural_key(part) for part in folder.relative_to(root).parts])
