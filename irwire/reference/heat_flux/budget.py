"""Each disc's thickness and resistance as uncertain numbers, and the errors that all the discs share."""

import math
from collections.abc import Sequence

from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.stats.least_squares import small_sample_factor
from irwire.reference.heat_flux.experiment import HeatFluxExperiment, Meter
from irwire.reference.heat_flux.steady import Disc

ASSUMED_SCATTER = 0.01
"""Of a reading that nothing tells the scatter of: a poor meter's repeatability."""
_FEWEST_FOR_OWN_SCATTER = 5  # with fewer readings, Student's factor would pass 1.4


def thicknesses(discs: Sequence[Disc], experiment: HeatFluxExperiment) -> list[Uncertain]:
    sample, numbers = experiment.sample, []
    for number, disc in enumerate(discs, 1):
        own = experiment.logs[disc.file].thickness if experiment.logs else sample.thickness
        u = (own.u if own else 0.0) or (sample.thickness_uncertainty or Quantity(0.0)).value
        name = f"thickness {number}" if len(discs) > 1 else "thickness"
        numbers.append(stated(name, Quantity(disc.thickness, u, "m")))
    return numbers


def relative_noise(discs: Sequence[Disc], meter: Meter) -> list[float] | None:
    """Of each mean. A disc with few readings takes the scatter of all. None if nothing tells it."""
    degrees_of_freedom = sum(disc.readings - 1 for disc in discs if disc.scatter)
    if degrees_of_freedom > 0:
        variance = sum((disc.readings - 1) * disc.scatter**2 for disc in discs) / degrees_of_freedom
        pooled = math.sqrt(variance) * small_sample_factor(degrees_of_freedom)
    elif meter.repeatability:
        pooled = meter.repeatability.value
    else:
        return None

    def scatter(disc: Disc) -> float:
        has_own = disc.scatter and disc.readings >= _FEWEST_FOR_OWN_SCATTER
        return disc.scatter * small_sample_factor(disc.readings - 1) if has_own else pooled

    return [scatter(disc) / math.sqrt(disc.readings) for disc in discs]


def own_errors(disc: Disc, noise: float, experiment: HeatFluxExperiment) -> Uncertain:
    """The error of its resistance that no other disc shares."""
    scatter = experiment.sample.contact_scatter
    # A real approach need not be one exponential, so half of what was extrapolated stays in doubt.
    return (
        effect("noise of the readings", noise * disc.resistance, random=True)
        + effect("unsettled readings", disc.unsettled / 2 * disc.resistance)
        + effect("scatter of the contacts", scatter.value if scatter else 0.0, random=True)
    )


def shared_factors(discs: Sequence[Disc], meter: Meter, area: Uncertain | None) -> list[Uncertain]:
    """What the meter's errors multiply each resistance by."""
    gain = stated("calibration of the flux", Quantity(1.0, (meter.flux_accuracy or Quantity(0.0)).value))
    offset = effect("accuracy of the thermometers", (meter.temperature_accuracy or Quantity(0.0)).value)
    of_area = 1.0 if area is None else area / area.nominal_value
    return [(1 + offset / disc.temperature_difference) * of_area / gain for disc in discs]
