"""The decay constant m of each wire."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from irwire.core.arrays import Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Position, Quantity
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect
from irwire.thermography.fin.budget.choices import by_model, by_window
from irwire.thermography.fin.budget.positions import by_positions
from irwire.thermography.fin.checks.profiles import ambient_agrees, check_profiles
from irwire.thermography.fin.checks.solution import check_choices, check_solution
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decays, decays_of
from irwire.thermography.fin.fit.equations import Terms
from irwire.thermography.fin.fit.estimators import Estimator, Solution
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.outliers import drop_outliers
from irwire.thermography.fin.fit.problem import Samples, held_ambients, prepare_samples
from irwire.thermography.fin.fit.shading import remove_shading
from irwire.thermography.fin.fit.supports import weigh_with_supports, with_contacts
from irwire.thermography.fin.fit.weights import Weighing
from irwire.thermography.fin.fit.windows import below_highest_rise, given_windows, linear_windows
from irwire.thermography.fin.read.profiles import Profiles

Model = Literal["auto", "semilog", "cosh", "variable-h", "uneven-air"]


class FitDecay(Stage):
    """Fits each wire's decay constant m, with the model and the window that the profiles support."""

    model: Model = "auto"
    """semilog for long wires and cosh for short ones. In variable-h, h varies with the rise, and in
    uneven-air along the wires too."""
    window: tuple[Position, Position] | None = None
    """Distances from the base, the same for all wires."""
    ambient: Literal["auto", "fitted", "stated", "background"] = "auto"
    """auto fits it, except that a table with model = "semilog" takes [surroundings] temperature."""
    robust: bool = True
    """Mask bare spots, and leave out outliers."""
    weighted: bool = True
    """Weight the semilog regression for the noise that the logarithm amplifies."""
    same_rise: bool = True
    """Choose semilog windows that span the same range of rise on every wire."""
    shading: bool = True
    """Take off the background's pattern where the profiles prove that it lies on the wires too."""

    def __call__(self, profiles: Profiles, experiment: FinExperiment, notes: Notes) -> Decays:
        thermometer = experiment.surroundings.temperature
        samples, prior, sign = prepare_samples(profiles, experiment, notes)
        held = held_ambients(self.ambient, profiles, thermometer, sign, semilog=self.model == "semilog")
        samples = drop_outliers(samples, prior) if self.robust else samples
        weighing, evidence, by_shading = self._weigh(profiles, samples, prior, sign, notes)
        model, terms, windows = self._choose(weighing, evidence, profiles.unit)
        estimator = Estimator(weighing, evidence.supported, terms, held, self.robust, self.weighted)
        chosen = estimator.solve(windows)
        check_profiles(profiles, weighing, evidence, sign, notes)
        check_solution(profiles, evidence, chosen, notes)
        others = []
        if thermometer and not ambient_agrees(profiles, thermometer, evidence.flexible, sign, notes):
            others = _by_thermometer(estimator, windows, thermometer, sign)
        reference = next((i for i, wire in enumerate(profiles.wires) if wire.conductivity), 0)
        choices = (
            by_window(estimator, chosen, reference, sound=not others),
            by_model(evidence, chosen, others, reference),
        )
        check_choices(*choices, evidence, chosen, notes)
        factors = zip(chosen.m, *choices, by_shading, by_positions(profiles, evidence.flexible), strict=True)
        ms = [math.prod(each) for each in factors]
        return decays_of(model, chosen, ms, evidence.supported.samples, sign, profiles.unit)

    def _weigh(
        self, profiles: Profiles, samples: tuple[Samples, ...], prior: Quantity, sign: int, notes: Notes
    ) -> tuple[Weighing, Evidence, list[Uncertain]]:
        """A support and shading can each pass for the other, so shading must hold beside the supports too."""
        steady = all(warning.code != "not-steady" for warning in notes.warnings)

        def attempt(tested: tuple[Samples, ...], said: Notes) -> tuple[Weighing, Evidence, list[Uncertain]]:
            factors: list[Uncertain] = [1.0] * len(samples)
            if self.shading:
                tested, factors = remove_shading(profiles, tested, prior, sign, said)
            unshaded = tuple(replace(old, level=new.level) for old, new in zip(samples, tested, strict=True))
            return *weigh_with_supports(unshaded, prior, robust=self.robust, steady=steady), factors

        weighing, evidence, factors = attempt(samples, first := Notes())
        if first.remarks and evidence.touched:
            contacts = (wire.contacts for wire in weighing.fit.samples)
            return attempt(tuple(map(with_contacts, samples, contacts)), notes)
        notes.remarks.extend(first.remarks)
        return weighing, evidence, factors

    def _choose(
        self, weighing: Weighing, evidence: Evidence, unit: str
    ) -> tuple[str, Terms | None, list[Mask]]:
        """The model's name, its terms unless it is the semilog regression, and the windows."""
        fit, model = evidence.supported, self.model
        straight, enough = linear_windows(fit, weighing, same_rise=self.same_rise)
        terms = Terms(model != "cosh", True, model == "uneven-air")
        if model == "auto":
            terms = fit.terms
            model = "uneven-air" if terms.uneven_air else "variable-h" if terms.variable_h else "cosh"
            if (enough or self.window) and not (evidence.short or evidence.touched or terms.uneven_air):
                model = "semilog"
        if self.window:
            windows = given_windows(fit, self.window, unit)
        elif model == "semilog":
            windows = straight if enough else linear_windows(fit, weighing, same_rise=False)[0]
        else:
            windows = below_highest_rise(fit)
        return model, None if model == "semilog" else terms, windows


def _by_thermometer(
    estimator: Estimator, windows: list[Mask], thermometer: Quantity, sign: int
) -> list[Solution]:
    """Either the thermometer or the model is wrong, and the data cannot say which."""
    read = [sign * thermometer.value + effect("ambient temperature", 0.0)] * len(windows)
    with suppress(IrwireError):  # no sample may be left above that ambient
        return [replace(estimator, ambients=read).solve(windows)]
    return []
