"""A recording as a lazy sequence of frames."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_FRAME_SIDE, require_within
from irwire.core.units import conversion


@dataclass(frozen=True)
class Frames:
    """Temperatures in kelvin, one frame at a time, each of shape (rows, columns) with row 0 at the top.

    A pixel with no reading is NaN, and one above the camera's range is +inf.
    """

    load: Callable[[int], Floats]
    count: int
    shape: tuple[int, int]
    times: Floats | None = None
    """Seconds since the first frame, where known."""
    source: Path | None = None
    view_starts: tuple[int, ...] = (0,)
    """The first frame of each position of a sliding table."""
    field_of_view: float | None = None
    """The angle that the frame's longer side spans, in radians, where the file states it."""

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> Floats:
        return self.load(range(self.count)[index])

    def __iter__(self) -> Iterator[Floats]:
        return map(self.load, range(self.count))

    def map(self, function: Callable[[Floats], Floats]) -> "Frames":
        """These frames, each passed through `function` as it is read. The shape must stay the same."""
        return replace(self, load=lambda index: function(self.load(index)))

    def views(self) -> list["Frames"]:
        """The frames of each position of a sliding table."""
        ends = (*self.view_starts[1:], self.count)
        return [self._between(start, end) for start, end in zip(self.view_starts, ends, strict=True)]

    def _between(self, start: int, end: int) -> "Frames":
        times = None if self.times is None else self.times[start:end] - self.times[start]
        return Frames(
            lambda index: self.load(start + index),
            end - start,
            self.shape,
            times,
            self.source,
            field_of_view=self.field_of_view,
        )

    @classmethod
    def from_array(cls, stack: ArrayLike, unit: str, times: ArrayLike | None = None) -> "Frames":
        """An array of shape (frames, rows, columns) or (rows, columns), in a `unit` such as "degC"."""
        array = np.asarray(stack)
        array = array[None] if array.ndim == 2 else array
        seconds = None if times is None else np.asarray(times, dtype=float)
        if array.ndim != 3 or not array.size or (seconds is not None and seconds.shape != array.shape[:1]):
            raise IrwireError(
                "bad-frames",
                f"An array of shape {array.shape} is not a stack of frames with one time each.",
                "Give the shape (frames, rows, columns), and as many times as frames.",
            )
        require_within(max(array.shape[1:]), MAX_FRAME_SIDE, "pixels along a side", "Crop the frames.", None)
        try:
            scale, offset = conversion(unit, "K")
        except ValueError as problem:
            raise IrwireError("unknown-unit", f"{problem}.", 'Give "degC", "K" or "cK".') from None
        return cls(
            lambda index: array[index].astype(np.float32) * scale + offset,
            len(array),
            (array.shape[1], array.shape[2]),
            None if seconds is None else seconds - seconds[0],
        )

    @classmethod
    def from_views(cls, views: Sequence["Frames"]) -> "Frames":
        """One sequence from the recordings made at several positions of a sliding table."""
        for view in views:
            if view.shape != views[0].shape:
                raise IrwireError(
                    "frame-size",
                    f"These frames have the shape {view.shape}, and the first view {views[0].shape}.",
                    "Record every view with the same camera settings.",
                    view.source,
                )
        *starts, count = accumulate((len(view) for view in views), initial=0)

        def load(index: int) -> Floats:
            position = int(np.searchsorted(starts, index, side="right")) - 1
            return views[position].load(index - starts[position])

        known = [view.times for view in views if view.times is not None]
        times = np.concatenate(known) if len(known) == len(views) else None
        return cls(load, count, views[0].shape, times, views[0].source, tuple(starts), views[0].field_of_view)
