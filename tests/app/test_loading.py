"""Data never silently comes from the wrong place."""

import pytest

import irwire
from irwire.analysis.failures import explain
from irwire.analysis.source import read_source
from irwire.core.stats.repeats import combine_outcomes
from tests.app.helpers import conductivity, experiment
from tests.app.toy import METHOD
from tests.conftest import ROOT

REPEATS = '[[repeats]]\ndata = "data.csv"\n[[repeats]]\ndata = "b.csv"\n'


def run(path, **options):
    return irwire.run(path, method=METHOD, **options)


def refusal(path, **options):
    with pytest.raises(irwire.IrwireError) as caught:
        run(path, **options)
    return str(caught.value)


def test_fixed_words_may_be_in_any_letter_case():
    sample = ROOT / "sample_data" / "three-omega"
    words = {
        "method": "Three-Omega",
        "drive": {"amplitudes": "RMS "},
        "stages": {"fit": {"model": "Non-Linear"}},
    }
    assert irwire.run(sample, settings=words).results == irwire.run(sample).results


@pytest.mark.parametrize(
    ("settings", "hint"),
    [
        ({"diameter_correction": True}, r"belongs under \[surroundings\]\."),
        ({"camera": {"data": "frames"}}, r"belongs above the first table or under \[\[repeats\]\]"),
    ],
)
def test_a_key_in_the_wrong_table_is_shown_its_place(settings, hint):
    with pytest.raises(irwire.IrwireError, match=hint):
        irwire.run(ROOT / "sample_data" / "fin", settings=settings)


def test_folder_and_file_give_the_same_result(tmp_path):
    folder = experiment(tmp_path / "run 1.5")
    assert run(folder) == run(folder / "experiment.toml")
    assert (run(folder).name, conductivity(run(folder))) == ("run 1.5", 2)
    assert [file.path for file in run(folder).inputs] == ["experiment.toml", "data.csv"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("name", ["Experiment.TOML", "experiment.toml.txt"])
def test_file_saved_by_notepad(tmp_path, encoding, name):
    (experiment(tmp_path) / "experiment.toml").unlink()
    text = 'method = "toy"\r\nname = "Chauffé"\r\ndata = ".\\\\data.csv"\r\ntemperature = "25 ± 1 °C"\r\n'
    (tmp_path / name).write_bytes(text.encode(encoding))
    result = run(tmp_path)
    assert (result.name, result.temperature, conductivity(result)) == ("Chauffé", pytest.approx(298.15), 2)


@pytest.mark.parametrize(
    "keys", [{}, {"data": None}, {"data": None, "tables": '[[views]]\ndata = "data.csv"'}], ids=str
)
def test_shared_config_reads_the_folders_data_and_its_own_profile(tmp_path, keys):
    config = experiment(tmp_path / "shared", "100", profile="profile.txt", **keys) / "experiment.toml"
    (tmp_path / "shared" / "profile.txt").write_text("9")
    assert conductivity(run(experiment(tmp_path / "a", "7"), config=config)) == 8


def test_shared_config_reads_the_folders_repeats(tmp_path):
    config = experiment(tmp_path, "100", data=None, tables=REPEATS) / "experiment.toml"
    (tmp_path / "b.csv").write_text("100")
    folder = experiment(tmp_path / "a", "7")
    assert "'b.csv', which is not in this folder" in refusal(folder, config=config)
    (folder / "b.csv").write_text("9")
    assert conductivity(run(folder, config=config)) == 8


def test_config_may_spell_out_the_way_into_the_folder_but_not_into_another(tmp_path):
    config = experiment(tmp_path, "100", data="a/data.csv") / "experiment.toml"
    assert conductivity(run(experiment(tmp_path / "a", "7"), config=config)) == 7
    assert "not-found" in refusal(experiment(tmp_path / "b", "8"), config=config)


def test_data_that_could_mean_two_files_is_refused(tmp_path):
    config = experiment(tmp_path / "a", "7") / "experiment.toml"
    assert "could mean" in refusal(experiment(tmp_path, "8"), config=config)
    assert "both experiment files" in refusal(tmp_path / "experiment.toml", config=config)


@pytest.mark.parametrize(
    "keys",
    [{}, {"data": None, "tables": REPEATS}, {"data": None, "tables": '[[views]]\ndata = "data.csv"'}],
    ids=str,
)
def test_one_recording_replaces_all_the_data_that_the_file_names(tmp_path, keys):
    (experiment(tmp_path, "100", name="other", **keys) / "b.csv").write_text("5")
    result = run(tmp_path / "b.csv")
    assert (conductivity(result), result.name) == (5, "b")
    assert [remark.code for remark in result.remarks] == ["one-recording"]


def test_settings_under_another_name_are_pointed_out(tmp_path):
    (experiment(tmp_path) / "experiment.toml").rename(tmp_path / "mine.toml")
    assert "mine.toml was not read" in run(tmp_path, settings={"data": "data.csv"}).remarks[0].message


def test_repeats_are_combined_and_keep_their_notes_apart(tmp_path):
    (experiment(tmp_path, "4 6", data=None, tables=REPEATS, trouble="warn") / "b.csv").write_text("-45 55.02")
    result = run(tmp_path)
    assert conductivity(result) == pytest.approx(5.005)
    assert [warning.message for warning in result.warnings] == [
        "In every repeat: Look at numbers.",
        "In repeat 2 (b.csv): They spread widely.",
    ]
    assert [chart.name for chart in result.charts] == ["fit-repeat-1", "fit-repeat-2"]
    assert len({sheet.name for sheet in result.sheets}) == 2
    (tmp_path / "b.csv").write_text("oops")
    assert "In repeat 2 (b.csv)" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"tables": REPEATS}, "both 'data' and [[repeats]]"),
        ({"data": None, "tables": REPEATS + '[[views]]\ndata = "data.csv"'}, "both [[views]] and"),
        ({"tables": '[[views]]\ndata = "data.csv"'}, "both 'data' and [[views]]"),
        ({"data": None, "tables": REPEATS.replace("b.csv", "./data.csv")}, "name the same data"),
        ({"format": 2}, "newer-format"),
        ({"method": 3}, "names no method"),
        ({"method": "fin"}, "for the method 'toy'"),
        ({"tables": "[stages.fitt]"}, "Did you mean 'fit'?"),
    ],
)
def test_unclear_files_are_refused(tmp_path, keys, words):
    message = refusal(experiment(tmp_path, **keys))
    assert words in message
    assert "experiment.toml" in message


