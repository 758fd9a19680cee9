"""Sampled temperatures against the simulator's true ones, on the true centrelines."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import irwire
from irwire import Frames, IrwireError
from irwire.core.notes import Notes
from irwire.simulate.clutter import Reflection, Texture, motor, stand
from irwire.simulate.fin import film
from irwire.simulate.fin_wire import SimulatedWire as Wire
from irwire.thermography import Centreline, Centrelines, FinExperiment, SampleProfiles, SteadyImages
from irwire.thermography.imaging.background import estimate_background
from irwire.thermography.imaging.profiles.sample import sample_view
from irwire.thermography.imaging.profiles.stitch import join_views
from tests.fin.known_lines import image_of, true_scene
from tests.fin.rigs import STEADY, codes, conductivity, error, experiment_for, rig

WIRES = (Wire(50, radial_gradient=False), Wire(16, radial_gradient=False))
THIN = (Wire(200, radial_gradient=False), Wire(90, radial_gradient=False))


def row(at, length, width, blur):
    return Centreline(np.column_stack([np.arange(length), np.full(length, at)]), width, blur)


@pytest.mark.parametrize(
    ("setup", "tolerance"),
    [
        (rig(wires=WIRES, clutter=(Texture(1.0, 5e-3), motor((0.04, 0.0)), stand(0.025))), 0.012),
        (rig(wires=WIRES, gap=9e-3, clutter=(Reflection(4.6e-3, 0.3),)), 0.012),
        (rig(wires=WIRES, sideways=9.3e-3), 0.012),
        (rig({"pixel_size": 0.9e-3}, wires=THIN, angle=0.02, wall_rise=1.5), 0.04),
        (rig({"pixel_size": 0.45e-3, "field_of_view": 0.6, "yaw": 0.4, "defocus": 70}, wires=WIRES), 0.06),
        (rig({"pixel_size": 0.4e-3, "point_sampled": True}, wires=WIRES, angle=0.01), 0.015),
    ],
    ids=["clutter", "reflections", "at the edge", "thin, warm wall", "focus varies", "width comes and goes"],
)
def test_sampled_temperatures_are_the_true_ones(setup, tolerance):
    images, centrelines, truths = true_scene(setup)
    profiles, _ = sample_view(images.views[0], centrelines.views[0], 1.0)
    for profile, (_, rise) in zip(profiles, truths, strict=True):
        assert len(profile.kelvin) > len(rise) - 15
        # From aside, the camera sees a place on the surface that lies a little along the axis.
        seen, true = profile.kelvin - setup.ambient, rise[profile.position.astype(int)]
        residuals = seen - true * (seen @ true / (true @ true) if setup.camera.yaw else 1)
        assert np.sqrt(np.mean(residuals**2)) < tolerance


@pytest.mark.parametrize("traced", [(80.0, 16.0), (60.0, 22.0), (7.0, 33.0)])
def test_a_wide_soft_fibre_with_no_room_beside_it(traced):
    across, along = np.arange(150)[:, None] - 75, np.arange(200)
    shape = 0.9 * (ndtr((across + 40) / 16) - ndtr((across - 40) / 16)) + 0.1 * np.exp(-np.abs(across) / 60)
    kelvin = 295 + 6 * shape * np.exp(-0.012 * along) + np.random.default_rng(0).normal(0, 0.03, (150, 200))
    (profile,), _ = sample_view(image_of(kelvin), [row(75, 200, *traced)], 1.0)
    rise = profile.kelvin - 295
    assert np.polyfit(profile.position, np.log(rise), 1, w=rise)[0] == pytest.approx(-0.012, rel=0.01)
    assert profile.kelvin.max() < kelvin.max() + 0.3
    assert 60 < profile.width < 85 and profile.backdrop is None


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(0.8, 25), st.floats(0.5, 8), st.floats(0, 39), st.floats(0.5, 6), st.integers(0, 99))
def test_no_sample_is_implausible_wherever_the_line_lies(width, blur, at, grain, seed):
    from scipy import ndimage

    kelvin = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=(40, 60)), grain)
    kelvin = 295 + 7 * (kelvin - kelvin.min()) / np.ptp(kelvin)
    (profile,), _ = sample_view(image_of(kelvin), [row(at, 60, width, blur)], 1.0)
    assert profile is None or np.all((profile.kelvin > 295 - 7) & (profile.kelvin < 302 + 7))


def test_the_sampler_gives_the_profile_from_any_frame():
    images, centrelines, _ = true_scene(rig({"pixel_size": 0.7e-3}, angle=0.05))
    frame = images.views[0].kelvin.copy()
    profile = sample_view(images.views[0], centrelines.views[0], 1.0)[0][0]
    assert profile.sampler(frame)[0] == pytest.approx(profile.kelvin, abs=1e-6)
    assert np.array(profile.sampler(np.full(frame.shape, 310.0))) == pytest.approx(310, abs=0.03)
    column, at = profile.pixels[40].round().astype(int)
    frame[at, column] = np.inf
    assert 1 <= np.isnan(profile.sampler(frame)[0]).sum() <= 3


def test_dead_pixels_have_no_weight():
    images, centrelines, _ = true_scene(STEADY)
    image, dead = images.views[0], np.random.default_rng(0).random(STEADY.camera.shape) < 0.01
    spoilt = replace(image, kelvin=np.where(dead, 296.0, image.kelvin), missing=dead)
    clean, masked = (sample_view(one, centrelines.views[0], 1.0)[0][0] for one in (image, spoilt))
    assert masked.kelvin == pytest.approx(np.interp(masked.position, clean.position, clean.kelvin), abs=0.05)
    assert len(masked.kelvin) > 0.9 * len(clean.kelvin)


def test_a_stand_is_not_taken_for_the_sensors_stripes():
    random = np.random.default_rng(0)
    stripes = random.normal(0, 0.02, 200)
    wall, free = stripes + random.normal(0, 0.02, (120, 200)), np.ones((120, 200), dtype=bool)
    assert np.std(estimate_background(wall, free, 0.028)[1][60] - stripes) < 0.008
    wall += 1.0 * np.exp(-(((np.arange(200) - 90) / 8) ** 2))
    assert np.abs(estimate_background(wall, free, 0.028)[1][60] - stripes).max() < 0.08


def test_a_wire_that_is_saturated_throughout_is_refused_with_a_picture():
    images, centrelines, _ = true_scene(STEADY)
    clipped = SteadyImages((replace(images.views[0], saturated=images.views[0].kelvin > 296.5),))
    short = Centrelines((tuple(replace(line, points=line.points[:40]) for line in centrelines.views[0]),))
    with pytest.raises(IrwireError, match="too-few-points") as refusal:
        SampleProfiles()(clipped, short, FinExperiment(), Notes())
    assert refusal.value.picture is not None


@pytest.mark.parametrize(
    ("camera", "notes"),
    [
        ({"shading": (0.2, 0.3, -0.35)}, {"shading-removed"}),
        ({"field_of_view": np.radians(35), "yaw": np.radians(20)}, {"perspective-corrected"}),
    ],
    ids=["shading", "turned"],
)
def test_a_sliding_table_with_a_faulty_view(camera, notes):
    setup = rig(camera | {"shape": (96, 200), "pixel_size": 0.2e-3}, wires=(Wire(120), Wire(60)), frames=3)
    views = [
        Frames.from_array(film(replace(setup, offset=offset / 1e3), offset) + offset / 100, "K", [0, 60, 120])
        for offset in (0, 25, 50)
    ]
    content = experiment_for(setup) | {"views": [{"data": str(o), "offset": f"{o} mm"} for o in (0, 25, 50)]}
    if "yaw" in camera:  # the surface that is seen lies nearer than the axis, by a fortieth
        content["camera"] = {"field_of_view": "35 deg", "pixel_size": "0.195 mm"}
    result = irwire.analyse("fin", Frames.from_views(views), settings=content)
    assert error(result, setup) < min(0.012, 2.5 * conductivity(result).u / 60)
    assert notes <= {note.code for note in result.remarks}
    assert "views-disagree" not in codes(result)


def test_a_stub_that_was_set_aside_is_no_neighbour_beyond_its_end():
    images, centrelines, _ = true_scene(rig({"pixel_size": 0.6e-3}, wires=THIN, angle=0.01))
    first, second = centrelines.views[0]
    stub = Centreline((first.points[:8] + second.points[:8]) / 2, 7.0, 1.0)
    widths = sample_view(images.views[0], [first, second], 1.0, [stub])[0][0].widths
    assert widths.width[1:8] == pytest.approx(3.16 / 0.6, abs=0.06)


def test_a_view_that_shows_no_wire_is_left_out():
    images, centrelines, _ = true_scene(STEADY)
    near, notes = sample_view(images.views[0], centrelines.views[0], 1.0)[0], Notes()
    assert join_views(near, [None, None], "far", notes) is near
    assert [note.code for note in notes.remarks] == ["view-unused"] and not notes.warnings
