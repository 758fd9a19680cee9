"""Low-cost cameras, in files built after their published layouts, and in real ones."""

import base64
import json
import os
import struct
from dataclasses import replace

import h5py
import imagecodecs
import numpy as np
import openpyxl
import pytest
import tifffile

from irwire.readers.camera import describe, is_camera_file, is_line_export, read_frames
from irwire.readers.camera.text import sensor_logs
from irwire.simulate.flir import RADIOMETRY, FlirCamera
from tests.camera.scenes import ZERO, assert_close, centikelvin, codes, grid_text, read, refusal, scene
from tests.tables import helpers as tables

pytestmark = pytest.mark.filterwarnings("error")
LARGE, LEPTON, SMALL = scene(2, (192, 256)), scene(2, (120, 160)), scene(12, (24, 32))


def saved(folder, content, name="frame"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def sixty_fourths(celsius):
    return (np.round((celsius + ZERO) * 16) * 4).astype("<u2")


def usb_frames(celsius):
    picture = 0x8000 + np.clip(celsius * 5, 0, 255).astype("<u2")
    return np.concatenate([picture, sixty_fourths(celsius)], axis=-2)


def jpeg(celsius, *segments):
    """A false-colour picture, twice the size of the frame."""
    level = np.kron((celsius - celsius.min()) / (np.ptp(celsius) or 1), np.ones((2, 2)))
    colours = np.stack([level, np.sin(3 * level), 1 - level], axis=-1)
    picture = bytes(imagecodecs.jpeg8_encode(np.ascontiguousarray(255 * colours, np.uint8)))
    added = b"".join(bytes([255, marker]) + (len(body) + 2).to_bytes(2) + body for marker, body in segments)
    return picture[:2] + added + picture[2:]


def p2_pro(celsius, shown):
    header = b"\0\2\0\1IJPEG".ljust(32, b"\0") + struct.pack("<QHHHH", 98304, 0, 256, 384, 8) * 3
    planes = usb_frames(celsius).tobytes() + bytes(98304)
    pieces = [(0xE3, planes[start : start + 65532]) for start in range(0, len(planes), 65532)]
    return jpeg(shown, (0xE2, header), *pieces, (0xE5, struct.pack("<5f", 22, 0.25, 0.9, 0.5, 23)))


@pytest.mark.parametrize("turns", range(4))
@pytest.mark.parametrize("mirror", [1, -1])
def test_a_p2_pro_frame_is_the_way_up_of_its_picture(tmp_path, turns, mirror):
    shown = np.rot90(LARGE[0, :, ::mirror], turns)
    frames, notes = read(saved(tmp_path, p2_pro(LARGE[0], shown)))
    assert_close(frames, [shown], 1 / 32 + 1e-3)
    assert not notes.warnings


def test_a_p2_pro_whose_picture_tells_nothing(tmp_path):
    path = saved(tmp_path, p2_pro(LARGE[0], np.zeros((8, 6))))
    frames, notes = read(path)
    assert_close(frames, [np.rot90(LARGE[0], -1)], 0.04)
    assert "picture-turned" in codes(notes.remarks) and describe(path)["emissivity"] == "0.9"
    assert_close(read(path, turn="left")[0], LARGE[:1], 0.04)
    assert refusal(saved(tmp_path, path.read_bytes()[:150_000])).code == "damaged-file"


def flir_with_picture(celsius, shown, orientation=1):
    block = FlirCamera().block(FlirCamera().counts(celsius + ZERO))
    exif = b"Exif\0\0II*\0" + struct.pack("<IHHHIH6x", 8, 1, 274, 3, 1, orientation)
    return jpeg(shown, (0xE1, exif), (0xE1, b"FLIR\0\1\0\0" + block))


def test_a_flir_jpeg_and_the_way_up_of_its_picture(tmp_path):
    frame = scene()[0]
    assert_close(read(saved(tmp_path, flir_with_picture(frame, frame, 3)))[0], [frame[::-1, ::-1]], 0.01)
    path = saved(tmp_path, flir_with_picture(frame, np.rot90(frame)))
    (warning,) = read(path)[1].warnings
    assert warning.code == "picture-turned" and 'add turn = "left" under' in warning.message
    frames, notes = read(path, turn="left")
    assert_close(frames, [np.rot90(frame)], 0.01)
    assert not notes.warnings


WRITERS = {
    "png": lambda path, frames: path.write_bytes(imagecodecs.png_encode(frames[0])),
    "tiff": lambda path, frames: tifffile.imwrite(path, frames.astype("f4")),
    "npy": np.save,
    "two channels": lambda path, frames: np.save(path, frames.view("u1").reshape(*frames.shape, 2)),
    "text": lambda path, frames: np.savetxt(path, frames[0], "%d", ","),
    "bare": lambda path, frames: path.write_bytes(frames.tobytes()),
}


@pytest.mark.parametrize("container", WRITERS)
@pytest.mark.parametrize("stored", [usb_frames, sixty_fourths])
def test_tc001_frames_whole_or_halved(tmp_path, container, stored):
    WRITERS[container](tmp_path / "frame.npy", stored(LARGE))
    frames, notes = read(tmp_path / "frame.npy")
    assert_close(frames, LARGE[: 1 if container in ("png", "text") else 2], 0.04)
    assert ("rows-dropped" in codes(notes.remarks)) == (stored is usb_frames) and not notes.warnings


@pytest.mark.parametrize("repeated", [True, False])
def test_tc001_frames_after_a_header(tmp_path, repeated):
    header, (first, second) = struct.pack("<4H", 384, 256, 8, 2), usb_frames(LARGE)
    path = saved(tmp_path, header + first.tobytes() + (header if repeated else b"") + second.tobytes())
    assert_close(read(path)[0], LARGE, 0.04)


def test_sixty_fourths_are_taken_only_where_the_sensor_shows(tmp_path):
    np.save(path := tmp_path / "a.npy", sixty_fourths(scene()))
    assert_close(read(path)[0], scene(), 0.04)
    np.save(path, np.round((scene() + ZERO) * 64))
    assert "1/64 K" in refusal(path).cause
    np.save(path, usb_frames(LARGE)[:, :192])
    assert refusal(path).code == "false-colour"


@pytest.mark.parametrize(("mark", "steps"), [(b"\xba\xab", 10), (b"\xca\xac", 16), (b"\xca\xac", 10)])
def test_irg(tmp_path, mark, steps):
    header = struct.pack("<2sHIHH18xII", mark, 128, 960, 24, 40, 9500, 2981500).ljust(128, b"\0")
    content = header + bytes(960) + np.round((scene() + ZERO) * steps).astype("<u2").tobytes()
    assert_close(read(saved(tmp_path, content))[0], scene(), 0.051)
    assert refusal(saved(tmp_path, content[:-9])).code == "damaged-file"


def test_hti_jpegs_with_their_times_and_frost(tmp_path):
    truth, size = scene(2) - 25, struct.pack("<HH", 40, 24)
    for index, frame in enumerate(truth):
        settings = struct.pack("<4x20s20x20s24xI", b"HT-04D", b"2024/11/21-01:06:%d0" % index, 95)
        tenths = np.round(frame * 10).astype("<i2").tobytes()
        saved(tmp_path, 2 * jpeg(frame) + size + tenths + size + bytes(960) + settings, f"{index}.jpg")
    assert_close(read(tmp_path)[0], truth, 0.051)
    assert (read_frames(tmp_path).times[1], describe(tmp_path)["emissivity"]) == (10, "0.95")


def telemetry(is_fine=1):
    words = np.zeros(320, "<u2")
    words[[0, 24, 99, 100, 208, 209]] = 14, 30613, 8192, 29515, 1, is_fine
    return words


def tjsn(stored, time, is_fine=1):
    parts = {"radiometric": stored.astype("<u2"), "telemetry": telemetry(is_fine)[:240]}
    content = {key: base64.b64encode(words.tobytes()).decode() for key, words in parts.items()}
    return json.dumps({"metadata": {"Camera": "tCam", "Date": "2/4/21", "Time": time}} | content)


def test_tcam(tmp_path):
    texts = map(tjsn, centikelvin(LEPTON), ("9:59:59.900", "10:00:00.15"))
    path = saved(tmp_path, "\x03".join([*texts, '{"video_info": {}}']))
    assert_close(read(path)[0], LEPTON)
    assert read_frames(path).times[1] == pytest.approx(0.115)
    assert_close(read(saved(tmp_path, tjsn(np.round((LEPTON[0] + ZERO) * 10), "", 0)))[0], LEPTON[:1], 0.051)
    assert refusal(saved(tmp_path, tjsn(LEPTON[0], ""))).code == "false-colour"


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("words", [telemetry(), np.random.default_rng(0).integers(0, 2**16, 320)])
def test_rows_of_telemetry_are_dropped(tmp_path, order, words):
    np.save(tmp_path / "a.npy", np.vstack([words.reshape(2, 160), centikelvin(LEPTON[0])][::order]))
    assert_close(read(tmp_path / "a.npy")[0], LEPTON[:1])


def test_an_image_of_that_size_keeps_its_rows(tmp_path):
    np.save(tmp_path / "a.npy", centikelvin(scene(1, (122, 160))))
    assert read_frames(tmp_path / "a.npy").shape == (122, 160)


@pytest.mark.parametrize(
    "line", ["{1}", "2024-08-13 19:40:{0:02},{1}", "13.08.2024,19:40:{0:02},{1},", "{0}000,{1}", "{1},31.5"]
)
def test_one_frame_to_a_line(tmp_path, line):
    rows = grid_text(SMALL.reshape(12, -1)).splitlines()
    path = saved(tmp_path, "".join(line.format(2 * n, row) + "\n" for n, row in enumerate(rows)))
    assert is_camera_file(path)
    assert_close(read(path)[0], SMALL)
    assert ":" not in line or read_frames(path).times[-1] == 22
    frames, notes = read(saved(tmp_path, path.read_text()[:-900]))
    assert len(frames) == 11 and codes(notes.warnings) == {"recording-cut-off"}


@pytest.mark.parametrize("frames", [SMALL[:2], SMALL, scene(5, (30, 44))])
def test_frames_one_under_another(tmp_path, frames):
    found, notes = read(saved(tmp_path, grid_text(np.vstack(frames))))
    assert_close(found, frames)
    assert "frame-axis" in codes(notes.remarks)


def test_a_log_of_frames_that_breaks_off(tmp_path):
    frames, notes = read(saved(tmp_path, grid_text(np.vstack(SMALL)[:-7])))
    assert len(frames) == 11 and codes(notes.warnings) == {"recording-cut-off"}


@pytest.mark.parametrize("image", [scene(1, (32, 120))[0].T, scene(1, (120, 32))[0], scene(1, (12, 768))[0]])
def test_a_narrow_image_is_one_frame(tmp_path, image):
    assert_close(read(saved(tmp_path, grid_text(image)))[0], [image])


def test_a_stated_frame_height(tmp_path):
    assert_close(read(saved(tmp_path, grid_text(np.vstack(scene(2)))), frame_height=24)[0], scene(2))


def test_the_sheet_that_holds_the_image(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([22.1, 40.3, 27.7])
    for name, frame in zip(("old", "image", "later"), scene(3), strict=True):
        sheet = book.create_sheet(name)
        for row in frame:
            sheet.append(list(row))
    book["old"].sheet_state = "hidden"
    book.save(path := tmp_path / "a.xlsx")
    frames, notes = read(path)
    assert_close(frames, scene(3)[1:2])
    assert codes(notes.warnings) == {"several-recordings"}
    assert_close(read(path, dataset="later")[0], scene(3)[2:])


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (struct.pack("<2sI4xIIii", b"BM", 102, 54, 40, 4, 4).ljust(140, b"\1"), "UNI-T"),
        (jpeg(np.zeros((4, 4)), (0xE1, b"Exif\0\0DJI"), (0xE3, bytes(99))), "DJI"),
        (np.arange(7800, 9000, dtype=">u2").tobytes(), "binary"),
        ("HdSize auto\nEuRaw EU\nDATA\n", "side file"),
        (",".join(["1.25"] * 40), "one line"),
    ],
    ids=lambda its: its[:9] if isinstance(its, str) else "",
)
def test_what_cannot_be_read_is_named(tmp_path, content, words):
    path = saved(tmp_path, content)
    assert words in refusal(path).cause
    assert is_camera_file(path) or words in tables.refusal(path, tables.TIME).cause


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes")
def test_a_pipe_is_never_opened(tmp_path):
    os.mkfifo(pipe := tmp_path / "frame_1.tif")
    assert not is_camera_file(pipe) and not is_line_export(pipe)
    assert (refusal(pipe).code, refusal(tmp_path).code) == ("cannot-read", "no-frames")
    assert tables.refusal(pipe, tables.TIME).code == "not-a-table"


