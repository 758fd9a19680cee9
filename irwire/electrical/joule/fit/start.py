"""Starting values, taken from the readings."""

import numpy as np

from irwire.core.errors import IrwireError
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, PER_LENGTH, SIDE_LOSS, Problem
from irwire.electrical.joule.model import runaway_current

_FURTHEST_FROM_COLD = 100.0  # a glowing filament reaches 15 times its cold resistance; a wrong prefix, 1000
_LEAST_SHARE = 0.01  # of the heat, for the ends and for the side, so that neither starts on its bound
_CLEAR = 1.005  # times the current, so that the start is clear of the pole


def starting_values(problem: Problem) -> dict[str, float]:
    """A value for every unknown, on the steady side of the runaway."""
    known = dict.fromkeys(problem.unknowns, 0.0) | problem.known
    known |= _offsets(problem, known)
    starts = []
    for cold in _cold_guesses(problem, known):
        values = known | cold
        _require_like_cold(problem, values)
        if thermal := _thermal(problem, values):
            starts.append(values | thermal)
    if not starts:
        way = "above" if known["coefficient"] > 0 else "below"
        raise IrwireError(
            "no-heating",
            f"Under current the resistance is not {way} the cold resistance, so the readings show no "
            "heating.",
            "Check the cold resistance, the lengths and the sign of the temperature coefficient, or raise "
            "the current.",
        )
    return min(starts, key=lambda values: float(np.sum(problem.residuals(values) ** 2)))


def _offsets(problem: Problem, known: dict[str, float]) -> dict[str, float]:
    offsets = {}
    for name in (name for name in problem.unknowns if name.startswith("offset ")):
        rows = problem.piece == int(name.split()[1])
        current = problem.readings.current[rows] / np.abs(problem.readings.current).max()
        powers = current[:, None] ** np.array([0, 1, 3][: len(set(np.round(current, 3)))])
        offsets[name] = float(np.linalg.lstsq(powers, problem.wire_voltage(known)[rows])[0][0])
    return offsets


def _cold_guesses(problem: Problem, known: dict[str, float]) -> list[dict[str, float]]:
    on = problem.on
    current, piece = problem.readings.current[on], problem.piece[on]
    resistance = problem.wire_voltage(known)[on] / current
    if (resistance <= 0).any():
        cause = "A reading leaves the wire with no resistance."
        raise IrwireError("bad-readings", cause, "Check the voltages, and series_resistance if it is given.")
    sign = np.sign(known["coefficient"])
    if PER_LENGTH in problem.unknowns:
        per_length = resistance / problem.readings.length[on]
        coldest = float(per_length.min() if sign > 0 else per_length.max())
        spread = float(np.ptp(per_length)) / coldest
        return [{PER_LENGTH: coldest / (1 + share * spread) ** sign} for share in np.geomspace(0.003, 30, 25)]
    colds = {}
    for name in (name for name in problem.unknowns if name.startswith("cold ")):
        rows = piece == int(name.split()[1])
        # The conductance is nearly straight in I², right up to the runaway.
        size = np.abs(current[rows]) / np.abs(current[rows]).max()
        conductance = np.polyfit(size**2, 1 / resistance[rows], 1, w=size)[1]
        colds[name] = float(1 / conductance if conductance > 0 else resistance[rows].max())
    return [colds]


def _require_like_cold(problem: Problem, values: dict[str, float]) -> None:
    if PER_LENGTH in problem.unknowns:
        return
    ratio = float(np.min(1 + values["coefficient"] * problem.measured_rise(values)[problem.on]))
    if not 1 / _FURTHEST_FROM_COLD < ratio < _FURTHEST_FROM_COLD:
        cause = f"U/I is {ratio:.3g} times the cold resistance, which no heating explains."
        raise IrwireError("bad-readings", cause, "Check the units of the columns and of the cold resistance.")


def _thermal(problem: Problem, values: dict[str, float]) -> dict[str, float] | None:
    """Power over rise is close to 12 k S/L + 1.2 h P L, which is linear in k and h."""
    from scipy import optimize

    rise, length = problem.measured_rise(values), problem.readings.length
    power = problem.wire_voltage(values) * problem.readings.current
    if np.sum(rise * power) <= 0:
        return None
    warm = rise > 0
    ends = (12 * values["area"] / length * rise)[warm]
    side = (1.2 * values["perimeter"] * length * rise)[warm]
    no_loss, all_loss = (float(part @ power[warm] / (part @ part)) for part in (ends, side))
    if CONDUCTIVITY not in problem.unknowns:
        return {SIDE_LOSS: 1.2 * all_loss}
    side_loss = values[SIDE_LOSS]
    ends_share = 1 - side_loss / all_loss
    if SIDE_LOSS in problem.unknowns:
        parts = np.column_stack([ends * no_loss, side * all_loss])
        ends_share, side_share = optimize.nnls(parts, power[warm])[0]
        side_loss = max(side_share, _LEAST_SHARE) * all_loss
    found = {CONDUCTIVITY: max(ends_share, _LEAST_SHARE) * no_loss, SIDE_LOSS: side_loss}
    current = _CLEAR * np.abs(problem.readings.current)
    for _ in range(200):
        if (current < runaway_current(problem.conductor(values | found), length)).all():
            break
        found[CONDUCTIVITY] *= 1.1
    return found
