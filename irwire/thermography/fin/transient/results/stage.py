"""The stage that adds what the whole recording gives to the outcome of the comparison."""

from collections import defaultdict
from collections.abc import Sequence

from irwire.core.notes import Notes, withdraw
from irwire.core.records import Alternative, Estimate, Outcome, WireResult
from irwire.core.stage import Stage
from irwire.core.stats.budget import estimate, stated
from irwire.core.stats.determinacy import check_precision, is_determined, split_undetermined
from irwire.thermography.fin.budget.unsettled import MOST_STORED
from irwire.thermography.fin.checks.each_wire import listed
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.fin.results import CompareWithStandard
from irwire.thermography.fin.transient.budget import heat_capacity, scales
from irwire.thermography.fin.transient.checks import (
    UNSETTLED,
    check_against_capacity,
    check_fit,
    is_sound,
    report_unsettled,
)
from irwire.thermography.fin.transient.fit.choice import ENOUGH
from irwire.thermography.fin.transient.fit.stage import RecordingDecays
from irwire.thermography.fin.transient.fit.transients import Transients
from irwire.thermography.fin.transient.results.routes import (
    ABSOLUTE,
    ASSUMPTIONS,
    RATIO,
    STEADY,
    TRANSIENT,
    Routes,
    Timed,
    capacity_from_standard,
    choose_route,
    timed,
)
from irwire.thermography.imaging.frames.steady_image import SteadyImages

_REMEDY = "Record a large change from its start, with ten frames or more while it lasts."
_UNITS = {
    "diffusivity": "m^2/s",
    "heat_transfer_coefficient": "W/m^2/K",
    "volumetric_heat_capacity": "J/m^3/K",
}


class ChooseRoute(Stage):
    """Adds each wire's diffusivity and own h, checks the air, and chooses among the conductivities."""

    _dispensable = True

    def __call__(
        self,
        outcome: Outcome,
        profiles: Profiles,
        decays: RecordingDecays | None,
        experiment: FinExperiment,
        notes: Notes,
        images: SteadyImages | None,
    ) -> Outcome:
        if decays is None or decays.transients is None:
            return _without_transient(outcome, profiles, decays.failure if decays else "", notes)
        transients, metres = decays.transients, metres_per_unit(profiles)
        factors = scales(experiment, transients.wires[0].blocks.filmed)
        wires = [
            timed(wire, transient, factors, metres, profiles.unit)
            for wire, transient in zip(profiles.wires, transients.wires, strict=True)
        ]
        standard = next((wire for wire in wires if wire.wire.conductivity), None)
        outcomes = {TRANSIENT if decays.transient else STEADY: outcome}
        if decays.other and standard and len(wires) > 1:
            other = CompareWithStandard()(profiles, decays.other, experiment, Notes(), images)
            outcomes[STEADY if decays.transient else TRANSIENT] = other
        routes = [
            Routes() if wire is standard else choose_route(wire, standard, _compared(outcomes, i), notes)
            for i, wire in enumerate(wires)
        ]
        if is_sound(transients) and max(wire.stored for wire in transients.wires) <= MOST_STORED:
            withdraw(notes, *UNSETTLED)
        final = _outcome(outcome, wires, standard, routes, transients)
        _check(final, wires, standard, routes, decays, transients, notes)
        _explain(wires, routes, decays, transients, notes)
        return final


def _compared(outcomes: dict[str, Outcome], wire: int) -> dict[str, Estimate]:
    """Nothing, if the route that the fit preferred gives nothing."""
    found = {route: outcome.wires[wire].results.get("conductivity") for route, outcome in outcomes.items()}
    return {route: k for route, k in found.items() if k} if next(iter(found.values())) else {}


def _without_transient(outcome: Outcome, profiles: Profiles, failure: str, notes: Notes) -> Outcome:
    """Says why there is no diffusivity, to a user who expects one."""
    expected = [w.name for w in profiles.wires if failure or w.sensors or heat_capacity(w) is not None]
    if not expected:
        return outcome
    why = f"{failure or 'The data have no time base, or change too little.'} {_REMEDY}"
    missing = {f"{name}.diffusivity": why for name in expected}
    if not any(wire.role == "test" and "conductivity" in wire.results for wire in outcome.wires):
        notes.warn("undetermined", f"No diffusivity is determined, so a heat capacity is of no use. {why}")
    return outcome.model_copy(update={"undetermined": outcome.undetermined | missing})


