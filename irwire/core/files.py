"""Ordering, identifying and safely writing files."""

import hashlib
import os
import re
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from irwire.core.errors import IrwireError

_HASHED_WHOLE_BYTES = 64 * 1024**2  # a tenth of a second's work; the samples add up to a quarter of it
# Stored results hold these digests, so neither number may change.
_SAMPLED_BLOCKS, _BLOCK_BYTES = 256, 64 * 1024


def natural_key(path: str | Path) -> tuple[str | int, ...]:
    """A sort key under which frame_2 comes before frame_10, in any letter case."""
    parts = re.split(r"([0-9]+)", Path(path).name.casefold())
    return tuple(int(part) if index % 2 else part for index, part in enumerate(parts))


def relative_path(path: Path, folder: Path) -> str:
    """The way from `folder` to `path`, with forward slashes; absolute where no such way exists."""
    if path.is_relative_to(folder) and path.is_absolute() == folder.is_absolute():
        return path.relative_to(folder).as_posix()
    try:
        plain = os.path.relpath(path, folder)
        if os.path.realpath(folder / plain) != os.path.realpath(path):  # ".." out of a linked folder
            plain = os.path.relpath(os.path.realpath(path), os.path.realpath(folder))
    except ValueError:  # another Windows drive
        return path.absolute().as_posix()
    return Path(plain).as_posix()


def require_regular(path: Path) -> None:
    """Refuse a pipe, a device or a socket, for reading one may never end."""
    if path.exists() and not (path.is_file() or path.is_dir()):
        cause = "This is a pipe or a device, not a file or a folder."
        raise IrwireError("cannot-read", cause, "Save the data to a file, and name that.", path)


def fingerprint(path: Path) -> str:
    """`sha256:…` of a file; past 64 MiB, `sha256-sampled:…` of 256 evenly spread blocks of 64 KiB."""
    size = path.stat().st_size
    with path.open("rb") as file:
        if size <= _HASHED_WHOLE_BYTES:
            return "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()
        digest = hashlib.sha256()
        for block in range(_SAMPLED_BLOCKS):
            file.seek(block * (size - _BLOCK_BYTES) // (_SAMPLED_BLOCKS - 1))
            digest.update(file.read(_BLOCK_BYTES))
        return "sha256-sampled:" + digest.hexdigest()


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A scratch path that becomes `target` only if the block ends well."""
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.partial{target.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except OSError as problem:
        raise IrwireError(
            "cannot-write",
            f"The file could not be written: {problem.strerror or problem}.",
            "Free some space, or choose a folder you may write to.",
            target,
        ) from problem
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(target: Path, content: str | bytes) -> None:
    """Write `content` (text as UTF-8), so that `target` is either its old self or complete."""
    with atomic_path(target) as scratch:
        scratch.write_bytes(content.encode(errors="replace") if isinstance(content, str) else content)
