"""HDF5 stacks, and MATLAB's version 7.3 files, which are HDF5 with the axes reversed."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_WORKBOOK_BYTES, require_within
from irwire.core.notes import Notes
from irwire.core.units import conversion, converts_to
from irwire.readers.camera.containers.arrays import arrange, choose_array, frame_key
from irwire.readers.camera.orientation import AS_STORED, oriented
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import Pixels, Stack, damaged, read_bytes
from irwire.readers.camera.text.headers import named_unit, not_temperatures

_TIME_NAMES = ("t", "time", "times", "timestamp", "timestamps")
_FILL_KEYS = ("_FillValue", "missing_value")  # netCDF's marks for no reading
_ORIGINS = {"UR": 2, "LR": 3, "LL": 4}  # the corner of the first pixel, in HDF5's image specification


def open_stack(path: Path, camera: Camera, notes: Notes) -> Stack:
    try:
        import h5py
    except ImportError:
        remedy = "Install it with: pip install 'irwire[hdf5]'."
        raise IrwireError("missing-extra", "Reading HDF5 needs the package h5py.", remedy, path) from None
    matlab = read_bytes(path, 0, 6) == b"MATLAB"
    with h5py.File(path, "r") as file:
        arrays: dict[str, Any] = {}

        def collect(name: str, item: Any) -> None:
            if isinstance(item, h5py.Dataset) and item.shape and item.dtype.kind in "iuf":
                arrays[name] = item

        file.visititems(collect)
        name = choose_array(path, {name: array.shape for name, array in arrays.items()}, camera.dataset)
        array = arrays[name]
        shape = array.shape[::-1] if matlab else array.shape
        frame_axis = camera.frame_axis or ("last" if matlab else "first")
        layout = arrange(path, shape, array.dtype, frame_axis, notes)
        _require_stored(path, array)
        unit, packing = _unit(path, array), _packing(array)
        clock = _clock(arrays, layout.count)
        fills = [value for key in _FILL_KEYS for value in np.ravel(array.attrs.get(key, []))]
        orientation = _ORIGINS.get(_text(array.attrs.get("DISPLAY_ORIGIN", "")), AS_STORED)
    axis = len(shape) - 1 - layout.axis if matlab and layout.axis is not None else layout.axis

    def read(index: int) -> Pixels:
        with h5py.File(path, "r") as file:
            pixels = np.squeeze(file[name][frame_key(axis, index)])
        pixels = np.where(np.isin(pixels, fills), np.nan, pixels) if fills else pixels
        pixels = pixels * packing[0] + packing[1] if packing else pixels
        return pixels.T if matlab else pixels

    stack = Stack(
        path,
        "MATLAB 7.3" if matlab else "HDF5",
        layout.count,
        layout.frame,
        read,
        unit,
        clock,
        facts={"dataset": name},
    )
    return oriented(stack, orientation)


def _require_stored(path: Path, array: Any) -> None:
    if array.is_virtual or array.external:
        cause = "The array's numbers lie in other files."
        raise IrwireError("unsupported-format", cause, "Save it as an ordinary dataset.", path)
    if not array.id.get_storage_size():
        raise damaged(path, f"The file declares an array of shape {array.shape}, and holds none of it.")
    chunk = math.prod(array.chunks or ()) * array.dtype.itemsize
    require_within(chunk, MAX_WORKBOOK_BYTES, "bytes in a chunk", "Save it with one frame per chunk.", path)


def _stated_unit(array: Any) -> str:
    return _text(next((array.attrs[key] for key in array.attrs if key.lower() in ("unit", "units")), ""))


def _text(attribute: Any) -> str:
    first = next(iter(np.ravel(attribute)), "")
    return first.decode(errors="replace") if isinstance(first, bytes) else str(first)


def _unit(path: Path, array: Any) -> str | None:
    stated = _stated_unit(array)
    if not stated or converts_to(stated, "K"):
        return stated or None
    if "/" in stated or not named_unit(stated):
        raise not_temperatures(path, f"numbers in {stated[:30]!r}")
    return named_unit(stated)


def _packing(array: Any) -> tuple[float, float] | None:
    """The scale and offset of netCDF's convention, to which a stated unit refers."""
    if not {"scale_factor", "add_offset"} & set(array.attrs):
        return None
    scale, offset = array.attrs.get("scale_factor", 1.0), array.attrs.get("add_offset", 0.0)
    return float(np.ravel(scale)[0]), float(np.ravel(offset)[0])


def _clock(arrays: dict[str, Any], count: int) -> Floats | None:
    """A dataset of times, only if it states their unit."""
    for name, array in arrays.items():
        unit = _stated_unit(array).partition(" since ")[0]
        if name.rpartition("/")[2].lower() in _TIME_NAMES and array.size == count and converts_to(unit, "s"):
            return np.ravel(array).astype(float) * conversion(unit, "s")[0]
    return None
