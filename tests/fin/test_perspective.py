"""The simulator casts rays through a pinhole, and shares no geometry with the analysis."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import irwire
from irwire import Camera, Frames, IrwireError
from irwire.core.notes import Notes
from irwire.core.stats.least_squares import Prior
from irwire.core.stats.model_averaging import OptionalEffect, average_models
from irwire.simulate.fin_wire import SimulatedWire as Wire
from irwire.thermography import METHOD, CheckGeometry, FinExperiment, Profiles, SampleProfiles
from irwire.thermography.fin.read.perspective import CorrectPerspective
from irwire.thermography.imaging.profiles import outline, ruler, ruler_marks, sample, widths
from irwire.thermography.imaging.profiles.camera_model import CameraModel
from tests.fin.known_lines import true_scene
from tests.fin.rigs import STEADY, analyse, codes, conductivity, error, experiment_for, record, rig

LENS = {"field_of_view": np.radians(40)}
TURNED = rig(LENS | {"yaw": np.radians(22)}, angle=0.02)
ABOVE = rig(LENS | {"elevation": np.radians(30)}, angle=0.02)
WIDE = rig({"field_of_view": np.radians(56), "barrel": 0.08, "yaw": np.radians(8)}, angle=0.02)
STRIPS = (Wire(50, width=6e-3, thickness=1e-3), Wire(16, width=6e-3, thickness=1e-3))
scene_of = cache(true_scene)


def corrected(setup, camera=None, each=None, frames=None, **settings):
    """The profiles before and after the stage, and its notes."""
    images, centrelines, _ = scene_of(setup)
    content, notes = experiment_for(setup, each=each), Notes()
    experiment = FinExperiment.model_validate(content | {"camera": content["camera"] | (camera or {})})
    before = SampleProfiles()(images, centrelines, experiment, notes)
    after = CorrectPerspective(**settings)(before, centrelines, images, experiment, notes, frames)
    CheckGeometry()(centrelines, Profiles(after.wires, after.views[0], after.unit), experiment, notes)
    return before.views[0], after.views[0], notes


@cache
def corrected_as_usual():
    return corrected(TURNED)


def scales(setup, before, after):
    """For each wire: its lengths over the true ones where a fit has its weight, and the errors of that."""
    found = []
    for sampled, profile, (position, rise) in zip(before, after, scene_of(setup)[2], strict=True):
        at = np.round(sampled.position / setup.camera.pixel_size).astype(int)
        weights = np.minimum(rise[at], 4) * (rise[at] > 0.6)
        lengths = {None: profile.position, **profile.position_errors}
        found.append({name: np.polyfit(position[at], y, 1, w=weights)[0] for name, y in lengths.items()})
    return found


def cost_in_k(setup, before, after):
    """The error that the positions leave in k, and its standard uncertainty, as shares."""
    first, second = scales(setup, before, after)
    errors = [second.get(name, 0) - first.get(name, 0) for name in {*first, *second} - {None}]
    return abs(2 * np.log(second[None] / first[None])), 2 * np.linalg.norm(errors)


def said(notes):
    return " ".join(note.message for note in notes.remarks if note.code == "perspective-corrected")


def test_a_ruler_turned_by_30_degrees_by_hand():
    # With a focal length of 100 pixels, 30° leaves a point 40 units along it at 100 · 34.64/120 pixels.
    camera = CameraModel((101, 201), 2 * np.arctan(100.5 / 100), slope_right=1.005 * np.tan(np.pi / 6))
    points = np.array([[100.0, 50.0], [100 + 100 * 40 * np.cos(np.pi / 6) / 120, 50.0]])
    assert camera.arc_lengths(points)[-1] == pytest.approx(40)
    assert np.degrees(camera.pan) == pytest.approx(30)
    assert camera.sight(points, np.array([[0.0, 1.0]] * 2)).of_round == pytest.approx([1, 1.2])


@pytest.mark.parametrize(
    ("setup", "words"),
    [
        (TURNED, "the right of the picture farther away"),
        (rig(LENS | {"yaw": np.radians(-20), "defocus": 100}), "the left of the picture farther away"),
        (ABOVE, "'0' is 3"),
        (replace(ABOVE, wires=STRIPS), "nearer than '1'"),
        (WIDE, "a lens that moves the corners by -"),
        (replace(TURNED, wires=(Wire(50), Wire(16, direction=0.03))), "the right of the picture"),
    ],
    ids=["turned", "focus varies", "from above", "strips from above", "wide lens", "turned and splayed"],
)
def test_the_widths_alone_correct_the_view(setup, words):
    before, after, notes = corrected(setup)
    left, u = cost_in_k(setup, before, after)
    assert cost_in_k(setup, before, before)[0] > 0.025
    assert left < min(0.025 if setup.wires[0].width else 0.012, 2.5 * u) and u < 0.03
    assert words in said(notes) and not notes.warnings


@pytest.mark.parametrize(
    "setup",
    [
        STEADY,
        rig(LENS, angle=0.03),
        rig(wires=(Wire(50), Wire(16, direction=0.02))),
        rig({"shape": (128, 240)}, angle=0.05, sag=4.0),
        rig(wires=(Wire(50, 4.77e-3), Wire(30))),
        rig(wires=STRIPS),
    ],
    ids=["far away", "straight on", "splayed", "sagging", "unequal diameters", "strips"],
)
def test_a_straight_view_is_left_as_it_is(setup):
    before, after, notes = corrected(setup)
    for sampled, profile in zip(before, after, strict=True):
        assert profile.position == pytest.approx(sampled.position, abs=1e-9)
    assert cost_in_k(setup, before, after)[1] < 0.004
    assert not said(notes) and not notes.warnings


def test_frames_that_were_smoothed_as_temperatures_show_no_lens():
    from scipy import ndimage

    sharp = rig({"shape": (80, 320), "pixel_size": 0.4e-3, "blur": 0.3}, wires=(Wire(50), Wire(110)))
    result = analyse(sharp, ndimage.gaussian_filter(record(sharp), (0, 1, 1)))
    assert error(result, sharp) < 0.004 and not said(result)


def test_the_field_of_view_gives_true_lengths():
    def worst(camera=None, frames=None):
        found = scales(TURNED, *corrected(TURNED, camera, frames=frames)[:2])
        return max(abs(wire[None] - 1) for wire in found), abs(found[0]["field of view"])

    from_file = replace(Frames.from_array(record(TURNED), "K"), field_of_view=np.radians(40))
    assert worst({"field_of_view": "40 ± 0.5°"})[0] < 0.006
    assert worst(frames=from_file)[0] < 0.015
    left, u = worst()
    assert u > 0.01 and left < 2 * u


def test_a_stated_view_is_used_without_the_widths():
    level = replace(ABOVE, angle=0.0)
    stated = {"field_of_view": "40 ± 0.1 deg", "pan": "0 ± 0.1 deg", "tilt": "-30 ± 0.1 deg"}
    before, after, notes = corrected(level, stated | {"distortion": "0 ± 0.1 %"}, widths=False)
    assert cost_in_k(level, before, after)[0] < 0.003
    assert "tilt -30°" in said(notes)


def test_the_widths_overrule_a_pan_of_the_wrong_sign():
    assert not corrected(TURNED, {"pan": "22 deg"})[2].warnings
    before, after, notes = corrected(TURNED, {"field_of_view": "40 deg", "pan": "-22 deg"})
    assert [warning.code for warning in notes.warnings] == ["view-mismatch"]
    assert cost_in_k(TURNED, before, after)[0] < 0.008


def test_a_diameter_that_is_a_little_wrong_stays_within_the_uncertainty():
    setup = rig(wires=(Wire(50), Wire(16, 3.27e-3)), angle=0.02)
    result = analyse(setup, each=[{}, {"diameter": "3.16 mm"}])
    assert error(result, setup) * 16 < 2.6 * conductivity(result).u
    assert any("wrong diameter" in line.source for line in conductivity(result).budget)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"each": [{}, {"diameter": "2.5 mm"}]}, "'1' looks 1.00 times as wide as '0'"),
        ({"camera": {"pixel_size": "0.45 mm"}}, "make a pixel 0.3"),
    ],
)
def test_sizes_that_contradict_the_image_get_one_warning(change, words):
    _, _, notes = corrected(STEADY, **change)
    assert [warning.code for warning in notes.warnings] == ["diameter-mismatch"]
    assert words in notes.warnings[0].message and not said(notes)


def test_a_turned_camera_from_frames_to_conductivity_and_without_the_stage():
    result = analyse(TURNED)
    assert error(result, TURNED) < 0.008 and not codes(result)
    pipeline = METHOD.pipeline(None).without("read", "perspective", given=[Frames])
    run = pipeline.run(FinExperiment(), Frames.from_array(record(TURNED), "K"))
    assert np.all(np.diff(run[Profiles].profiles[0].position) == 1)


@pytest.mark.parametrize(
    ("key", "given", "words"),
    [("pan", "85 deg", "past the 70°"), ("field_of_view", 45, "no unit"), ("distortion", -4, "-4 %")],
)
def test_impossible_keys_are_refused(key, given, words):
    with pytest.raises(IrwireError, match=words):
        irwire.analyse("fin", Frames.from_array(record(STEADY), "K"), settings={"camera": {key: given}})


def test_a_plain_camera_is_still_accepted():
    experiment = FinExperiment(camera=Camera(pixel_size="0.3 mm", band=("8 um", "14 um")))
    assert experiment.camera.pixel_size.value == pytest.approx(3e-4) and experiment.camera.pan is None


@pytest.mark.parametrize(
    ("module", "name"),
    [
        *((ruler, name) for name in ("ANGLE", "DEPTH", "CHANCE")),
        *((ruler_marks, name) for name in ("_GLOW", "_GRID", "_SPLAY", "_PARALLEL")),
        *((widths, name) for name in ("STRETCH", "U_EDGES", "_UNSHARED", "_MOST_U")),
        *((outline, name) for name in ("_SETTLED", "_FIRM")),
        *((sample, name) for name in ("TYPICAL_CONTRAST", "_U_WIDE", "_U_LIMB")),
    ],
)
def test_no_tuning_value_decides_the_result(module, name, monkeypatch):
    def ratio(before, after, _):
        first, second = scales(TURNED, before, after)
        return 2 * np.log(second[None] / first[None]), after[1].kelvin[:60].mean()

    usual, value = corrected_as_usual(), getattr(module, name)
    for factor in (0.5, 2):
        monkeypatch.setattr(module, name, value * factor)
        shift, warming = np.subtract(ratio(*corrected(TURNED)), ratio(*usual))
        assert abs(shift) < cost_in_k(TURNED, *usual[:2])[1] and abs(warming) < 0.005


@pytest.mark.parametrize(("reading", "present"), [(0.5, False), (5.0, True)])
def test_model_averaging_against_the_evidence_in_closed_form(reading, present):
    # One reading of unit noise; the effect has a prior of 1 ± 3, and a probability of 0.3.
    mean, variance = (reading + 1 / 9) * 0.9, 0.9
    odds = 0.3 / 0.7 * np.exp((reading**2 - (reading - 1) ** 2 / 10) / 2) / 10**0.5
    there = odds / (1 + odds)
    found = average_models(
        {"a": mean}, np.array([[variance]]), {"A": OptionalEffect(0.3, {"a": Prior(1, 3)})}
    )
    best = mean if present else 0.0
    assert found.values["a"] == pytest.approx(best) and bool(found.present) == present
    square = there * (variance + (mean - best) ** 2) + (1 - there) * best**2
    assert found.mean_square[0, 0] == pytest.approx(square)
