"""The simulated bench against geometry and physics that can be checked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, special

from irwire.simulate.camera import defocused
from irwire.simulate.clutter import Backdrop, Reflection, Slab, stand
from irwire.simulate.fin_wire import Jet, Prop
from irwire.simulate.fin_wire import SimulatedWire as Wire
from irwire.simulate.movement import Pose
from tests.fin.rigs import bench, record

IDEAL = {"noise": 0, "fixed_pattern": 0, "stripes": 0}


def profile(wire, **changes):
    x, rises = bench(wires=(wire,), start=20_000, frames=1, **changes).warm(0)
    return lambda position: np.interp(position, x, rises[0])


def decay_rate(rise, near, far):
    return np.log(rise(near) / rise(far)) / (far - near)


def picture(camera=None, **changes):
    return record(bench(IDEAL | (camera or {}), frames=1, wall_gradient=(0, 0), **changes))[0] - 296.0


def test_a_polymer_decays_as_the_first_radial_mode():
    biot = 12.0 * 1.5e-3 / 0.2
    root = optimize.brentq(lambda z: z * special.j1(z) - biot * special.j0(z), 0.01, 2)
    rise = profile(Wire(0.2, 3e-3, 0.06), coefficient=12.0)
    assert decay_rate(rise, 2e-3, 12e-3) == pytest.approx(root / 1.5e-3, rel=5e-4)


def test_a_strip_decays_as_the_first_mode_of_a_rectangle():
    roots = [optimize.brentq(lambda z, a=a: z * np.tan(z * a / 2) - 12 / 0.2, 1, 3 / a) for a in (4e-3, 1e-3)]
    rise = profile(Wire(0.2, length=0.06, width=4e-3, thickness=1e-3), coefficient=12.0)
    assert decay_rate(rise, 2e-3, 10e-3) == pytest.approx(np.hypot(*roots), rel=1e-3)


def test_a_tube_in_a_wake():
    rise = profile(Wire(50.0, 4e-3, inner_diameter=3e-3, air_share=0.8))
    assert decay_rate(rise, 0.005, 0.04) ** 2 == pytest.approx(80 * 4 * 4e-3 / (50 * 7e-6), rel=1e-3)


def test_a_prop_is_a_point_sink_and_a_broad_jet_scales_h():
    wire = Wire(50.0)
    plain, propped = profile(wire), profile(wire, props=(Prop(0.03, 1e-3, 2000.0),))
    m = (400 / (50 * wire.diameter)) ** 0.5
    sink = 4 * 2000 * 1e-3 / (50 * wire.diameter)
    assert propped(0.06) / plain(0.06) == pytest.approx(
        1 / (1 + sink * -np.expm1(-0.06 * m) / (2 * m)), rel=0.01
    )
    assert decay_rate(profile(wire, jets=(Jet(0.02, 10.0, 0.44),)), 0.01, 0.04) == pytest.approx(
        1.2 * m, rel=2e-3
    )


def test_a_turned_camera_sees_a_wire_narrow_as_it_recedes():
    yaw, view = np.radians(25), np.radians(40)
    camera = {"yaw": yaw, "field_of_view": view}
    rod = {"wires": (Wire(1e9),), "base_rise": 0.5}  # at one temperature
    columns = np.array([70, 220])
    widths = picture(camera, **rod)[:, columns].sum(axis=0) / 0.5
    bearing = (columns - 119.5) / 120 * np.tan(view / 2)
    assert widths == pytest.approx(3.16 / 0.3 * (1 - bearing * np.tan(yaw)), rel=3e-3)


def test_from_above_the_first_wire_is_the_nearer():
    column = picture({"elevation": 0.5, "field_of_view": 0.6}, wires=(Wire(1e9),) * 2, base_rise=0.5)[:, 120]
    assert column[:80].sum() / column[80:].sum() == pytest.approx(
        1 + 6.66 * np.sin(0.5) * np.tan(0.3) / 36, rel=5e-3
    )


def test_the_true_centreline_is_the_inverse_of_the_lines_of_sight():
    setup = bench({"yaw": 0.3, "elevation": -0.4, "field_of_view": 1.0, "barrel": 0.1}, angle=0.5, sag=2.0)
    positions = np.linspace(0, 0.04, 5)
    along, across = setup.wire_coordinates(*setup.centreline(1, positions).T[::-1])
    assert across == pytest.approx(setup.wire_offsets()[1])
    assert along * (1 - 2.0 * across) == pytest.approx(positions, abs=1e-9)


def test_wires_radiate_from_a_hub():
    changes = {"hub": 9e-3, "wires": (Wire(50.0, direction=-2.0), Wire(50.0), Wire(50.0, direction=2.3))}
    image = picture(**changes)
    for index in range(3):
        column, row = bench(**changes).centreline(index, np.array(0.01)).round().astype(int)
        assert image[row, column] == pytest.approx(18 * np.exp(-0.503), rel=0.02)


def test_defocus_adds_the_stated_variance():
    point = np.zeros((41, 41), np.float32)
    point[20, 20] = 1
    assert defocused(point, np.full_like(point, 1.7)).sum(axis=0) @ np.arange(-20, 21) ** 2 == pytest.approx(
        1.7**2
    )


def test_clutter_lies_behind_the_wires_and_a_clamp_in_front():
    plain = picture()
    cluttered = picture(
        clutter=(stand(0.03, 5.0), Slab((0.05, -0.015), (0.01, 0.01), -3.0), Reflection(0.015, 0.2)),
        props=(Prop(0.015, contact=0.0, rise=1.0),),
    )
    assert cluttered[68, 140] == pytest.approx(plain[68, 140], abs=1e-3)
    assert cluttered[[20, 30, 68], [140, 206, 90]] == pytest.approx([5.0, -3.0, 1.0], abs=1e-3)
    assert cluttered[118, 170] == pytest.approx(0.2 * plain[68, 170], rel=0.03)
    assert picture(clutter=(Backdrop(np.array([[0.0, 2.0]])),))[5, [5, 235]] == pytest.approx(
        [0, 2.1], abs=0.01
    )


def test_the_scene_moves_and_the_dead_pixels_stay():
    setup = bench(IDEAL | {"dead_pixels": 5}, frames=2, movement=(Pose(), Pose(7, -3)))
    first, second = record(replace(setup, camera=replace(setup.camera, dead_pixels=0)))
    assert second[:-3, 7:] == pytest.approx(first[3:, :-7], abs=1e-3)
    first, second = np.abs(record(setup) - 305) > 30
    assert first.sum() == 5
    assert np.array_equal(first, second)
