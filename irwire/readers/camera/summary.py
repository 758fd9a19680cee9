"""What a camera's file holds, in words."""

from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.units import ZERO_CELSIUS
from irwire.readers.camera.folder import open_path
from irwire.readers.camera.formats import binary_reader
from irwire.readers.camera.recording import as_recording, frame_times
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.stack import reading, size_text
from irwire.readers.camera.text.grid_checks import require_grid, require_rows
from irwire.readers.camera.text.line_export import is_line_export, read_line_export
from irwire.readers.camera.text.sensor_logs import find_folding
from irwire.readers.camera.text.sheet import TextSheet, read_sheet


def is_camera_file(path: Path) -> bool:
    """Whether a file or folder comes from a camera, even in a format that irwire cannot read."""
    try:
        if path.is_dir():
            open_path(path, Camera(), Notes())
        else:
            with reading(path):
                if binary_reader(path) is None:
                    _require_frames(path, read_sheet(path, whole=False))
    except IrwireError as problem:
        return problem.code in ("unsupported-format", "false-colour") or (
            path.is_dir() and problem.code != "no-frames"
        )
    return True


def _require_frames(path: Path, sheet: TextSheet) -> None:
    if not (sheet.blocks[0].is_line or find_folding(path, sheet)):
        require_grid(path, sheet)
        require_rows(path, [row for block in sheet.blocks for row in block.rows])


def describe(path: Path, camera: Camera | None = None) -> dict[str, str]:
    """Labels and texts for `irwire inspect`. They hold no position and no serial number."""
    camera, notes = camera or Camera(), Notes()
    found = (
        _describe_lines(path, camera, notes)
        if is_line_export(path)
        else _describe_frames(path, camera, notes)
    )
    for kind, notices in (("warning", notes.warnings), ("note", notes.remarks)):
        found |= {f"{kind} {notice.code}": notice.message for notice in notices}
    return found


def _describe_frames(path: Path, camera: Camera, notes: Notes) -> dict[str, str]:
    stack = open_path(path, camera, notes)
    found = {"format": stack.format, "frames": str(stack.count), "size": f"{size_text(stack.shape)} pixels"}
    times = frame_times(stack, camera, notes)
    if times is not None and len(times) > 1:
        found["duration"] = f"{times[-1]:.6g} s, one frame every {np.median(np.diff(times)):.4g} s"
    if stack.surface:
        found["emissivity"] = f"{stack.surface.emissivity:.3g}"
    if stack.field_of_view:
        found["field of view"] = f"{np.degrees(stack.field_of_view):.3g}°"
    found |= stack.facts
    try:
        frames = as_recording(stack, camera, notes)
    except IrwireError as problem:
        if problem.code not in ("raw-counts", "unknown-unit"):
            raise
        return found | {"temperatures": f"none. {problem.cause} {problem.remedy}"}
    found["first frame" if len(frames) > 1 else "temperatures"] = _span(frames[0])
    return found | ({"last frame": _span(frames[-1])} if len(frames) > 1 else {})


def _describe_lines(path: Path, camera: Camera, notes: Notes) -> dict[str, str]:
    export = read_line_export(path, notes, camera)
    found = {"format": "line export", "frames": str(len(export.frame_numbers))}
    if export.emissivity:
        found["emissivity"] = f"{export.emissivity:.3g}"
    return found | {
        f"line {name}": f"{line.shape[1]} points, {_span(line)}" for name, line in export.lines.items()
    }


def _span(kelvin: Floats) -> str:
    valid = kelvin[np.isfinite(kelvin)].astype(float) - ZERO_CELSIUS
    if not valid.size:
        return "no readings"
    masked = f"; {kelvin.size - valid.size} masked" if valid.size < kelvin.size else ""
    return f"{valid.min():.2f} to {valid.max():.2f} °C, mean {valid.mean():.2f} °C{masked}"
