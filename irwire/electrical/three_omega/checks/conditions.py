"""Whether the experiment, as it turned out, lies where the model holds and can tell the properties."""

import math
from collections.abc import Iterable

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Outcome
from irwire.core.stage import Stage
from irwire.core.stats.determinacy import UNDETERMINED_FROM, check_converged, check_precision
from irwire.electrical.three_omega.budget import hidden_by_leads
from irwire.electrical.three_omega.checks.residuals import check_signal
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.problem import LOG_K, SIDE_LOSS, Solution
from irwire.electrical.three_omega.fit.solve import Inversion
from irwire.electrical.three_omega.model.response import mean_rise
from irwire.electrical.three_omega.model.specimen import Specimen, corner_frequency, linearity_criterion
from irwire.electrical.three_omega.results import INSTRUMENT
from irwire.electrical.wire.checks import (
    COLDEST_FOR_PLAUSIBILITY,
    check_biot,
    check_rise,
    electronic_conductivity,
)

_MOST_CRITERION = 1.0  # %; the limit of Ding et al. for the linear model
_RADIATION = 3.0  # W/m²/K: about what a wire loses in vacuum at room temperature
_MOST_HIDDEN_BY_LEADS = 0.02  # about the uncertainty that the diameter and the coefficient leave anyway
_MOST_SIDE_LOSS_SHARE = 0.1  # h is seldom known to 20 %, which then moves k by 2 %
_PLAUSIBLE_CAPACITY = (3e5, 5e6)  # J/m³/K; dense solids have 1 to 4.2 million, and porous fibres less
_LEAST_LORENZ_RATIO = 0.6  # metals reach about 0.9, and rms mistaken for peak halves that
_CAUSES_OF_IMPRECISION = ("leads-unstated", "no-plateau", "non-linear", "poor-fit", "weak-signal")


class CheckSweep(Stage):
    """Warn where the signal is not what the model describes, or the experiment is outside its range."""

    _dispensable = True

    def __call__(
        self, inversion: Inversion, outcome: Outcome, experiment: ThreeOmegaExperiment, notes: Notes
    ) -> None:
        best, results = inversion.best, outcome.results
        check_signal(inversion, notes)
        if inversion.with_leads and inversion.leads_seen:
            _warn_of_leads(inversion.with_leads, outcome, notes)
        else:
            _check_determined(outcome, notes)
        if (ambient := experiment.surroundings.ambient(experiment)) > COLDEST_FOR_PLAUSIBILITY:
            _check_plausible(best.wire, outcome, ambient, notes)
        if "conductivity" in outcome.undetermined:
            return
        check_converged(best.fit.converged, notes)
        _check_range(best, "volumetric_heat_capacity" in results, notes)
        _check_ends(inversion, notes)
        _check_heating(inversion, notes)
        _check_side_loss(inversion, notes)
        explained = any(warning.code in _CAUSES_OF_IMPRECISION for warning in notes.warnings)
        if "conductivity" in results and not explained:
            check_precision(results["conductivity"], "Raise the current, or average for longer.", notes)


def _undetermined(names: Iterable[str]) -> str:
    return f"The {' and the '.join(names)} cannot be determined.".replace("_", " ")


def _check_determined(outcome: Outcome, notes: Notes) -> None:
    """One warning for each reason; or a refusal, if only the instrument's own figures would be left."""
    if outcome.results.keys() <= {name for name, _ in INSTRUMENT.values()}:
        name, reason = next(iter(outcome.undetermined.items()))
        weak = (warning.message for warning in notes.warnings if warning.code == "weak-signal")
        raise IrwireError("k-undetermined", _undetermined([name]), next(weak, reason))
    for reason in dict.fromkeys(outcome.undetermined.values()):
        names = (name for name, why in outcome.undetermined.items() if why == reason)
        notes.warn("undetermined", f"{_undetermined(names)} {reason}")


def _warn_of_leads(with_leads: Solution, outcome: Outcome, notes: Notes) -> None:
    wire = with_leads.wire
    assert wire.lead
    then = f", with k = {wire.conductivity:.4g} W/m/K" if LOG_K in with_leads.fit.values else ""
    effect = "The result assumes ends at ambient, and its uncertainty includes the difference."
    if outcome.undetermined:
        effect = _undetermined(outcome.undetermined)
    notes.warn(
        "leads-unstated",
        f"The sweep looks as if the ends of the wire warm up: copper leads of {wire.lead.diameter * 1e6:.0f} "
        f"µm fit it far better{then}. {effect} Describe the leads under [leads], or use thicker ones.",
    )


def _check_ends(inversion: Inversion, notes: Notes) -> None:
    best, leads = inversion.best, inversion.with_leads
    if "leads.diameter" in best.fit.fixed or inversion.leads_seen or LOG_K not in best.fit.values:
        return
    hidden = hidden_by_leads(best, leads) if leads else math.nan
    notes.check(
        "leads-unverified",
        "error in the conductivity that unstated leads could hide",
        hidden,
        at_most=_MOST_HIDDEN_BY_LEADS,
        warning="The result assumes that the ends of the wire stay at ambient, and this sweep cannot show "
        "whether they do. Thin leads make the conductivity read low. Describe them under [leads].",
    )


