"""A folder of files as one recording."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.files import natural_key
from irwire.core.limits import MAX_FRAMES, require_within
from irwire.core.notes import Notes
from irwire.core.progress import track
from irwire.readers.camera.formats import open_file
from irwire.readers.camera.orientation import TURNS, oriented
from irwire.readers.camera.pocket.extra_rows import without_extra_rows
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, reading, wrong_size
from irwire.readers.intake import intake

_NEVER_FRAMES = {".toml", ".json", ".md", ".html", ".svg", ".pdf", ".py", ".log", ".ini", ".db", ".docx"}
_MAJORITY = 0.6  # of the files: two series of about equal length are two recordings, and not strays
_FEWER = "Keep fewer frames; a few hundred are enough."


def open_path(path: Path, camera: Camera, notes: Notes) -> Stack:
    """The recording in a file or a folder, the way up that the user saw it."""
    stack = without_extra_rows(_open_as_stored(path, camera, notes), camera, notes)
    if stack.way_up:
        with reading(path):
            stack = oriented(stack, stack.way_up(notes))
    return oriented(stack, TURNS[camera.turn]) if camera.turn else stack


def _open_as_stored(path: Path, camera: Camera, notes: Notes) -> Stack:
    if not path.exists():
        raise IrwireError("not-found", "There is no such file or folder.", "Check the path.", path)
    if not path.is_dir():
        notes.used(path)
        return intake().stack(path, camera, notes, open_file)
    opened: list[Stack] = []
    said: dict[Path, Notes] = defaultdict(Notes)
    failures: dict[Path, IrwireError] = {}
    for file in track(intake().frame_files(visible_files(path), camera, open_file), "Indexing frames"):
        try:
            opened.append(intake().stack(file, camera, said[file], open_file))
        except IrwireError as problem:
            failures[file] = problem.with_traceback(None)
    stacks = _choose(path, opened, failures, notes)
    for stack in stacks:
        notes.used(stack.path)
        for notice in said[stack.path].warnings:
            notes.warn(notice.code, notice.message)
        for notice in said[stack.path].remarks:
            notes.remark(notice.code, notice.message)
    return _join(path, _in_order(stacks, notes), notes)


def visible_files(folder: Path) -> list[Path]:
    """The files that could be frames, in natural order."""
    with reading(folder):
        files = [
            file
            for file in folder.iterdir()
            if not file.name.startswith((".", "~$")) and file.suffix.lower() not in _NEVER_FRAMES
            if file.is_file()
        ]
    require_within(len(files), MAX_FRAMES, "files in the folder", _FEWER, folder)
    return sorted(files, key=lambda file: (natural_key(file.stem), file.name))


def series_of(path: Path) -> str:
    """What the names of numbered files have in common."""
    return re.sub(r"[0-9]+", "#", path.name.casefold()).replace(".tiff", ".tif").replace(".jpeg", ".jpg")


def _names(stacks: Sequence[Stack]) -> str:
    more = f" and {len(stacks) - 3} more" if len(stacks) > 3 else ""
    return ", ".join(stack.path.name for stack in stacks[:3]) + more


def _choose(
    folder: Path, opened: list[Stack], failures: dict[Path, IrwireError], notes: Notes
) -> list[Stack]:
    """The files of the recording. One that belongs to it and cannot be read is an error, never skipped."""
    if not opened:
        raise _why_no_frames(folder, failures)
    by_format: dict[str, list[Stack]] = defaultdict(list)
    for stack in opened:
        by_format[stack.format].append(stack)

    def rank(group: list[Stack]) -> tuple[bool, int, bool]:
        return not group[0].derived, sum(stack.count for stack in group), bool(group[0].planck)

    chosen, *others = sorted(by_format.values(), key=rank, reverse=True)
    if others and rank(others[0]) == rank(chosen):
        cause = f"The folder holds two recordings: {_names(chosen)}, and {_names(others[0])}."
        raise IrwireError("several-recordings", cause, "Name one with `data`, or move the other.", folder)
    series = Counter(series_of(stack.path) for stack in chosen)
    for file, problem in failures.items():
        if chosen[0].planck and problem.code == "false-colour":
            # FLIR cameras number their visible-light photographs along with the thermal images.
            notes.remark("files-ignored", "Pictures without radiometric data were left out.")
            continue
        same_kind = file.suffix.lower() == chosen[0].path.suffix.lower()
        if series_of(file) in series or (same_kind and problem.code in ("damaged-file", "too-large")):
            raise problem
        if problem.code not in ("not-frames", "false-colour"):
            notes.remark("files-ignored", f"{file.name} was left out: {problem.cause}")
    for stack in chosen:
        if stack.shape != chosen[0].shape:
            raise wrong_size(stack.path, stack.shape, chosen[0].shape)
    if ignored := [stack for group in others for stack in group]:
        notes.remark("files-ignored", f"Read {_names(chosen)}, and left out {_names(ignored)}.")
    main, size = series.most_common(1)[0]
    if (
        len(series) > 1
        and size > max(2, _MAJORITY * len(chosen))
        and all(stack.count == 1 for stack in chosen)
    ):
        strays = [stack for stack in chosen if series_of(stack.path) != main]
        notes.warn(
            "stray-frames",
            f"Left out {_names(strays)}, named unlike the other {size} frames. If they belong to the "
            "recording, number them like the rest; if not, move them away.",
        )
        return [stack for stack in chosen if series_of(stack.path) == main]
    if len(chosen) > 1 and (len(series) > 1 or any(stack.count > 1 for stack in chosen)):
        notes.warn(
            "several-recordings",
            f"{_names(chosen)} were joined into one recording. If they are separate experiments, the result "
            "mixes them: name one with `data`, or list them under [[repeats]].",
        )
    return chosen


def _why_no_frames(folder: Path, failures: dict[Path, IrwireError]) -> IrwireError:
    telling = [problem for problem in failures.values() if problem.code != "not-frames"]
    if telling:
        return min(telling, key=lambda problem: problem.code == "false-colour")
    cause = "The folder holds no camera frames."
    for file, problem in list(failures.items())[:1]:
        cause += f" {file.name}: {problem.cause}"
    remedy = "Put the recording in it, or name its file or subfolder with `data` in the experiment file."
    return IrwireError("no-frames", cause, remedy, folder)


def _in_order(stacks: list[Stack], notes: Notes) -> list[Stack]:
    starts = [float(stack.clock[0]) for stack in stacks if stack.clock is not None]
    if len(set(starts)) < len(stacks) or starts == sorted(starts):
        return stacks
    notes.remark("frame-order", "The files were ordered by their timestamps, which differ from their names.")
    return [stacks[index] for index in np.argsort(starts)]


def _join(folder: Path, stacks: list[Stack], notes: Notes) -> Stack:
    first = stacks[0]
    if len(stacks) == 1:
        return first
    *starts, count = accumulate((stack.count for stack in stacks), initial=0)
    require_within(count, MAX_FRAMES, "frames", _FEWER, folder)
    for stack in stacks:
        if (stack.unit, stack.scale) != (first.unit, first.scale):
            cause = (
                f"Its unit ({stack.unit or 'not stated'}) or its step is unlike that of {first.path.name}."
            )
            raise IrwireError("unknown-unit", cause, "Export every frame in one unit.", stack.path)
    if len({stack.surface for stack in stacks}) > 1:
        notes.warn(
            "settings-changed",
            "The emissivity or reflected temperature changes from file to file, which looks like a change "
            "of temperature. For FLIR files, state both under [camera]; otherwise export the frames alike.",
        )

    def read(index: int) -> Pixels:
        position = bisect_right(starts, index) - 1
        return stacks[position].read(index - starts[position])

    clocks = [stack.clock for stack in stacks if stack.clock is not None]
    clock = np.concatenate(clocks) if len(clocks) == len(stacks) else None
    last = stacks[-1]  # it has the most contrast
    return replace(
        first, path=folder, count=count, read=read, clock=clock, review=last.review, way_up=last.way_up
    )
