"""The line of resistance against thickness, with errors in both: the effective-variance method."""

from dataclasses import dataclass
from itertools import compress
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Position
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.stats.comparison import SIGNIFICANCE
from irwire.core.stats.least_squares import small_sample_factor
from irwire.core.stats.windows import in_window
from irwire.reference.heat_flux import budget
from irwire.reference.heat_flux.experiment import HeatFluxExperiment
from irwire.reference.heat_flux.model import line_gains
from irwire.reference.heat_flux.read import FluxLog
from irwire.reference.heat_flux.steady import SAME_THICKNESS, Disc, Discs

_EXACT = 1e-7  # of the largest resistance; the least uncertainty, so that an exact value has a finite weight


@dataclass(frozen=True)
class Line:
    """The discs that were fitted, and their line, as numbers of the `uncertainties` package in SI."""

    discs: tuple[Disc, ...]
    thicknesses: list[Uncertain]
    resistances: list[Uncertain]
    slope: Uncertain | None = None
    """1/k. None if there is one thickness and no stated contact resistance."""
    contacts: Uncertain | None = None
    excess_scatter: float = 0.0
    """The standard deviation about the line that the uncertainties do not explain, if it is significant."""

    def modelled(self, thickness: Floats) -> Floats:
        if self.slope is None or self.contacts is None:
            return thickness * self.discs[0].resistance / self.discs[0].thickness
        return self.contacts.nominal_value + self.slope.nominal_value * thickness


class FitLine(Stage):
    """Fit the conductivity and the contacts. Stated contacts count as a disc of no thickness."""

    model: Literal["linear"] = "linear"
    """One conductivity and one contact resistance for all the discs."""
    window: tuple[Position, Position] | None = None
    """The least and the greatest thickness to use."""

    def __call__(
        self, found: Discs, log: FluxLog | None, experiment: HeatFluxExperiment, notes: Notes
    ) -> Line:
        inside = in_window(np.array([disc.thickness for disc in found.discs]), self.window)
        discs, given = tuple(compress(found.discs, inside)), experiment.sample.contact_resistance
        x = budget.thicknesses(discs, experiment)
        is_one_thickness = discs[-1].thickness - discs[0].thickness <= SAME_THICKNESS * discs[-1].thickness
        if is_one_thickness and len(discs) > 1 and not given:
            raise IrwireError(
                "equal-thicknesses",
                f"All {len(discs)} discs are {1e3 * discs[0].thickness:.4g} mm thick, so the contacts cannot "
                "be told from the material.",
                "Check the thicknesses. Measure a disc two or three times as thick, or state "
                "contact_resistance under [sample].",
            )
        noise = budget.relative_noise(discs, experiment.meter)
        if noise is None and len(discs) < 3:
            noise = [budget.ASSUMED_SCATTER] * len(discs)
            notes.warn(
                "noise-unknown",
                f"No reading is repeated, so each was taken to scatter by {budget.ASSUMED_SCATTER:.0%}. "
                "Repeat the readings, or give repeatability under [meter].",
            )
        own = [
            disc.resistance + budget.own_errors(disc, share, experiment)
            for disc, share in zip(discs, noise or [0.0] * len(discs), strict=True)
        ]
        shared = budget.shared_factors(discs, experiment.meter, log.area if log else None)
        y = [resistance * factor for resistance, factor in zip(own, shared, strict=True)]
        if is_one_thickness and not given:
            return Line(discs, x, y)
        points = list(zip(x, y, [resistance.std_dev for resistance in own], strict=True))
        if given:
            points.append((effect("none", 0.0), stated("contact resistance", given), given.u))
        return Line(discs, x, y, *_regress(points, noise_known=noise is not None))


def _regress(
    points: list[tuple[Uncertain, Uncertain, float]], noise_known: bool
) -> tuple[Uncertain, Uncertain, float]:
    """The slope, the intercept and any excess scatter. A point is x, y and the unshared part of u(y)."""
    x, u_x, y, u_y = np.array([(x.nominal_value, x.std_dev, y.nominal_value, u) for x, y, u in points]).T
    variances = u_y**2 + (np.polyfit(x, y, 1)[0] * u_x) ** 2 + (_EXACT * y.max()) ** 2
    excess, is_significant = _excess_scatter(x, y, variances)
    # Student's factor is large for so few discs, so it is kept for scatter that nothing else accounts for.
    spread = excess * small_sample_factor(len(x) - 2) if is_significant or not noise_known else excess
    to_contacts, to_slope = line_gains(x, 1 / (variances + spread**2))
    slope = float(to_slope @ y)
    # A disc that is thicker than stated acts as one whose resistance is too high.
    moved = [
        resistance
        - slope * (thickness - thickness.nominal_value)
        + effect("scatter about the line", spread, random=True)
        for thickness, resistance, _ in points
    ]
    return (
        np.dot(to_slope, moved),
        np.dot(to_contacts, moved),
        excess if is_significant and noise_known else 0.0,
    )


def _excess_scatter(x: Floats, y: Floats, variances: Floats) -> tuple[float, bool]:
    """The standard deviation that brings χ² down to its degrees of freedom (the Paule–Mandel estimate)."""
    from scipy import optimize, special

    def chi_squared(excess: float) -> float:
        weights = 1 / (variances + excess**2)
        to_contacts, to_slope = line_gains(x, weights)
        return float(weights @ (y - to_contacts @ y - to_slope @ y * x) ** 2)

    degrees_of_freedom = len(x) - 2
    if not degrees_of_freedom or chi_squared(0.0) <= degrees_of_freedom:
        return 0.0, False
    excess = optimize.brentq(
        lambda s: chi_squared(s) - degrees_of_freedom, 0.0, len(x) * np.ptp(y), xtol=1e-15
    )
    return excess, bool(special.chdtrc(degrees_of_freedom, chi_squared(0.0)) < SIGNIFICANCE)
