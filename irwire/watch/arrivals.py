"""Which of an experiment's files have arrived, and which are still being written."""

import stat
import time
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irwire.analysis.source import Source
from irwire.core.confinement import require_reachable
from irwire.core.notes import Notes
from irwire.readers.camera.folder import series_of
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Stack
from irwire.readers.intake import OpenFile
from irwire.watch.frame_cache import FrameCache

QUIET = 1.0
"""Seconds without a change after which a file is tried. Saving a frame takes a small part of that."""
SHORT_SILENCE, LONG_SILENCE = 20.0, 120.0
"""Seconds without data that end a recording. The long one leaves time to change a specimen."""
_MISSED_ARRIVALS = 5  # of the usual gap; a camera's shutter or a busy disk costs one or two
_REMEMBERED_ARRIVALS = 20  # enough for a median, and few enough to follow a change of pace


class FileState(NamedTuple):
    size: int
    modified: int


@dataclass(frozen=True)
class _Opened:
    state: FileState
    camera: Camera
    stack: Stack
    notes: Notes


class Arrivals:
    """The data files as they were at the last `scan`, found by polling, which works on network drives too."""

    def __init__(self, *, spill: bool) -> None:
        self.states: dict[Path, FileState] = {}
        self.folders: set[Path] = set()
        self.quiet: set[Path] = set()
        self.alone: set[Path] = set()
        """Files that are not one of a numbered series, and so may be a whole recording that grows."""
        self.has_grown = False
        self._changed: dict[Path, float] = {}
        self._moments: deque[float] = deque(maxlen=_REMEMBERED_ARRIVALS)
        self._scanned: float | None = None
        self._opened: dict[Path, _Opened] = {}
        self._cache = FrameCache(spill=spill)

    def scan(self, source: Source) -> bool:
        """Whether there is something new to analyse."""
        now, before = time.monotonic(), self._ready()
        states = {path: state for record in source.records() for path, state in _states_in(record)}
        changed = [path for path, state in states.items() if self.states.get(path) != state]
        # A file server's clock may be wrong, but a change cannot be older than the scan that missed it.
        oldest = np.inf if self._scanned is None else now - self._scanned
        for path in changed:
            self._changed[path] = now - min(max(time.time() - states[path].modified / 1e9, 0), oldest)
        self._moments.extend(sorted(self._changed[path] for path in changed))
        same_data = self.folders == set(source.records())
        self.has_grown = same_data and bool(changed or self.states.keys() - states.keys())
        series = Counter((path.parent, series_of(path)) for path in states)
        self.alone = {path for path in states if series[path.parent, series_of(path)] == 1}
        self.quiet = {path for path in states if now - self._changed[path] >= QUIET}
        self.states, self.folders, self._scanned = states, set(source.records()), now
        return self._ready() != before

    def idle(self) -> float:
        """The seconds since data last came; zero if none has."""
        return time.monotonic() - max(self._moments) if self._moments else 0.0

    def has_ended(self, silence: float) -> bool:
        """Whether nothing has come for `silence` seconds, nor for several of the usual gaps."""
        if len(self._moments) < 3:  # the pace is not known, and may be slow
            return self.idle() > LONG_SILENCE
        return self.idle() > max(silence, _MISSED_ARRIVALS * float(np.median(np.diff(sorted(self._moments)))))

    def open(self, path: Path, camera: Camera, open_file: OpenFile) -> tuple[Stack, Notes]:
        """The frames of a file with what its reader said. A recording that has grown keeps its old frames."""
        state, known = self.states[path], self._opened.get(path)
        if known and (known.state, known.camera) == (state, camera):
            return known.stack, known.notes
        if not (known and known.camera == camera and known.stack.count > 1 and state.size > known.state.size):
            self._cache.forget(path)
        stack = open_file(path, camera, notes := Notes())
        stack = replace(stack, read=partial(self._cache.frame, path, read=stack.read))
        self._opened[path] = _Opened(state, camera, stack, notes)
        return stack, notes

    def close(self) -> None:
        self._cache.close()

    def _ready(self) -> dict[Path, tuple[FileState, bool]]:
        return {path: (self.states[path], path in self.quiet) for path in self.quiet | self.alone}


def _states_in(record: Path) -> Iterator[tuple[Path, FileState]]:
    """Those of a file, or of a folder's files other than settings. What is missing may yet come."""
    require_reachable(record)
    with suppress(OSError):
        for path in record.iterdir() if record.is_dir() else [record]:
            if path == record or not (path.name.startswith(".") or ".toml" in path.name.lower()):
                with suppress(OSError):
                    if stat.S_ISREG((status := path.stat()).st_mode):
                        yield path, FileState(status.st_size, status.st_mtime_ns)
