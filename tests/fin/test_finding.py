"""The specimens are found among clutter, and nothing is found where there are none."""

import ast
import inspect
from dataclasses import replace
from importlib import import_module
from itertools import product, zip_longest
from pkgutil import iter_modules

import numpy as np
import pytest
from scipy.special import ndtr

from irwire import IrwireError
from irwire.readers.camera import read_frames
from irwire.simulate.clutter import Reflection, Rod, Slab, Texture, hand, lead, motor, stand
from irwire.simulate.fin_rig import Prop
from irwire.simulate.fin_wire import SimulatedWire as Wire
from irwire.thermography import Centrelines, FinExperiment, SegmentWires, SteadyImages
from irwire.thermography.fin.read import specimens
from irwire.thermography.imaging import detection
from tests.fin.finding import FINDING, axis, find, reasons, said, strays
from tests.fin.rigs import POLYMERS, STEADY, analyse, bench, conductivity, record, rig

LEAD = bench(clutter=(lead(-9e-3),))
WIDE_VIEW = {"pixel_size": 0.6e-3}


@pytest.mark.parametrize(
    ("setup", "reason"),
    [
        (LEAD, "as a lead does"),
        (bench(clutter=(lead(9e-3, bend=0.0, diameter=2.2e-3, rise=18.0),)), "as a lead does"),
        (bench(clutter=(Reflection(13e-3, 0.35, mirrored=True),)), "as a reflection does"),
        (bench(gap=7e-3, clutter=(Reflection(5e-3, 0.3),)), "as a reflection does"),
        (bench(clutter=(stand(0.03, rise=4.0, diameter=4e-3),)), "evenly warm"),
        (bench(WIDE_VIEW, clutter=hand((0.02, 0.04), angle=0.0)), ""),
    ],
    ids=["lead", "hot, straight lead", "mirrored", "reflection between", "stand", "hand"],
)
@pytest.mark.parametrize("listing", [{}, {"wires": []}], ids=["listed", "not listed"])
def test_what_is_no_specimen_is_set_aside_and_reported(setup, reason, listing):
    run = find(setup, **listing)
    assert strays(run, setup) < 0.5
    assert any(reason in words for words in reasons(run))
    assert reason in said(run, "set-aside")
    assert not said(run, "doubtful-wire")


@pytest.mark.parametrize("setup", [STEADY, rig({"pixel_size": 0.6e-3, "blur": 1.2, "noise": 0.07})])
def test_a_plain_bench_has_nothing_to_set_aside(setup):
    run = find(setup, wires=[])
    assert len(run[Centrelines].views[0]) == 2 and not said(run, "set-aside")


def test_a_lookalike_that_does_not_warm_up_with_the_wires_is_set_aside():
    twin = Rod((0.0, -0.012), (0.08, -0.012), 3.16e-3, 17.0, decay=40.0)
    warming = bench(clutter=(twin,), start=0.0, interval=40.0, frames=12)
    run = find(warming)
    assert strays(run, warming) < 0.5
    assert reasons(run) == ["does not warm up with the wires"]
    with pytest.raises(IrwireError, match="wire-count"):
        find(bench(clutter=(twin,)))


def test_a_reflection_that_stands_in_for_a_missing_wire_is_doubted():
    setup = bench(wires=(Wire(50),), clutter=(Reflection(8e-3, 0.3),))
    assert "as a reflection does" in said(find(setup, wires=[{}, {}]), "doubtful-wire")


def test_the_fin_equation_tells_a_wire_from_a_bar_that_fades_otherwise():
    stack = record(rig(base_rise=1e-9))
    stack[:, 80:90] += 16 - 16 * np.linspace(0, 1, 240) ** 2
    assert (
        len(find(STEADY, stack, FINDING.replace("segment", SegmentWires()), wires=[])[Centrelines].views[0])
        == 1
    )
    with pytest.raises(IrwireError, match="no-heated-wire") as caught:
        find(STEADY, stack, wires=[])
    assert caught.value.candidates[0].reason == "does not fade as a fin does"