def _check_range(solution: Solution, has_capacity: bool, notes: Notes) -> None:
    frequency, corner = solution.problem.sweep.frequency, corner_frequency(solution.wire)
    notes.check(
        "no-plateau",
        "lowest frequency over the corner frequency",
        frequency.min() / corner,
        at_most=1.0,
        warning=f"The sweep starts above the corner at {corner:.3g} Hz, so the losses are extrapolated and "
        f"small faults have a large effect. Extend it down to {corner / 5:.2g} Hz.",
    )
    if has_capacity:
        notes.check(
            "no-roll-off",
            "highest frequency over the corner frequency",
            frequency.max() / corner,
            at_least=1.0,
            warning=f"The sweep ends below the corner at {corner:.3g} Hz, so the heat capacity rests on a "
            f"slight change that leads or a delay could also cause. Extend it up to {10 * corner:.2g} Hz.",
        )


def _check_heating(inversion: Inversion, notes: Notes) -> None:
    problem, wire, other = inversion.best.problem, inversion.best.wire, inversion.other_model
    current, linear = float(problem.sweep.current.max()), problem.linear
    criterion = linearity_criterion(wire, current)
    advice = 'Remove model = "linear", or lower the current.'
    within = notes.check(
        "non-linear",
        "linearity criterion LC",
        criterion,
        at_most=_MOST_CRITERION if linear else None,
        unit="%",
        warning=f"LC is {criterion:.1f} %: heating depends on temperature enough to put the linear model off "
        f"by about that much. {advice}",
    )
    gap = abs(other.wire.conductivity / wire.conductivity - 1) if other else math.inf
    if linear and within and wire.lead and 100 * gap > _MOST_CRITERION:
        notes.warn("non-linear", f"With the leads, which LC omits, the model is off by over 1 %. {advice}")
    rise = mean_rise(wire, float(problem.sweep.frequency.max()), current, linear=linear)
    if math.isfinite(rise):  # semi-infinite leads that lose no heat have no mean temperature
        check_rise(rise, notes)


def _check_side_loss(inversion: Inversion, notes: Notes) -> None:
    fit, wire = inversion.best.fit, inversion.best.wire
    loss = wire.heat_transfer_coefficient
    check_biot(loss, wire.area, wire.perimeter, wire.conductivity, notes)
    if SIDE_LOSS in fit.values:
        notes.check(
            "weak-side-loss",
            "noise of the heat transfer coefficient over its value",
            fit.u(SIDE_LOSS) / max(loss, 1e-9),
            at_most=UNDETERMINED_FROM,
            warning="The side loss is too small to show beside conduction, so the heat transfer "
            "coefficient is only an upper limit. Use a longer wire.",
        )
    elif LOG_K in fit.values:
        share = abs(fit.sensitivity(SIDE_LOSS)[list(fit.values).index(LOG_K)]) * max(loss, _RADIATION)
        notes.check(
            "side-loss-matters",
            "share of the conductivity that depends on the side loss",
            share,
            at_most=None if inversion.inputs[SIDE_LOSS].std_dev else _MOST_SIDE_LOSS_SHARE,
            warning=f"A side loss of {max(loss, _RADIATION):.3g} W/m²/K moves the conductivity by about "
            f"{share:.0%}, one sweep cannot tell them apart, and the stated one counts as exact. Give "
            "heat_transfer_coefficient an uncertainty, or use a shorter wire, in vacuum.",
        )


def _check_plausible(wire: Specimen, outcome: Outcome, temperature: float, notes: Notes) -> None:
    """Confusing rms with peak, or ω with 3ω, fits perfectly; only the size of the answer shows it."""
    advice = "Check rms against peak, the gains, the sizes, and that the frequency is that of the current."
    if "volumetric_heat_capacity" in outcome.results:
        notes.check(
            "implausible-heat-capacity",
            "volumetric heat capacity",
            wire.volumetric_heat_capacity,
            at_least=_PLAUSIBLE_CAPACITY[0],
            at_most=_PLAUSIBLE_CAPACITY[1],
            unit="J/m^3/K",
            warning=f"A heat capacity of {wire.volumetric_heat_capacity:.2g} J/m³/K is outside that of dense "
            f"solids. {advice}",
        )
    if "conductivity" in outcome.results:
        electronic = electronic_conductivity(wire.resistance * wire.area / wire.length, temperature)
        notes.check(
            "implausible-conductivity",
            "conductivity over that of the Wiedemann–Franz law",
            wire.conductivity / electronic,
            at_least=_LEAST_LORENZ_RATIO,
            warning=f"The electrons alone should conduct about {electronic:.3g} W/m/K, well above the "
            f"result. {advice}",
        )
