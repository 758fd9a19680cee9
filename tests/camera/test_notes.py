"""What reading says of the choices that it made."""

import sys
from dataclasses import replace

import numpy as np
import pytest

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.readers.camera import Camera, read_frames, read_line_export
from irwire.readers.camera.flir import extractor
from irwire.readers.frames import Frames
from irwire.simulate.flir import FlirCamera
from irwire.thermography.emissivity.convert import convert_recording
from tests.camera.scenes import ZERO, assert_close, codes, grid_text, read, refusal, scene
from tests.camera.test_text import line_rows, saved
from tests.tables import helpers as tables

CAMERA = FlirCamera(field_of_view=0.5)
COUNTS = CAMERA.counts(scene(3) + ZERO)


def test_timestamps_outrank_names_and_the_stated_interval(tmp_path):
    for second, (name, counts) in enumerate(zip("312", COUNTS, strict=True)):
        (tmp_path / f"{name}.fff").write_bytes(CAMERA.block(counts, second))
    np.save(tmp_path / "other.npy", scene())
    frames, notes = read(tmp_path, frame_interval="5 s")
    assert_close(frames, scene(3), 0.01)
    assert codes(notes.remarks) == {"frame-order", "frame-times", "frame-unit", "files-ignored"}


def test_the_field_of_view_reaches_views_and_converted_files(tmp_path):
    CAMERA.write_sequence(path := tmp_path / "a.seq", COUNTS)
    convert_recording(path, tmp_path / "a.tif", Camera(), Notes())
    joined = Frames.from_views([read_frames(tmp_path / "a.tif")] * 2)
    assert joined.views()[1].field_of_view == pytest.approx(0.5)
    replace(CAMERA, field_of_view=0.0).write_sequence(path, COUNTS)
    assert read_frames(path).field_of_view is None


def test_coordinates_and_faulty_frames_are_mentioned(tmp_path):
    path = saved(tmp_path, grid_text(np.vstack([np.arange(40), scene()[0]])))
    assert "grid-axes" in codes(read(path)[1].remarks)
    line = scene(1, (40, 30))[0, 20:]
    line[[5, 15]] += 30
    read_line_export(saved(tmp_path, line_rows(line)), notes := Notes())
    assert codes(notes.warnings) == {"faulty-frames"}


def test_the_other_reader_is_mentioned(tmp_path, monkeypatch):
    (path := tmp_path / "a.jpg").write_bytes(CAMERA.jpeg(COUNTS[0]))
    monkeypatch.setattr(extractor, "offline_parser", lambda arguments: None)
    extractor.extractor_reader(path, Camera(), None, notes := Notes())
    assert codes(notes.remarks) == {"other-reader"}


def test_a_missing_package_is_named(tmp_path, monkeypatch):
    for package in ("h5py", "nptdms"):
        monkeypatch.setitem(sys.modules, package, None)
    assert refusal(saved(tmp_path, "\x89HDF", encoding="latin-1")).code == "missing-extra"
    assert tables.refusal(saved(tmp_path, "TDSm"), tables.TIME).code == "missing-extra"


def test_an_array_too_wide_for_opencv():
    with pytest.raises(IrwireError, match="too-large"):
        Frames.from_array(np.ones((8, 33_000)), "degC")
