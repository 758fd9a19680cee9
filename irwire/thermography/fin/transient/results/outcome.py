"""The outcome of the comparison, with what the whole recording adds to it."""

from collections.abc import Sequence

from irwire.core.notes import Notes
from irwire.core.records import Alternative, Outcome, WireResult
from irwire.core.stats.budget import estimate
from irwire.core.stats.determinacy import is_determined, split_undetermined
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.budget import heat_capacity
from irwire.thermography.fin.transient.results.routes import (
    ABSOLUTE,
    ASSUMPTIONS,
    RATIO,
    Routes,
    Timed,
    capacity_from_standard,
)

REMEDY = "Record a large change from its start, with ten frames or more while it lasts."


def without_transient(outcome: Outcome, profiles: Profiles, failure: str, notes: Notes) -> Outcome:
    """Says why there is no diffusivity, to a user who expects one."""
    expected = [w.name for w in profiles.wires if failure or w.sensors or heat_capacity(w) is not None]
    if not expected:
        return outcome
    why = f"{failure or 'The data have no time base, or change too little.'} {REMEDY}"
    missing = {f"{name}.diffusivity": why for name in expected}
    if not any(wire.role == "test" and "conductivity" in wire.results for wire in outcome.wires):
        notes.warn("undetermined", f"No diffusivity is determined, so a heat capacity is of no use. {why}")
    return outcome.model_copy(update={"undetermined": outcome.undetermined | missing})


def with_transient(
    outcome: Outcome, wires: Sequence[Timed], standard: Timed | None, routes: Sequence[Routes]
) -> Outcome:
    results, undetermined = [], dict(outcome.undetermined)
    for wire, result, own in zip(wires, outcome.wires, routes, strict=True):
        found = {"diffusivity": estimate(wire.diffusivity, "m^2/s")} if wire.scaled else {}
        if wire.coefficient is not None:
            found["heat_transfer_coefficient"] = estimate(wire.coefficient, "W/m^2/K")
        if standard and own.chosen and wire.capacity is None:
            capacity = capacity_from_standard(wire, standard, own.found[own.chosen])
            if capacity is not None:
                found["volumetric_heat_capacity"] = estimate(capacity, "J/m^3/K")
        kept, reasons = split_undetermined(found, REMEDY)
        if not wire.scaled:
            reasons["diffusivity"] = "It needs [camera] pixel_size."
        if "diffusivity" in reasons:
            undetermined[f"{result.name}.diffusivity"] = reasons["diffusivity"]
        if own.chosen:
            kept["conductivity"] = own.found[own.chosen]
            undetermined.pop(f"{result.name}.conductivity", None)
        worst_case = None if own.chosen in (RATIO, ABSOLUTE) else result.worst_case
        results.append(result.model_copy(update={"results": result.results | kept, "worst_case": worst_case}))
    alternatives = (*outcome.alternatives, *_other_routes(results, routes), *_harmonics(wires))
    return outcome.model_copy(
        update={"wires": tuple(results), "undetermined": undetermined, "alternatives": alternatives}
    )


def _other_routes(results: Sequence[WireResult], routes: Sequence[Routes]) -> list[Alternative]:
    alternatives = []
    for route, assumption in ASSUMPTIONS.items():
        found = {
            f"{result.name}.conductivity": own.found[route]
            for result, own in zip(results, routes, strict=True)
            if route in own.found and route != own.chosen
        }
        if found:
            alternatives.append(Alternative(name=f"from {route}", results=found, comment=assumption))
    return alternatives


def _harmonics(wires: Sequence[Timed]) -> list[Alternative]:
    alternatives = []
    for wire in wires:
        for wave in wire.transient.harmonics if wire.scaled else ():
            if is_determined(found := estimate(wave.diffusivity, "m^2/s")):
                alternatives.append(
                    Alternative(
                        name=f"Ångström's method on {wire.wire.name}, harmonic {wave.order}",
                        results={f"{wire.wire.name}.diffusivity": found},
                        comment=f"From amplitude and phase at a period of {wave.period / wave.order:.4g} s. "
                        "It assumes a semi-infinite wire.",
                    )
                )
    return alternatives
