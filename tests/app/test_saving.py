"""Whatever goes wrong, a folder holds one whole result, and no input is touched."""

import errno
import os
import shutil
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
from typer.testing import CliRunner

import irwire
from irwire.cli import app
from irwire.cli.analyse import show_refusal
from irwire.report import manifest
from tests.app.helpers import ROOT, TOY, conductivity, contents, experiment, process
from tests.app.toy import METHOD

HIDDEN = (".irwire-files", ".irwire-lock")


def toy(folder, *numbers, **keys):
    return irwire.run(experiment(folder, *numbers, **keys), method=METHOD)


@pytest.fixture
def out(tmp_path):
    toy(tmp_path / "first", label="earlier").save(tmp_path / "out", report=False)
    (tmp_path / "out" / "my notes.txt").write_text("mine")
    return tmp_path / "out"


@pytest.fixture
def later(tmp_path):
    return toy(tmp_path / "first", "9", label="later")


def test_files_of_the_earlier_result_go_and_the_users_stay(out, later):
    later.save(out)
    assert {"report.html", "fit.png", "fit.svg", "budget.png"} < set(contents(out))
    later.save(out, report=False)
    assert set(contents(out)) == {*HIDDEN, "result.json", "later.csv", "my notes.txt"}


@pytest.mark.parametrize(
    "problem", [OSError(errno.EACCES, "Permission denied"), KeyboardInterrupt()], ids=repr
)
@pytest.mark.parametrize(("owner", "name", "calls"), [(os, "fsync", 3), (Path, "replace", 6)])
def test_failure_at_any_step_leaves_the_earlier_result(out, later, monkeypatch, problem, owner, name, calls):
    before, real = contents(out), getattr(owner, name)
    for failing in range(calls):
        count = iter(range(100))

        def sometimes(*arguments, count=count, failing=failing):
            if next(count) == failing:
                raise problem
            return real(*arguments)

        monkeypatch.setattr(owner, name, sometimes)
        with pytest.raises(irwire.IrwireError if isinstance(problem, OSError) else KeyboardInterrupt):
            later.save(out, report=False)
        assert contents(out) == before


def test_ctrl_c_waits_until_the_new_result_is_whole(out, later, monkeypatch):
    real = Path.replace

    def interrupted(origin, target):
        signal.raise_signal(signal.SIGINT)
        return real(origin, target)

    monkeypatch.setattr(Path, "replace", interrupted)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        later.save(out, report=False)
    signal.signal(signal.SIGINT, handler)
    assert conductivity(irwire.load_result(out)) == 9
    assert set(contents(out)) == {*HIDDEN, "result.json", "later.csv", "my notes.txt"}


