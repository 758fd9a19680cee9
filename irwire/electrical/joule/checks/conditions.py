"""The conditions of the method, each as a figure with its limit."""

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.budget import estimate
from irwire.core.stats.determinacy import check_converged, check_precision
from irwire.electrical.joule.checks.residuals import check_consistency
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.determinacy import PRECISION_REMEDY, end_share
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, SIDE_LOSS
from irwire.electrical.joule.fit.solve import Solution
from irwire.electrical.joule.fit.stage import Heating
from irwire.electrical.joule.model import runaway_current
from irwire.electrical.wire.checks import (
    COLDEST_FOR_PLAUSIBILITY,
    check_biot,
    check_rise,
    electronic_conductivity,
)

_MOST_UNSETTLED = 0.005  # of the rise; the conductivity is off by as much
_NEAR_RUNAWAY = 0.8  # of its current; there the rise is three times as sensitive to every input
# The sensitivity to k over that to h. Below it, a given h counts more than k; a fitted one, four times more.
_LEAST_RATIO, _LEAST_RATIO_WITH_H_FITTED = 1.0, 0.25
_LEAST_LORENZ_RATIO = 0.4  # semiconductors reach 0.6, and metals about 0.9
_CAUSES_OF_IMPRECISION = ("not-steady", "side-loss-dominates", "poor-fit")


class CheckHeating(Stage):
    """Warn where the wire or its readings are outside what the model holds for."""

    def __call__(self, heating: Heating, experiment: JouleExperiment, notes: Notes) -> None:
        solution = heating.solution
        check_converged(solution.fit.converged, notes)
        _check_settled(solution, notes)
        _check_heating(solution, notes)
        _check_sensitivity(solution, notes)
        _check_material(solution, experiment.surroundings.ambient(experiment), notes)
        stated = experiment.wire.length_uncertainty
        check_consistency(solution, stated.value if stated else 0.0, notes)
        if not any(warning.code in _CAUSES_OF_IMPRECISION for warning in notes.warnings):
            check_precision(estimate(heating.conductivity, "W/m/K"), PRECISION_REMEDY, notes)


def _check_settled(solution: Solution, notes: Notes) -> None:
    problem = solution.problem
    readings, heating = problem.readings, np.abs(problem.heating_voltage(solution.values))
    if not readings.unsettled.any():
        return
    # The largest heating of each length is what its readings are there to measure.
    largest = np.array([heating[problem.piece == n].max() for n in range(len(problem.lengths))])
    shares = np.where(readings.drifting, np.abs(readings.unsettled), 0.0) / largest[problem.piece]
    worst, unsettled = int(np.argmax(shares)), shares > _MOST_UNSETTLED
    wait = readings.wait[unsettled].max(initial=0.0)
    notes.check(
        "not-steady",
        "share of the rise still to come at the end of a step",
        100 * shares[worst],
        at_most=100 * _MOST_UNSETTLED,
        unit="%",
        warning=f"{unsettled.sum()} of {len(shares)} steps had not settled; the one at "
        f"{readings.length[worst] * 1e3:g} mm and {readings.current[worst] * 1e3:.4g} mA had about "
        f"{shares[worst]:.1%} of the rise to go. The uncertainty is widened, but the final voltages are a "
        f"guess. Hold each step {f'at least {wait:.0f} s ' if wait >= 1 else ''}longer, and keep the "
        "temperature of the clamps constant.",
    )


def _check_heating(solution: Solution, notes: Notes) -> None:
    problem, values = solution.problem, solution.values
    check_rise(float(problem.rise(values).max()), notes)
    limit = runaway_current(problem.conductor(values), problem.readings.length)
    share = float(np.max(np.abs(problem.readings.current) / limit))
    notes.check(
        "near-runaway",
        "current over the current of thermal runaway",
        share,
        at_most=_NEAR_RUNAWAY,
        warning=f"The current reached {share:.0%} of that at which the wire heats without limit. There the "
        "rise depends steeply on every input, and the wire may anneal or burn. Lower the current.",
    )


def _check_sensitivity(solution: Solution, notes: Notes) -> None:
    share = end_share(solution)
    ratio = share / max(1 - share, 1e-6)
    notes.check(
        "side-loss-dominates",
        "largest ratio of the sensitivities to k and to h",
        ratio,
        at_least=_LEAST_RATIO_WITH_H_FITTED if SIDE_LOSS in solution.fit.values else _LEAST_RATIO,
        warning=f"The rise depends {1 / ratio:.2g} times as much on the side loss as on the conductivity, so "
        "an error in h, or an h that varies along the wire, is magnified. Use shorter lengths or a better "
        "vacuum.",
    )


def _check_material(solution: Solution, ambient: float, notes: Notes) -> None:
    problem, values = solution.problem, solution.values
    conductivity = values[CONDUCTIVITY]
    check_biot(values[SIDE_LOSS], values["area"], values["perimeter"], conductivity, notes)
    resistivity = float(np.mean(problem.conductor(values).resistance_per_length)) * values["area"]
    lorenz = conductivity / electronic_conductivity(resistivity, ambient)
    if ambient > COLDEST_FOR_PLAUSIBILITY:
        notes.check(
            "implausible",
            "conductivity over that of the electrons alone (Wiedemann–Franz)",
            lorenz,
            at_least=_LEAST_LORENZ_RATIO,
            warning=f"The conductivity is {lorenz:.2g} times what the wire's electrical conductivity alone "
            "implies, and few solids fall so low. Check the temperature coefficient and the cold resistance.",
        )
