"""What every format's module gives, and the checks that they share."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.files import require_regular
from irwire.core.limits import MAX_FRAME_PIXELS, MAX_FRAME_SIDE, MAX_FRAMES, require_within
from irwire.core.notes import Notes
from irwire.readers.camera.planck import Planck

Pixels = NDArray[Any]

SIXTY_FOURTHS = (1 / 64, 0.0)
"""The step and the zero of InfiRay's sensors, in kelvin."""


@dataclass(frozen=True)
class Surface:
    """The emissivity and the reflected temperature (K) that temperatures were worked out with."""

    emissivity: float
    reflected_temperature: float | None = None


@dataclass(frozen=True)
class Stack:
    """The frames of a file, as the numbers it stores. `read` gives a fresh array each time."""

    path: Path
    format: str
    count: int
    shape: tuple[int, int]
    read: Callable[[int], Pixels]
    unit: str | None = None
    """As the file states it."""
    clock: Floats | None = None
    """Seconds, from any origin that the files of one recording share."""
    surface: Surface | None = None
    planck: Planck | None = None
    """The camera's response, if the reader itself turns counts into kelvin and obeys [camera] in doing so."""
    derived: bool = False
    """Written by irwire itself, so a folder's originals come first."""
    facts: Mapping[str, str] = field(default_factory=dict)
    """For `irwire inspect`. Never a position or a serial number."""
    review: Callable[[Notes], None] | None = None
    """Looks at pixels and says what is amiss. It is run for a few files only, since it is slow."""
    field_of_view: float | None = None
    """Across the longer side, in radians."""
    scale: tuple[float, float] | None = None
    """One step of the numbers and their zero, in kelvin, where the format fixes them."""
    settings: Mapping[str, float] = field(default_factory=dict)
    """The radiometric settings in force, in SI, where there are more than those of `surface`."""
    way_up: Callable[[Notes], int] | None = None
    """Finds the orientation, where that is slow. It is run for a recording's last file only."""


def stored_surface(emissivity: float, reflected: float | None = None) -> Surface | None:
    """From the fields of a header, which a camera may have left unset. No room is below 100 K."""
    is_set = reflected is not None and 100 < reflected < 5000
    return Surface(emissivity, reflected if is_set else None) if 0 < emissivity <= 1 else None


def damaged(path: Path, cause: str) -> IrwireError:
    return IrwireError("damaged-file", cause, "Copy or export the file again, or leave it out.", path)


def false_colour(path: Path, what: str) -> IrwireError:
    return IrwireError(
        "false-colour",
        f"This is {what}: a picture, whose colours are not temperatures.",
        "Use the camera's radiometric file, or export temperatures as CSV or 32-bit TIFF.",
        path,
    )


def not_frames(path: Path, cause: str) -> IrwireError:
    remedy = "Give radiometric files from the camera, or temperatures exported as CSV grids or TIFF."
    return IrwireError("not-frames", cause, remedy, path)


def wrong_size(path: Path, found: tuple[int, ...], expected: tuple[int, ...]) -> IrwireError:
    return IrwireError(
        "frame-size",
        f"A frame here has {size_text(found)} pixels, and the first has {size_text(expected)}.",
        "Keep one recording, made with one camera setting, in each file or folder.",
        path,
    )


def size_text(shape: tuple[int, ...]) -> str:
    """Width first, as cameras are described."""
    return " × ".join(map(str, reversed(shape)))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn whatever goes wrong in decoding `path` into an error that names it."""
    try:
        yield
    except IrwireError:
        raise
    except MemoryError as problem:
        cause = "There is not enough memory to read this file."
        raise IrwireError(
            "too-large", cause, "Export fewer frames, or one file per frame.", path
        ) from problem
    except Exception as problem:  # decoders raise many unrelated types on damaged data
        if isinstance(problem, FileNotFoundError | PermissionError | IsADirectoryError):
            raise IrwireError("cannot-read", f"{problem.strerror}.", "Check the path.", path) from problem
        reason = str(problem)[:120].rstrip(".") or type(problem).__name__
        raise damaged(path, f"The file is damaged or cut short ({reason}).") from problem


def require_size(path: Path, shape: tuple[int, ...], count: int = 1) -> None:
    """Refuse what a header claims, before any memory is taken for it."""
    if min(*shape, count) < 1:
        raise damaged(path, f"The file declares {count} frames of {size_text(shape)} pixels.")
    pixels = math.prod(map(int, shape))
    require_within(pixels, MAX_FRAME_PIXELS, "pixels in a frame", "Crop the frames to the wires.", path)
    require_within(max(shape), MAX_FRAME_SIDE, "pixels along a side", "Crop the frames to the wires.", path)
    require_within(count, MAX_FRAMES, "frames", "Export fewer frames; a few hundred are enough.", path)


def warn_cut_off(path: Path, whole: int, notes: Notes) -> None:
    """A recording that ends early gives its whole frames, if it has any."""
    if whole < 1:
        raise damaged(path, "The file is cut short: it ends before its first frame does.")
    notes.warn(
        "recording-cut-off",
        f"{path.name} is cut off or damaged after frame {whole}, so only the frames up to there are used. "
        "The end of a recording is its steadiest part: copy the file again if a complete one exists.",
    )


def read_bytes(path: Path, start: int, length: int) -> bytes:
    require_regular(path)
    with path.open("rb") as file:
        file.seek(start)
        return file.read(length)


def packed_frames(
    path: Path, start: int, count: int, shape: tuple[int, int], dtype: DTypeLike, notes: Notes, gap: int = 0
) -> tuple[int, Callable[[int], Pixels]]:
    """How many of `count` frames stored end to end, each after `gap` bytes, are whole; and their reader."""
    require_size(path, shape, count)
    stride = gap + shape[0] * shape[1] * np.dtype(dtype).itemsize
    whole = min(count, (path.stat().st_size - start) // stride)
    if whole < count:
        warn_cut_off(path, whole, notes)

    def read(index: int) -> Pixels:
        # Not a memory map, whose pages would stay resident.
        offset = start + index * stride + gap
        return np.fromfile(path, dtype, shape[0] * shape[1], offset=offset).reshape(shape)

    return whole, read


def label(raw: bytes) -> str:
    """A zero-ended name from a binary header."""
    return "".join(filter(str.isprintable, raw.split(b"\0")[0].decode("latin-1"))).strip()
