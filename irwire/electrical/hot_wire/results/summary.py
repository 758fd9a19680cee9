"""What the reports of the parallel wire and of the single wire share."""

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import FitSummary
from irwire.electrical.hot_wire.fit.curve import CurveFit
from irwire.electrical.hot_wire.read.heating import Heating
from irwire.electrical.hot_wire.read.log import TemperatureLog

_MOST_WINDOW_EFFECT = 0.02
_MOST_UNCERTAINTY = 0.4


def summarise(model: str, window: tuple[float, float], measured: Floats, expected: Floats) -> FitSummary:
    """From the readings in the window, and the model at the same times."""
    square = float(np.mean((measured - expected) ** 2))
    return FitSummary(
        model=model,
        window=window,
        window_unit="s",
        points=len(measured),
        r_squared=1 - square / (float(np.var(measured)) or 1e-100),
        residual_rms=square**0.5,
        residual_unit="K",
    )


def summarise_fit(found: CurveFit, log: TemperatureLog, heating: Heating) -> FitSummary:
    since_on = log.times - heating.switched_on.nominal_value
    inside = (since_on >= found.window[0]) & (since_on <= found.window[1])
    grid = np.union1d(found.curve.times, found.window)
    expected = np.interp(since_on[inside], grid, found.baseline(grid) + found.rise(grid))
    return summarise(found.model, found.window, log.temperatures[inside], expected)


def require_determined(share: float, log: TemperatureLog) -> None:
    """Refuse a conductivity whose relative uncertainty is so large that it could be zero."""
    if share > _MOST_UNCERTAINTY:
        raise IrwireError(
            "fit-failed",
            "The log does not determine the conductivity: it is too short, too noisy, or not of a hot wire.",
            "Heat for longer and with more power, log a minute before switch-on, and check the switching "
            "times.",
            log.path,
        )


def check_window_effect(notes: Notes, share: float, conductivities: list[float]) -> None:
    notes.check(
        "window-matters",
        "uncertainty of the conductivity from the choice of window",
        share,
        at_most=_MOST_WINDOW_EFFECT,
        warning=f"Other reasonable windows give conductivities from {min(conductivities):.3g} to "
        f"{max(conductivities):.3g} W/m/K, so the log does not follow the model closely. The uncertainty "
        "includes this. Look for drift, poor contact, convection or a small sample, and log a baseline.",
    )