@pytest.mark.parametrize(
    "setup",
    [
        rig(wall_rise=6.0),
        rig(wall_rise=25.0),
        rig(base_rise=-12.0),
        rig(base_rise=1.0),
        rig(block_emissivity=0.05),
        rig({"shape": (38, 240)}),
        rig({"blur": 3.0}, gap=6e-3),
        rig({"shape": (24, 32), "pixel_size": 1.4e-3, "blur": 0.5, "noise": 0.1}, gap=7e-3),
        bench({"field_of_view": 0.9, "yaw": 0.5, "barrel": 0.1, "defocus": 120.0}),
        bench(wires=(Wire(50, width=8e-3, thickness=1e-3), Wire(16, width=8e-3, thickness=1e-3))),
        bench(props=(Prop(0.012, 6e-3, 500.0, in_front=True),)),
        bench(clutter=(motor((0.02, 0.0), rise=10.0), Texture(0.5))),
        bench(clutter=(Slab((0.0, 0.0), (0.02, 0.04), 24.0),)),
    ],
    ids=[
        *(
            "warm wall",
            "wall hotter than the block",
            "cold block",
            "1 K",
            "bare block",
            "at the frame's edge",
        ),
        *(
            "soft edges",
            "32 by 24 pixels",
            "tapering",
            "strips",
            "behind a prop",
            "motor",
            "hot plate behind",
        ),
    ],
)
def test_wires_are_traced_from_their_bases(setup):
    run = find(setup)
    assert strays(run, setup) < 0.4
    for number, line in enumerate(run[Centrelines].views[0]):
        assert line.base_seen and line.tip is None
        assert abs(line.points[0] @ [1, 1j] - axis(setup, number)[0]) < 1
        assert len(line.points) > 0.03 / setup.camera.pixel_size


def test_a_wide_fibre_with_no_sharp_edge_and_no_room_beside_it():
    rows, columns = np.mgrid[:164, :500]
    fibre = 295 + 7 * np.exp(-columns / 150 - ((rows - 85) / 52) ** 2)
    stack = np.random.default_rng(0).normal(fibre, 0.06)[None]
    (line,) = find(STEADY, stack, wires=[])[Centrelines].views[0]
    assert line.width == pytest.approx(87, rel=0.2)  # at half its height
    assert np.abs(line.points[:300, 1] - 85).max() < 1
    assert line.points[0, 0] < 1 and not line.base_seen


@pytest.mark.parametrize(("swing", "tolerance"), [(0.0, 0.05), (0.6, 0.3)], ids=["straight", "slight S"])
def test_a_centreline_bends_only_as_its_wire_does(swing, tolerance):
    rows, columns = np.mgrid[:60, :240]

    def middle(column):
        return 30.3 + swing * np.sin(column / 38)

    wire = ndtr(rows - middle(columns) + 4) - ndtr(rows - middle(columns) - 4)
    stack = np.random.default_rng(0).normal(295 + 15 * np.exp(-columns / 50) * wire, 0.05)[None]
    (line,) = find(STEADY, stack, wires=[])[Centrelines].views[0]
    assert np.abs(line.points[:200, 1] - middle(line.points[:200, 0])).max() < tolerance


@pytest.mark.parametrize("lower", [{}, {"points": [[40, 60], [150, 60]]}], ids=["listed", "marked"])
def test_a_wire_with_one_edge_outside_the_picture_is_taken_with_a_warning(lower):
    result = analyse(STEADY, record(STEADY)[:, :62], each=[{}, lower])
    (warning,) = [warning for warning in result.warnings if warning.code == "doubtful-wire"]
    assert "'1' runs along the edge of the picture" in warning.message
    assert conductivity(result).value == pytest.approx(16, rel=0.01)