def test_repeats_are_not_excused_by_the_standard_that_they_share():
    standard = irwire.stated("standard", irwire.Quantity(1.0, 0.05))
    found = {
        k: irwire.estimate(standard * (k + irwire.effect("noise", 0.5, random=True)), "W/m/K")
        for k in (90, 100, 110)
    }
    outcomes = {str(k): irwire.Outcome(results={"conductivity": each}) for k, each in found.items()}
    mean = combine_outcomes(outcomes, notes := irwire.Notes()).results["conductivity"]
    assert (mean.value, [warning.code for warning in notes.warnings]) == (100, ["repeats-disagree"])


def test_repeats_of_other_wires_are_refused():
    outcomes = {
        name: irwire.Outcome(wires=(irwire.WireResult(name=name, role="test", results={}),)) for name in "ab"
    }
    with pytest.raises(irwire.IrwireError) as problem:
        combine_outcomes(outcomes, irwire.Notes())
    assert problem.value.code == "repeats-differ"


def test_a_settings_file_under_another_name_is_mentioned(tmp_path):
    (tmp_path / "mine.toml").write_text('method = "joule"')
    assert [note.code for note in read_source(tmp_path).remarks] == ["settings-not-used"]


@pytest.mark.parametrize(
    ("problem", "code", "words"),
    [
        (OSError(5, "Input/output error", "disk"), "system-error", "disk: Input/output error"),
        (
            ImportError("libGL.so.1: cannot open shared object file"),
            "missing-extra",
            "opencv-python-headless",
        ),
    ],
)
def test_faults_of_the_machine_are_explained(problem, code, words):
    assert explain(problem).code == code
    assert words in str(explain(problem))
