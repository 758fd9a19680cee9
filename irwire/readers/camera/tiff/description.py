"""What ImageJ, OME, tifffile and irwire say of a TIFF in its first page's description."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import tifffile

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.units import conversion, converts_to
from irwire.readers.camera.stack import Surface, require_size

# tifffile calls the axis of any plain stack "channels". Only so few can really be channels.
_MOST_CHANNELS = 3


@dataclass(frozen=True)
class Description:
    format: str = "TIFF"
    series: list[dict[str, int]] = field(default_factory=list)
    """For each series, the length of each axis in planes, the slowest first. Time is "T"."""
    declared_count: int = 1
    interval: float = 0.0
    times: Sequence[float] = ()
    """Of each plane, in seconds."""
    surface: Surface | None = None
    is_converted: bool = False
    field_of_view: float | None = None

    def clock(self, planes: Sequence[int]) -> Floats | None:
        if len(planes) > 1 and len(self.times) > planes[-1]:
            return np.array(self.times, float)[list(planes)]
        return np.arange(len(planes)) * self.interval if len(planes) > 1 and self.interval > 0 else None


def imagej_keys(tiff: tifffile.TiffFile) -> dict[str, str]:
    lines = tiff.pages.first.description.splitlines() if tiff.is_imagej else []
    return dict(line.partition("=")[::2] for line in lines)


def read_description(tiff: tifffile.TiffFile) -> Description:
    if keys := imagej_keys(tiff):
        axes = {
            axis: int(keys.get(key, 1)) for axis, key in (("T", "frames"), ("Z", "slices"), ("C", "channels"))
        }
        interval = _seconds(keys.get("finterval", "0"), keys.get("tunit", "sec"))
        return Description("ImageJ TIFF", [axes], int(keys.get("images", 1)), interval)
    page = tiff.pages.first
    if tiff.is_ome:
        return _ome(page.description, page.samplesperpixel)
    try:
        content = dict(json.loads(page.description))
    except (ValueError, TypeError):
        return Description()
    shape = [int(length) for length in content.get("shape", ())]
    count = max(math.prod(shape) // (page.imagelength * page.imagewidth or 1), 1)
    if isinstance(ours := content.get("irwire"), dict):
        surface = Surface(*map(float, ours["surface"])) if ours.get("surface") else None
        return Description(
            "TIFF from irwire convert",
            declared_count=count,
            times=ours.get("times", ()),
            surface=surface,
            is_converted=True,
            field_of_view=float(ours.get("field_of_view", 0)) or None,
        )
    names = content.get("axes") or map(str, range(len(shape)))
    axes = dict([(name, length) for name, length in zip(names, shape, strict=False) if length > 1][:-2])
    return Description(series=[axes], declared_count=count)


def _ome(xml: str, samples: int) -> Description:
    def tags(name: str) -> list[dict[str, str]]:
        found = re.findall(rf"<(?:\w+:)?{name}\s([^<>]*)>", xml)
        return [dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)""", text)) for text in found]

    images = tags("Pixels")
    series = [
        {axis: int(image.get(f"Size{axis}", 1)) for axis in image.get("DimensionOrder", "XYZCT")[:1:-1]}
        for image in images
    ]
    # Three or four frames that tifffile has saved as the colours of one page count as channels.
    if samples > 1 and [math.prod(axes.values()) for axes in series] == [samples]:
        series = []
    first = images[0] if images else {}
    interval = _seconds(first.get("TimeIncrement", "0"), first.get("TimeIncrementUnit", "s"))
    times = [_seconds(its["DeltaT"], its.get("DeltaTUnit", "s")) for its in tags("Plane") if "DeltaT" in its]
    return Description("OME-TIFF", series, interval=interval, times=times)


def _seconds(number: str, unit: str) -> float:
    """Zero for a unit that is no time."""
    unit = unit.replace("\\u00B5", "u").replace("sec", "s")
    return float(number) * conversion(unit, "s")[0] if converts_to(unit, "s") else 0.0


def chosen_planes(path: Path, said: Description, count: int, wanted: str | None) -> Sequence[int]:
    """Which of the `count` planes are the recording, or the one that [camera] dataset numbers."""
    recordings = _recordings(path, said.series)
    if len(recordings) < 2:
        return range(count)
    if wanted and wanted.isdecimal() and 1 <= int(wanted) <= len(recordings):
        return [plane for plane in recordings[int(wanted) - 1] if plane < count]
    what = "series" if len(said.series) > 1 else "channels or slices"
    raise IrwireError(
        "several-recordings",
        f"The file holds {len(recordings)} {what}, which are not one recording.",
        'Choose one by its number under [camera], as in dataset = "1", or save it in a file of its own.',
        path,
    )


def _recordings(path: Path, series: list[dict[str, int]]) -> list[list[int]]:
    """The planes of each series, channel and slice, in order of time."""
    sizes = [math.prod(axes.values()) for axes in series]
    require_size(path, (1, 1), max(sum(sizes), 1))
    if len(series) > _MOST_CHANNELS and set(sizes) == {1}:
        return []  # a writer that was handed one frame at a time
    recordings: list[list[int]] = []
    for index, axes in enumerate(series):
        could_be_time = [axis for axis, size in axes.items() if axis != "C" or size > _MOST_CHANNELS]
        time = max(could_be_time, key=lambda axis: (axis == "T" and axes[axis] > 1, axes[axis]), default=None)
        planes = sum(sizes[:index]) + np.arange(sizes[index]).reshape(*axes.values(), 1)
        planes = np.moveaxis(planes, list(axes).index(time) if time else -1, -1)
        recordings += planes.reshape(-1, planes.shape[-1]).tolist()
    return recordings
