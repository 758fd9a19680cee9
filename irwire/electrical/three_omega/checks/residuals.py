"""Whether the record is a clean thermal signal that the model describes."""

import math

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.electrical.three_omega.fit.problem import ALPHA, Solution
from irwire.electrical.three_omega.fit.solve import Inversion
from irwire.electrical.three_omega.fit.weights import relative_pattern
from irwire.electrical.three_omega.model.response import mean_rise, voltage_spectrum
from irwire.electrical.wire.checks import SIGNIFICANT

_MOST_PATTERN = 0.003  # of the signal; the model agrees with time stepping to 0.2 %
_MOST_BACKGROUND = 0.002  # of the signal; a smaller one could not move k by more than the model's own error
_MOST_SCATTER = 0.1  # of the signal; pickup alone fits about this well
_MOST_PHASE = math.radians(1)  # the absolute phase error that lock-ins specify
_MOST_EXCESS_POWER = 0.03  # over a threefold range of current, it changes the signal by 3 %
_MOST_RESISTANCE_ERROR = 0.01  # it moves k by 2 %


def check_signal(inversion: Inversion, notes: Notes) -> None:
    best = inversion.best
    _check_residuals(best, notes)
    _check_phase(best, notes)
    _check_resistance(best, notes)
    if inversion.free_power:
        _check_cube_law(inversion.free_power, notes)
    if len(inversion.outliers):
        listed = ", ".join(f"{frequency:.4g}" for frequency in inversion.outliers)
        notes.warn(
            "outliers",
            f"The readings at {listed} Hz lie far from the fit of the others and are not used. Mains pickup, "
            "a change of range or too short a wait can do this. Measure them again.",
        )
    if "background_x" in best.fit.values:
        size = math.hypot(best.fit.values["background_x"], best.fit.values["background_y"])
        message = (
            f"A third harmonic of {size * 1e6:.2g} µV peak does not roll off, so it is not thermal. It was "
            "fitted and taken out, as if it came from distortion in the source. Check with a resistor of "
            "low temperature coefficient in place of the wire, or cancel it in a bridge."
        )
        if size > _MOST_BACKGROUND * np.abs(best.problem.sweep.voltage).max():
            notes.warn("background-signal", message)
        else:
            notes.remark("background-signal", message)
    if "noise_power" in best.fit.values:
        notes.remark("noise-floor", "The magnitudes end in a floor of noise, which the fit allows for.")


def _check_residuals(solution: Solution, notes: Notes) -> None:
    pattern = relative_pattern(solution)
    notes.check(
        "poor-fit",
        "pattern in the residuals, over the signal",
        pattern,
        at_most=_MOST_PATTERN,
        warning=f"The residuals show a pattern of {pattern:.1%} of the signal, so the model lacks something. "
        "The uncertainty includes that much, but the error may be larger. Check the leads, the side loss, "
        "the lock-in's coupling and settling time, and that the frequency is that of the current.",
    )
    scatter = float(np.linalg.norm(solution.residuals) / np.linalg.norm(solution.problem.sweep.voltage))
    notes.check(
        "weak-signal",
        "rms residual over rms signal",
        scatter,
        at_most=_MOST_SCATTER,
        warning=f"The residuals are {scatter:.0%} of the signal, which may not be thermal at all. Raise the "
        "current, average for longer, and check that the lock-in is on the third harmonic.",
    )


def _check_phase(solution: Solution, notes: Notes) -> None:
    fit, sweep = solution.fit, solution.problem.sweep
    if not sweep.has_phase:
        return
    thermal = fit.fixed[ALPHA] * (1 - 1j)  # the middle of the quadrant in which a thermal signal lies
    if sweep.distortion is not None and (sweep.voltage.sum() / thermal).real < 0:
        raise IrwireError(
            "wrong-sign",
            "The third harmonic has the opposite sign to that which the temperature coefficient gives.",
            "Check the sign of temperature_coefficient, and that neither channel is clipped.",
        )
    if "phase" not in fit.values:
        notes.warn(
            "phase-unverified",
            "With so few frequencies, the phase alone separates conduction from storage, and an error in it "
            "cannot be seen. Sweep the frequency, or state volumetric_heat_capacity under [wire].",
        )
        return
    offset = abs(math.remainder(fit.values["phase"], 2 * math.pi))
    notes.check(
        "phase-error",
        "phase offset of the instrument",
        offset,
        at_most=max(_MOST_PHASE, SIGNIFICANT * fit.u("phase")),
        unit="rad",
        warning=f"X and Y are turned by {math.degrees(offset):.1f}° from a thermal signal. The fit takes "
        "this out, assuming that it is the same at all frequencies. Check the lock-in's phase setting, "
        "that its input is DC coupled, and that X and Y are not swapped.",
    )
    if "delay" in fit.values:
        notes.remark("signal-delay", f"The voltage lags by {fit.values['delay']:.2g} s, which was fitted.")


def _check_resistance(solution: Solution, notes: Notes) -> None:
    wire, sweep, linear = solution.wire, solution.problem.sweep, solution.problem.linear
    if sweep.resistance is None:
        return
    heating = voltage_spectrum(wire, sweep.frequency, sweep.current_spectrum(), linear=linear)[:, 1].real
    cold = float(np.mean(sweep.resistance - heating / sweep.current))
    if linear:  # its spectrum leaves out the mean rise
        rise = mean_rise(wire, sweep.frequency.max(), sweep.current.mean(), linear=True)
        cold -= wire.resistance * wire.temperature_coefficient * rise
    if not math.isfinite(cold):  # semi-infinite leads that lose no heat have no mean temperature
        return
    notes.check(
        "resistance-mismatch",
        "resistance in the waveforms, less heating, against the stated one",
        abs(cold / wire.resistance - 1),
        at_most=_MOST_RESISTANCE_ERROR,
        warning=f"The waveforms show a cold resistance of {cold:.5g} ohm, not {wire.resistance:.5g} ohm. The "
        "conductivity goes as its square. Check the value, the gains, and that the voltage is taken at "
        "the ends of the wire.",
    )


def _check_cube_law(free_power: Solution, notes: Notes) -> None:
    exponent = 3 + free_power.values["excess_power"]
    margin = max(_MOST_EXCESS_POWER, SIGNIFICANT * free_power.fit.u("excess_power"))
    notes.check(
        "cube-law",
        "power of the current in the third harmonic",
        exponent,
        at_least=3 - margin,
        at_most=3 + margin,
        warning=f"Beyond what the model explains, the third harmonic goes as the current to the power "
        f"{exponent:.2f}, not 3. Part of it is not thermal, or the properties change as the wire warms. "
        "Look for distortion in the source and for poor contacts.",
    )
