"""`irwire watch`, with a camera or a logger that writes whenever the command pauses."""

import json
import shutil
from types import SimpleNamespace

import pytest

import irwire
from irwire.cli import watch as command
from irwire.watch import arrivals, watcher
from tests.conftest import ROOT

FIN, JOULE = ROOT / "sample_data" / "fin", ROOT / "sample_data" / "joule"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "bench").mkdir()
    return tmp_path / "bench"


@pytest.fixture
def meanwhile(monkeypatch):
    """Takes one step of a generator at each pause, and presses Ctrl-C when it has none left."""

    def during_pauses(steps):
        def pause(seconds):
            if next(steps, "end") == "end":
                raise KeyboardInterrupt

        monkeypatch.setattr(command, "time", SimpleNamespace(sleep=pause, strftime=lambda _: "12:00:00"))

    return during_pauses


def camera(folder, counts):
    """After each of `counts` frames, the next is half written."""
    for count in counts:
        for number in range(1, count + 1):
            shutil.copy2(FIN / f"frame_{number}.tif", folder)
        (folder / f"frame_{count + 1}.tif").write_bytes((FIN / f"frame_{count + 1}.tif").read_bytes()[:6000])
        yield


def saved(folder):
    return irwire.load_result(folder.parent / "irwire-results" / "bench")


def test_it_waits_through_half_written_frames_and_ends_when_they_suffice(cli, folder, meanwhile):
    shutil.copy(FIN / "experiment.toml", folder)
    meanwhile(camera(folder, [0, 3, 23]))
    ran = cli("watch", folder, "--no-report")
    lines = [line for line in ran.err.splitlines() if line.startswith("12:00:00")]
    assert ran.status == 0
    assert "0 frames. Keep recording" in lines[0]
    assert "3 frames." in lines[-2]
    assert "Keep recording" in lines[-2]
    assert "23 frames. stainless steel: conductivity 1" in lines[-1]
    assert "You may stop" in lines[-1]

    (folder / "frame_24.tif").unlink()
    result, usual = saved(folder), irwire.run(folder)
    assert (result.wires, result.warnings, result.inputs) == (usual.wires, (), usual.inputs)
    assert result.wire("stainless steel").results["conductivity"].value == pytest.approx(16.0, rel=0.01)
    assert result.remarks[-1].code == "watch-ended"
    assert "frame_24.tif" in result.remarks[-1].message


def test_ctrl_c_saves_the_result_so_far_with_its_warning(cli, folder, meanwhile):
    # Without the frames' times, nothing but the steady state can give a conductivity.
    text = (FIN / "experiment.toml").read_text("utf-8").replace('frame_interval = "15 s"', "")
    (folder / "experiment.toml").write_text(text, "utf-8")
    meanwhile(camera(folder, [6]))
    ran = cli("watch", folder, "--json", "--no-report")
    assert ran.status == 0
    assert "frames more: the readings are still changing" in ran.err
    assert "not-steady" in [warning["code"] for warning in json.loads(ran.out)["warnings"]]
    assert "after 6 frames: it was interrupted" in saved(folder).remarks[-1].message


def test_ctrl_c_before_any_result_says_why_there_is_none(cli, folder, meanwhile):
    meanwhile(iter([]))
    ran = cli("watch", folder)
    assert ran.status == 1
    assert "Error [no-frames]" in ran.err


def test_it_follows_a_logger_to_a_stated_precision(cli, folder, meanwhile):
    shutil.copy(JOULE / "experiment.toml", folder)
    log = (JOULE / "log.csv").read_bytes()

    def logger():
        for end in range(7, len(log), len(log) // 12):  # mostly in the middle of a row
            (folder / "log.csv").write_bytes(log[:end])
            yield

    meanwhile(logger())
    ran = cli("watch", folder, "--precision", "2.5 %", "--no-report")
    found = saved(folder).results["conductivity"]
    assert "You may stop: the uncertainty is within ± 2.5 %" in ran.err
    assert found.value == pytest.approx(71.6, rel=0.003)
    assert 2 * found.u / found.value <= 0.025
    assert (folder / "log.csv").stat().st_size < 0.9 * len(log)


def test_it_ends_when_the_data_have(cli, folder, meanwhile, monkeypatch):
    for module in (arrivals, watcher):
        monkeypatch.setattr(module, "LONG_SILENCE", 0.0)
    shutil.copy(JOULE / "experiment.toml", folder)
    (folder / "log.csv").write_text("".join((JOULE / "log.csv").read_text().splitlines(True)[:770]))
    meanwhile(iter([]))
    assert cli("watch", folder, "--no-report").status == 0
    assert "no data came for" in saved(folder).remarks[-1].message


@pytest.mark.parametrize("precision", ["2", "0.02", "2 mm", "-1 %"])
def test_a_precision_is_a_percentage(cli, folder, precision):
    assert cli("watch", folder, "--precision", precision).status == 2


def test_a_faulty_experiment_file_is_refused_at_once(cli, folder):
    (folder / "experiment.toml").write_text('method = "fin"\ndiameter = 3\n')
    assert "Error [bad-settings]" in cli("watch", folder).err
