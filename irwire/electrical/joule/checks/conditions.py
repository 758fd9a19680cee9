"""The conditions of the method, each as a figure with its limit."""

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.electrical.joule.checks.residuals import check_consistency
from irwire.electrical.joule.experiment import JouleExperiment
from irwire.electrical.joule.fit.determinacy import end_share
from irwire.electrical.joule.fit.problem import CONDUCTIVITY, SIDE_LOSS
from irwire.electrical.joule.fit.solve import Solution
from irwire.electrical.joule.fit.stage import Heating
from irwire.electrical.joule.model import runaway_current

_LORENZ_NUMBER = 2.44e-8
_ROOM = 295.0


class CheckHeating(Stage):
    """Warn where the wire or its readings are outside what the model holds for."""

    def __call__(self, heating: Heating, experiment: JouleExperiment, notes: Notes) -> None:
        solution = heating.solution
        ambient = experiment.surroundings.temperature or experiment.temperature
        _check_settled(solution, notes)
        _check_heating(solution, notes)
        _check_sensitivity(heating, notes)
        _check_material(solution, ambient.value if ambient else _ROOM, notes)
        stated = experiment.wire.length_uncertainty
        check_consistency(solution, stated.value if stated else 0.0, notes)


def _check_settled(solution: Solution, notes: Notes) -> None:
    problem = solution.problem
    readings, heating = problem.readings, np.abs(problem.heating_voltage(solution.values))
    if not readings.unsettled.any():
        return
    # The largest heating of each length is what its readings are there to measure.
    largest = np.array([heating[problem.piece == n].max() for n in range(len(problem.lengths))])
    shares = readings.drifting * np.abs(readings.unsettled) / largest[problem.piece]
    worst, limit = int(np.argmax(shares)), 0.005
    wait = readings.wait[shares > limit].max(initial=0.0)
    notes.check(
        "not-steady",
        "share of the rise still to come at the end of a step",
        100 * shares[worst],
        at_most=100 * limit,
        unit="%",
        warning=f"{np.sum(shares > limit)} of {len(shares)} steps had not settled; the one at "
        f"{readings.length[worst] * 1e3:g} mm and {readings.current[worst] * 1e3:.4g} mA had about "
        f"{shares[worst]:.1%} of the rise to go. The uncertainty is widened, but the final voltages are a "
        f"guess. Hold each step {f'at least {wait:.0f} s ' if wait >= 1 else ''}longer, and keep the "
        "temperature of the clamps constant.",
    )


def _check_heating(solution: Solution, notes: Notes) -> None:
    problem, values = solution.problem, solution.values
    rise = float(problem.rise(values).max())
    notes.check(
        "large-rise",
        "largest mean rise",
        rise,
        at_most=50.0,
        unit="K",
        warning=f"The wire was on average up to {rise:.0f} K above its surroundings. The model takes k, h "
        "and the slope of R(T) as constant over that range, and the uncertainty does not cover their change. "
        "Repeat at a lower current.",
    )
    limit = runaway_current(problem.conductor(values), problem.readings.length)
    share = float(np.max(np.abs(problem.readings.current) / limit))
    notes.check(
        "near-runaway",
        "current over the current of thermal runaway",
        share,
        at_most=0.8,
        warning=f"The current reached {share:.0%} of that at which the wire heats without limit. There the "
        "rise depends steeply on every input, and the wire may anneal or burn. Lower the current.",
    )


def _check_sensitivity(heating: Heating, notes: Notes) -> None:
    solution = heating.solution
    share = end_share(solution)
    ratio = share / max(1 - share, 1e-6)
    notes.check(
        "side-loss-dominates",
        "largest ratio of the sensitivities to k and to h",
        ratio,
        at_least=0.25 if SIDE_LOSS in solution.fit.values else 1.0,
        warning=f"The rise depends {1 / ratio:.2g} times as much on the side loss as on the conductivity, so "
        "an error in h, or an h that varies along the wire, is magnified. Use shorter lengths or a better "
        "vacuum.",
    )
    relative = heating.conductivity.std_dev / heating.conductivity.nominal_value
    notes.check(
        "imprecise",
        "standard uncertainty of the conductivity",
        100 * relative,
        at_most=10.0,
        unit="%",
        warning=f"The conductivity is uncertain by {relative:.0%}, where the uncertainty is itself only a "
        "rough guide. The first line of the budget shows what to improve.",
    )


def _check_material(solution: Solution, ambient: float, notes: Notes) -> None:
    problem, values = solution.problem, solution.values
    conductivity = values[CONDUCTIVITY]
    biot = 4 * values[SIDE_LOSS] * values["area"] / (values["perimeter"] * conductivity)
    notes.check(
        "thick-wire",
        "Biot number h D/k",
        biot,
        at_most=0.01,
        warning=f"The Biot number is {biot:.2g}, so the core of the wire is warmer than its surface, which "
        "the model ignores. Use a thinner wire or a vacuum.",
    )
    resistivity = float(np.mean(problem.conductor(values).resistance_per_length)) * values["area"]
    lorenz = conductivity * resistivity / (_LORENZ_NUMBER * ambient)
    if ambient > 200:  # colder pure metals do fall well below the law
        notes.check(
            "implausible",
            "conductivity over that of the electrons alone (Wiedemann–Franz)",
            lorenz,
            at_least=0.4,
            warning=f"The conductivity is {lorenz:.2g} times what the wire's electrical conductivity alone "
            "implies, and few solids fall so low. Check the temperature coefficient and the cold resistance.",
        )
