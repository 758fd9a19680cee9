import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irwire import Frames, Notes
from irwire.simulate.clutter import Slab, Texture, hand, lead
from irwire.simulate.movement import Pose, bump, hand_held, vibration
from irwire.thermography import AverageSteadyFrames
from irwire.thermography.imaging.frames import alignment, history, landmarks, pose, probes, settling
from irwire.thermography.imaging.frames.alignment import AT_REST, Reference
from irwire.thermography.imaging.frames.register import RegisterFrames
from tests.fin.rigs import BENCH, STEADY, analyse, bench, codes, conductivity, error, record, rig

PHOTOGRAPHS = bench(
    {"dead_pixels": 20, "drift": 0.5}, movement=hand_held(6, pixels=6, turn=0.04), interval=24
)
WARMING = {"start": 0, "frames": 16, "interval": 25}


def registered(setup, stack=None, **options):
    frames, notes = Frames.from_array(record(setup) if stack is None else stack, "K", setup.times()), Notes()
    moved, movement = RegisterFrames(**options)(frames, notes)
    return frames, moved, AverageSteadyFrames()(moved, notes, movement).views[0], notes


def differences(frames):
    """The largest root-mean-square difference from the last frame. Noise alone gives about 0.03 K."""
    return max(np.nanstd(frame - frames[-1]) for frame in frames)


def test_six_photographs_by_hand():
    result = analyse(PHOTOGRAPHS)
    assert error(result, PHOTOGRAPHS) < 0.006
    assert not result.warnings
    assert "frames-registered" in {note.code for note in result.remarks}


@pytest.mark.parametrize(
    "movement", [vibration(16, 0.6), bump(16, 14, Pose(9, -4, 0.01))], ids=["vibration", "bump"]
)
def test_movement_during_a_warm_up_is_no_transient(movement):
    setup = rig(movement=movement, **WARMING)
    result = analyse(setup)
    assert error(result, setup) < 0.005
    assert not result.warnings


def test_movement_does_not_hide_a_transient():
    *_, still, _ = registered(rig(start=10, frames=10, interval=4))
    *_, shaken, notes = registered(rig(start=10, frames=10, interval=4, movement=vibration(10, 1.0)))
    assert codes(notes) == {"not-steady"}
    assert shaken.settling.rate()[0] == pytest.approx(still.settling.rate()[0], rel=0.1)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(
    st.floats(-20, 20), st.floats(-25, 25), st.floats(-0.2, 0.2), st.floats(0.9, 1.1), st.floats(-0.02, 0.02)
)
def test_a_planted_pose_is_recovered(right, down, turn, scale, keystone):
    planted = Pose(right, down, turn, scale, (keystone, 0.0))
    first, second = record(bench(frames=2, movement=(Pose(), planted)))
    reference = Reference(first)
    found = reference.locate(second, AT_REST).pose
    assert reference.distance(found, planted.matrix(first.shape)) < 0.25


@pytest.mark.parametrize("right", [2.0, 2.5, 3.0, 4.0, 6.0])
def test_the_edges_of_the_wires_do_not_outvote_the_face_of_the_block(right):
    first, second = record(rig(frames=2))
    guess = Pose(right, 0.7, 0.01).matrix(first.shape)
    reference = Reference(first)
    assert reference.distance(reference.locate(second, guess).pose, AT_REST) < 0.05


@pytest.mark.parametrize(
    "changes",
    [
        {"start": 0, "frames": 12, "interval": 3},
        {"start": 0, "frames": 12, "interval": 3, "block_emissivity": 0.05, "wall_rise": 2.0},
        {"start": 0, "frames": 12, "interval": 3, "offset": 0.01},
        {"start": 0, "frames": 12, "interval": 3, "clutter": (lead(-0.011), Texture(0.5))},
        {"start": 0, "frames": 12, "wall_rise": -0.3, "camera": {"stripes": 0.02}},
        {"start": 400, "frames": 12, "heating": lambda time: float(time <= 400)},
        {"clutter": hand((0.035, -0.005), velocity=(2e-5, 2e-5), during=(400, 500))},
    ],
    ids=[
        "warm-up",
        "bare block",
        "no block",
        "clutter",
        "faint start",
        "cool-down",
        "a hand that stays and moves",
    ],
)
def test_a_scene_that_changes_before_a_still_camera_is_left_untouched(changes):
    frames, moved, *_ = registered(rig(**changes))
    assert moved is frames


def test_a_saturated_area_that_grows_is_no_movement():
    setup = rig(start=0, frames=12, interval=3, heating=lambda time: time / 33)
    frames, moved, *_ = registered(setup, np.minimum(record(setup), 305))
    assert moved is frames


@pytest.mark.parametrize("reading", [308.0, np.inf])
def test_saturated_pixels_are_still_known_once_moved(reading):
    stack = record(PHOTOGRAPHS)
    result = analyse(PHOTOGRAPHS, np.where(stack > 308, reading, stack))
    assert codes(result) == {"saturated"}
    assert error(result, PHOTOGRAPHS) < 0.01


