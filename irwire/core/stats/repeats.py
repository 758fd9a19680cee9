"""Repeats of one experiment, as a mean with its scatter."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Alternative, BudgetLine, Estimate, Outcome
from irwire.core.stats.least_squares import small_sample_factor

# Three repeats scatter this many times their own uncertainty by chance once in 8000 runs.
_MOST_SCATTER = 3.0
# A kelvin's change in the room moves a conductivity by up to this share, however quiet the data.
_REPEATABILITY = 0.002


@dataclass(frozen=True)
class FoundRepeats:
    """Repeats that a stage found inside one record. The stages after it run once for each."""

    values: Mapping[str, tuple[object, ...]]
    """By the repeat's name, the values that take the place of the record's. Empty if the record is whole."""


def combine_estimates(estimates: Sequence[Estimate]) -> Estimate:
    """The mean. What the repeats share (the standard, the sizes) is not averaged down.

    The random lines give way to the observed scatter, or to what they predict if that is larger.
    """
    count = len(estimates)
    shared: dict[str, list[BudgetLine]] = defaultdict(list)
    for line in (line for estimate in estimates for line in estimate.budget if not line.random):
        shared[line.source].append(line)
    lines = [
        group[0].model_copy(update={"contribution": sum(line.contribution for line in group) / count})
        for group in shared.values()
    ]
    values = [estimate.value for estimate in estimates]
    observed = float(np.std(values, ddof=1)) * small_sample_factor(count - 1)
    predicted = float(np.sqrt(np.mean([_random_variance(estimate) for estimate in estimates])))
    of_mean = max(observed, predicted) / count**0.5
    lines.append(BudgetLine(source=f"scatter of {count} repeats", contribution=of_mean, random=True))
    return Estimate(
        value=float(np.mean(values)),
        u=sum(line.contribution**2 for line in lines) ** 0.5,
        unit=estimates[0].unit,
        budget=tuple(sorted(lines, key=lambda line: -line.contribution)),
    )


def combine_outcomes(repeats: Mapping[str, Outcome], notes: Notes) -> Outcome:
    """One outcome from several, each of which stays in it as an alternative under its name."""
    outcomes = list(repeats.values())
    first = outcomes[0]
    if len({tuple(wire.name for wire in outcome.wires) for outcome in outcomes}) > 1:
        raise IrwireError(
            "repeats-differ", "The repeats do not show the same wires.", "List the wires under [[wires]]."
        )
    wires = tuple(
        wire.model_copy(
            update={"results": _combine([o.wires[index].results for o in outcomes], f"{wire.name}: ", notes)}
        )
        for index, wire in enumerate(first.wires)
    )
    return Outcome(
        results=_combine([outcome.results for outcome in outcomes], "", notes),
        wires=wires,
        fit=first.fit,
        alternatives=tuple(
            Alternative(name=name, results=_flattened(outcome), fit=outcome.fit)
            for name, outcome in repeats.items()
        ),
        undetermined={name: why for outcome in outcomes for name, why in outcome.undetermined.items()},
    )


def _random_variance(estimate: Estimate) -> float:
    return max(estimate.u**2 - sum(line.contribution**2 for line in estimate.budget if not line.random), 0.0)


def _own_variance(estimate: Estimate) -> float:
    """All but the stated inputs, such as the standard, which move every repeat alike."""
    stated = (line.contribution**2 for line in estimate.budget if line.value is not None)
    return max(estimate.u**2 - sum(stated), (_REPEATABILITY * estimate.value) ** 2)


def _flattened(outcome: Outcome) -> dict[str, Estimate]:
    tests = [wire for wire in outcome.wires if wire.role != "standard"]
    return outcome.results | {
        f"{wire.name}.conductivity": wire.results["conductivity"]
        for wire in tests
        if "conductivity" in wire.results
    }


def _combine(results: Sequence[Mapping[str, Estimate]], prefix: str, notes: Notes) -> dict[str, Estimate]:
    columns = {name: [r[name] for r in results] for name in results[0] if all(name in r for r in results)}
    combined = {name: combine_estimates(column) for name, column in columns.items()}
    leading = "conductivity" if "conductivity" in columns else "diffusivity"
    column = columns.get(leading, [])
    scatter = float(np.std([estimate.value for estimate in column], ddof=1)) if column else 0.0
    if scatter:
        mean = combined[leading]
        of_scatter = scatter / (2 * (len(column) - 1)) ** 0.5
        combined[f"{leading}_scatter"] = Estimate(value=scatter, u=of_scatter, unit=mean.unit)
        notes.check(
            "repeats-disagree",
            f"{prefix}scatter of the repeats over the uncertainty that they do not share",
            scatter / (float(np.mean([_own_variance(estimate) for estimate in column])) ** 0.5 or scatter),
            at_most=_MOST_SCATTER,
            warning=f"{prefix}the repeats scatter by {scatter / mean.value:.1%}, far more than their own "
            "uncertainties explain, so something changed between them. The uncertainty of the mean includes "
            "this. Compare the single results and look for the change.",
        )
    return combined
