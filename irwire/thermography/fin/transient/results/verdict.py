"""The warnings and notes on the results, once each wire's route is chosen."""

from collections import defaultdict
from collections.abc import Sequence

from irwire.core.notes import Notes, withdraw
from irwire.core.records import Outcome, WireResult
from irwire.core.stats.budget import estimate, stated
from irwire.core.stats.determinacy import check_precision
from irwire.thermography.fin.checks.each_wire import listed
from irwire.thermography.fin.transient.checks import check_against_capacity, check_fit, report_unsettled
from irwire.thermography.fin.transient.fit.decays import RecordingDecays
from irwire.thermography.fin.transient.fit.transients import Transients
from irwire.thermography.fin.transient.fit.windows import ENOUGH
from irwire.thermography.fin.transient.results.outcome import REMEDY
from irwire.thermography.fin.transient.results.routes import ASSUMPTIONS, STEADY, TRANSIENT, Routes, Timed


def check_results(
    final: Outcome,
    wires: Sequence[Timed],
    routes: Sequence[Routes],
    transients: Transients,
    notes: Notes,
    *,
    gave_m: bool,
) -> None:
    """A diffusivity that comes free with a sound steady comparison draws no warnings of its own."""
    for standard in wires:
        if standard.wire.conductivity and standard.scaled and standard.product is not None:
            ratio = standard.product / stated("conductivity", standard.wire.conductivity)
            check_against_capacity(str(standard.wire.name), "its stated conductivity", ratio, notes)
    tested = [result for result in final.wires if result.role == "test"]
    chosen = [own.chosen for wire, own in zip(wires, routes, strict=True) if not wire.wire.conductivity]
    compared = bool(chosen) and all(route in (STEADY, TRANSIENT) for route in chosen)
    if gave_m or not compared:
        diffusivities = [estimate(wire.diffusivity, "m^2/s") for wire in wires]
        check_fit(transients, [result.name for result in final.wires], diffusivities, notes)
    if compared or not (wires[0].scaled or any(chosen)):
        return
    # What the comparison said of m, and of what it lacks, does not bear on these results.
    withdraw(notes, "incomplete", "undetermined", "imprecise")
    for result in tested or final.wires:
        _check_main_result(result, final, notes)
    lacking = []
    for result, wire in zip(final.wires, wires, strict=True):
        if wire.capacity is not None or "conductivity" in result.results:
            continue
        if why := final.undetermined.get(f"{result.name}.conductivity"):
            remedy = "A volumetric_heat_capacity would give it from the diffusivity."
            notes.warn(
                "undetermined", f"The conductivity of '{result.name}' is not determined. {why} {remedy}"
            )
        else:
            lacking.append(f"'{result.name}'")
    if lacking:
        notes.warn(
            "incomplete",
            f"For a conductivity, give {listed(lacking)} a volumetric_heat_capacity, or else a diameter and "
            "a standard to compare with. `irwire init fin` writes an experiment file to fill in.",
        )


def _check_main_result(result: WireResult, final: Outcome, notes: Notes) -> None:
    key = "conductivity" if result.role == "test" and "conductivity" in result.results else "diffusivity"
    if key not in result.results:
        why = final.undetermined[f"{result.name}.diffusivity"]
        notes.warn("undetermined", f"The diffusivity of '{result.name}' is not determined. {why}")
    elif all(warning.code != "diffusivity-varies" for warning in notes.warnings):  # which names the cause
        check_precision(result.results[key], REMEDY, notes, f"{key} of '{result.name}'")


def note_routes(
    wires: Sequence[Timed], routes: Sequence[Routes], decays: RecordingDecays, notes: Notes
) -> None:
    usual = "The wires settled"
    if decays.unsettled:
        usual = "The wires did not settle"
        report_unsettled([own.found[own.chosen] for own in routes if own.chosen == TRANSIENT], notes)
    elif decays.transient:
        filmed = wires[0].transient.blocks.filmed
        usual = "The transient model was asked for" if filmed else "Only a change shows the sensors' offsets"
    names = defaultdict(list)
    for wire, own in zip(wires, routes, strict=True):
        if own.chosen:
            names[own.why or usual, own.chosen].append(f"'{wire.wire.name}'")
    for (why, route), alike in names.items():
        message = f"{why}, so the conductivity of {listed(alike)} is from {route}. {ASSUMPTIONS[route]}"
        notes.remark("route", message)


def note_soonest_end(transients: Transients, notes: Notes) -> None:
    if (end := transients.soonest_end) is not None:
        what = "the ratio of the conductivities" if transients.by_comparison else "the diffusivity"
        when = f"could have ended at {end:.0f} s"
        if end >= transients.wires[0].blocks.times[-1]:
            when = "could not have ended much sooner"
        notes.remark("soonest-end", f"The recording {when}, to fix {what} to {ENOUGH:.0%}.")
