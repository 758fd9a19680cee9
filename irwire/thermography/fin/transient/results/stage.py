"""The stage that adds what the whole recording gives to the outcome of the comparison."""

from irwire.core.notes import Notes, withdraw
from irwire.core.records import Estimate, Outcome
from irwire.core.stage import Stage
from irwire.thermography.fin.budget.unsettled import MOST_STORED
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.read.profiles import Profiles, metres_per_unit
from irwire.thermography.fin.results import CompareWithStandard
from irwire.thermography.fin.transient.budget import scales
from irwire.thermography.fin.transient.checks import UNSETTLED, is_sound
from irwire.thermography.fin.transient.fit.decays import RecordingDecays
from irwire.thermography.fin.transient.results.outcome import with_transient, without_transient
from irwire.thermography.fin.transient.results.routes import STEADY, TRANSIENT, Routes, choose_route, timed
from irwire.thermography.fin.transient.results.verdict import check_results, note_routes, note_soonest_end
from irwire.thermography.imaging.frames.steady_image import SteadyImages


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
            return without_transient(outcome, profiles, decays.failure if decays else "", notes)
        transients, metres = decays.transients, metres_per_unit(profiles)
        factors = scales(experiment, transients.filmed)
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
        if is_sound(transients) and transients.stored <= MOST_STORED:
            withdraw(notes, *UNSETTLED)
        final = with_transient(outcome, wires, standard, routes)
        check_results(final, wires, routes, transients, notes, gave_m=decays.transient)
        note_routes(wires, routes, decays, notes)
        note_soonest_end(transients, notes)
        return final


def _compared(outcomes: dict[str, Outcome], wire: int) -> dict[str, Estimate]:
    """Nothing, if the route that the fit preferred gives nothing."""
    found = {route: outcome.wires[wire].results.get("conductivity") for route, outcome in outcomes.items()}
    return {route: k for route, k in found.items() if k} if next(iter(found.values())) else {}
