"""What the array formats share: which array holds the frames, and along which axis."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.errors import IrwireError, suggest
from irwire.core.notes import Notes
from irwire.readers.camera.stack import (
    Pixels,
    damaged,
    false_colour,
    not_frames,
    packed_frames,
    require_size,
    size_text,
)

_NARROWEST_FRAME = 5  # an axis of three or four holds colours
_BYTES_AT_ONCE = 32 * 1024**2  # mapped at a time, which bounds the memory


@dataclass(frozen=True)
class Layout:
    """How an array of `shape` holds `count` frames. `axis` counts them, and is None for a single image."""

    shape: tuple[int, ...]
    count: int
    frame: tuple[int, int]
    axis: int | None


def choose_array(path: Path, shapes: Mapping[str, tuple[int, ...]], wanted: str | None) -> str:
    """The name of the array that [camera] dataset asks for, or of the only one that could be frames."""
    images = [name for name, shape in shapes.items() if sum(n >= _NARROWEST_FRAME for n in shape) >= 2]
    if not images:
        raise not_frames(path, "The file holds no array of images.")
    if wanted is not None:
        if wanted.strip("/") not in images:
            cause = f"The file has no array of images named '{wanted}'."
            raise IrwireError("which-dataset", cause, suggest(wanted, images), path)
        return wanted.strip("/")
    if len(images) > 1:
        listed = ", ".join(f"{name} {shapes[name]}" for name in images[:8])
        raise IrwireError(
            "which-dataset",
            f"The file holds {len(images)} arrays that could be frames: {listed}.",
            f'Name one under [camera], as in dataset = "{images[0]}".',
            path,
        )
    return images[0]


def arrange(
    path: Path, shape: tuple[int, ...], dtype: np.dtype[Any], frame_axis: str, notes: Notes
) -> Layout:
    axes = [axis for axis, length in enumerate(shape) if length != 1]
    if dtype.itemsize == 1 and len(axes) > 2 and shape[-1] in (3, 4):
        raise false_colour(path, "an array of colours")
    if dtype.kind not in "iuf" or len(axes) not in (2, 3):
        raise not_frames(path, f"An array of {dtype} with the shape {shape} is not a stack of frames.")
    axis = axes.pop(0 if frame_axis == "first" else -1) if len(axes) == 3 else None
    count, frame = 1 if axis is None else shape[axis], (shape[axes[0]], shape[axes[1]])
    require_size(path, frame, count)
    layout = f"{count} frames of {size_text(frame)} pixels"
    other = f'frame_axis = "{"last" if frame_axis == "first" else "first"}" under [camera]'
    if min(frame) < _NARROWEST_FRAME:
        remedy = f"If the frames lie along the other axis, set {other}."
        raise IrwireError("not-frames", f"The array of shape {shape} would be {layout}.", remedy, path)
    if axis is not None:
        notes.remark("frame-axis", f"The array was read as {layout}. If that is wrong, set {other}.")
    return Layout(shape, count, frame, axis)


def bare_array(
    path: Path, start: int, layout: Layout, dtype: np.dtype[Any], by_column: bool, notes: Notes
) -> tuple[int, Callable[[int], Pixels]]:
    """The number of whole frames in an uncompressed array at `start`, and their reader."""
    count, pixels, axis = layout.count, math.prod(layout.frame), layout.axis
    on_disk = (layout.frame[1], layout.frame[0]) if by_column else layout.frame
    if axis is None or math.prod(layout.shape[axis + 1 :] if by_column else layout.shape[:axis]) == 1:
        count, read = packed_frames(path, start, count, on_disk, dtype, notes)
    elif start + pixels * count * dtype.itemsize > path.stat().st_size:
        raise damaged(path, f"The file is cut short: it holds less than an array of shape {layout.shape}.")
    else:

        def read(index: int) -> Pixels:
            # A frame is spread over the whole file. Short-lived maps keep it from becoming resident.
            step, parts = max(_BYTES_AT_ONCE // (count * dtype.itemsize), 1), []
            for first in range(0, pixels, step):
                offset = start + first * count * dtype.itemsize
                part = np.memmap(path, dtype, "r", offset, (min(step, pixels - first), count))
                parts.append(np.array(part[:, index]))
            return np.concatenate(parts).reshape(on_disk)

    return count, (lambda index: read(index).T) if by_column else read


def frame_key(axis: int | None, index: int) -> tuple[Any, ...]:
    """The subscript of one frame."""
    return (...,) if axis is None else (*[slice(None)] * axis, index)
