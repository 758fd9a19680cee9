"""A wire's conductivity from the standard's (Salvi and Jain, equations 6 and 8), with its corrections."""

from collections.abc import Sequence
from dataclasses import dataclass

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.thermography.fin.budget.unequal_cooling import cooling_ratio
from irwire.thermography.fin.experiment import Surroundings, Wire
from irwire.thermography.fin.fit.decays import Decay
from irwire.thermography.fin.model.convection import heat_transfer_coefficient
from irwire.thermography.fin.model.section import Section

# Of the core-to-surface correction, which takes h as even around the wire and k as the same across it.
_U_RADIAL = 0.2
# Half a per cent is the accuracy that the method aims at, and most metals stay below it. There the paper's
# equation stands, and the gradient is left to the budget.
_LEAST_LOSS_FACTOR = 1.005
_RADIAL = "radial temperature gradient"


@dataclass(frozen=True)
class Measured:
    """A wire with its decay."""

    wire: Wire
    decay: Decay
    section: Section | None
    metres: float | None
    """The length of the unit of the profiles, if it is known."""
    width: float | None = None
    """In the image, in that unit."""

    @property
    def m(self) -> float | None:
        """In 1/m."""
        return self.decay.m.nominal_value / self.metres if self.metres else None

    @property
    def loss_factor(self) -> float | None:
        """It rests on m D, which the wire's own width gives whatever pixel size is stated."""
        if self.m is None or self.section is None:
            return None
        seen = self.width and self.decay.m.nominal_value * self.width / self.section.breadth
        return self.section.loss_factor(seen or self.m)

    def coefficient(self, conductivity: float) -> float | None:
        """h in W/m²/K, if the wire has this conductivity."""
        if self.m is None or self.section is None:
            return None
        diameter = float(self.section.diameter.nominal_value)
        return self.m**2 * conductivity * diameter / 4 * self.section.loss_factor(self.m)


def conductivity_from_decay(
    standard_conductivity: float, standard_m: float, standard_diameter: float, m: float, diameter: float
) -> float:
    """The conductivity of a wire that is cooled as the standard is: k = k_S m_S² D_S / (m² D).

    All are single numbers, plain or of the `uncertainties` package. The result has the unit of
    `standard_conductivity`, W/m/K in SI. The units of m (1/m) and of D (m) cancel. For a strip or a tube,
    D is 4 × area / outer perimeter. No correction is made for the core-to-surface gradient or for unequal h.

    >>> round(conductivity_from_decay(0.20, 94.76, 3.04e-3, 79.31, 3.20e-3), 4)
    0.2712
    """
    return standard_conductivity * standard_m**2 * standard_diameter / (m**2 * diameter)


def worst_case_sum(conductivity: float, diameters: Sequence[float], ms: Sequence[float]) -> float:
    """The relative error of k if the relative errors of all its inputs add up."""
    return conductivity + sum(diameters) + 2 * sum(ms)


def worst_case(standard: Measured, test: Measured) -> float:
    known, pair = standard.wire.conductivity or Quantity(1.0), (standard, test)
    diameters = [measured.section.diameter for measured in pair if measured.section]
    return worst_case_sum(
        known.u / known.value,
        [diameter.std_dev / diameter.nominal_value for diameter in diameters],
        [measured.decay.m.std_dev / measured.decay.m.nominal_value for measured in pair],
    )


def compared(
    standard: Measured, known: Uncertain, test: Measured, air: Surroundings, notes: Notes
) -> Uncertain | None:
    """The conductivity of `test`, where `known` is the standard's. None if a size is not stated."""
    if standard.section is None or test.section is None:
        return None
    sections, rise = (standard.section, test.section), abs(test.decay.typical_rise)
    k: Uncertain = conductivity_from_decay(
        known, standard.decay.m, standard.section.diameter, test.decay.m, test.section.diameter
    )
    if standard.loss_factor and test.loss_factor:
        correction = standard.loss_factor / test.loss_factor - 1
        if max(standard.loss_factor, test.loss_factor) < _LEAST_LOSS_FACTOR:
            k *= 1 + effect(_RADIAL, correction / 3**0.5)
        else:
            k *= 1 + correction + effect(_RADIAL, _U_RADIAL * correction)
    else:
        # Without a scale the correction can only be sized, from the m that the correlations predict.
        speed = air.air_speed.value if air.air_speed else 0.0
        first, second = (
            _predicted_loss_factor(section, conductivity.nominal_value, rise, speed)
            for section, conductivity in zip(sections, (known, k), strict=True)
        )
        k *= 1 + effect(_RADIAL, first / second - 1)
    k *= cooling_ratio(
        str(test.wire.name), sections, rise, standard.coefficient(known.nominal_value), air, notes
    )
    return k * stated(
        "equal air flow at both wires", Quantity(1.0, air.h_mismatch.value if air.h_mismatch else 0.0)
    )


def _predicted_loss_factor(section: Section, conductivity: float, rise: float, speed: float) -> float:
    h = float(heat_transfer_coefficient(section.convective_diameter, rise, speed))
    return section.loss_factor((4 * h / (conductivity * section.diameter.nominal_value)) ** 0.5)
