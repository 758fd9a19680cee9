"""Exchanging a folder's files under a lock, all or none."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from irwire.core.errors import IrwireError

LOCK_FILE = ".irwire-lock"
_SCRATCH = ".irwire-partial-"
_LONGEST_WAIT = 60  # s; saving takes under a second, so only a stopped process holds a lock this long


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    import filelock

    folder.mkdir(parents=True, exist_ok=True)
    try:
        with filelock.FileLock(folder / LOCK_FILE, timeout=_LONGEST_WAIT):
            yield
    except filelock.Timeout:
        cause = f"Another run has been saving into this folder for over {_LONGEST_WAIT} s."
        raise IrwireError(
            "cannot-write", cause, "Wait for it, or choose another folder with --out.", folder
        ) from None


def swap(folder: Path, leaving: Sequence[str], arriving: Mapping[str, bytes]) -> None:
    """Call it under the lock: any other scratch folder is then that of a run which was killed."""
    for abandoned in folder.glob(_SCRATCH + "*"):
        shutil.rmtree(abandoned, ignore_errors=True)
    scratch = Path(tempfile.mkdtemp(prefix=_SCRATCH, dir=folder))
    try:
        # Numbers for names, so that nothing half written can be taken for a result.
        moves = [(folder / name, scratch / f"old-{number}") for number, name in enumerate(leaving)]
        for number, (name, content) in enumerate(arriving.items()):
            _write(scratch / str(number), content)
            moves.append((scratch / str(number), folder / name))
        _move_all_or_none(moves)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _write(path: Path, content: bytes) -> None:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


def _move_all_or_none(moves: list[tuple[Path, Path]]) -> None:
    done = []
    with _interruptions_held():
        try:
            for origin, target in moves:
                origin.replace(target)
                done.append((origin, target))
        except BaseException:
            for origin, target in reversed(done):
                with suppress(OSError):
                    target.replace(origin)
            raise


@contextmanager
def _interruptions_held() -> Iterator[None]:
    """Ctrl-C takes effect after this block. Only the main thread ever receives it."""
    held: list[int] = []
    kinds = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    handlers = {kind: signal.signal(kind, lambda number, _: held.append(number)) for kind in kinds}
    try:
        yield
    finally:
        for kind, handler in handlers.items():
            signal.signal(kind, handler or signal.SIG_DFL)
        if held:
            signal.raise_signal(held[0])
