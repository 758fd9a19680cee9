"""The figure and the table of the discs."""

import numpy as np

from irwire.core.charts import Chart, Panel, Series, Sheet
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.reference.heat_flux.fit import Line


class ShowLine(Stage):
    """Draw each disc's resistance against its thickness, with the line down to the contacts."""

    def __call__(self, line: Line, notes: Notes) -> None:
        thickness, resistance = np.array([(disc.thickness, disc.resistance) for disc in line.discs]).T
        ends = np.array([0.0, thickness.max()])
        label = "without contacts" if line.slope is None else "fit"
        series = (
            Series(1e3 * thickness, 1e3 * resistance, "measured", colour=0),
            Series(1e3 * ends, 1e3 * line.modelled(ends), label, "line", 0),
        )
        panels = [Panel("thickness (mm)", "ΔT/q (10⁻³ m²K/W)", series)]
        if len(thickness) > 2:
            residuals = Series(1e3 * thickness, 100 * (1 - line.modelled(thickness) / resistance), colour=0)
            panels.append(Panel("thickness (mm)", "residual (%)", (residuals,), residuals=True))
        caption = "The slope is 1/k, and the value at no thickness is the resistance of both contacts."
        notes.show(Chart("fit", "Resistance against thickness", tuple(panels), caption))
        columns = {
            "thickness (m)": thickness,
            "resistance (m^2 K/W)": resistance,
            "u of the resistance (m^2 K/W)": [number.std_dev for number in line.resistances],
            "model (m^2 K/W)": line.modelled(thickness),
            "temperature difference (K)": [disc.temperature_difference for disc in line.discs],
        }
        notes.show(Sheet("discs", columns))
