"""The routes to a conductivity, and which of them gives the result."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from irwire.core.notes import Notes
from irwire.core.records import Estimate
from irwire.core.stats.budget import Uncertain, estimate, stated
from irwire.core.stats.determinacy import is_determined, own_share, relative_u
from irwire.thermography.fin.budget.conductivity import EQUAL_AIR
from irwire.thermography.fin.experiment import Wire
from irwire.thermography.fin.model.section import section_of
from irwire.thermography.fin.transient.budget import as_number, heat_capacity, with_line
from irwire.thermography.fin.transient.checks import MOST_UNEQUAL, PRECISE, check_against_capacity, check_air
from irwire.thermography.fin.transient.fit.transients import Transient

STEADY = "the steady profiles against the standard's"
TRANSIENT = "the whole recording against the standard's"
RATIO = "diffusivity times heat capacity, against the standard's"
ABSOLUTE = "diffusivity times heat capacity"
ASSUMPTIONS = {
    STEADY: "It assumes a steady state, and equal air at both wires.",
    TRANSIENT: "It assumes equal air at both wires.",
    RATIO: "It needs no scale and no equal air, but both heat capacities.",
    ABSOLUTE: "It needs no standard and no equal air, but goes as the square of the scale.",
}


@dataclass(frozen=True)
class Timed:
    """What the whole recording gives for one wire, in SI where the scale is known."""

    wire: Wire
    transient: Transient
    diffusivity: Uncertain
    capacity: Uncertain | None
    coefficient: Uncertain | None
    """Its own h = α m² C D/4, from which the scale cancels."""
    scaled: bool
    """Whether `diffusivity` is in m²/s, and not in pixels."""

    @property
    def product(self) -> Uncertain | None:
        """α C; the conductivity, if it is `scaled`."""
        return None if self.capacity is None else self.diffusivity * self.capacity


@dataclass(frozen=True)
class Routes:
    """The conductivities of one wire by the name of their route."""

    found: dict[str, Estimate] = field(default_factory=dict)
    chosen: str = ""
    why: str = ""


def timed(
    wire: Wire, transient: Transient, scales: Sequence[Uncertain], metres: float | None, unit: str
) -> Timed:
    """`scales` are the factors on lengths and on times; `metres` is the length of the profiles' `unit`."""
    length, time = scales
    capacity, section, coefficient = heat_capacity(wire), section_of(wire), None
    if capacity is not None and section:
        coefficient = transient.diffusivity / time * transient.m**2 * capacity * section.diameter / 4
        coefficient *= section.loss_factor(transient.m.nominal_value / metres) if metres else 1.0
    return Timed(
        wire, transient, transient.diffusivity * length**2 / time, capacity, coefficient, unit == "m"
    )


def choose_route(test: Timed, standard: Timed | None, compared: dict[str, Estimate], notes: Notes) -> Routes:
    """`compared` holds what the comparison of decays gave, the preferred route first."""
    own: dict[str, Uncertain] = {}
    if standard and standard.wire.conductivity and standard.product is not None and test.product is not None:
        known = stated(f"conductivity of {standard.wire.name}", standard.wire.conductivity)
        own[RATIO] = known * test.product / standard.product
    if test.scaled and test.product is not None:
        own[ABSOLUTE] = test.product
    direct = {route: estimate(k, "W/m/K") for route, k in own.items()}
    found = compared | {route: k for route, k in direct.items() if is_determined(k)}
    # Where their uncertainties are alike, the ratio wins, for an unstated error of the scale cancels in it.
    best = min(
        found.keys() & own.keys(), key=lambda r: relative_u(found[r]) + PRECISE * (r != RATIO), default=""
    )
    if not compared or standard is None:
        why = "There is no standard to compare with" if standard is None else "The decays cannot be compared"
        return Routes(found, best, why)
    first = next(iter(compared))
    if not best:
        return Routes(found, first)
    found[first], equal = _cross_check(test, standard, found, first, notes)
    if not equal:
        return Routes(found, best, "The air cools the wires unequally")
    if own_share(found[first]) > max(PRECISE, relative_u(found[best])):
        return Routes(found, best, "The decays are too uncertain to compare")
    return Routes(found, first)


def _cross_check(
    test: Timed, standard: Timed, found: dict[str, Estimate], first: str, notes: Notes
) -> tuple[Estimate, bool]:
    """The comparison's result with what the heat capacities say of it, and whether the air is equal."""
    name, k = str(test.wire.name), found[first]
    if RATIO not in found or test.coefficient is None or standard.coefficient is None:
        if ABSOLUTE not in found:
            return k, True
        ratio = test.product / as_number(k)
        if check_against_capacity(name, "its conductivity by comparison", ratio, notes):
            return k, True
        return with_line(k, "disagreement between the routes", abs(ratio.nominal_value - 1) * k.value), True
    # The two routes differ by just the ratio of h that the comparison leaves out.
    ratio = test.coefficient / standard.coefficient
    ratio *= found[RATIO].value / found.get(TRANSIENT, k).value / ratio.nominal_value
    if not check_air(name, str(standard.wire.name), ratio, notes):
        return k, False
    if ratio.std_dev > MOST_UNEQUAL:
        return k, True
    excess = max((ratio.nominal_value - 1) ** 2 - ratio.std_dev**2, 0.0) ** 0.5
    return with_line(k, f"{EQUAL_AIR}, as measured", excess * k.value, in_place_of=EQUAL_AIR), True


def capacity_from_standard(test: Timed, standard: Timed, conductivity: Estimate) -> Uncertain | None:
    """C = C_S (k/k_S) (α_S/α), which holds for equal air and needs neither k_S nor the scale."""
    if standard.product is None or standard.wire.conductivity is None:
        return None
    k = as_number(conductivity, without=f"conductivity of {standard.wire.name}")
    return k / standard.wire.conductivity.value * standard.product / test.diffusivity
