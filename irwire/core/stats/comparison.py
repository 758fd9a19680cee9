"""Whether the data call for a richer model: the F test of nested fits."""

from dataclasses import dataclass

from irwire.core.stats.least_squares import Fit, Noise
from irwire.core.stats.noise import correlation_length

# An analysis tries up to ten extensions, so one sound run in a hundred takes a needless one.
SIGNIFICANCE = 1e-3


@dataclass(frozen=True)
class Comparison:
    delta_chi_squared: float
    """The fall in χ², in units of the variance of an independent residual."""
    p_value: float
    """How often noise alone would give so large a fall."""

    @property
    def significant(self) -> bool:
        return self.p_value < SIGNIFICANCE


def compare(simpler: Fit, richer: Fit, *, noise: Noise = "independent") -> Comparison:
    """Both must be fits of the same points with the same weights. `noise` is as in `least_squares`."""
    length = correlation_length(richer.residuals) if noise == "correlated" else 1.0
    return compare_chi_squared(
        simpler.chi_squared / length,
        richer.chi_squared / length,
        added=len(richer.values) - len(simpler.values),
        degrees_of_freedom=richer.degrees_of_freedom / length,
        noise_known=noise == "known",
    )


def compare_chi_squared(
    simpler: float, richer: float, *, added: float, degrees_of_freedom: float, noise_known: bool = False
) -> Comparison:
    """For two values of χ². The richer model has `added` more parameters, and `degrees_of_freedom`.

    The noise is taken from the richer model's residuals, so that a fault which neither model describes does
    not pass for evidence. A known noise is a lower limit to it, and makes this the χ² test.
    """
    from scipy import special

    added, degrees_of_freedom = max(added, 1), max(degrees_of_freedom, 1)
    fall, variance = max(simpler - richer, 0.0), richer / degrees_of_freedom
    if noise_known and variance <= 1:
        return Comparison(fall, float(special.chdtrc(added, fall)))
    fall /= variance or 1e-300
    return Comparison(fall, float(special.fdtrc(added, degrees_of_freedom, fall / added)))
