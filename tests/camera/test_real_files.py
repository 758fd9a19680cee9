"""Files from real cameras, against their vendors' exports and against other decoders."""

import hashlib
import json

import numpy as np
import pytest

from irwire.core.notes import Notes
from irwire.readers.camera import describe, is_camera_file, read_frames, read_line_export
from irwire.readers.camera.flir.fff import find_block, read_counts
from irwire.readers.camera.flir.jpeg import embedded_block
from tests.camera.scenes import ZERO, read, refusal

TOOLS = ["b60_tower", "e60_floor", "i7_ducks", "infracam_200deg", "infracam_linear_load", "t420_valves"]
WARM = dict.fromkeys(["reflected_temperature", "air_temperature", "window_temperature"], "40 degC")
IGUANA = "flir_jpg/iguana.jpg"
EXPORTS = [
    *((f"flir_jpg/{name}.jpg", f"flir_tools_csv/{name}.csv", {}, 0.002) for name in TOOLS),
    (IGUANA, "flir_researcher_csv/iguana_rnd_semicolon.csv", {}, 0.002),
    (IGUANA, "flir_researcher_csv/iguana_E0.9.csv", {"emissivity": 0.9}, 0.06),
    (IGUANA, "flir_researcher_csv/iguana_RT40.csv", {"emissivity": 0.96, **WARM}, 0.06),
    (IGUANA, "flir_researcher_csv/iguana_T0.7.csv", {"emissivity": 0.96, "window_transmission": 0.7}, 0.06),
    ("flir_seq/QMUL_Stave_Edge.seq", "researchir_csv/stave_edge_E0.92.csv", {"emissivity": 0.92}, 0.002),
]


@pytest.fixture(scope="module")
def cameras(shared):
    return shared / "real" / "camera"


@pytest.fixture(scope="module")
def expected(cameras):
    return json.loads((cameras / "expected.json").read_text())["files"]


@pytest.mark.parametrize(("original", "export", "camera", "tolerance"), EXPORTS)
def test_every_unclamped_pixel_agrees_with_the_vendor(cameras, original, export, camera, tolerance):
    ours, theirs = read(cameras / original, **camera)[0][0], read(cameras / export)[0][0]
    clamped = theirs < -40.009
    difference = np.abs(ours - theirs)[~clamped].max()
    print(f"{export}: {difference:.5f} K")
    assert difference <= tolerance
    assert np.isnan(ours[clamped]).all()


def test_counts_equal_those_of_exiftool(cameras, expected):
    checked = 0
    for name, facts in expected.items():
        if digest := facts.get("raw_counts_exiftool", {}).get("sha256_u16le"):
            path = cameras / name
            with embedded_block(path) if path.suffix == ".jpg" else path.open("rb") as file:
                counts = read_counts(path, file, find_block(file, 0))
            assert hashlib.sha256(counts.astype("<u2").tobytes()).hexdigest() == digest, name
            assert len(read_frames(path)) == facts["frames"]
            checked += 1
    assert checked >= 17


def test_other_cameras(cameras, expected):
    names = [
        name
        for name in expected
        if name.split("/")[0] in ("irb", "sfmov", "optris_csv", "tiff") or "GW_" in name
    ]
    assert len(names) >= 7
    for name in names:
        frames, facts = read_frames(cameras / name), expected[name]
        assert (len(frames), list(frames.shape)) == (facts["frames"], facts["shape"])
        first = frames[0]
        assert first.mean(dtype=float) - ZERO == pytest.approx(facts["mean"], abs=2e-4)
        for place, value in facts["pixels"].items():
            assert first[tuple(map(int, place.split(",")))] - ZERO == pytest.approx(value, abs=2e-4)


def test_what_is_no_temperature(cameras):
    assert refusal(cameras / "ptw/PyradiSampleMWIR.ptw").code == "raw-counts"
    assert refusal(cameras / "flir_researcher_csv/iguana_rnd_rawcounts.csv").code == "unknown-unit"
    assert refusal(cameras / "irbis_ascii/fibre_lockin_0008_Amp.txt").code == "not-temperatures"
    assert refusal(cameras / "edge/exiftool_FLIR.jpg").code == "damaged-file"


def test_times_and_compression(cameras):
    assert read_frames(cameras / "flir_seq/SampleSEQ.seq").times[1] == pytest.approx(3.967)
    facts = describe(cameras / "flir_csq/SampleCSQ.csq")
    assert "20 counts (0.15 K)" in facts["warning coarse-compression"] and "cut-off" not in str(facts)


def test_the_faulty_frames_of_a_line_export(cameras, expected):
    name = "line_profile_csv/angstrom_example_input.csv"
    kept = read_line_export(cameras / name, Notes()).frame_numbers + 1
    assert sorted(set(range(1, 5237)) - set(kept)) == expected[name]["faulty_frames_1based"]


def test_no_logger_file_is_taken_for_a_camera_s(shared):
    tables = [
        *shared.glob("real/loggers/*"),
        *shared.glob("real/electrical/*"),
        *shared.glob("cases/*/*.csv"),
    ]
    assert tables and not [path for path in tables if is_camera_file(path)]
