"""Whether the readings agree with the model, with each other and with the inputs."""

import numpy as np

from irwire.core.notes import Notes
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, OFFSET, PER_LENGTH, SIDE_LOSS
from irwire.electrical.joule.fit.solve import ONE_DEGREE, Solution, solve

_SIGNIFICANT = 4.0  # standard uncertainties; stated ones are often a little hopeful
_LARGEST_THERMAL_VOLTAGE = 2e-4  # V; 5 K across a junction of 40 µV/K
_SLIGHT_ERROR = 1e-3  # what a good bench meter may be off by
_MOST_SHIFT = 0.02  # of the rise or of k; about what the diameter and the coefficient leave open anyway
_MOST_SPREAD = 0.01  # of the resistance per length, which moves k by twice as much
_ABOVE_NOISE, _FAR_ABOVE_NOISE = 3.0, 10.0  # Birge ratios; even few repeats seldom give the first by chance
_NAMES = {SIDE_LOSS: ("h", "W/m²/K"), PER_LENGTH: (PER_LENGTH, "ohm/m"), "cold 0": ("resistance", "ohm")}


def check_consistency(solution: Solution, length_uncertainty: float, notes: Notes) -> None:
    if not solution.noise_known:
        notes.warn(
            "noise-unknown",
            "No reading is repeated and the fit needs them all, so the uncertainty holds no noise but "
            "the last digit. Repeat the readings, or give voltage_noise under [meters].",
        )
    _check_residuals(solution, notes)
    _check_inputs(solution, notes)
    _check_proportion(solution, length_uncertainty, notes)
    _check_offsets(solution, notes)
    _check_exact_cold(solution, notes)


def _check_residuals(solution: Solution, notes: Notes) -> None:
    if not solution.degrees_of_freedom:
        return
    problem, values = solution.problem, solution.values
    rms = np.sqrt(np.sum(problem.residuals(values) ** 2) / solution.degrees_of_freedom)
    share = float(rms / np.sqrt(np.mean(problem.heating_voltage(values) ** 2)))
    ratio = solution.birge_ratio
    notes.check(
        "poor-fit",
        "rms residual over the rise",
        100 * share,
        at_most=100 * _most_residual(share, ratio),
        unit="%",
        warning=f"The readings miss the model by {share:.2%} of the rise"
        + (f", {ratio:.0f} times their own noise" if ratio else "")
        + ". The uncertainty is widened, but a systematic cause can shift the result further. Look at the "
        "residuals; suspect the lengths (give length_uncertainty), the cold resistance, the contacts, or a "
        "drift of the room.",
    )


def _most_residual(share: float, birge_ratio: float | None) -> float:
    """Far above the noise, even small residuals are a fault of the model; within it, none are."""
    if birge_ratio is None:
        return _MOST_SHIFT
    if birge_ratio > _ABOVE_NOISE:
        return _SLIGHT_ERROR if birge_ratio > _FAR_ABOVE_NOISE else _MOST_SHIFT / 2
    return max(_MOST_SHIFT, 2 * share)


def _check_inputs(solution: Solution, notes: Notes) -> None:
    """An input is questioned when the readings, left to find it themselves, find something else."""
    problem = solution.problem
    for name in (SIDE_LOSS, PER_LENGTH) if len(problem.lengths) > 1 else (PER_LENGTH, "cold 0"):
        # An input with a prior was fitted already, so setting it free takes hardly anything more.
        needed = 1 - ONE_DEGREE if name in problem.adjustable else ONE_DEGREE
        if name not in problem.inputs or solution.degrees_of_freedom < needed:
            continue
        other = solve(problem.seeking(name), solution.values)
        difference = other.numbers[name] - problem.inputs[name]
        shift = abs(other.values[CONDUCTIVITY] / solution.values[CONDUCTIVITY] - 1)
        if not (other.noise_known and difference.std_dev):
            continue
        # A difference that leaves the conductivity where it is does no harm.
        harmless = shift < _SLIGHT_ERROR and name not in problem.adjustable
        label, unit = _NAMES[name]
        notes.check(
            "input-disagrees",
            f"given {label} against the readings' own, in standard uncertainties",
            0.0 if harmless else abs(difference.nominal_value) / difference.std_dev,
            at_most=_SIGNIFICANT,
            warning=f"The {label} is given as {problem.known[name]:.6g} {unit}, but the readings themselves "
            f"point to {other.values[name]:.6g} {unit}, and with it to a conductivity of "
            f"{other.values[CONDUCTIVITY]:.4g} W/m/K. Leave it out to have it fitted, or state its "
            "uncertainty.",
        )


def _check_proportion(solution: Solution, length_uncertainty: float, notes: Notes) -> None:
    cold, lengths = solution.cold_resistances, solution.problem.lengths
    if len(cold) < 2:
        return
    per_length = cold / lengths
    spread = float(np.ptp(per_length) / per_length.mean())
    intercept = float(np.polyfit(lengths, cold, 1)[1])
    notes.check(
        "not-proportional",
        "spread of the cold resistance per length",
        100 * spread,
        at_most=100 * max(_MOST_SPREAD, _SIGNIFICANT * length_uncertainty / lengths[0]),
        unit="%",
        warning=f"The cold resistance per length differs by {spread:.1%} between the lengths; a line through "
        f"the resistances leaves {intercept * 1e3:.3g} mohm at zero length. Contacts in series, or a wrong "
        "length, bias the conductivity by about twice as much. Measure with four wires and check the "
        "lengths, or give series_resistance under [wire].",
    )


def _check_offsets(solution: Solution, notes: Notes) -> None:
    offsets = [value for name, value in solution.fit.values.items() if name.startswith(OFFSET)]
    if not offsets:
        return
    largest = max(offsets, key=abs)
    notes.remark("thermal-voltage", f"An offset of up to {largest * 1e6:.3g} µV was fitted and taken off.")
    if (solution.problem.readings.current * solution.problem.readings.current[0] > 0).all():
        notes.check(
            "large-offset",
            "offset found without reversing the current",
            abs(largest),
            at_most=_LARGEST_THERMAL_VOLTAGE,
            unit="V",
            warning=f"The fitted offset, {largest * 1e3:.3g} mV, is too large for a thermal voltage, and may "
            "stand in for a fault of the model or the ammeter. Reverse the current, or also read at zero "
            "current.",
        )


def _check_exact_cold(solution: Solution, notes: Notes) -> None:
    """The rise is a small difference of resistances, so "exact" is a strong claim for the cold one."""
    problem, fit = solution.problem, solution.fit
    names = [name for name in fit.fixed if name.startswith(("cold", PER_LENGTH))]
    if not names:
        return
    place = list(fit.values).index(CONDUCTIVITY)
    slope = sum(fit.sensitivity(name)[place] * fit.fixed[name] for name in names) / fit.values[CONDUCTIVITY]
    shift = abs(slope) * _SLIGHT_ERROR
    message = (
        f"The cold resistance has no uncertainty, so it counts as exact; an error of 0.1 % in it would move "
        f"the conductivity by {shift:.1%}. State its uncertainty"
        + (", and that of the length." if PER_LENGTH in problem.inputs else ".")
    )
    if shift > _MOST_SHIFT and solution.degrees_of_freedom < ONE_DEGREE:
        notes.warn("cold-resistance-exact", f"{message} Better still, read at several currents.")
    else:
        notes.remark("cold-resistance-exact", message)
