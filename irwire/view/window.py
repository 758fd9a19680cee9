"""The fit's window, as a box that can be dragged on a plot."""

import re
from dataclasses import dataclass

import numpy as np

from irwire.core.charts import Panel
from irwire.core.quantities import parse_quantity
from irwire.core.records import Outcome
from irwire.core.units import conversion, converts_to
from irwire.report import summary
from irwire.view.fields import Field

WINDOW_KEY = ("stages", "fit", "window")


@dataclass(frozen=True)
class DraggedWindow:
    """All numbers are in `unit`, that of the plot's x axis."""

    start: float
    end: float
    lowest: float
    highest: float
    unit: str
    stated: bool


def window_on(panel: Panel, field: Field, outcome: Outcome) -> DraggedWindow | None:
    """The stated window, or else all that the fits used; None if the panel's x is another quantity."""
    label = re.search(r"\(([^()]+)\)$", panel.x_label)
    if not (label and panel.series and len(field.parts) == 2) or panel.image is not None:
        return None
    unit, si_units = label[1], (option["prefixItems"][0].get("x-unit") for option in field.options)
    si_unit = next((each for each in si_units if each and unit != "px" and converts_to(unit, each)), None)
    if si_unit is None:
        return None
    try:
        stated = [parse_quantity(str(edge), si_unit).value for edge in field.value or ()]
    except ValueError:  # it is faulty, or a window of another quantity
        stated = []
    x = np.concatenate([np.ravel(np.asarray(series.x, dtype=float)) for series in panel.series])
    x = x[np.isfinite(x) & (x > 0 if panel.log_x else x >= 0)]
    if not x.size:
        return None
    fits = [fit for _, fit in summary.fits(outcome) if fit.window_unit == si_unit]
    edges = (
        np.array(stated or [edge for fit in fits for edge in fit.window or ()]) / conversion(unit, si_unit)[0]
    )
    lowest, highest = float(x.min()), float(x.max())
    start, end = np.clip([edges.min(), edges.max()], lowest, highest) if edges.size else (lowest, highest)
    return DraggedWindow(float(start), float(end), lowest, highest, unit, field.value is not None)
