"""Frames and rows that are still being written."""

import os
import shutil
from collections import Counter
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
import tifffile

from irwire import Notes, read_frames, read_table
from irwire.analysis.source import Source
from irwire.readers.camera import folder as folder_reader
from irwire.readers.intake import taking_in
from irwire.watch import arrivals as arrivals_module
from irwire.watch import frame_cache
from irwire.watch.arrivals import Arrivals
from irwire.watch.portion import Portion
from tests.conftest import ROOT

CELSIUS = np.random.default_rng(0).uniform(20, 30, (8, 24, 40)).round(2).astype(np.float32)
WRITERS = {
    "tif": tifffile.imwrite,
    "npy": np.save,
    "csv": lambda path, frame: np.savetxt(path, frame, "%.2f", ","),
}


@pytest.fixture
def following(tmp_path):
    """Scans, and calls a reader on what has arrived."""
    with closing(Arrivals(spill=True)) as arrivals:

        def read(reader, share=1.0):
            arrivals.scan(Source({}, tmp_path, ""))
            with taking_in(Portion(arrivals, share)):
                return reader()

        yield read


@pytest.fixture
def decoded(monkeypatch):
    """How often each frame of each file was read."""
    counts, open_file = Counter(), folder_reader.open_file

    def counting(path, camera, notes):
        stack = open_file(path, camera, notes)
        return replace(stack, read=lambda index: counts.update([(path.name, index)]) or stack.read(index))

    monkeypatch.setattr(folder_reader, "open_file", counting)
    return counts


def celsius(folder, notes=None):
    return np.array(list(read_frames(folder, notes=notes))) - 273.15


@pytest.mark.parametrize("kind", WRITERS)
def test_a_half_written_frame_is_waited_for(following, tmp_path, kind):
    for number in range(3):
        WRITERS[kind](tmp_path / f"frame_{number}.{kind}", CELSIUS[number])
    whole = (last := tmp_path / f"frame_2.{kind}").read_bytes()
    between_rows = whole.find(b"\n", len(whole) // 2) + 1
    for length in (0, 3, 150, len(whole) // 2, between_rows, len(whole) - 20):
        last.write_bytes(whole[:length])
        assert following(lambda: celsius(tmp_path)) == pytest.approx(CELSIUS[:2], abs=1e-3)
    last.write_bytes(whole)
    assert following(lambda: celsius(tmp_path)) == pytest.approx(CELSIUS[:3], abs=1e-3)


def test_a_frame_that_has_just_changed_holds_back_the_later_ones(following, tmp_path, monkeypatch):
    monkeypatch.setattr(arrivals_module, "QUIET", 3600.0)
    for number in range(5):
        tifffile.imwrite(path := tmp_path / f"frame_{number}.tif", CELSIUS[number])
        if number != 3:
            os.utime(path, (1e9, 1e9))
    assert len(following(lambda: celsius(tmp_path))) == 3


def test_a_frame_that_is_filled_in_later_is_read_again(following, tmp_path):
    for number, frame in enumerate([CELSIUS[0], np.where(np.arange(24)[:, None] < 12, CELSIUS[1], 0)]):
        tifffile.imwrite(path := tmp_path / f"frame_{number}.tif", frame)
    os.utime(path, (1e9, 1e9))
    following(lambda: celsius(tmp_path))
    tifffile.imwrite(path, CELSIUS[1])
    assert following(lambda: celsius(tmp_path)) == pytest.approx(CELSIUS[:2], abs=1e-3)


@pytest.mark.parametrize("one_file", [False, True])
def test_each_frame_is_read_once_also_beyond_memory(decoded, tmp_path, monkeypatch, one_file, request):
    monkeypatch.setattr(frame_cache, "_IN_MEMORY", 2 * CELSIUS[0].nbytes)
    following = request.getfixturevalue("following")
    for number, frame in enumerate(CELSIUS):
        tifffile.imwrite(
            tmp_path / ("all.tif" if one_file else f"{number}.tif"), frame, append=True, metadata=None
        )
        if number:
            assert following(lambda: celsius(tmp_path)) == pytest.approx(CELSIUS[: number + 1], abs=1e-3)
    assert len(following(lambda: celsius(tmp_path), 0.75)) == 6
    assert list(decoded.values()) == [1] * 8


def test_a_recording_that_ends_in_half_a_frame_gives_its_whole_ones_without_a_warning(following, tmp_path):
    np.save(path := tmp_path / "all.npy", CELSIUS)
    path.write_bytes(path.read_bytes()[: -3 * CELSIUS[0].nbytes // 2])
    notes = Notes()
    assert following(lambda: celsius(tmp_path, notes)) == pytest.approx(CELSIUS[:6], abs=1e-3)
    assert notes.warnings == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("ending", ["", "2", "20,", "20,2", "20,21.5"])
def test_a_row_counts_once_its_line_has_ended(following, tmp_path, encoding, ending):
    rows = "".join(f"{time},{20 + time / 8}\n" for time in range(20))
    (path := tmp_path / "log.csv").write_text(f"time (s),temperature (degC)\n{rows}{ending}", encoding)
    assert following(lambda: read_table(path)).columns[1].values == pytest.approx(20 + np.arange(20) / 8)
    assert len(following(lambda: read_table(path), 0.75).columns[1].values) == 15


def test_an_experiment_that_gives_a_value_is_read_whole(tmp_path):
    other = shutil.copytree(ROOT / "sample_data" / "joule", tmp_path / "platinum")
    with closing(Arrivals(spill=True)) as arrivals:
        arrivals.scan(Source({"data": "log.csv", "heater": {"conductivity": "./platinum"}}, tmp_path, ""))
        with taking_in(Portion(arrivals, 0.5)):
            assert len(read_table(other / "log.csv").columns[0].values) == 2400
