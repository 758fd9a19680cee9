"""The cross-section of a rod, a tube or a strip, as the fin equation sees it."""

import math
from dataclasses import dataclass

from irwire.core.errors import IrwireError
from irwire.core.stats.budget import Uncertain, stated
from irwire.thermography.fin.model.convection import heat_transfer_coefficient
from irwire.thermography.imaging.experiment import Specimen

# Of m times the depth of the core. The first transverse mode ends at π/2 or later, and no fin comes near it.
_LARGEST_ARGUMENT = 1.5


@dataclass(frozen=True)
class Section:
    """Sizes are in metres. The bore of a tube is taken to carry no heat."""

    diameter: Uncertain
    """The effective diameter 4A/P, with the uncertainties of the stated sizes."""
    breadth: float
    """The outer diameter, or the width of a strip."""
    bore: float = 0.0
    thickness: float | None = None
    """Of a strip or a bar."""

    @property
    def convective_diameter(self) -> float:
        """That of the rod with the same perimeter, for the correlations of h."""
        return 2 * (self.breadth + self.thickness) / math.pi if self.thickness else self.breadth

    def predicted_h(self, rise: float, air_speed: float = 0.0) -> float:
        """In W/m²/K, by the correlations."""
        return float(heat_transfer_coefficient(self.convective_diameter, rise, air_speed))

    def predicted_m(self, conductivity: float, rise: float, air_speed: float = 0.0) -> float:
        """In 1/m, from m² = 4h/(k D) and the correlations."""
        return math.sqrt(4 * self.predicted_h(rise, air_speed) / (conductivity * self.diameter.nominal_value))

    def loss_factor(self, m: float) -> float:
        """h over m² k D/4, for m in 1/m. It exceeds 1 because the surface is cooler than the core.

        It comes from the slowest transverse mode of the heat equation, and is 1 + (m D)²/32 for a thin rod.
        """
        depth = min(self.breadth - self.bore, self.thickness or math.inf) / 2
        m = min(m, _LARGEST_ARGUMENT / depth)
        if self.thickness:
            h_over_k = _rectangle(m, self.breadth / 2, self.thickness / 2)
        else:
            h_over_k = _cylinder(m, self.breadth / 2, self.bore / 2)
        return float(4 * h_over_k / (m**2 * self.diameter.nominal_value))


def section_of(wire: Specimen) -> Section | None:
    """None if the wire's sizes are not stated. Call it once for a wire, so that results stay correlated."""
    if wire.width and wire.thickness:
        width = stated(f"width of {wire.name}", wire.width)
        thickness = stated(f"thickness of {wire.name}", wire.thickness)
        diameter = 2 * width * thickness / (width + thickness)
        return Section(diameter, wire.width.value, thickness=wire.thickness.value)
    if wire.diameter is None:
        return None
    outer = stated(f"diameter of {wire.name}", wire.diameter)
    if wire.inner_diameter is None:
        return Section(outer, wire.diameter.value)
    if wire.inner_diameter.value >= wire.diameter.value:
        cause = f"The inner_diameter of '{wire.name}' is not less than its diameter."
        raise IrwireError("bad-settings", cause, "Give the tube its outer diameter as diameter.")
    inner = stated(f"inner diameter of {wire.name}", wire.inner_diameter)
    return Section(outer - inner**2 / outer, wire.diameter.value, wire.inner_diameter.value)


def _cylinder(m: float, outer: float, inner: float) -> float:
    """h/k for θ ∝ (J₀(m r) − c Y₀(m r)) exp(−m x), where c makes the bore adiabatic."""
    from scipy.special import j0, j1, y0, y1

    c, z = j1(m * inner) / y1(m * inner) if inner else 0.0, m * outer
    return float(m * (j1(z) - c * y1(z)) / (j0(z) - c * y0(z)))


def _rectangle(m: float, a: float, b: float) -> float:
    """h/k for θ ∝ cos(p y) cos(q z) exp(−m x), with p² + q² = m² and p tan(p a) = q tan(q b) = h/k."""
    from scipy.optimize import brentq

    a, b = max(a, b), min(a, b)

    def across_thin_side(p: float) -> float:
        q = math.sqrt(m**2 - p**2)
        return q * math.tan(q * b)

    # Multiplied through by the cosine, so that it has no pole.
    p = brentq(
        lambda p: p * math.sin(p * a) - across_thin_side(p) * math.cos(p * a), 0, min(m, math.pi / (2 * a))
    )
    return across_thin_side(p)