@pytest.mark.parametrize(
    ("key", "stored", "right"),
    [
        ("reflected_temperature", 571.3, "22 degC"),
        ("reflected_temperature", 22.0, "22 degC"),
        ("emissivity", 0.1, 0.95),
        ("distance", 50.0, "0.5 m"),
    ],
)
def test_a_stored_setting_is_questioned_by_name(tmp_path, key, stored, right):
    camera = FlirCamera(replace(RADIOMETRY, **{key: stored}))
    path = saved(tmp_path, camera.block(FlirCamera().counts(scene()[0] + ZERO)))
    (warning,) = read(path)[1].warnings
    assert warning.code == "stored-setting" and key in warning.message
    frames, notes = read(path, **{key: right})
    assert_close(frames, scene(), 0.01)
    assert not notes.warnings


def test_a_setting_in_the_header_of_an_export_is_questioned(tmp_path):
    text = "Parameters:,Emissivity:,0.95\n,Refl. temp.:,298 °C\n\n" + grid_text(scene()[0])
    assert codes(read(saved(tmp_path, text))[1].warnings) == {"stored-setting"}


def test_hdf5_fill_values_and_origin(tmp_path):
    stored, truth = np.round(scene()[0] * 100).astype("i2"), scene()
    stored[0, 0], truth[0, 0, 0] = -999, np.nan
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["T"] = stored
        file["T"].attrs.update({"scale_factor": 0.01, "_FillValue": -999, "DISPLAY_ORIGIN": "LL"})
    assert_close(read(tmp_path / "a.h5")[0], truth[:, ::-1])


