"""A value that names another experiment, or its stored result."""

import os
import shutil
import subprocess
from unittest.mock import Mock

import pytest

import irwire
from irwire.analysis.chain import follow_links
from irwire.analysis.source import read_source
from tests.app.helpers import IRWIRE, ROOT, TOY, conductivity, experiment


def run(folder):
    return irwire.run(folder, pipeline=TOY)


def codes(result):
    return [warning.code for warning in result.warnings]


def batch(root):
    entries = irwire.run_batch(root / "data", root / "out", pipeline=TOY, jobs=1, report=False)
    return {e.name: (e.error.code if e.error else conductivity(e.result), e.reused) for e in entries}


@pytest.mark.parametrize("named", ["../2 ref", "..\\2 ref\\experiment.toml", "../out/result.json"])
def test_the_value_and_its_uncertainty_carry_over(tmp_path, named):
    run(experiment(tmp_path / "2 ref", "5", temperature="25 degC")).save(tmp_path / "out", report=False)
    result = run(experiment(tmp_path / "user", "3", conductivity=named))
    found = result.results["conductivity"]
    assert (found.value, found.u, codes(result)) == (pytest.approx(15), pytest.approx(0.3), [])
    (note,) = (note for note in result.remarks if note.code == "value-carried")
    assert f"5.00 ± 0.20 W/m/K (k = 2), from '{named}': Toy method, at 25" in note.message


def test_doubts_upstream_are_passed_on(tmp_path):
    reference = experiment(tmp_path / "ref", "5", temperature="400 degC", trouble="warn")
    run(reference).save(tmp_path / "out", report=False)
    (reference / "data.csv").write_text("6")
    result = run(experiment(tmp_path / "user", conductivity="../out/result.json"))
    assert codes(result) == ["upstream-warning", "upstream-temperature", "upstream-stale"]
    assert "[poor-fit] Look at numbers." in result.warnings[0].message


def test_a_wire_of_a_fin_experiment_is_a_secondary_standard(tmp_path):
    stored = shutil.copy(ROOT / "tests/promises/format_1/fin/result.json", tmp_path)
    (test,) = (wire for wire in irwire.load_result(stored).wires if wire.role == "test")
    result = run(experiment(tmp_path / "user", "1", conductivity="../result.json"))
    assert conductivity(result) == pytest.approx(test.results["conductivity"].value)
    assert "secondary-standard" in codes(result)
    with pytest.raises(irwire.IrwireError, match=f'Say which.*wire = "{test.name}"'):
        run(experiment(tmp_path / "user", tables='conductivity = { from = "../result.json", wire = "tin" }'))


@pytest.mark.parametrize(
    ("upstream", "named", "code", "words"),
    [
        ({}, "../absent", "not-found", "is to come from '../absent'"),
        ({}, "..", "not-found", "no experiment.toml"),
        ({"numbers": "x"}, "../ref", "bad-numbers", "gives no result"),
        ({"trouble": "undetermined"}, "../ref", "bad-settings", "side loss is everything"),
        ({"conductivity": "../user"}, "../ref", "chain-cycle", "user → ref → user"),
        ({}, ".", "chain-cycle", "user → user"),
        ({}, "45 W/m", "bad-settings", "cannot be converted"),
    ],
)
def test_refusals(tmp_path, upstream, named, code, words):
    experiment(tmp_path / "ref", **upstream)
    with pytest.raises(irwire.IrwireError, match=words) as refusal:
        run(experiment(tmp_path / "user", conductivity=named))
    assert refusal.value.code == code


def test_an_experiment_may_not_feed_on_its_own_result(tmp_path):
    run(experiment(tmp_path / "a")).save(tmp_path / "out", report=False)
    with pytest.raises(irwire.IrwireError, match="chain-cycle"):
        run(experiment(tmp_path / "a", conductivity="../out/result.json"))


@pytest.fixture
def campaign(tmp_path):
    experiment(tmp_path / "data" / "a", "2", conductivity="../../out/b/result.json")
    experiment(tmp_path / "data" / "b", "3", conductivity="../c")
    (experiment(tmp_path / "data" / "c", data="records") / "records").mkdir()
    (tmp_path / "data" / "c" / "records" / "1.csv").write_text("5")
    return tmp_path


def test_a_batch_runs_in_order_and_redoes_what_is_stale(campaign):
    assert batch(campaign) == {"a": (30, False), "b": (15, False), "c": (5, False)}
    assert batch(campaign) == {"a": (30, True), "b": (15, True), "c": (5, True)}
    (campaign / "data" / "c" / "records" / "2.csv").write_text("7")
    assert batch(campaign) == {"a": (36, False), "b": (18, False), "c": (6, False)}
    experiment(campaign / "data" / "c", conductivity="../../out/a/result.json")
    assert set(batch(campaign).values()) == {("chain-cycle", False)}


@pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")
def test_make_runs_in_order(campaign):
    shutil.copy(ROOT / "pipelines" / "Makefile", campaign)
    command = [
        "make",
        "-j3",
        "DATA=data",
        "OUT=out",
        f"PIPELINE={TOY}",
        f"IRWIRE={IRWIRE}",
        "out/a/result.json",
    ]
    subprocess.run(
        command,
        cwd=campaign,
        env=os.environ | {"MAKEFLAGS": ""},
        capture_output=True,
        timeout=120,
        check=True,
    )
    assert conductivity(irwire.load_result(campaign / "out" / "a")) == 30


def test_an_experiment_that_two_keys_name_is_analysed_once(tmp_path):
    record = run(experiment(tmp_path / "ref", "5"))
    tables = 'conductivity = "../ref"\n[leads]\nconductivity = "../ref"'
    analyse = Mock(return_value=(record, []))
    source, _ = follow_links(
        read_source(experiment(tmp_path / "user", tables=tables)), analyse, irwire.Notes()
    )
    assert analyse.call_count == 1
    assert source.content["conductivity"] == source.content["leads"]["conductivity"] != "../ref"
