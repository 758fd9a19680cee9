"""A wire's conductivity from the standard's (Salvi and Jain, equations 6 and 8), with its corrections."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.thermography.fin.budget.unequal_cooling import cooling_ratio
from irwire.thermography.fin.experiment import Surroundings, Wire
from irwire.thermography.fin.fit.decays import Decay, Decays
from irwire.thermography.fin.model.section import Section, section_of
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit

EQUAL_AIR = "equal air flow at both wires"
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
    width: float | None
    """In the image, in that unit."""
    conductivity: Uncertain
    """As stated for the standard, and by comparison for the others; None if it is not known."""

    @property
    def m(self) -> float | None:
        """In 1/m."""
        return self.decay.m.nominal_value / self.metres if self.metres else None

    @property
    def k(self) -> float | None:
        """The value of `conductivity`."""
        return None if self.conductivity is None else float(self.conductivity.nominal_value)

    @property
    def tested(self) -> bool:
        """Whether the comparison gave it a conductivity."""
        return self.conductivity is not None and not self.wire.conductivity

    @property
    def loss_factor(self) -> float | None:
        """It rests on m D, which the wire's own width gives whatever pixel size is stated."""
        if self.m is None or self.section is None:
            return None
        seen = self.width and self.decay.m.nominal_value * self.width / self.section.breadth
        return self.section.loss_factor(seen or self.m)

    @property
    def coefficient(self) -> Uncertain | None:
        """h in W/m²/K."""
        if not (self.m and self.section and self.k):
            return None
        thin_fin = (self.decay.m / self.metres) ** 2 * self.conductivity * self.section.diameter / 4
        return thin_fin * self.section.loss_factor(self.m)


def measure(profiles: Profiles, decays: Decays, air: Surroundings, notes: Notes) -> list[Measured]:
    """Every wire, with its conductivity if there is a standard and their sizes are stated."""
    wires, metres = [], metres_per_unit(profiles)
    for wire, decay, profile in zip(profiles.wires, decays.wires, profiles.profiles, strict=True):
        known = wire.conductivity and stated(f"conductivity of {wire.name}", wire.conductivity)
        wires.append(Measured(wire, decay, section_of(wire), metres, profile.width, known))
    standard = next((measured for measured in wires if measured.k), None)
    if standard is None:
        return wires
    return [
        test if test is standard else replace(test, conductivity=_compared(standard, test, air, notes))
        for test in wires
    ]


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
    return worst_case_sum(
        share_u(standard.conductivity),
        [share_u(measured.section.diameter) for measured in (standard, test) if measured.section],
        [share_u(measured.decay.m) for measured in (standard, test)],
    )


def share_u(number: Uncertain) -> float:
    """Its relative standard uncertainty."""
    return float(number.std_dev / abs(number.nominal_value))


def _compared(standard: Measured, test: Measured, air: Surroundings, notes: Notes) -> Uncertain | None:
    if not (standard.section and standard.k and test.section):
        return None
    sections, rise = (standard.section, test.section), abs(test.decay.typical_rise)
    k: Uncertain = conductivity_from_decay(
        standard.conductivity,
        standard.decay.m,
        standard.section.diameter,
        test.decay.m,
        test.section.diameter,
    )
    if standard.loss_factor and test.loss_factor:
        correction = standard.loss_factor / test.loss_factor - 1
        if max(standard.loss_factor, test.loss_factor) < _LEAST_LOSS_FACTOR:
            k *= 1 + effect(_RADIAL, correction / 3**0.5)
        else:
            k *= 1 + correction + effect(_RADIAL, _U_RADIAL * correction)
    else:
        # Without a scale the correction can only be sized, from the m that the correlations predict.
        of_standard = standard.section.loss_factor(standard.section.predicted_m(standard.k, rise, air.speed))
        of_test = test.section.loss_factor(test.section.predicted_m(k.nominal_value, rise, air.speed))
        k *= 1 + effect(_RADIAL, of_standard / of_test - 1)
    h = standard.coefficient
    k *= cooling_ratio(
        str(test.wire.name), sections, rise, None if h is None else h.nominal_value, air, notes
    )
    return k * stated(EQUAL_AIR, Quantity(1.0, air.h_mismatch.value if air.h_mismatch else 0.0))
