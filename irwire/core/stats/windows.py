"""The window of a fit: which points lie in it, and the summary of a fit over it."""

import numpy as np

from irwire.core.arrays import Complexes, Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.quantities import Quantity
from irwire.core.records import FitSummary

Window = tuple[Quantity, Quantity]

# A limit that the user copies from the data must include that point, though units were converted.
_ROUNDING = 1e-6


def limits_of(window: Window) -> tuple[float, float]:
    """The lower and the upper limit, in whichever order they were written."""
    low, high = sorted(limit.value for limit in window)
    return low, high


def between(x: Floats, low: float, high: float) -> Mask:
    return (x >= low - _ROUNDING * abs(low)) & (x <= high + _ROUNDING * abs(high))


def in_window(x: Floats, window: Window | None) -> Mask:
    """The points in a window that the user gave; without one, all. An empty window is refused."""
    if window is None:
        return np.ones(len(x), dtype=bool)
    low, high = limits_of(window)
    inside = between(x, low, high)
    if not inside.any():
        unit = window[0].unit
        raise IrwireError(
            "bad-settings",
            f"No reading lies in stages.fit.window, from {low:g} to {high:g} {unit}.",
            f"The readings run from {x.min():g} to {x.max():g} {unit}.",
        )
    return inside


def r_squared(measured: Floats | Complexes, modelled: Floats | Complexes) -> float | None:
    """The coefficient of determination; None if the measured values are all alike."""
    spread = float(np.sum(np.abs(measured - measured.mean()) ** 2))
    return 1 - float(np.sum(np.abs(measured - modelled) ** 2)) / spread if spread else None


def summarise(
    model: str, x: Floats, measured: Floats | Complexes, modelled: Floats | Complexes, units: tuple[str, str]
) -> FitSummary:
    """For the points that were fitted. `units` are those of `x` and of the values."""
    parts = 2 if np.iscomplexobj(measured) else 1
    return FitSummary(
        model=model,
        window=(float(x.min()), float(x.max())),
        window_unit=units[0],
        points=len(x),
        r_squared=r_squared(measured, modelled),
        residual_rms=float(np.sqrt(np.mean(np.abs(measured - modelled) ** 2) / parts)),
        residual_unit=units[1],
    )
