"""What the plans of Joule heating and of 3ω share: a wire in a vacuum that is its own thermometer."""

import math
from dataclasses import dataclass
from typing import Any

from irwire.core.quantities import Quantity
from irwire.electrical.joule import Conductor
from irwire.plan.options import COMMON_OPTIONS, Option
from irwire.plan.simulated_runs import unsuitable
from irwire.plan.worksheet import Worksheet

WIRE_OPTIONS = COMMON_OPTIONS | {
    "resistivity": Option("The electrical resistivity.", "ohm*m", "7e-7 ohm*m", (1e-12, 1.0)),
    "temperature_coefficient": Option(
        "The temperature coefficient of the resistance.", "1/K", "0.001 1/K", (-0.1, 0.1), relative_u=0.005
    ),
    "diameter": Option(
        "The diameter of the wire.",
        "m",
        "50 um",
        (1e-6, 0.01),
        "a fine wire, by microscope",
        u=1e-7,
        relative_u=0.005,
    ),
    "heat_transfer_coefficient": Option(
        "The loss from the side of the wire.",
        "W/m^2/K",
        "3 W/m^2/K",
        (0.0, 1e4),
        "in a vacuum: radiation alone",
        relative_u=1 / 3,
    ),
    "max_current": Option(
        "The most that the source gives.", "A", "1 A", (1e-6, 100.0), "the most that the source gives"
    ),
    "current_accuracy": Option("The accuracy of the source.", "1", "0.1 %", (0.0, 0.1), "of the source"),
    "voltage_accuracy": Option(
        "The accuracy of the voltage readings.", "1", "0.01 %", (0.0, 0.1), "of the voltmeter"
    ),
}

_LEAST_COEFFICIENT = 1e-6  # 1/K; 10 K then change the resistance by less than a good meter resolves
_U_AMBIENT = 0.5  # K; an ordinary laboratory thermometer


@dataclass(frozen=True)
class HeatedWire:
    conductor: Conductor
    heat_capacity: float
    diameter: Quantity
    coefficient: Quantity
    side_loss: Quantity
    ambient: float

    def settings(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The `[wire]` and `[surroundings]` tables that describe it, without h."""
        wire = {
            "diameter": str(self.diameter),
            "temperature_coefficient": str(self.coefficient),
            "reference_temperature": f"{self.ambient} K",
        }
        return wire, {"temperature": f"{self.ambient} ± {_U_AMBIENT} K"}


def heated_wire(sheet: Worksheet, method: str) -> HeatedWire:
    material = sheet.material
    if material and not material.conducts_electricity and "resistivity" not in sheet.given:
        other = "hot-wire" if material.kind != "polymer" else "fin"
        raise unsuitable(
            f"{method} heats the specimen by a current through it, and {material.name} carries none.",
            f"Try: irwire plan {other} {material.name}. For a coated or filled wire, give its --resistivity "
            "and --temperature-coefficient.",
        )
    *bulk, coefficient = sheet.properties(
        "conductivity", "heat_capacity", "resistivity", "temperature_coefficient"
    )
    k, capacity, resistivity = (found.value for found in bulk)
    if abs(coefficient.value) < _LEAST_COEFFICIENT:
        cause = "The resistance hardly changes with temperature, so the wire cannot be its own thermometer."
        raise unsuitable(cause, "Try: irwire plan fin.")
    ambient = sheet.temperature().value
    sheet.suppose("temperature_uncertainty", Quantity(_U_AMBIENT, unit="K"), "of the clamps' temperature")
    diameter, side_loss = sheet.assume("diameter"), sheet.assume("heat_transfer_coefficient")
    area, perimeter = math.pi * diameter.value**2 / 4, math.pi * diameter.value
    conductor = Conductor(area, perimeter, resistivity / area, coefficient.value, k, side_loss.value)
    sheet.notes.remark(
        "calibrate-coefficient",
        "The conductivity is proportional to the temperature coefficient, and a table's can be 10 % off. "
        "Measure your wire's with `irwire calibrate resistance`.",
    )
    return HeatedWire(conductor, capacity, diameter, coefficient, side_loss, ambient)
