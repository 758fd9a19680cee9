"""Where the readers take in files, so that a caller who follows a growing recording can step in."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from irwire.core.notes import Notes

if TYPE_CHECKING:
    from irwire.readers.camera.settings import Camera
    from irwire.readers.camera.stack import Stack
    from irwire.readers.table.column import Contents

OpenFile: TypeAlias = "Callable[[Path, Camera, Notes], Stack]"


class Intake:
    """Takes every file as it is. `irwire.watch.arrivals` holds back what is still being written."""

    def frame_files(self, files: list[Path], camera: "Camera", open_file: OpenFile) -> list[Path]:
        return files

    def stack(self, path: Path, camera: "Camera", notes: Notes, open_file: OpenFile) -> "Stack":
        return open_file(path, camera, notes)

    def table_files(self, files: list[Path]) -> list[Path]:
        return files

    def contents(self, path: Path, read_contents: "Callable[[Path], Contents]") -> "Contents":
        return read_contents(path)


_intake: ContextVar[Intake | None] = ContextVar("intake", default=None)


def intake() -> Intake:
    return _intake.get() or Intake()


@contextmanager
def taking_in(chosen: Intake) -> Iterator[None]:
    """Within this block, the readers take in files through `chosen`."""
    token = _intake.set(chosen)
    try:
        yield
    finally:
        _intake.reset(token)
