"""The steady fin as plain functions of arrays, for use without an experiment file."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Estimate, FitSummary, Notice
from irwire.core.settings import validate
from irwire.core.signal.steady import FEWEST_SAMPLES, Steady, find_steady
from irwire.core.stats.budget import estimate
from irwire.core.stats.determinacy import check_precision, is_determined, why_undetermined
from irwire.thermography.fin.checks.causes import root_causes
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.stage import FitDecay, Model
from irwire.thermography.fin.model.convection import ROOM
from irwire.thermography.fin.model.steady import uniform_fin
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.read.table import table_profile

_REMEDY = "Measure at more positions, out to where the wire reaches the ambient, or state the ambient."


@dataclass(frozen=True)
class DecayFit:
    """What `fit_decay` gives. Temperatures are on the scale that it was given."""

    m: Estimate
    """The decay constant in 1/m: `value`, its standard uncertainty `u`, and the `budget` of that."""
    ambient: float
    fit: FitSummary
    """The model and the window that were used."""
    position: Floats
    """Shape (points,): distances from the base in m, in order, with repeated ones merged."""
    temperature: Floats
    """Shape (points,): as measured at `position`."""
    modelled: Floats
    """Shape (points,): as fitted at `position`."""
    used: Mask
    """Shape (points,): False for outliers, and outside the window."""
    warnings: tuple[Notice, ...]
    notes: tuple[Notice, ...]


def fit_decay(
    position: ArrayLike,
    temperature: ArrayLike,
    *,
    ambient: float | None = None,
    length: float | None = None,
    model: Model = "auto",
    window: tuple[float, float] | None = None,
) -> DecayFit:
    """The decay constant m of one steady fin, T = T_ambient + θ_b exp(−m x), where m² = h P/(k A).

    `position` (m, from the base) and `temperature` (K or °C) have the shape (points,), with four points or
    more, in any order. A pair with a NaN is skipped. The fit is that of `irwire run`: it fits the ambient,
    leaves out outliers, and allows for a tip or for a varying h where the data show one.

    `ambient` is a thermometer's reading on the scale of `temperature`, and `length` (m) runs from the base
    to the tip. `model` and `window` (m) are as in `FitDecay`. Raises `IrwireError` if m cannot be determined.

    >>> position = [0.00, 0.02, 0.04, 0.06, 0.08, 0.11, 0.15, 0.20]
    >>> celsius = [37.02, 31.08, 27.53, 25.33, 24.05, 22.95, 22.37, 22.09]
    >>> found = fit_decay(position, celsius)
    >>> round(found.m.value), found.m.unit, found.m.u < 0.5, round(found.ambient)
    (25, '1/m', True, 22)
    """
    x, measured = _series(position=position, temperature=temperature)
    # Only differences matter, so any scale of kelvin steps is moved to where an experiment expects it.
    shift = ROOM - (float(np.median(measured)) if ambient is None else ambient)
    experiment = validate(
        FinExperiment,
        {
            "wires": [{"name": "wire"} | ({} if length is None else {"length": f"{length} m"})],
            "surroundings": {} if ambient is None else {"temperature": f"{ambient + shift} K"},
        },
    )
    stage = validate(FitDecay, {"model": model, "window": window and [f"{edge} m" for edge in window]})
    notes = Notes()
    profile = table_profile(x, measured + shift, experiment.wires[0], None, notes)
    (decay,) = stage(Profiles(experiment.wires, (profile,), "m"), experiment, notes).wires
    m = estimate(decay.m, "1/m")
    if not is_determined(m):
        raise IrwireError("fit-failed", f"m cannot be determined. {why_undetermined(m)}", _REMEDY)
    check_precision(m, _REMEDY, notes, "decay constant")
    level = decay.ambient - shift
    return DecayFit(
        m=m,
        ambient=level,
        fit=decay.fit,
        position=profile.position,
        temperature=profile.kelvin - shift,
        modelled=level + decay.rise,
        used=decay.used,
        warnings=tuple(root_causes(notes.warnings)),
        notes=tuple(notes.remarks),
    )


def fin_temperature(
    position: ArrayLike, m: float, base: float, ambient: float = 0.0, *, length: float | None = None
) -> Floats:
    """The steady temperature of a fin with one h, which solves θ'' = m² θ for θ = T − T_ambient.

    θ = θ_b exp(−m x) for a semi-infinite fin, and θ_b cosh(m (L − x)) / cosh(m L) for one of `length` L.
    Add D/4 to the length for the heat that the face of the tip loses. `position` (m, from the base) may have
    any shape, which the result shares. `m` is in 1/m. `base` and `ambient` are both in K or both in °C.

    >>> fin_temperature([0.0, 0.04, 0.08], m=25.0, base=37.0, ambient=22.0).round(2).tolist()
    [37.0, 27.52, 24.03]
    >>> fin_temperature([0.0, 0.04, 0.08], m=25.0, base=37.0, ambient=22.0, length=0.08).round(2).tolist()
    [37.0, 28.15, 25.99]
    """
    x, end = np.asarray(position, dtype=float), np.inf if length is None else length
    if not (0 < m < np.inf and end > 0) or np.any((x < 0) | (x > end)):
        cause = "m and the length must be above zero, and each position must lie on the fin."
        raise IrwireError("bad-settings", cause, "Give lengths in metres from the base, and m in 1/m.")
    return np.asarray(ambient + (base - ambient) * uniform_fin(m * x, m * end))


def find_steady_state(time: ArrayLike, temperature: ArrayLike, tolerance: float = 0.0) -> Steady:
    """Where a warming or cooling record has become steady.

    `time` (s, rising) and `temperature` (K or °C) have the shape (points,). The steady part is the longest
    final stretch whose drift is lost in the noise, or is under `tolerance` (K). It starts at the index
    `start`, and must hold a fifth of the record. Otherwise `settled` is False, and `approach` is the fit of
    T = final + remaining × exp(−(t − t_last)/time_constant), whose `wait(tolerance)` is in seconds.

    >>> time = np.arange(0.0, 600.0, 5.0)
    >>> celsius = 37 - 15 * np.exp(-time / 40)
    >>> steady = find_steady_state(time, celsius, tolerance=0.02)
    >>> steady.settled, round(float(celsius[steady.start :].mean()), 1)
    (True, 37.0)
    >>> early = find_steady_state(time[:20], celsius[:20], tolerance=0.02)
    >>> early.settled, round(early.approach.time_constant, -1)
    (False, 40.0)
    """
    times, values = _series(time=time, temperature=temperature)
    if len(times) < max(np.size(time), FEWEST_SAMPLES) or np.any(np.diff(times) <= 0):
        cause = f"A record needs {FEWEST_SAMPLES} readings or more, all finite, at rising times."
        raise IrwireError("bad-readings", cause, "Sort the readings by time, and leave out the missing ones.")
    return find_steady(times, values, tolerance)


def _series(**given: ArrayLike) -> tuple[Floats, Floats]:
    """Two sequences as arrays, without the pairs that are not finite."""
    names = " and ".join(given)
    if any(hasattr(values, "units") or hasattr(values, "unit") for values in given.values()):
        raise IrwireError("bad-readings", f"The {names} carry units.", "Hand over plain numbers in SI.")
    try:
        arrays: list[Floats] = [
            np.ma.asarray(values, dtype=float).filled(np.nan) for values in given.values()
        ]
    except (TypeError, ValueError) as problem:
        cause = f"The {names} are not all numbers ({problem})."
        raise IrwireError("bad-readings", cause, "Hand over plain numbers in SI.") from None
    first, second = arrays
    if first.ndim != 1 or first.shape != second.shape:
        cause = f"The {names} have the shapes {first.shape} and {second.shape}."
        raise IrwireError("bad-readings", cause, "Hand over two flat sequences of one length, for one wire.")
    known = np.isfinite(first) & np.isfinite(second)
    if not known.any():
        raise IrwireError("too-few-points", f"The {names} hold no pair of numbers.", "Check the data.")
    return first[known], second[known]
