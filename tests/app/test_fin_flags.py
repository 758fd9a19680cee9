import json
import shutil

import pytest
import typer

import irwire
from irwire.cli.fin_flags import FinFlags
from tests.app.helpers import ROOT

K = "50 W/m/K"
LISTED = {"wires": [{"name": "a", "diameter": "1 mm", "conductivity": "9 W/m/K"}, {"name": "b"}]}


@pytest.mark.parametrize(
    ("flags", "content", "expected"),
    [
        (FinFlags(("3 mm",), 2, K), {}, {"diameter": "3 mm", "standard": {"wire": 2, "conductivity": K}}),
        (FinFlags(("3 mm", "4 mm")), {}, {"wires": [{"diameter": "3 mm"}, {"diameter": "4 mm"}]}),
        (FinFlags(unit="K", pixel_size="1 mm"), {}, {"camera": {"unit": "K", "pixel_size": "1 mm"}}),
        (
            FinFlags(("3 mm",), conductivity=K),
            LISTED,
            {
                "diameter": "3 mm",
                "wires": [{"name": "a"}, {"name": "b"}],
                "standard": {"wire": 1, "conductivity": K},
            },
        ),
    ],
)
def test_flags_become_settings_and_win_over_the_file(flags, content, expected):
    assert flags.settings(content) == expected


@pytest.mark.parametrize(
    ("flags", "content"),
    [
        (FinFlags(standard=1), {}),
        (FinFlags(conductivity=K), {}),
        (FinFlags(("1 mm",) * 3), LISTED),
        (FinFlags(standard=3, conductivity=K), LISTED),
    ],
)
def test_flags_that_do_not_add_up_are_wrong_usage(flags, content):
    with pytest.raises(typer.BadParameter):
        flags.settings(content)


def test_a_bare_number_is_refused_by_its_flag():
    with pytest.raises(irwire.IrwireError, match=r"--diameter.*no unit"):
        FinFlags(("3",)).settings({})


def test_flags_stand_in_for_the_experiment_file(cli, tmp_path):
    sample = ROOT / "sample_data" / "fin"
    expected = irwire.run(sample)
    shutil.copytree(sample, tmp_path / "frames", ignore=shutil.ignore_patterns("*.toml"))
    bare = cli("run", "frames", "--no-report")
    assert all(words in bare.out for words in ("1/px", "ratio of m", "--diameter"))

    flags = []
    for number, wire in enumerate(expected.settings["experiment"]["wires"], 1):
        flags += ["--diameter", wire["diameter"]]
        flags += (
            ["--standard", number, "--conductivity", wire["conductivity"]] if "conductivity" in wire else []
        )
    found = json.loads(cli("run", "frames", "--no-report", "--json", *flags).out)
    assert [wire["results"]["conductivity"]["value"] for wire in found["wires"]] == pytest.approx(
        [wire.results["conductivity"].value for wire in expected.wires], rel=2e-3
    )


def test_scale_and_offset_go_under_camera():
    settings = FinFlags(scale="1/64 K", offset="0 K").settings({})
    assert settings == {"camera": {"scale": "1/64 K", "offset": "0 K"}}
