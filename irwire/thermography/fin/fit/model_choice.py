"""Which terms the profiles call for: ends, h that varies with the rise, and uneven air."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

from irwire.core.quantities import Quantity
from irwire.thermography.fin.fit.equations import Terms
from irwire.thermography.fin.fit.joint import JointFit, compare_fits

TIP_CONFLICT = 48.0
"""The Δχ² that overrules a seen or stated tip: twice the 3.5 standard deviations that earn a parameter."""
# The m L from which a wire has room for a semilog window that is clear of its end.
_LONG = 6.0


@dataclass(frozen=True)
class Evidence:
    flexible: JointFit
    """With everything free that is not known."""
    supported: JointFit
    """With only what the data call for."""
    rivals: tuple[JointFit, ...]
    """Other terms that would explain the data as well."""
    tip_conflict: float
    """How far χ² falls if the tips that were seen or stated are left free."""

    @property
    def short(self) -> bool:
        return any(map(self.is_short, range(len(self.supported.samples))))

    @property
    def touched(self) -> bool:
        return any(wire.contacts for wire in self.supported.samples)

    def is_short(self, wire: int) -> bool:
        fit = self.supported
        return bool(fit.m(wire) * (fit.end_position(wire) - fit.samples[wire].position[0]) < _LONG)


def hold_tips(free: JointFit, tips: Sequence[Quantity | None]) -> tuple[JointFit, float]:
    """`free` with `tips` held, unless the data contradict them; and how far χ² falls without them."""
    if not any(tips):
        return free, 0.0
    held = free.refit([replace(wire, tip=tip) for wire, tip in zip(free.samples, tips, strict=True)])
    conflict = compare_fits(held, free).delta_chi_squared
    return free if conflict > TIP_CONFLICT else held, conflict


def weigh_evidence(flexible: JointFit, tips: Sequence[Quantity | None]) -> Evidence:
    """Simplify `flexible`, which knows no tips, as far as the data allow.

    An end and uneven air can each pass for the other, so every combination is fitted. Among those whose
    terms are all significant, Akaike's criterion decides.
    """
    flexible, conflict = hold_tips(flexible, tips)
    richest = Terms(True, any(wire.tip is None for wire in flexible.samples), flexible.terms.uneven_air)
    every = product(sorted({False, richest.free_ends}), sorted({False, richest.uneven_air}))
    fits = {
        terms: flexible if terms == richest else flexible.refit(terms=terms)
        for terms in (Terms(True, free_ends, uneven_air) for free_ends, uneven_air in every)
    }

    def earned(terms: Terms) -> bool:
        simpler = {replace(terms, free_ends=False), replace(terms, uneven_air=False)} - {terms}
        return all(compare_fits(fits[other], fits[terms]).significant for other in simpler)

    supported, *others = sorted((fits[terms] for terms in fits if earned(terms)), key=lambda fit: fit.aic)
    rivals = tuple(fit for fit in others if not compare_fits(fit, flexible).significant)
    # Beside uneven air, h(θ) cannot be ruled out, so it stays within its prior.
    if not supported.terms.uneven_air:
        # The errors of a few sensors pass for uneven air, so among them it counts only if it is proven.
        if not all(wire.dense for wire in flexible.samples):
            flexible = fits[replace(richest, uneven_air=False)]
        uniform = supported.refit(terms=replace(supported.terms, variable_h=False))
        supported = supported if compare_fits(uniform, supported).significant else uniform
    return Evidence(flexible, supported, rivals, conflict)
