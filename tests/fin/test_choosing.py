"""Which wire is taken for which, the user's hints, and what a refusal offers."""

import pickle
import tomllib

import numpy as np
import pytest
import tifffile
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

import irwire
from irwire import IrwireError
from irwire.simulate.clutter import Reflection, lead
from irwire.simulate.fin_wire import SimulatedWire as Wire
from irwire.thermography import Bar, Centrelines, FinExperiment, Segmentation, SteadyImages, TraceCentrelines
from irwire.thermography.imaging.detection.candidates import WiresNotFound
from tests.app.helpers import process
from tests.fin.finding import FINDING, axis, find, reasons, said, strays
from tests.fin.rigs import STEADY, bench, experiment_for, record, rig

CROWDED = bench(gap=7e-3, clutter=(Reflection(5e-3, 0.3), lead(-10e-3, diameter=3.16e-3, rise=20.0)))
THREE = rig({"shape": (128, 240)}, wires=(Wire(50), Wire(16), Wire(110)))


def star(*directions):
    wires = tuple(
        Wire(k, direction=np.radians(way)) for k, way in zip((16, 30, 10), directions, strict=False)
    )
    return bench({"shape": (160, 160), "pixel_size": 0.5e-3}, wires=wires, hub=9e-3, face=0.0)


def refusal(setup, **settings):
    with pytest.raises(WiresNotFound) as caught:
        find(setup, **settings)
    return caught.value


def test_a_note_says_which_wire_was_taken_for_which():
    wires = [{"name": "steel"}, {"name": "invar"}]
    told = said(find(STEADY, wires=wires), "wires-taken")
    assert "'steel' is the upper one" in told and "'invar' is the lower one" in told
    upright = said(find(STEADY, np.rot90(record(STEADY), 1, (1, 2)), wires=wires), "wires-taken")
    assert "'steel' is the left one" in upright and "'invar' is the right one" in upright
    assert "'wire 2' is the middle one" in said(find(THREE), "wires-taken")


@pytest.mark.parametrize(("directions", "order"), [((0, 120, 240), (2, 0, 1)), ((100, 200, 290), (2, 1, 0))])
def test_wires_that_point_different_ways_go_top_to_bottom_by_their_middles(directions, order):
    run = find(star(*directions))
    assert strays(run, star(*directions), order) < 0.5
    assert "'wire 1' is the upper one, which points up" in said(run, "wires-taken")
    assert not said(run, "wire-order")


def test_middles_at_one_height_have_no_safe_order():
    run = find(star(0, 180))
    assert strays(run, star(0, 180), (1, 0)) < 0.5
    assert "left to right" in said(run, "wire-order")


@settings(derandomize=True, deadline=None, max_examples=5)
@given(st.lists(st.floats(-5, 5), min_size=4, max_size=4), st.sampled_from([1, -1]), st.integers(500, 1100))
def test_rough_lines_select_their_wires_in_the_order_given(slips, way, end):
    lines = [axis(CROWDED, n)[[100, end]] + 1j * np.array(slips[2 * n : 2 * n + 2]) for n in (1, 0)]
    run = find(CROWDED, wires=[{"points": [[z.real, z.imag] for z in line[::way]]} for line in lines])
    assert strays(run, CROWDED, (1, 0)) < 0.5
    assert "'wire 1' is the lower one" in said(run, "wires-taken")


def test_one_marked_wire_is_taken_alone():
    run = find(THREE, wires=[{"region": [30, 55, 120, 72]}])
    assert strays(run, THREE, (1,)) < 0.5
    assert reasons(run) == ["is not among the wires listed"] * 2


def test_the_stage_can_be_kept_to_a_region():
    run = find(THREE, pipeline=FINDING.configure("segment", region=(0, 52, 239, 127)), wires=[{}, {}])
    assert strays(run, THREE, (1, 2)) < 0.5


@pytest.mark.parametrize(
    ("hints", "code"),
    [
        ([{"points": [[30, 5], [200, 5]]}, {}], "no-heated-wire"),
        ([{"region": [100, 75, 200, 95]}, {}], "no-heated-wire"),
        ([{"points": [[30, 36], [900, 36]]}, {}], "bad-settings"),
        ([{"region": [300, 0, 400, 50]}, {}], "bad-settings"),
        ([{"points": [[30, 36], [200, 36]]}] * 2, "bad-settings"),
    ],
)
def test_a_wrong_hint_is_refused_with_lines_that_mend_it(hints, code):
    problem = refusal(STEADY, wires=hints)
    assert problem.code == code and problem.picture and len(problem.candidates) == 2
    assert strays(find(STEADY, **tomllib.loads(problem.to_paste)), STEADY) < 0.5


@pytest.mark.parametrize("listed", [2, 4])
def test_the_lines_of_a_wrong_count_keep_the_keys_and_run(listed):
    wires = [{"name": f'"{n}"\n[x]', "diameter": "3.16 ± 0.01 mm"} for n in range(listed)]
    problem = pickle.loads(pickle.dumps(refusal(THREE, wires=wires)))
    assert problem.code == "wire-count" and [c.number for c in problem.candidates] == [1, 2, 3]
    run = find(THREE, **tomllib.loads(problem.to_paste))
    kept = [wire.model_copy(update={"points": None}) for wire in run[FinExperiment].wires]
    assert kept == list(FinExperiment(wires=wires[:3]).wires)
    assert len(run[Centrelines].views[0]) == min(listed, 3)


def test_an_empty_scene_has_a_picture_and_lines_to_fill_in():
    problem = refusal(rig(base_rise=1e-9, wall_gradient=(0, 0)))
    assert problem.picture.panels[0].image.shape == problem.kelvin.shape == (96, 240)
    assert tomllib.loads(problem.to_paste) == {} and "# points = " in problem.to_paste


def test_a_wire_too_short_to_trace_has_a_picture():
    stub = Bar(np.column_stack([np.arange(230.0, 239), np.full(9, 36.0)]), 10.5, 1, 1.0)
    with pytest.raises(IrwireError, match="too-few-points") as caught:
        TraceCentrelines()(find(STEADY)[SteadyImages], Segmentation(((stub,),)))
    assert caught.value.picture


def test_the_command_names_the_picture_and_prints_lines_that_give_the_conductivity(tmp_path):
    tifffile.imwrite(tmp_path / "recording.tif", record(STEADY) - 273.15)
    file, wires = tmp_path / "experiment.toml", [*experiment_for(STEADY)["wires"], {"name": "absent"}]
    file.write_text(tomlkit.dumps({"method": "fin", "wires": wires}))
    done = process("run", tmp_path, "--out", tmp_path / "out", text=True)
    (picture,) = (tmp_path / "out").rglob("*.png")
    assert done.returncode == 1 and str(picture) in done.stderr
    file.write_text('method = "fin"\n' + done.stderr[done.stderr.index("# In place of") :])
    assert irwire.run(tmp_path).wire("1").results["conductivity"].value == pytest.approx(16, rel=0.01)
