from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import irwire
from irwire import Frames, IrwireError, Pipeline
from irwire.simulate.fin import SimulatedCamera
from irwire.simulate.fin_wire import SimulatedWire as Wire
from irwire.thermography import METHOD, Centrelines, FinExperiment, Segmentation
from irwire.thermography.imaging.background import estimate_background
from tests.fin.rigs import POLYMERS, STEADY, analyse, codes, conductivity, error, record, rig

TILTED = rig(angle=0.04)


@cache
def untouched():
    return conductivity(analyse(TILTED)).value


@pytest.mark.parametrize(
    ("turn", "reverse"),
    [
        (lambda s: s[:, :, ::-1], False),
        (lambda s: np.rot90(s, 1, (1, 2)), False),
        (lambda s: np.rot90(s, -1, (1, 2)), True),
    ],
)
def test_turning_or_mirroring_leaves_the_conductivity_alone(turn, reverse):
    turned = analyse(TILTED, turn(record(TILTED)), reverse)
    assert conductivity(turned).value == pytest.approx(untouched(), rel=1e-3)


@pytest.mark.parametrize(("millimetres", "offset"), [(0.01, 4.0), (5.0, -5.0)])
def test_pixel_size_and_camera_offset_leave_the_conductivity_alone(millimetres, offset):
    result = analyse(TILTED, record(TILTED) + offset, camera={"pixel_size": f"{millimetres} mm"})
    assert conductivity(result).value == pytest.approx(untouched(), rel=3e-4)


def test_centrelines_are_found_to_a_tenth_of_a_pixel():
    setup = rig({"shape": (180, 240), "dead_pixels": 30}, angle=0.25, sag=5.0)
    pipeline = METHOD.pipeline(None).without("read", given=[Frames])
    lines = pipeline.run(FinExperiment(), Frames.from_array(record(setup), "K"))[Centrelines].views[0]
    pixel = setup.camera.pixel_size
    for line, offset in zip(lines, setup.wire_offsets(), strict=True):
        along, across = setup.wire_coordinates(line.points[:120, 1], line.points[:120, 0])
        assert np.abs(across - offset).max() < 0.1 * pixel
        assert abs(along[0]) < 0.5 * pixel
        assert line.width * pixel == pytest.approx(3.16e-3, rel=0.01)


@pytest.mark.parametrize(
    ("setup", "tolerance"),
    [
        (rig({"shape": (200, 200)}, angle=0.5), 0.005),
        (rig({"shape": (240, 320), "pixel_size": 0.25e-3}, angle=0.1, sag=8.0), 0.007),
        (rig(offset=0.012), 0.005),
        (replace(POLYMERS, frames=3, camera=SimulatedCamera((700, 640), 15e-6)), 0.005),
        (rig({"pixel_size": 1.05e-3}, angle=0.01, gap=3e-3, wires=(Wire(200), Wire(400))), 0.015),
        (
            rig(
                {"pixel_size": 1.05e-3, "blur": 0.3, "point_sampled": True},
                angle=0.005,
                gap=3e-3,
                wires=(Wire(200), Wire(400)),
            ),
            0.015,
        ),
        (rig({"pixel_size": 0.4e-3, "point_sampled": True}, angle=0.01, wires=(Wire(160), Wire(300))), 0.005),
        (rig({"noise": 0.003, "fixed_pattern": 0.002}, wall_rise=-0.5, wires=(Wire(20), Wire(4))), 0.005),
    ],
    ids=[
        "tilted",
        "deep sag",
        "block out of view",
        "200 pixels wide",
        "3 pixels wide",
        "3 pixels and sharp",
        "width comes and goes",
        "long cold tail",
    ],
)
def test_wires_are_found_unaided(setup, tolerance):
    result = analyse(setup)
    assert error(result, setup) < tolerance
    assert codes(result) <= {"tip-not-ambient"}


