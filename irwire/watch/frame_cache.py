"""Decoded frames, kept so that each is read once however often the recording is analysed."""

import io
import tempfile
import threading
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from irwire.readers.camera.stack import Pixels

_IN_MEMORY = 128 * 1024**2  # bytes; 200 frames of 640 × 480 counts, and little beside a laptop's memory


class FrameCache:
    """What does not fit in memory goes to a nameless temporary file if it may `spill`, or is read again."""

    def __init__(self, *, spill: bool) -> None:
        self._spill, self._lock = spill, threading.Lock()
        self._store = tempfile.SpooledTemporaryFile(_IN_MEMORY if spill else 0)  # noqa: SIM115 - see `close`
        self._places: dict[Path, dict[int, tuple[int, int, np.dtype, tuple[int, ...]]]] = defaultdict(dict)

    def frame(self, path: Path, index: int, read: Callable[[int], Pixels]) -> Pixels:
        with self._lock:
            return self._frame(path, index, read)

    def forget(self, path: Path) -> None:
        with self._lock:
            self._places.pop(path, None)

    def close(self) -> None:
        self._store.close()

    def _frame(self, path: Path, index: int, read: Callable[[int], Pixels]) -> Pixels:
        if index in self._places[path]:
            start, length, dtype, shape = self._places[path][index]
            self._store.seek(start)
            return np.frombuffer(self._store.read(length), dtype).reshape(shape).copy()
        pixels = read(index)
        start = self._store.seek(0, io.SEEK_END)
        if self._spill or start + pixels.nbytes <= _IN_MEMORY:
            try:
                self._store.write(pixels.tobytes())
            except OSError:  # with a full disk, reading again is better than giving up
                return pixels
            self._places[path][index] = (start, pixels.nbytes, pixels.dtype, pixels.shape)
        return pixels
