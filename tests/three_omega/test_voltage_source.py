"""A voltage source behind a resistor, against the time-stepped wire in the same circuit."""

from functools import cache

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from tests.three_omega import stepping
from tests.three_omega.bench import (
    IRON,
    codes,
    describe,
    error,
    frequencies,
    noisy,
    run_sweep,
    run_text,
    stepped_sweep,
    write_table,
)

SERIES, SOURCE = 6.0, 0.2  # ohm, and peak volts: the reading is three quarters of a current source's


@cache
def circuit(frequency):
    """Peak phasors of the current's fundamental, and of the third harmonics of current and wire voltage."""
    resistance = CubicSpline([0, 2 * np.pi], [IRON.resistance] * 2)
    for _ in range(4):
        times, current, rise = stepping.mean_rise(
            IRON, frequency, lambda phase, of=resistance: SOURCE * np.cos(phase) / (SERIES + of(phase))
        )
        phase, ohms = 2 * np.pi * frequency * times, IRON.resistance * (1 + IRON.alpha * rise)
        resistance = CubicSpline(phase, ohms)
    current = SOURCE * np.cos(phase) / (SERIES + ohms)
    return [
        2 * np.mean(signal * np.exp(-1j * n * phase))
        for signal, n in ((current, 1), (current, 3), (current * ohms, 3))
    ]


@pytest.mark.parametrize(("balance", "measured_current"), [(0.0, False), (0.0, True), (2.0, False)])
def test_the_series_resistance_gives_the_true_properties(tmp_path, balance, measured_current):
    swept = frequencies(IRON, count=8)
    first, third_current, third = np.transpose([circuit(frequency) for frequency in swept])
    reading = noisy(third - balance * third_current, 1e-4)
    columns = {"frequency (Hz)": swept, "X (V)": reading.real, "Y (V)": reading.imag}
    write_table(tmp_path / "sweep.csv", columns | ({"current (A)": abs(first)} if measured_current else {}))
    drive = f'[drive]\namplitudes = "peak"\nseries_resistance = "{SERIES} ± 0.1 ohm"\n'
    drive += "" if measured_current else f'voltage = "{SOURCE} V"\n'
    drive += f'balance_resistance = "{balance} ohm"\n' if balance else ""
    result = run_text(tmp_path, describe(IRON) + drive)
    assert error(result, IRON.k) < 0.003
    assert error(result, IRON.c, "volumetric_heat_capacity") < 0.003
    assert result.results["conductivity"].budget[0].source == "drive.series_resistance"
    assert "current-source" not in {note.code for note in result.remarks}


@pytest.mark.parametrize("turn", np.linspace(-3.2, 3.2, 9))
def test_the_phase_offset_is_wrapped_and_a_current_source_is_said_to_be_assumed(tmp_path, turn):
    swept, voltage = stepped_sweep(IRON, 0.02)
    result = run_sweep(tmp_path, IRON, swept, noisy(voltage * np.exp(1j * turn), 1e-4), 0.02)
    offset = result.results.get("phase_offset")
    assert abs(offset.value if offset else 0) == pytest.approx(abs(np.arcsin(np.sin(turn))), abs=0.005)
    assert ("phase-error" in codes(result)) == (turn != 0)
    assert "current-source" in {note.code for note in result.remarks}