def test_a_wire_that_fades_faster_than_it_is_wide_is_found_and_its_cold_tail_kept():
    setup = replace(POLYMERS, coefficient=40.0, wall_gradient=(0.0, 0.0))
    run = find(setup)
    assert strays(run, setup) < 1.5
    assert [line.points[-1, 0] for line in run[Centrelines].views[0]] == pytest.approx([255, 255], abs=1)


def test_a_tip_is_found_before_an_uneven_wall():
    setup = bench(
        coefficient=12.0, wires=(Wire(100, length=0.04), Wire(50, length=0.05)), clutter=(Texture(0.5),)
    )
    tips = [line.tip * setup.camera.pixel_size for line in find(setup)[Centrelines].views[0]]
    assert tips == pytest.approx([0.04, 0.05], abs=0.2e-3)


def test_a_wire_that_is_hidden_for_a_long_way_is_one_wire():
    setup = bench(
        wires=(Wire(200), Wire(110)), clutter=(Slab((0.03, 0.0), (0.02, 0.04), 1.0, in_front=True),)
    )
    assert strays(find(setup, wires=[]), setup) < 0.5


def test_the_released_stage_finds_the_wires_without_the_fin_equation():
    assert strays(find(LEAD, pipeline=FINDING.replace("segment", SegmentWires())), LEAD) < 0.5


@pytest.mark.parametrize(
    "clutter",
    [
        (Rod((0.02, 0.0), (0.07, 0.01), 2e-3, 12.0, softness=2e-3),),
        (Texture(2.0, 4e-3), stand(0.03, 5.0), motor((0.06, 0.02))),
        (Slab((0.05, 0.0), (0.08, 6e-3), 8.0), Slab((0.05, 0.02), (0.03, 0.02), 12.0, (6.0, 0.0))),
    ],
)
def test_a_scene_without_a_fin_is_refused(clutter):
    with pytest.raises(IrwireError, match="no-heated-wire"):
        find(bench(WIDE_VIEW, base_rise=1e-9, clutter=clutter))


def test_measured_scenes_without_a_wire_are_refused(shared):
    paths = sorted((shared / "real" / "camera" / "flir_jpg").glob("[a-e]*.jpg"))
    assert paths
    for path in paths:
        with pytest.raises(IrwireError, match="no-heated-wire"):
            find(STEADY, read_frames(path)[0][None], wires=[])
    with pytest.raises(IrwireError, match="no-heated-wire"):
        find(STEADY, read_frames(paths[0])[0][None], wires=[{}, {}])


def tuning_values():
    """For each module of detection, the numbers that it names."""
    modules = [
        import_module(f"{detection.__name__}.{found.name}") for found in iter_modules(detection.__path__)
    ]
    for module in (*modules, specimens):
        assignments = [
            node for node in ast.parse(inspect.getsource(module)).body if isinstance(node, ast.Assign)
        ]
        names = [node.id for line in assignments for node in ast.walk(line.targets[0]) if hasattr(node, "id")]
        yield [(module, name) for name in names if isinstance(getattr(module, name), int | float)]


def test_no_tuning_value_moves_a_sound_result(monkeypatch):
    setup = replace(STEADY, angle=0.04, frames=1)
    usual, stages = find(setup), FINDING.without("steady", given=[SteadyImages])
    result, lengths = conductivity(analyse(setup)), {}
    # To save time, one value of each module is moved at once.
    for group, factor in product(zip_longest(*tuning_values()), (0.5, 2)):
        with monkeypatch.context() as patch:
            for module, name in filter(None, group):
                value = getattr(module, name)
                patch.setattr(module, name, type(value)(value * factor))
            run = stages.run(usual[FinExperiment], usual[SteadyImages])
            assert strays(run, setup) < 0.2, group
            # The same lines give the same result, so only those of another length are fitted.
            length = tuple(len(line.points) // 8 for line in run[Centrelines].views[0])
            if length not in lengths:
                lengths[length] = conductivity(analyse(setup)).value
        assert abs(lengths[length] - result.value) < result.u, group