def test_faults_of_the_sensor_do_not_hold_the_frames_in_place():
    setup = rig({"dead_pixels": 150}, movement=vibration(6, 1.0))
    stack = record(setup)
    stack[:, :, 150], stack[:, 4] = 253, 390
    frames, moved, image, notes = registered(setup, stack)
    assert differences(moved) < differences(frames) / 10
    assert 295 < image.kelvin.min() < image.kelvin.max() < 315
    assert not notes.warnings


def test_borders_that_few_frames_saw_do_not_carry_their_drift():
    setup = rig({"drift": 3.0}, wall_gradient=(0, 0), movement=bump(6, 3, Pose(0, 8)))
    _, moved, image, _ = registered(setup)
    assert np.isnan(moved[0][:7]).all()
    assert image.kelvin[:7].mean() == pytest.approx(image.kelvin[9:16].mean(), abs=0.01)


def test_each_view_of_a_sliding_table_is_registered_on_its_own():
    setups = STEADY, rig(offset=0.002, movement=vibration(6, 1.0))
    frames = Frames.from_views([Frames.from_array(record(setup), "K") for setup in setups])
    moved, movement = RegisterFrames()(frames, Notes())
    near, far = moved.views()
    assert movement.views[0] is None
    assert np.array_equal(near[2], frames[2])
    assert differences(far) < 0.05 < differences(frames.views()[1])


def test_without_the_block_a_large_movement_cannot_be_undone_and_a_small_one_is_harmless():
    assert codes(registered(rig(offset=0.015, movement=hand_held(6)))[3]) == {"movement-uncorrected"}
    assert not registered(rig(offset=0.015, movement=vibration(6, 0.3)))[3].warnings


def test_photographs_from_elsewhere_are_left_out_with_a_warning():
    stack = record(BENCH)
    stack[0], stack[3], stack[5] = stack[0, :, ::-1], record(bench(angle=1.2))[3], record(bench(angle=2.2))[5]
    result = analyse(BENCH, stack)
    assert codes(result) == {"movement-uncorrected"}
    assert error(result, BENCH) < 0.006


def test_registration_can_be_turned_off():
    frames, moved, *_ = registered(PHOTOGRAPHS, enabled=False)
    assert moved is frames


@pytest.mark.parametrize(
    ("during", "movement"), [((555, 600), ()), ((470, 545), vibration(20, 0.5))], ids=["still", "shaken"]
)
def test_a_passing_hand_does_not_spoil_the_mean(during, movement):
    setup = bench(
        frames=20, movement=movement, clutter=hand((0.04, 0.012), during=during, velocity=(0, -3e-4))
    )
    *_, image, notes = registered(setup)
    assert image.kelvin[:, 150:].max() < 300
    assert image.kelvin[120:, 60:].max() < 296.4
    assert not notes.warnings
    assert "frames-rejected" in {note.code for note in notes.remarks}


def test_a_warm_wall_does_not_dilute_the_transient():
    plain = bench(start=80, frames=12, interval=3)
    walled = replace(plain, clutter=(Slab((0.03, -0.1), (0.2, 0.18), 2.5),))
    lacking = [1 - registered(setup)[2].settling.rises[-1, 0] for setup in (plain, walled)]
    assert lacking[0] > 0.015
    assert lacking[1] == pytest.approx(lacking[0], rel=0.1)


@pytest.mark.parametrize("factor", [0.5, 2])
def test_tuning_values_do_not_move_the_result(monkeypatch, factor):
    setup = rig(movement=hand_held(16, pixels=2), **WARMING)
    usual = conductivity(analyse(setup))
    tuning = {
        landmarks: "_LEAST_GRADIENT _LEAST_DISTINCT _MOST_UNEXPLAINED _EDGE_ERROR _MOST_MISALIGNED",
        pose: "_SIGNIFICANT _CAUCHY _CONVERGED _PRIOR_SIGMAS _MOST_STEPS",
        alignment: "_LEAST_FOUND _LEAST_MOVEMENT _MOST_UNMOVED _SEARCH_SIDE",
        probes: "_PROBES",
        history: "_PIXELS_PER_BAND _REFERENCE_FRAMES _SPIKE _MOST_SCATTER _INTRUDER_CONTRAST _INTRUDER_AREA",
        settling: "_NEGLIGIBLE_DRIFT _FADED _FALL _LEAST_SWING",
    }
    for module, names in tuning.items():
        for name in names.split():
            value = getattr(module, name)
            monkeypatch.setattr(
                module, name, int(value * factor) if isinstance(value, int) else value * factor
            )
    result = analyse(setup)
    assert conductivity(result).value == pytest.approx(usual.value, abs=usual.u)
    assert not result.warnings


def test_registered_frames_are_not_kept():
    stack = record(rig(movement=vibration(6, 0.4)))

    def peak(count):
        tracemalloc.start()
        moved, _ = RegisterFrames()(Frames(lambda index: stack[index % 6], count, stack.shape[1:]), Notes())
        assert np.isfinite(moved[count - 1]).any()
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(6)
    assert peak(60) < peak(12) + 2 * stack[0].nbytes
