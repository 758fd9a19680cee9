"""The plot of a calibration."""

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.charts import Chart, Panel, Series
from irwire.core.units import ZERO_CELSIUS


def calibration_chart(
    warmest: Floats, surface: Mask, known: Floats, read: Floats, calibrated: Floats, are_counts: bool
) -> Chart:
    """The surface that was used, the readings against the known temperatures, and the residuals."""
    from skimage.measure import find_contours

    outline = max(find_contours(np.pad(surface, 1), 0.5), key=len) - 1
    celsius, shift = known - ZERO_CELSIUS, 0.0 if are_counts else ZERO_CELSIUS
    series = [Series(celsius, read - shift, "counts" if are_counts else "at emissivity 1", colour=0)]
    if not are_counts:
        series.append(Series(celsius, calibrated - ZERO_CELSIUS, "calibrated", colour=1))
        series.append(Series(celsius, celsius, "agreement", "dashed", colour=1))
    reading, x_label = "counts" if are_counts else "reading (°C)", "known temperature (°C)"
    panels = (
        Panel(
            "column",
            "row",
            (Series(outline[:, 1], outline[:, 0], "surface used", "line"),),
            title="The warmest point",
            image=warmest - shift,
            image_label=reading,
        ),
        Panel(x_label, reading, tuple(series)),
        Panel(x_label, "residual (K)", (Series(celsius, calibrated - known, colour=1),), residuals=True),
    )
    return Chart("emissivity", "Counts calibration" if are_counts else "Emissivity calibration", panels)
