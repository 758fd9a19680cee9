"""Where along the wires, and from when on, a fin comparison holds its information."""

from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.charts import Chart, Panel, Series, Span
from irwire.plan.figures import scale_for
from irwire.plan.sensitivity import reduced_sensitivity
from irwire.simulate.fin import FinRig
from irwire.simulate.fin_wire import SimulatedWire, warm_wire

_NAMES = ("standard", "test wire")
_FAINT = 0.1  # of the base's rise; that far out, the wire is the slowest to settle


def fin_chart(rig: FinRig) -> Chart:
    end = float(rig.times()[-1])
    times = np.linspace(0, end, 200)
    size, unit = scale_for(end, "s")

    def warmed(wire: SimulatedWire) -> tuple[Floats, Floats]:
        return warm_wire(wire, rig.base_rise, lambda rise: rig.side_loss(wire, rise), times)

    profiles, sensitivities, approaches = [], [], []
    for name, wire in zip(_NAMES, rig.wires, strict=True):
        position, rises = warmed(wire)
        to_k = reduced_sensitivity(lambda changed: warmed(changed)[1][-1], wire, "conductivity")
        profiles.append(Series(position * 1e3, rises[-1], name, "line"))
        sensitivities.append(replace(profiles[-1], y=to_k))
        far = rises[:, np.argmin(np.abs(rises[-1] - _FAINT * rig.base_rise))]
        approaches.append(Series(times / size, 100 * far / far[-1], name, "line"))
    length, noise = rig.wires[0].length * 1e3, rig.camera.noise
    floor = Series([0, length], [noise, noise], "noise of a pixel", "dashed", colour=7)
    rows, columns = rig.camera.shape
    edge = float(rig.wire_coordinates(np.array(rows / 2), np.array(columns - 1.0))[0])
    view = (Span(0, min(edge * 1e3, length), "in view"),)
    along = "distance from the base (mm)"
    panels = (
        Panel(
            along,
            "rise θ (K)",
            (*profiles, floor),
            view,
            "Steady rise",
            log_y=True,
            y_range=(noise / 10, 2 * rig.base_rise),
        ),
        Panel(along, "k ∂θ/∂k (K)", (*sensitivities, floor), view, "Sensitivity to the conductivity"),
        Panel(
            f"time since the base became warm ({unit})",
            "share of the last rise (%)",
            tuple(approaches),
            (Span(rig.start / size, end / size, "recorded"),),
            f"Settling where {_FAINT:.0%} of the rise is left",
        ),
    )
    return Chart("sensitivities", "Sensitivities of the fin comparison", panels)
