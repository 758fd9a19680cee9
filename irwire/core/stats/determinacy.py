"""When a result is given, when it is called imprecise, and when it is left out as undetermined."""

import math
from collections.abc import Mapping

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Estimate

# Zero is then little more than 3 u away, and a linear propagation no longer describes the value.
UNDETERMINED_FROM = 0.3
# Handbooks give most materials to about this, so a worse measurement adds little to them.
IMPRECISE_FROM = 0.1


def relative_u(found: Estimate) -> float:
    return found.u / found.value if found.value > 0 else float("inf")


def own_share(found: Estimate) -> float:
    """The relative uncertainty, without that of the stated inputs."""
    return math.hypot(*(line.contribution for line in found.budget if line.value is None)) / found.value


def is_determined(found: Estimate) -> bool:
    """For a quantity that must be positive."""
    return relative_u(found) <= UNDETERMINED_FROM


def why_undetermined(found: Estimate) -> str:
    """A sentence that gives the size of the uncertainty and its largest source."""
    share = relative_u(found)
    size = f"{share:.0%} of its value" if share < 10 else "many times its value"
    source = f", mostly from: {found.budget[0].source}" if found.budget else ""
    return f"Its standard uncertainty would be {size}{source}."


def split_undetermined(
    results: Mapping[str, Estimate], remedy: str
) -> tuple[dict[str, Estimate], dict[str, str]]:
    """The `results` and the `undetermined` of an Outcome, from estimates of positive quantities."""
    kept = {name: found for name, found in results.items() if is_determined(found)}
    return kept, {name: f"{why_undetermined(results[name])} {remedy}" for name in results if name not in kept}


def require_determined(conductivity: Estimate, remedy: str) -> None:
    """For an analysis that has nothing else to give."""
    if not is_determined(conductivity):
        cause = f"The conductivity cannot be determined. {why_undetermined(conductivity)}"
        raise IrwireError("k-undetermined", cause, remedy)


def check_precision(found: Estimate, remedy: str, notes: Notes, quantity: str = "conductivity") -> bool:
    share = relative_u(found)
    largest = found.budget[0].source if found.budget else "noise"
    return notes.check(
        "imprecise",
        f"standard uncertainty of the {quantity}",
        100 * share,
        at_most=100 * IMPRECISE_FROM,
        unit="%",
        warning=f"The {quantity} is known only to {share:.0%} (one standard uncertainty). The largest "
        f"source is: {largest}. {remedy}",
    )


def check_converged(converged: bool, notes: Notes) -> None:
    """For the fit that the result rests on."""
    if not converged:
        notes.warn(
            "not-converged",
            "The fit stopped before it reached its minimum, so the result may be off by more than its "
            "uncertainty. Look at the residuals, and check the window and the stated inputs.",
        )