@pytest.mark.parametrize(
    ("name", "shape", "coldest", "hottest"),
    [
        ("p2pro_app.jpg", (1, 256, 192), 24.16, 27.73),
        ("tc001_redux.raw", (1, 192, 256), 16.04, 44.54),
        ("vevor_sc240m.irg", (1, 240, 180), 19.35, 141.95),
        ("hti_p1.jpg", (1, 160, 120), 13.3, 27.9),
        ("lepton_tcam.tjsn", (1, 120, 160), 2.08, 65.48),
        ("mlx90640_rows.csv", (2, 24, 32), 24.82, 31.52),
    ],
)
def test_real_files(shared, name, shape, coldest, hottest):
    frames, notes = read(shared / "real/camera/low_cost" / name)
    assert frames.shape == shape and not notes.warnings and "picture-turned" not in codes(notes.remarks)
    assert (frames.min(), frames.max()) == pytest.approx((coldest, hottest), abs=0.006)


def test_a_real_lepton_agrees_with_its_spot_meter(shared):
    frames, _ = read(shared / "real/camera/low_cost/lepton_tcam.tjsn")
    assert frames[0, 59:61, 70:72].mean() == pytest.approx(294.87 - ZERO, abs=0.01)


def test_a_header_that_numbers_the_pixels_is_no_frame(tmp_path):
    assert_close(read(saved(tmp_path, grid_text([range(768), *SMALL.reshape(12, -1)])))[0], SMALL)


@pytest.mark.parametrize("factor", [0.5, 2])
@pytest.mark.parametrize("name", ["_PERIODIC", "_JUDGED_FRAMES", "_FEWEST_ROWS"])
def test_a_tuning_value_does_not_change_the_frames(tmp_path, monkeypatch, name, factor):
    usual = getattr(sensor_logs, name)
    monkeypatch.setattr(sensor_logs, name, type(usual)(factor * usual))
    for lines in (np.vstack(SMALL), SMALL.reshape(12, -1)):
        assert_close(read(saved(tmp_path, grid_text(lines)))[0], SMALL)
