"""The decay constant m of each wire."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from irwire.core.arrays import Floats, Mask
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Position, Quantity
from irwire.core.records import FitSummary
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.thermography.fin.checks import profiles as fit_checks
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.estimators import (
    Solution,
    choice_effect,
    part_windows,
    require_points,
    solution_of,
    solve_semilog,
)
from irwire.thermography.fin.fit.joint import fit_jointly
from irwire.thermography.fin.fit.model_choice import (
    Evidence,
    below_highest_rise,
    linear_windows,
    weigh_evidence,
)
from irwire.thermography.fin.fit.problem import prepare_samples
from irwire.thermography.fin.fit.shading import remove_shading
from irwire.thermography.fin.fit.weights import Weighing, weigh_samples
from irwire.thermography.fin.read.profiles import Profiles

Solver = Callable[[Sequence[Mask]], Solution]


@dataclass(frozen=True)
class Decay:
    m: Uncertain
    fit: FitSummary
    ambient: float
    rise: Floats
    """The model's rise at every sample of the profile; negative if the base is cold."""
    used: Mask

    @property
    def typical_rise(self) -> float:
        """The rise where the fit has its weight."""
        rise = self.rise[self.used]
        return float(np.average(rise, weights=np.abs(rise)))


@dataclass(frozen=True)
class Decays:
    wires: tuple[Decay, ...]
    transient: bool = False
    """They come from a fit of the whole recording, which need not have been steady."""