def _outcome(
    outcome: Outcome,
    wires: Sequence[Timed],
    standard: Timed | None,
    routes: Sequence[Routes],
    transients: Transients,
) -> Outcome:
    results, undetermined = [], dict(outcome.undetermined)
    for wire, result, own in zip(wires, outcome.wires, routes, strict=True):
        numbers = {
            "diffusivity": wire.diffusivity if wire.scaled else None,
            "heat_transfer_coefficient": wire.coefficient,
        }
        if standard and own.chosen and wire.capacity is None:
            numbers["volumetric_heat_capacity"] = capacity_from_standard(
                wire, standard, own.found[own.chosen]
            )
        kept, reasons = split_undetermined(
            {key: estimate(number, _UNITS[key]) for key, number in numbers.items() if number is not None},
            _REMEDY,
        )
        if not wire.scaled:
            reasons["diffusivity"] = "It needs [camera] pixel_size."
        if "diffusivity" in reasons:
            undetermined[f"{result.name}.diffusivity"] = reasons["diffusivity"]
        if own.chosen:
            kept["conductivity"] = own.found[own.chosen]
            undetermined.pop(f"{result.name}.conductivity", None)
        worst_case = None if own.chosen in (RATIO, ABSOLUTE) else result.worst_case
        results.append(result.model_copy(update={"results": result.results | kept, "worst_case": worst_case}))
    alternatives = (*outcome.alternatives, *_other_routes(results, routes), *_harmonics(wires, transients))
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


def _harmonics(wires: Sequence[Timed], transients: Transients) -> list[Alternative]:
    alternatives = []
    for wire, transient in zip(wires, transients.wires, strict=True):
        for wave in transient.harmonics if wire.scaled else ():
            if is_determined(found := estimate(wave.diffusivity, _UNITS["diffusivity"])):
                alternatives.append(
                    Alternative(
                        name=f"Ångström's method on {wire.wire.name}, harmonic {wave.order}",
                        results={f"{wire.wire.name}.diffusivity": found},
                        comment=f"From amplitude and phase at a period of {wave.period / wave.order:.4g} s. "
                        "It assumes a semi-infinite wire.",
                    )
                )
    return alternatives


def _check(
    final: Outcome,
    wires: Sequence[Timed],
    standard: Timed | None,
    routes: Sequence[Routes],
    decays: RecordingDecays,
    transients: Transients,
    notes: Notes,
) -> None:
    """A diffusivity that comes free with a sound steady comparison draws no warnings of its own."""
    if standard and standard.wire.conductivity and standard.scaled and standard.product is not None:
        ratio = standard.product / stated("conductivity", standard.wire.conductivity)
        check_against_capacity(str(standard.wire.name), "its stated conductivity", ratio, notes)
    tested = [(result, own) for result, own in zip(final.wires, routes, strict=True) if result.role == "test"]
    compared = bool(tested) and all(own.chosen in (STEADY, TRANSIENT) for _, own in tested)
    if decays.transient or not compared:
        diffusivities = [estimate(wire.diffusivity, _UNITS["diffusivity"]) for wire in wires]
        check_fit(transients, [result.name for result in final.wires], diffusivities, notes)
    if compared or (not wires[0].scaled and not any(own.chosen for _, own in tested)):
        return
    # What the comparison said of m, and of what it lacks, does not bear on these results.
    withdraw(notes, "incomplete", "undetermined", "imprecise")
    for result in final.wires if not tested else [result for result, _ in tested]:
        key = "conductivity" if result.role == "test" and "conductivity" in result.results else "diffusivity"
        if any(warning.code == "diffusivity-varies" for warning in notes.warnings) and key in result.results:
            continue  # which names the cause
        if key in result.results:
            check_precision(result.results[key], _REMEDY, notes, f"{key} of '{result.name}'")
        else:
            why = final.undetermined[f"{result.name}.diffusivity"]
            notes.warn("undetermined", f"The diffusivity of '{result.name}' is not determined. {why}")
    lacking = [
        f"'{r.name}'"
        for r, wire in zip(final.wires, wires, strict=True)
        if wire.capacity is None and "conductivity" not in r.results
    ]
    if lacking:
        notes.warn(
            "incomplete",
            f"For a conductivity, give {listed(lacking)} a volumetric_heat_capacity, or else a diameter and "
            "a standard to compare with. `irwire init fin` writes an experiment file to fill in.",
        )


def _explain(
    wires: Sequence[Timed],
    routes: Sequence[Routes],
    decays: RecordingDecays,
    transients: Transients,
    notes: Notes,
) -> None:
    usual = "The wires settled"
    if decays.unsettled:
        usual = "The wires did not settle"
        report_unsettled([own.found[own.chosen] for own in routes if own.chosen == TRANSIENT], notes)
    elif decays.transient:
        filmed = transients.wires[0].blocks.filmed
        usual = "The transient model was asked for" if filmed else "Only a change shows the sensors' offsets"
    names = defaultdict(list)
    for wire, own in zip(wires, routes, strict=True):
        if own.chosen:
            names[own.why or usual, own.chosen].append(f"'{wire.wire.name}'")
    for (why, route), alike in names.items():
        notes.remark(
            "route", f"{why}, so the conductivity of {listed(alike)} is from {route}. {ASSUMPTIONS[route]}"
        )
    if (end := transients.soonest_end) is not None:
        what = "the ratio of the conductivities" if transients.by_comparison else "the diffusivity"
        when = f"could have ended at {end:.0f} s"
        if end >= transients.wires[0].blocks.times[-1]:
            when = "could not have ended much sooner"
        notes.remark("soonest-end", f"The recording {when}, to fix {what} to {ENOUGH:.0%}.")