def test_a_wall_that_is_not_flat_leads_no_centreline_astray():
    setup = rig({"shape": (96, 320)}, wall_rise=1.5, wall_gradient=(-0.7, -0.5), wires=(Wire(16), Wire(50)))
    stack = record(setup)
    both = irwire.analyse("fin", Frames.from_array(np.concatenate([stack, stack[:, ::-1]], axis=1), "K"))
    ratios = [wire.results["m_ratio"].value ** -2 for wire in both.wires[1:]]
    assert ratios == pytest.approx([50 / 16, 50 / 16, 1], rel=0.005)
    assert max(np.ptp(line.points[:, 1]) for line in both.intermediate(Centrelines).views[0]) < 2


def test_a_very_hot_edge_in_view_does_not_hide_the_wires():
    stack = record(POLYMERS)
    stack[:, :, -4:] += 1500
    pipeline = METHOD.pipeline(None)
    stages = Pipeline({name: pipeline[name] for name in ("steady", "segment")}, given=[Frames, FinExperiment])
    bars = stages.run(FinExperiment(), Frames.from_array(stack, "K"))[Segmentation].views[0]
    assert [bar.width for bar in bars] == pytest.approx([30.4, 30.4], abs=1)


def test_wires_that_leave_no_background_in_view():
    background, stripes = estimate_background(np.full((20, 30), 2.0), np.zeros((20, 30), bool), 0.02)
    assert np.allclose(background, 2.0) and not stripes.any()


def test_three_wires():
    setup = rig({"shape": (128, 240)}, wires=(Wire(50), Wire(16), Wire(110)))
    result = analyse(setup)
    assert max(error(result, setup, 1), error(result, setup, 2)) < 0.005


def test_other_warm_things_are_not_wires():
    stack = record(STEADY)
    stack[:, 3:18, 150:200] += 6
    stack[:, 86:90, 50:] += 3
    assert error(analyse(STEADY, stack), STEADY) < 0.005


@pytest.mark.parametrize(
    "hints",
    [
        [{"points": [[24, 37], [200, 35]]}, {"points": [[200, 59], [16, 58]]}],
        [{"region": [0, 20, 239, 47]}, {"region": [28, 49, 230, 80]}],
        [{"points": [[24, 37], [200, 35]]}, {}],
    ],
)
def test_points_or_a_region_mark_a_wire(hints):
    assert error(analyse(STEADY, each=hints), STEADY) < 0.005


def test_diagonal_wires_have_no_safe_order():
    assert "wire-order" in codes(analyse(rig({"shape": (200, 200)}, angle=np.radians(44))))


def test_wires_listed_in_the_wrong_order_are_noticed_by_their_widths():
    setup = rig(wires=(Wire(50, 4.77e-3), Wire(30)))
    assert "diameter-mismatch" in codes(analyse(setup, reverse=True))
    assert "diameter-mismatch" not in codes(analyse(setup))


@pytest.mark.parametrize(("wall", "gradient"), [(0, (0.1, 0.2)), (-1, (1, 1)), (1, (0, -1))])
def test_the_heater_off_is_refused(wall, gradient):
    with pytest.raises(IrwireError, match="no-heated-wire"):
        analyse(rig(base_rise=0.0, wall_rise=wall, wall_gradient=gradient))


@pytest.mark.parametrize("listed", [1, 3])
def test_another_number_of_wires_than_listed_is_refused(listed):
    with pytest.raises(IrwireError, match=f"2 heated wire.* lists {listed}"):
        analyse(STEADY, wires=[{"diameter": "3 mm"}] * listed)


def test_with_no_settings_there_is_m_per_pixel_and_the_ratio():
    result = irwire.analyse("fin", Frames.from_array(record(STEADY), "K"))
    first, second = (wire.results for wire in result.wires)
    assert first["m"].unit == "1/px"
    assert first["m"].value == pytest.approx((4 * 100 / (50 * 3.16e-3)) ** 0.5 * 0.3e-3, rel=0.005)
    assert second["m_ratio"].value == pytest.approx((50 / 16) ** 0.5, rel=0.003)
    assert codes(result) == {"incomplete"}
