"""Thermal cameras' files, recognised by content and read lazily."""

from irwire.readers.camera.recording import read_frames
from irwire.readers.camera.settings import Camera
from irwire.readers.camera.summary import describe, is_camera_file
from irwire.readers.camera.text.line_export import LineExport, is_line_export, read_line_export

__all__ = [
    "Camera",
    "LineExport",
    "describe",
    "is_camera_file",
    "is_line_export",
    "read_frames",
    "read_line_export",
]
