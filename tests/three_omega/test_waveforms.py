from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from irwire.core.errors import IrwireError
from irwire.electrical.three_omega import Capture
from irwire.electrical.three_omega.read.demodulation import demodulate, thermal_third
from tests.three_omega import stepping
from tests.three_omega.bench import IRON, codes, describe, error, frequencies, run_text, write_table

C = "volumetric_heat_capacity"
SWEPT = frequencies(IRON, 0.1, 10, 6)


def pure(phase):
    return 0.02 * np.cos(phase + 1)


def distorted(phase):
    return pure(phase) + 6e-4 * np.cos(3 * phase + 0.4) + 2e-4 * np.sin(5 * phase)


def lopsided(phase):
    return distorted(phase) + 1e-3 + 8e-4 * np.cos(2 * phase)


@cache
def record(frequency, current, periods=2.37, lag=0.0, cold=False):
    time = np.linspace(0, periods / frequency, 600)
    amperes = current(2 * np.pi * frequency * time)
    volts = stepping.waveform(IRON, frequency, current, time - lag, periods=int(periods + 1) * cold)[1]
    noise = np.random.default_rng(int(1000 * frequency)).standard_normal((2, len(time)))
    return time, amperes + 2e-7 * noise[0], volts + 1e-6 * noise[1]


def run_records(folder, records, rig=IRON, more=""):
    for number, columns in enumerate(records):
        write_table(
            folder / f"w/{number}.csv",
            dict(zip(("time (s)", "current (A)", "voltage (V)"), columns, strict=True)),
        )
    return run_text(folder, describe(rig, "w") + more)


@pytest.mark.parametrize(
    "options",
    [
        {"current": pure, "periods": 1.2},
        {"current": distorted},
        {"current": lopsided},
        {"current": distorted, "lag": 2e-4},
    ],
    ids=["little more than a period", "odd harmonics", "offset and even harmonics", "lag between channels"],
)
def test_wire_comes_back(tmp_path, options):
    result = run_records(tmp_path, [record(frequency, **options) for frequency in SWEPT])
    assert error(result, IRON.k) < 0.003
    assert error(result, IRON.c, C) < 0.003
    assert not codes(result)


def test_offsets_crossed_leads_and_one_file(tmp_path):
    time, current, voltage = np.hstack([record(frequency, distorted) for frequency in SWEPT])
    result = run_records(tmp_path, [(time, current + 2e-3, 0.01 - voltage)])
    assert result.fit.points == len(SWEPT)
    assert error(result, IRON.k) < 0.003


def test_one_waveform_rests_on_its_phase(tmp_path):
    result = run_records(tmp_path, [record(SWEPT[2], distorted)])
    assert error(result, IRON.k) < 0.003
    assert "phase-unverified" in codes(result)


def test_warming_up_is_left_out(tmp_path):
    records = [record(frequency, distorted) for frequency in SWEPT[:3]]
    result = run_records(tmp_path, [*records, record(0.5, pure, 12.3, cold=True)])
    assert "start-left-out" in {remark.code for remark in result.remarks}
    assert "not-steady" not in codes(result)
    assert error(result, IRON.c, C) < 0.005


def test_never_steady(tmp_path):
    records = [record(frequency, distorted) for frequency in SWEPT[:3]]
    assert "not-steady" in codes(run_records(tmp_path, [*records, record(8.0, pure, 6.3, cold=True)]))


def test_clipping(tmp_path):
    records = [record(frequency, distorted) for frequency in SWEPT]
    assert "clipped-waveform" in codes(
        run_records(tmp_path, [(t, i, v.clip(max=0.041)) for t, i, v in records])
    )


def test_wrong_inputs_show_in_the_waveforms(tmp_path):
    records = [record(frequency, distorted) for frequency in SWEPT]
    assert "resistance-mismatch" in codes(run_records(tmp_path, records, replace(IRON, resistance=2.1)))
    with pytest.raises(IrwireError, match="wrong-sign"):
        run_records(tmp_path, records, replace(IRON, alpha=-IRON.alpha))


@pytest.mark.parametrize(
    "cycles",
    [np.linspace(0, 0.6, 300), np.linspace(0, 60, 300), np.linspace(0, 4, 300) ** 2, np.zeros(300)],
    ids=["part of a period", "five samples a period", "chirp", "direct current"],
)
def test_unusable_waveforms(tmp_path, cycles):
    current = pure(2 * np.pi * cycles)
    with pytest.raises(IrwireError, match="bad-waveform"):
        run_records(tmp_path, [(np.arange(300.0), current, 2 * current)])


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(1.0, 40), st.floats(0, 6.3), st.floats(-3, 4), st.floats(0, 0.4))
def test_any_number_of_periods_any_start_and_uneven_sampling(periods, start, log_frequency, jitter):
    frequency, samples = 10**log_frequency, np.arange(900)
    time = (samples + jitter * np.sin(samples**2.0)) / 899 * periods / frequency
    phase = 2 * np.pi * frequency * time + start
    current = np.cos(phase) + 0.02 * np.cos(3 * phase + 1)
    found = demodulate(Capture("", time, current, 2 * current + 1e-3 * np.sin(3 * phase) + 0.3))
    assert found.frequency == pytest.approx(frequency, rel=1e-7)
    assert found.voltage[3] - 2 * found.current[3] == pytest.approx(-1e-3j, rel=1e-4)
    assert thermal_third(2 * found.current, found.current) == pytest.approx(0, abs=1e-12)


def overdriven(phase):
    return pure(phase) + 2.5e-3 * np.cos(3 * phase)


def test_waveforms_overrule_the_drive_and_show_its_distortion(tmp_path):
    drive = '[drive]\ncurrent = "5 mA"\nseries_resistance = "1 ohm"'
    result = run_records(tmp_path, [record(frequency, overdriven) for frequency in SWEPT], more=drive)
    assert "distorted-current" in codes(result)
    assert "drive-unused" in {note.code for note in result.remarks}
    assert error(result, IRON.k) < 0.005
