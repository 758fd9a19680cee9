"""What the readers are given of a growing recording: whole frames and whole rows, up to a share of them."""

import io
import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera.folder import series_of
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack
from irwire.readers.intake import Intake, OpenFile
from irwire.readers.table.column import Contents
from irwire.watch.arrivals import Arrivals


class Portion(Intake):
    """The first `share` of what has arrived whole. Files other than the data pass untouched."""

    def __init__(self, arrivals: Arrivals, share: float = 1.0) -> None:
        self._arrivals, self._share = arrivals, share
        self._frames: dict[Path, int] = {}
        self._rows: dict[Path, int] = {}
        self.unfinished: set[Path] = set()
        """The files that were held back, in whole or in part."""

    @property
    def count(self) -> int:
        """How many frames, or else rows, the readers have taken."""
        return sum((self._frames or self._rows).values())

    @property
    def noun(self) -> str:
        return "row" if self._rows and not self._frames else "frame"

    def frame_files(self, files: list[Path], camera: Camera, open_file: OpenFile) -> list[Path]:
        def decodes(path: Path, like: Path) -> bool:
            try:
                stack, first = (self._arrivals.open(file, camera, open_file)[0] for file in (path, like))
                # A text file that ends between two rows is a sound grid, but a smaller one.
                return stack.shape == first.shape and stack.read(stack.count - 1).size > 0
            except IrwireError:
                return False

        def whole(series: list[Path]) -> list[Path]:
            # If none decodes, the reader gets them all, and says why.
            ends = (end for end in range(len(series), 0, -1) if decodes(series[end - 1], series[0]))
            return series[: next(ends, None)]

        return self._arrived(files, whole)

    def table_files(self, files: list[Path]) -> list[Path]:
        if arrived := self._arrived(files, list):
            return arrived
        raise IrwireError("not-found", "No table is whole yet.", "Wait for the logger.", files[0].parent)

    def stack(self, path: Path, camera: Camera, notes: Notes, open_file: OpenFile) -> Stack:
        if path not in self._arrivals.states:
            return open_file(path, camera, notes)
        stack, said = self._arrivals.open(path, camera, open_file)
        for warning in said.warnings:
            if warning.code == "recording-cut-off" and path in self._arrivals.alone:
                self.unfinished.add(path)
            else:
                notes.warn(warning.code, warning.message)
        for note in said.remarks:
            notes.remark(note.code, note.message)
        count = stack.count
        if count > 1 and path not in self._arrivals.quiet:  # the newest frame may only look whole
            self.unfinished.add(path)
            count -= 1
        count = self._frames[path] = self._part_of(path, count)
        return replace(stack, count=count, clock=None if stack.clock is None else stack.clock[:count])

    def contents(self, path: Path, read_contents: Callable[[Path], Contents]) -> Contents:
        if path not in self._arrivals.states:
            return read_contents(path)
        size = path.stat().st_size
        contents = read_contents(path)
        if path not in self._rows:  # a second reading gets the same rows, although the log has grown
            rows = max((len(column.values) for column in contents.columns), default=0)
            # A row that stops in the middle of its last number looks like any other.
            if "encoding" in contents.facts and not _ends_a_line(path, size):
                self.unfinished.add(path)
                if all(note.code != "cut-off-line" for note in contents.remarks):
                    rows -= 1
            self._rows[path] = self._part_of(path, rows)
        columns = (replace(column, values=column.values[: self._rows[path]]) for column in contents.columns)
        return replace(contents, columns=tuple(columns))

    def _arrived(self, files: list[Path], whole: Callable[[list[Path]], list[Path]]) -> list[Path]:
        """Each numbered series up to its first unfinished file, since a gap would shift the later times."""
        arrivals = self._arrivals
        if not files or files[0].parent not in arrivals.folders:
            return files
        by_series = defaultdict(list)
        for file in files:
            if file in arrivals.states:
                by_series[series_of(file)].append(file)
        taken = set(arrivals.alone)
        for series in by_series.values():
            if series[0] not in arrivals.alone:
                finished = whole(list(takewhile(arrivals.quiet.__contains__, series)))
                self.unfinished.update(series[len(finished) :])
                taken.update(finished[: math.ceil(self._share * len(finished))])
        return [file for file in files if file in taken]

    def _part_of(self, path: Path, count: int) -> int:
        return math.ceil(self._share * count) if path in self._arrivals.alone else count


def _ends_a_line(path: Path, size: int) -> bool:
    """Whether the file still has `size` bytes, and the last of them close a line, in any encoding."""
    with path.open("rb") as file:
        file.seek(max(size - 4, 0))
        return file.read(4).rstrip(b"\0").endswith((b"\n", b"\r")) and file.seek(0, io.SEEK_END) == size
