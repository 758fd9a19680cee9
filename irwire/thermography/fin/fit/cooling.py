"""The parameters by which h may vary, with the rise and along the wires. All wires share them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from irwire.core.stats.least_squares import Parameter, Prior
from irwire.thermography.fin.model.steady import LossShape
from irwire.thermography.fin.model.uneven_air import AIR_SIGMAS

Values = Mapping[str, float]

AIR = tuple(f"air{order}" for order in range(len(AIR_SIGMAS)))
REFERENCE_SHARE = 0.4
"""Of the smallest rise at a base. h is referred to that rise, near which a fit has most of its weight."""
# Natural convection, which goes as θ^¼, supplies about half of h in still air.
_U_QUARTER = 0.5
# Per kelvin. Radiation, the conductivity of steel, and an emissivity of 0.75 taken for 1 each give this much.
_U_LINEAR = 0.003


class Nuisance(NamedTuple):
    """A parameter with a normal prior about zero, and the line of the budget that the prior goes in."""

    sigma: float
    source: str
    bounds: tuple[float, float] = (-np.inf, np.inf)

    @property
    def prior(self) -> Prior:
        return Prior(0.0, self.sigma)

    def parameter(self, start: float) -> Parameter:
        return Parameter(start, *self.bounds, scale=1.0)


def variable_h_nuisances(reference: float, natural: float) -> dict[str, Nuisance]:
    """Those of a `LossShape` about the rise `reference`. `natural` is from `natural_share`."""
    source = "variation of h with the rise"
    return {
        # h cannot fall as the rise grows. The bound lies a little lower, lest a constant h sit on it.
        "quarter": Nuisance(_U_QUARTER * natural, source, (-0.1, 1.0)),
        "linear": Nuisance(_U_LINEAR * reference, source, (-0.3, 0.5)),
    }


def uneven_air_nuisances() -> dict[str, Nuisance]:
    sigmas = zip(AIR, AIR_SIGMAS.tolist(), strict=True)
    return {name: Nuisance(sigma, "uneven air", (-5 * sigma, 5 * sigma)) for name, sigma in sigmas}


def loss_shape(values: Values, reference: float) -> LossShape:
    return LossShape(values.get("quarter", 0.0), values.get("linear", 0.0), reference)


def natural_share(in_still_air: float, measured: float) -> float:
    """How much of the cooling natural convection could supply, from two values in proportion to h.

    In mixed convection the natural part fades faster than its ratio to the whole.
    """
    return 1.0 if in_still_air >= measured else min(2 * (in_still_air / measured) ** 2, 1.0)