def test_disk_that_takes_no_more(out, tmp_path):
    resource = pytest.importorskip("resource")
    before = contents(out)
    done = process(
        *("run", experiment(tmp_path / "first", "9"), "--pipeline", TOY, "--no-report", "--out", out),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert (done.returncode, done.stdout, contents(out)) == (1, b"", before)
    assert b"[cannot-write]" in done.stderr
    assert b"is from an earlier run" in done.stderr


def test_read_only_folder(out, later, monkeypatch):
    def refuse(*arguments, **options):
        raise PermissionError(errno.EACCES, "Permission denied")

    before = contents(out)
    out.chmod(0o555)
    if os.access(out, os.W_OK):  # permissions do not hold the superuser back
        monkeypatch.setattr(os, "mkdir", refuse)
    with pytest.raises(irwire.IrwireError, match=r"cannot-write.*Permission denied"):
        later.save(out, report=False)
    out.chmod(0o755)
    assert contents(out) == before


@pytest.mark.parametrize("keys", [{"label": "data"}, {"data": "."}], ids=["same name", "folder of records"])
def test_results_never_replace_or_join_the_data(tmp_path, keys):
    result = toy(tmp_path, **keys)
    before = contents(tmp_path)
    with pytest.raises(irwire.IrwireError, match="would-overwrite"):
        result.save(tmp_path, report=False)
    assert contents(tmp_path) == before


def test_a_strangers_file_is_not_replaced(out, later):
    (out / "later.csv").write_text("mine")
    with pytest.raises(irwire.IrwireError, match="did not write"):
        later.save(out, report=False)


def test_an_earlier_sheet_that_became_the_input_stays(out):
    (out / "earlier.csv").write_text("4")
    irwire.run(out / "earlier.csv", method=METHOD).save(out, report=False)
    assert (out / "earlier.csv").read_text() == "4"


def test_a_doctored_list_of_files_deletes_nothing_outside(out, later, tmp_path):
    (out / ".irwire-files").write_text('{"files": ["../first/data.csv", "result.json"], "stamp": null}')
    with suppress(irwire.IrwireError):
        later.save(out, report=False)
    assert (tmp_path / "first" / "data.csv").exists()


@pytest.mark.parametrize("own", ["result.json", "summary.csv"])
def test_the_name_of_a_users_file_does_not_turn_the_guard_off(tmp_path, later, own):
    (out := tmp_path / "mine").mkdir()
    for name in (own, "later.csv"):
        (out / name).write_text("mine")
    before = contents(out)
    with pytest.raises(irwire.IrwireError, match="would-overwrite"):
        later.save(out, report=False) if own == "result.json" else irwire.run_batch(
            tmp_path / "first", out, jobs=1, pipeline=TOY, report=False
        )
    assert before.items() <= contents(out).items()


def test_a_file_that_the_user_edited_is_the_users(out, later):
    (out / "earlier.csv").write_text("my own sums")
    later.save(out, report=False)
    assert (out / "earlier.csv").read_text() == "my own sums"
    (out / "later.csv").write_text("more sums")
    with pytest.raises(irwire.IrwireError, match="was changed after"):
        later.save(out, report=False)


def test_another_experiments_result_is_kept_and_the_user_told_where(tmp_path, caplog):
    out = tmp_path / "out"
    for day, number in (("mon", "1"), ("tue", "2"), ("mon", "3"), ("tue", "4")):
        toy(tmp_path / day / "run1", number).save(out, report=False)
    kept = {
        place.name: conductivity(irwire.load_result(place)) for place in (out / "earlier-results").iterdir()
    }
    assert (conductivity(irwire.load_result(out)), kept) == (4, {"mon-run1": 3, "tue-run1": 2})
    assert f"kept in {out / 'earlier-results' / 'mon-run1'}" in caplog.messages[0]


def test_runs_that_save_at_once_take_turns(tmp_path):
    results = [toy(tmp_path / "data", str(number), label=f"sheet {number}") for number in range(1, 9)]
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda result: result.save(tmp_path / "out", report=False), results * 3))
    last = round(conductivity(irwire.load_result(tmp_path / "out")))
    assert [path.stem[-1] for path in (tmp_path / "out").glob("*.csv")] == [str(last)]


def test_a_refusals_picture_is_written_and_goes_with_the_next_result(out, later):
    picture = irwire.Chart("seen", "", (irwire.Panel("x", "y", (irwire.Series([1], [1], "1", "text"),)),))
    problem = irwire.IrwireError("wire-count", "Two.", "Choose.", picture=picture, to_paste="[[wires]]")
    show_refusal(problem, out)
    assert (out / "refusal" / "seen.png").read_bytes().startswith(b"\x89PNG")
    assert problem.__notes__[0].endswith("seen.png")
    assert problem.__notes__[-1] == "[[wires]]"
    later.save(out, report=False)
    assert not (out / "refusal").exists()


def test_a_calibration_replaces_neither_a_users_figure_nor_another_wires_profile(tmp_path):
    def calibrate(name):
        shutil.copy(ROOT / "calibration" / "resistance" / "bath.csv", tmp_path / name)
        return CliRunner().invoke(
            app, ["calibrate", "resistance", str(tmp_path / name), "--out", str(tmp_path)]
        )

    assert (calibrate("a.csv").exit_code, calibrate("b.csv").exit_code) == (0, 0)
    assert irwire.ResistanceProfile.load(tmp_path / "resistance-earlier-1.toml").data == "a.csv"
    (tmp_path / "resistance-plot.png").write_text("mine")
    assert calibrate("b.csv").exception.code == "would-overwrite"


def test_each_earlier_file_is_hashed_once(out, later, monkeypatch):
    hashed, digest = [], manifest.digest
    monkeypatch.setattr(manifest, "digest", lambda content: hashed.append(content) or digest(content))
    earlier = [(out / name).read_bytes() for name in ("result.json", "earlier.csv")]
    later.save(out, report=False)
    assert sorted(hashed) == sorted(earlier)
