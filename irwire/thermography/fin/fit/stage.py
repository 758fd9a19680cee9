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
from irwire.core.stats.budget import effect
from irwire.thermography.fin.budget.choices import by_model, by_window
from irwire.thermography.fin.budget.positions import by_positions
from irwire.thermography.fin.checks.corrections import note_corrections
from irwire.thermography.fin.checks.profiles import ambient_agrees, check_profiles
from irwire.thermography.fin.checks.solution import check_choices, check_solution
from irwire.thermography.fin.experiment import FinExperiment, standard_index
from irwire.thermography.fin.fit.decays import Decays, decays_of
from irwire.thermography.fin.fit.equations import Terms
from irwire.thermography.fin.fit.estimators import Estimator, Solution
from irwire.thermography.fin.fit.model_choice import Evidence
from irwire.thermography.fin.fit.outliers import drop_outliers
from irwire.thermography.fin.fit.problem import Samples, ambient_prior, held_ambients, prepare_samples
from irwire.thermography.fin.fit.shading import Shading, find_shading
from irwire.thermography.fin.fit.supports import weigh_with_supports, with_contacts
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
        samples = prepare_samples(profiles, notes)
        held = held_ambients(self.ambient, samples, thermometer, semilog=self.model == "semilog")
        steady = all(warning.code != "not-steady" for warning in notes.warnings)
        evidence, shading = self._weigh(samples, ambient_prior(samples, thermometer), steady)
        terms, windows = self._choose(evidence)
        estimator = Estimator(evidence.supported, terms, held, self.robust, self.weighted)
        chosen = estimator.solve(windows)

        check_profiles(evidence, notes)
        check_solution(evidence, chosen, notes)
        note_corrections(shading, evidence, chosen.joint, notes)
        others = []
        if thermometer and not ambient_agrees(thermometer, evidence.flexible, notes):
            others = _by_thermometer(estimator, windows, samples[0].sign * thermometer.value)

        reference = standard_index(profiles.wires) or 0
        of_window = by_window(estimator, chosen, reference, sound=not others)
        of_model = by_model(evidence, chosen, others, reference)
        check_choices(of_window, of_model, evidence, chosen, notes)
        of_shading = shading.factors if shading else [1.0] * len(samples)
        factors = zip(chosen.m, of_window, of_model, of_shading, by_positions(evidence.flexible), strict=True)
        return decays_of(chosen, [math.prod(each) for each in factors])

    def _weigh(
        self, samples: tuple[Samples, ...], ambient: Quantity, steady: bool
    ) -> tuple[Evidence, Shading | None]:
        def weigh(shading: Shading | None) -> Evidence:
            unshaded = shading.taken_off(samples) if shading else samples
            return weigh_with_supports(unshaded, ambient, robust=self.robust, steady=steady)

        samples = drop_outliers(samples, ambient) if self.robust else samples
        shading = find_shading(samples, ambient) if self.shading else None
        evidence = weigh(shading)
        # A support and shading can each pass for the other, so shading must hold beside the supports too.
        if shading and evidence.touched:
            contacts = (wire.contacts for wire in evidence.supported.samples)
            shading = find_shading(tuple(map(with_contacts, samples, contacts)), ambient)
            evidence = weigh(shading)
        return evidence, shading

    def _choose(self, evidence: Evidence) -> tuple[Terms | None, list[Mask]]:
        """The model's terms, or None for the semilog regression; and the windows."""
        fit = evidence.supported
        given = given_windows(fit, self.window) if self.window else None
        straight, enough = linear_windows(fit, same_rise=self.same_rise)
        plain = not (evidence.short or evidence.touched or fit.terms.uneven_air)
        if self.model == "semilog" or (self.model == "auto" and plain and (enough or given)):
            return None, given or (straight if enough else linear_windows(fit, same_rise=False)[0])
        asked = Terms(variable_h=self.model != "cosh", free_ends=True, uneven_air=self.model == "uneven-air")
        return fit.terms if self.model == "auto" else asked, given or below_highest_rise(fit)


def _by_thermometer(estimator: Estimator, windows: list[Mask], level: float) -> list[Solution]:
    """Either the thermometer or the model is wrong, and the data cannot say which."""
    read = [level + effect("ambient temperature", 0.0)] * len(windows)
    with suppress(IrwireError):  # no sample may be left above that ambient
        return [replace(estimator, ambients=read).solve(windows)]
    return []
