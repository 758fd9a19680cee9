"""Flash experiments as files: their columns, repeats, and the reference shot."""

import numpy as np
import pytest

import irwire
from irwire.simulate import write_experiment
from tests.reference.shots import DIFFUSIVITY, Trial, codes

TRIAL = Trial(points=600, noise=0.002, pulse=1e-3)
SAMPLE = '[sample]\nthickness = "2 mm"\ndiameter = "12.7 mm"\n'


def written(folder, header="time (s),signal", row="{t},{s}", toml=SAMPLE, name="shot.csv", seed=0, scale=1):
    shot = TRIAL.shot(seed)
    rows = [row.format(t=t * scale, ms=1e3 * t, s=s) for t, s in zip(shot.time, shot.signal, strict=True)]
    (folder / name).write_text("\n".join([header, *rows, ""]), "utf-8")
    top = "" if "[[repeats]]" in toml else 'data = "shot.csv"\n'
    (folder / "experiment.toml").write_text(f'method = "flash"\n{top}{toml}', "utf-8")
    return folder


def refusal(folder):
    with pytest.raises(irwire.IrwireError) as caught:
        irwire.run(folder)
    return caught.value


@pytest.mark.parametrize(
    ("header", "row", "columns"),
    [
        ("time (ms),detector (mV)", "{ms},{s}", ""),
        ("t (s),T (°C)", "{t},{s}", ""),
        ("time (s),counts", "{t},{s}", ""),
        ("time (s),IR (a.u.)", "{t},{s}", ""),
        ("time (s),temperature (K),laser (V)", "{t},{s},0", ""),
        ("time (s),furnace temperature (degC),signal (V)", "{t},500,{s}", ""),
        (
            "#Shot_data\n#Thickness_RT/mm,2.0\n#Sample_temperature/°C,25\n\n#Time/ms,Detector/V",
            "{ms},{s}",
            "",
        ),
        ("A title\nTime [ms];Signal [V]", "{ms};{s}", ""),
        ("25.1", "{t} {s}", 'time = { column = 1, unit = "s" }'),
        ("25.1", "{ms}\t{s}\t0.2", 'time = { column = 1, unit = "ms" }\nsignal = { column = 2 }'),
        ("time (s),a (V),b (V)", "{t},1,{s}", 'signal = "b (V)"'),
        ("time (s),a,b", "{t},1,{s}", 'signal = { column = 3, unit = "arbitrary" }'),
    ],
)
def test_a_signal_in_any_unit_or_none(tmp_path, header, row, columns):
    result = irwire.run(written(tmp_path, header, row, f"{SAMPLE}[columns]\n{columns}"))
    assert (result.results["diffusivity"].value, result.warnings) == (pytest.approx(DIFFUSIVITY, 0.005), ())


@pytest.mark.parametrize(
    ("changes", "code", "words"),
    [
        ({"header": "time,signal"}, "missing-unit", "[columns]"),
        ({"header": "time (s),a,b", "row": "{t},{s},{s}1"}, "missing-column", "signal"),
        ({"scale": -1}, "time-not-increasing", "one shot"),
        ({"toml": SAMPLE + 'specific_heat = "480 J/kg/K"'}, "bad-settings", "density"),
        ({"toml": SAMPLE.replace('"2 mm', '"2 ± 1 mm')}, "k-undetermined", "thickness"),
        ({"toml": SAMPLE + '[reference]\ndata = "shot.csv"\nthickness = "2 mm"'}, "bad-settings", "density"),
    ],
)
def test_a_fault_is_named(tmp_path, changes, code, words):
    problem = refusal(written(tmp_path, **changes))
    assert problem.code == code
    assert words in str(problem)


def test_milliseconds_labelled_as_seconds_are_questioned(tmp_path):
    assert codes(irwire.run(written(tmp_path, scale=1e3)).warnings) == ["implausible"]


def test_density_and_specific_heat_give_the_conductivity(tmp_path):
    toml = SAMPLE + 'density = "3000 kg/m^3"\nspecific_heat = "1000 ± 30 J/kg/K"'
    results = irwire.run(written(tmp_path, toml=toml)).results
    assert (results["conductivity"].value, results["conductivity"].u) == pytest.approx((12, 0.36), rel=0.01)
    assert results["volumetric_heat_capacity"].value == pytest.approx(3e6)


def test_shots_that_disagree_are_noticed_without_a_conductivity(tmp_path):
    toml = "".join(f'[[repeats]]\ndata = "{n}.csv"\n' for n in range(3)) + SAMPLE
    for number in range(3):
        written(tmp_path, toml=toml, name=f"{number}.csv", seed=number)
    result = irwire.run(tmp_path)
    assert (result.results["diffusivity"].value, result.warnings) == (pytest.approx(DIFFUSIVITY, 0.003), ())
    written(tmp_path, toml=toml, name="2.csv", scale=1.1)
    assert codes(irwire.run(tmp_path).warnings) == ["repeats-disagree"]


@pytest.fixture
def compared(tmp_path):
    write_experiment("flash", tmp_path, variant="reference")
    return tmp_path


def test_a_reference_shot_in_another_unit_gives_the_heat_capacity(compared):
    time, volts = np.loadtxt(compared / "reference.csv", delimiter=",", skiprows=1).T
    table = np.column_stack([time, 1e3 * volts])
    np.savetxt(
        compared / "reference.csv", table, delimiter=",", header="time (ms),detector (mV)", comments=""
    )
    result = irwire.run(compared)
    found = [
        result.results[key].value for key in ("conductivity", "volumetric_heat_capacity", "specific_heat")
    ]
    assert (found, result.warnings) == (pytest.approx([50, 3.8e6, 3.8e6 / 7850], rel=0.003), ())
    assert result.results["conductivity"].budget[0].source == "signal ratio"
    assert "reference.csv" in [file.path for file in result.inputs]


@pytest.mark.parametrize(
    ("old", "new", "words"), [("(V)", "(K)", "do not compare"), ("(ms)", "", "reference shot")]
)
def test_a_reference_that_cannot_be_used_is_named(compared, old, new, words):
    file = compared / "reference.csv"
    file.write_text(file.read_text().replace(old, new))
    assert words in refusal(compared).cause


@pytest.mark.parametrize(("variant", "conductivity"), [("opaque", 36), ("translucent", 7)])
def test_the_simulated_experiments(tmp_path, variant, conductivity):
    write_experiment("flash", tmp_path, variant=variant)
    result = irwire.run(tmp_path)
    assert (result.results["conductivity"].value, result.warnings) == (pytest.approx(conductivity, 0.01), ())
