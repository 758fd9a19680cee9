"""Analyses the draft as it stands, and keeps what the page shows of it, also when it is refused."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from irwire import api
from irwire.analysis.analysis import Analysis
from irwire.analysis.failures import explain
from irwire.analysis.source import Source
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack
from irwire.readers.frames import Frames
from irwire.readers.intake import Intake, OpenFile, taking_in
from irwire.result import Result
from irwire.thermography.imaging.detection.candidates import Candidate, WiresNotFound
from irwire.thermography.imaging.detection.detect import Segmentation
from irwire.view.reuse import StageMemory
from irwire.watch.arrivals import SHORT_SILENCE, Arrivals
from irwire.watch.look import Look, look_through, prepared
from irwire.watch.portion import Portion
from irwire.watch.status import Status, status_of
from irwire.watch.watcher import result_so_far

_serial = count(1)


@dataclass(frozen=True)
class Picture:
    """A recording, with the range of its colours in °C."""

    frames: Frames
    limits: tuple[float, float]
    serial: int

    @classmethod
    def of(cls, frames: Frames) -> "Picture":
        samples = np.concatenate([frames[index][::2, ::2].ravel() for index in {0, len(frames) // 2, -1}])
        known = samples[np.isfinite(samples)] - ZERO_CELSIUS
        low, high = map(float, np.percentile(known, [0.5, 99.9])) if known.size else (0.0, 1.0)
        return cls(frames, (low, high), next(_serial))


@dataclass(frozen=True)
class Shown:
    """With a `refusal`, `look` is the last that succeeded, whose plots show how to get back."""

    look: Look | None = None
    refusal: IrwireError | None = None
    picture: Picture | None = None
    candidates: tuple[Candidate, ...] = ()
    status: Status | None = None
    """Whether the recording may be stopped, while it grows."""
    analysis: Analysis | None = None
    """That of the last settings that were valid."""
    serial: int = 0


class _OneAtATime(Intake):
    """The page reads frames while the analysis does, and a file's reader cannot serve two at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()

    def stack(self, path: Path, camera: Camera, notes: Notes, open_file: OpenFile) -> Stack:
        stack = open_file(path, camera, notes)

        def read(index: int) -> Pixels:
            with self._lock:
                return stack.read(index)

        return replace(stack, read=read)


class Analyst:
    """Reads the data as `irwire run` does or, while they grow, as `irwire watch` does."""

    def __init__(self) -> None:
        self._memory, self._arrivals = StageMemory(), Arrivals(spill=False)
        self._upstream_memory = StageMemory()
        """For the experiments that this one takes values from."""
        self._portion: Portion | None = None
        self._other_inputs: dict[Path, int | None] = {}

    def data_changed(self, source: Source) -> bool:
        """A half-written file is waited for while data keep coming, and is a damaged one afterwards."""
        arrivals, was_following = self._arrivals, self._portion is not None
        is_new, others = arrivals.scan(source), _modified(list(self._other_inputs))
        following = arrivals.has_grown or (was_following and not arrivals.has_ended(SHORT_SILENCE))
        if not (following and is_new) and following == was_following and others == self._other_inputs:
            return False
        if others != self._other_inputs:
            self._upstream_memory.clear()
        self._portion, self._other_inputs = Portion(arrivals) if following else None, others
        self._memory.clear()
        return True

    def analyse(
        self, source: Source, before: Shown, starting: Callable[[str], None], early: Callable[[Shown], None]
    ) -> Shown:
        """`early` is given the recording as soon as it is open, if the page has none yet."""
        outputs: list[Any] = []

        def gave(output: Any) -> None:
            outputs.extend(output if isinstance(output, tuple) else [output])
            if isinstance(output, Frames) and before.picture is None and len(outputs) == 1:
                early(replace(before, picture=Picture.of(output), analysis=analysis))

        try:
            analysis, said = self._upstream_memory.run(lambda: prepared(source), starting, lambda _: None)
        except Exception as problem:  # the settings are refused, and the recording is as it was
            return replace(before, refusal=explain(problem), status=None, serial=next(_serial))
        look, refusal = before.look, None
        try:
            with taking_in(self._portion or _OneAtATime()):
                look = self._memory.run(lambda: look_through(analysis, said), starting, gave)
        except Exception as problem:
            refusal = explain(problem)
        inputs = look.notes.inputs if look else said.inputs
        self._other_inputs = _modified([file for file in inputs if file not in self._arrivals.states])
        status = before.status if self._portion and not refusal else None
        picture, candidates = _picture(outputs, before), _candidates(outputs, refusal)
        return Shown(look, refusal, picture, candidates, status, analysis, next(_serial))

    def status(self, source: Source, look: Look) -> Status | None:
        return status_of(look, self._portion, source, self._arrivals) if self._portion else None

    def result(self, path: Path) -> Result:
        """From the saved file and with nothing reused, so that it is what `irwire run` gives."""
        return result_so_far(path, self._portion, "the result was saved") if self._portion else api.run(path)

    def close(self) -> None:
        self._arrivals.close()


def _modified(files: list[Path]) -> dict[Path, int | None]:
    times: dict[Path, int | None] = dict.fromkeys(files)
    for file in files:
        with suppress(OSError):
            times[file] = file.stat().st_mtime_ns
    return times


def _picture(outputs: list[Any], before: Shown) -> Picture | None:
    frames = next((output for output in reversed(outputs) if isinstance(output, Frames)), None)
    if before.picture and before.picture.frames is frames:
        return before.picture
    with suppress(IrwireError):  # the refusal already names a frame that cannot be read
        return Picture.of(frames) if frames else None
    return None


def _candidates(outputs: list[Any], refusal: IrwireError | None) -> tuple[Candidate, ...]:
    if isinstance(refusal, WiresNotFound):
        return refusal.candidates
    return next((output.candidates for output in reversed(outputs) if isinstance(output, Segmentation)), ())