class FitDecay(Stage):
    """Fits each wire's decay constant m, with the model and the window that the profiles support."""

    model: Literal["auto", "semilog", "cosh", "variable-h"] = "auto"
    """semilog for long wires, cosh for short ones, variable-h for cosh with h varying with the rise."""
    window: tuple[Position, Position] | None = None
    """Distances from the base, the same for all wires."""
    ambient: Literal["auto", "fitted", "stated", "background"] = "auto"
    """auto fits it, except that a table with model = "semilog" takes [surroundings] temperature."""
    robust: bool = True
    """Mask bare spots, and give outliers less weight."""
    weighted: bool = True
    """Weight the semilog regression for the noise that the logarithm amplifies."""
    same_rise: bool = True
    """Choose semilog windows that span the same range of rise on every wire."""
    shading: bool = True
    """Take off the background's pattern where the profiles prove that it lies on the wires too."""

    def __call__(self, profiles: Profiles, experiment: FinExperiment, notes: Notes) -> Decays:
        samples, prior, sign = prepare_samples(profiles, experiment, notes)
        by_shading: list[Uncertain] = [1.0] * len(samples)
        if self.shading:
            samples, by_shading = remove_shading(profiles, samples, prior, sign, notes)
        weighing = weigh_samples(samples, prior, robust=self.robust)
        evidence = weigh_evidence(weighing.fit, [wire.tip for wire in samples], prior)
        held = self._held_ambient(profiles, experiment, sign)
        model, windows = self._choose(profiles, weighing, evidence)
        solve = self._solver(model, weighing, evidence, prior, held)
        chosen = solve(windows)
        if min(m.nominal_value for m in chosen.m) <= 0:
            cause = "A wire's temperature does not fall toward the ambient within the fit window."
            raise IrwireError("no-heated-wire", cause, "Check the window, the ambient and the heater.")
        parts = [solve(part) for part in part_windows(chosen.used)]
        by_window = choice_effect("choice of window", chosen, parts, beyond_noise=True)
        rivals = [solution_of(evidence.flexible)]
        thermometer = experiment.surroundings.temperature
        if thermometer and not fit_checks.ambient_agrees(
            profiles, thermometer, evidence.flexible, sign, notes
        ):
            # Either the thermometer or the model is wrong, and the data cannot say which.
            read = [sign * thermometer.value + effect("ambient temperature", 0.0)] * len(samples)
            with suppress(IrwireError):  # no sample may be left above that ambient
                rivals.append(self._solver(model, weighing, evidence, prior, read)(windows))
        by_model = choice_effect("choice of model", chosen, rivals, beyond_noise=False)
        ms = [math.prod(terms) for terms in zip(chosen.m, by_window, by_model, by_shading, strict=True)]
        fit_checks.check_profiles(profiles, weighing, evidence, notes)
        fit_checks.check_solution(profiles, evidence, chosen, notes)
        fit_checks.check_choices(by_window, by_model, ms, notes)
        return Decays(
            tuple(
                Decay(
                    m,
                    _summary(model, wire.position, wire.level - air, rise, use, profiles.unit),
                    sign * air,
                    sign * rise,
                    use,
                )
                for m, wire, air, rise, use in zip(
                    ms, samples, chosen.ambients, chosen.rises, chosen.used, strict=True
                )
            )
        )

    def _held_ambient(
        self, profiles: Profiles, experiment: FinExperiment, sign: int
    ) -> list[Uncertain] | None:
        """Each wire's ambient where the settings take it from outside the fit."""
        backgrounds = [profile.background for profile in profiles.profiles if profile.background is not None]
        thermometer = experiment.surroundings.temperature
        by_default = self.ambient == "auto" and self.model == "semilog" and not backgrounds
        if thermometer and (self.ambient == "stated" or by_default):
            return [sign * stated("ambient temperature", thermometer)] * len(profiles.profiles)
        if backgrounds and self.ambient == "background":
            return [sign * level + effect("ambient temperature", 0.0) for level in backgrounds]
        if self.ambient in ("stated", "background"):
            raise IrwireError(
                "bad-settings",
                f'[stages.fit] ambient is "{self.ambient}", but this experiment has no such value.',
                'Give [surroundings] temperature for "stated"; "background" needs images.',
            )
        return None

    def _choose(self, profiles: Profiles, weighing: Weighing, evidence: Evidence) -> tuple[str, list[Mask]]:
        fit = evidence.supported
        straight, enough = linear_windows(fit, weighing, same_rise=self.same_rise)
        model: str = self.model
        if model == "auto":
            whole = "variable-h" if evidence.variable_h else "cosh"
            model = "semilog" if (enough or self.window) and not evidence.short else whole
        if self.window:
            start, end = sorted(edge.value for edge in self.window)
            if profiles.unit != "m":
                cause = "[stages.fit] window is a length, but the size of a pixel is not known."
                raise IrwireError("bad-settings", cause, "Give [camera] pixel_size.")
            slack = 1e-9 * (end - start)
            return model, [(w.position >= start - slack) & (w.position <= end + slack) for w in fit.samples]
        if model == "semilog":
            return model, straight if enough else linear_windows(fit, weighing, same_rise=False)[0]
        return model, below_highest_rise(fit)

    def _solver(
        self,
        model: str,
        weighing: Weighing,
        evidence: Evidence,
        prior: Quantity,
        held: list[Uncertain] | None,
    ) -> Solver:
        supported = evidence.supported
        if model == "semilog":
            values = supported.uncertain("ambient temperature")
            ambients = held or [
                values["ambient"] + values[f"level{i}"] for i in range(len(supported.samples))
            ]
            return lambda windows: solve_semilog(
                weighing, windows, ambients, robust=self.robust, weighted=self.weighted
            )
        if held:
            prior = replace(
                prior, value=float(np.mean([air.nominal_value for air in held])), u=held[0].std_dev or 1e-3
            )

        def solve(windows: Sequence[Mask]) -> Solution:
            samples = tuple(
                wire.only(window) for wire, window in zip(supported.samples, windows, strict=True)
            )
            require_points([wire.used for wire in samples])
            free_ends = evidence.free_ends or self.model != "auto"
            return solution_of(
                fit_jointly(
                    samples, prior, variable_h=model == "variable-h", free_ends=free_ends, start=supported
                )
            )

        return solve


def _summary(
    model: str, position: Floats, measured: Floats, rise: Floats, used: Mask, unit: str
) -> FitSummary:
    residuals = (measured - rise)[used]
    # R² is that of the plot which the model makes straight, or else of the temperatures.
    observed, expected = (np.log(v[used]) if model == "semilog" else v[used] for v in (measured, rise))
    return FitSummary(
        model=model,
        window=(float(position[used][0]), float(position[used][-1])),
        window_unit=unit,
        points=int(used.sum()),
        r_squared=float(
            1 - np.sum((observed - expected) ** 2) / (np.sum((observed - observed.mean()) ** 2) or 1)
        ),
        residual_rms=float(np.sqrt(np.mean(residuals**2))),
        residual_unit="K",
    )
