import re
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from irwire import Frames, Notes
from irwire.thermography import AverageSteadyFrames
from tests.fin.rigs import STEADY, analyse, codes, conductivity, error, record, rig

WARMING = rig(start=0, frames=40)


def test_only_steady_frames_are_averaged():
    result = analyse(WARMING)
    assert error(result, WARMING) < 0.004
    assert not result.warnings


def test_a_noise_free_recording():
    setup = rig({"noise": 0, "fixed_pattern": 0, "stripes": 0}, start=0, frames=40, wall_gradient=(0, 0))
    setup = replace(setup, wires=tuple(replace(wire, radial_gradient=False) for wire in setup.wires))
    result = analyse(setup)
    assert error(result, setup) < 5e-4
    assert conductivity(result).u < 0.003 * 16


def test_stopping_early_warns_and_the_advised_wait_is_enough():
    result = analyse(WARMING, record(WARMING)[:8], stages={"fit": {"model": "cosh"}})
    message = next(warning.message for warning in result.warnings if warning.code == "not-steady")
    wait = float(re.search(r"wait \D+(\d+) s longer", message)[1])
    assert error(result, WARMING) < 2 * conductivity(result).u / 16
    assert wait < 320
    assert "not-steady" not in codes(analyse(WARMING, record(WARMING)[: 8 + round(wait / 10)]))


def test_a_second_of_fast_frames_in_the_transient_is_not_steady():
    assert "not-steady" in codes(analyse(rig(start=50, interval=0.033, frames=30)))


@pytest.mark.parametrize("copies", [1, 10])
def test_one_frame_or_copies_of_it_prove_nothing(copies):
    result = analyse(STEADY, np.repeat(record(STEADY)[:1], copies, axis=0))
    assert codes(result) == {"steady-unverified"}
    assert error(result, STEADY) < 0.006


def test_drift_shutter_jumps_and_faulty_frames():
    setup = rig({"drift": 1.0, "shutter_events": 2}, start=0, frames=40)
    stack = record(setup)
    stack[25] = stack[25].mean()
    stack[30:33] = stack[30]
    stack[39] += np.random.default_rng(0).normal(30, 5, stack[0].shape)
    result = analyse(setup, stack)
    assert error(result, setup) < 0.004
    assert not result.warnings
    assert any("2 outlying and 2 repeated" in remark.message for remark in result.remarks)


@pytest.mark.parametrize("places", [(-1,), (-2, -4), (-1, -2)])
def test_blank_frames_at_the_very_end_are_no_transient(places):
    setup = rig(frames=20)
    stack = record(setup)
    for place in places:
        stack[place] = np.random.default_rng(-place).normal(297, 0.02, stack.shape[1:])
    result = analyse(setup, stack)
    assert error(result, setup) < 0.005
    assert codes(result) == set()


def test_frames_after_the_heater_went_off_are_left_out():
    stack = record(WARMING)
    cooling = stack[-1] + stack[0] - stack[1:] + np.random.default_rng(0).normal(0, 0.02, stack[1:].shape)
    result = analyse(WARMING, np.concatenate([stack, cooling]))
    assert error(result, WARMING) < 0.004
    assert not result.warnings


def test_dead_rows_and_columns():
    stack = record(STEADY)
    stack[:, :, 70], stack[:, 36] = 253, np.nan
    assert error(analyse(STEADY, stack), STEADY) < 0.005


@pytest.mark.parametrize("reading", [308.0, np.inf])
def test_saturated_pixels_are_left_out(reading):
    stack = record(STEADY)
    result = analyse(STEADY, np.where(stack > 308, reading, stack))
    assert codes(result) == {"saturated"}
    assert error(result, STEADY) < 0.006


def test_memory_does_not_grow_with_the_number_of_frames():
    image = record(STEADY)[0]

    def peak(count):
        frames = Frames(
            lambda i: image + np.random.default_rng(i).normal(0, 0.02, image.shape), count, image.shape
        )
        tracemalloc.start()
        AverageSteadyFrames()(frames, Notes())
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(4)
    assert peak(2000) < 1.2 * peak(40)


def steady_image(setup):
    notes = Notes()
    return AverageSteadyFrames()(Frames.from_array(record(setup), "K", setup.times()), notes).views[0], notes


def test_the_history_holds_the_cooling_frames_and_the_drift_of_each():
    setup = rig({"drift": 1.0}, start=300, frames=30, heating=lambda time: float(time < 445))
    image, notes = steady_image(setup)
    assert image.settling.frames[-1] <= 14
    assert {"heater-off", "frames-averaged"} <= {note.code for note in notes.remarks}
    assert image.history.frames.tolist() == list(range(30))
    walls = record(setup)[:, :8, 100:].mean(axis=(1, 2)) - image.history.offsets
    assert walls == pytest.approx(image.kelvin[:8, 100:].mean(), abs=0.02)


def test_a_cool_down_gives_a_clear_image_and_a_warning():
    setup = rig(start=400, frames=30, interval=5, heating=lambda time: np.exp(min(400 - time, 0) / 20))
    image, notes = steady_image(setup)
    assert np.ptp(image.kelvin) > 12
    assert codes(notes) == {"not-steady"}
    assert "cool from the first frame" in notes.warnings[0].message


def test_the_mean_of_whole_cycles_is_a_steady_state():
    setup = rig(start=250, frames=72, interval=2, heating=lambda time: 0.7 + 0.3 * np.sin(time / 6.5))
    image, notes = steady_image(setup)
    steady, _ = steady_image(rig(base_rise=0.7 * STEADY.base_rise))
    assert (image.kelvin - steady.kelvin)[35:39, 60:120].mean() == pytest.approx(0, abs=0.03)
    assert len(image.history.frames) == 72
    assert not notes.warnings


@pytest.mark.parametrize("period", [50, 140])
@pytest.mark.parametrize("mean", [0.0, 0.7])
def test_too_few_cycles_or_cycles_about_the_room_are_not_steady_but_show_the_wires(mean, period):
    frames = 24 if mean else 60
    cycling = rig(
        start=250, frames=frames, interval=4, heating=lambda t: mean + 0.3 * np.sin(2 * np.pi * t / period)
    )
    image, notes = steady_image(cycling)
    assert codes(notes) == {"not-steady"}
    assert np.ptp(image.kelvin) > 2.5


def test_a_dead_column_is_masked_and_a_thin_upright_wire_is_not():
    stack = np.random.default_rng(0).normal(296, 0.02, (4, 40, 60))
    stack += 10 * np.exp(-0.5 * ((np.arange(60) - 20) / 0.7) ** 2)
    stack[:, :, 45] = 280
    notes = Notes()
    image = AverageSteadyFrames()(Frames.from_array(stack, "K"), notes).views[0]
    assert np.flatnonzero(image.missing.any(axis=0)).tolist() == [45]
    assert "dead-pixels" in {note.code for note in notes.remarks}


def test_the_first_frames_of_a_steep_warm_up_are_no_outliers():
    image, _ = steady_image(rig(start=0, frames=32, interval=15))
    assert image.history.frames.tolist() == list(range(32))
