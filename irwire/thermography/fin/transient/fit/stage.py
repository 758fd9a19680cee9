"""The stage that fits the whole recording beside the steady state, and says whose m is to be used."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes, withdraw
from irwire.core.quantities import Instant, Position
from irwire.core.stats.determinacy import IMPRECISE_FROM
from irwire.thermography.fin.budget.conductivity import share_u
from irwire.thermography.fin.budget.unsettled import MOST_STORED
from irwire.thermography.fin.experiment import FinExperiment, Wire, standard_index
from irwire.thermography.fin.fit.decays import Decay, Decays
from irwire.thermography.fin.fit.stage import FitDecay
from irwire.thermography.fin.fit.stage import Model as SteadyModel
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.checks import (
    MOST_RESIDUAL,
    PRECISE,
    UNSETTLED,
    check_settled,
    is_sound,
)
from irwire.thermography.fin.transient.fit.solve import Model
from irwire.thermography.fin.transient.fit.transients import (
    Transient,
    Transients,
    fit_transients,
)
from irwire.thermography.fin.transient.read.history import Histories
from irwire.thermography.imaging.profiles.profile import Profile


@dataclass(frozen=True, kw_only=True)
class RecordingDecays(Decays):
    """The decays that the result rests on, with what the whole recording showed."""

    transients: Transients | None
    failure: str = ""
    """Why there are no `transients`."""
    other: Decays | None = None
    """Those of the route that was not taken."""
    unsettled: bool = False
    """Whether that is why the steady state was not used."""


class FitRecording(FitDecay):
    """Fits each wire's decay constant m and, where the recording changes, its diffusivity."""

    model: SteadyModel | Literal["transient"] = "auto"  # type: ignore[assignment]
    """transient takes m from the whole recording. The others take it from the steady state: semilog for long
    wires, cosh for short ones, variable-h if h varies with the rise, uneven-air if along the wires too."""
    window: tuple[Position, Position] | tuple[Instant, Instant] | None = None
    """Distances from the base, the same for all wires; or times, which limit the transient fit alone."""
    far_end: Literal["auto", "measured", "tip", "semi-infinite"] = "auto"
    """In the transient fit, what bounds a wire: its last reading, an insulated tip, or nothing."""
    variable_h: bool = True
    """Let h vary with the rise in the transient fit, as it does in still air."""

    def __call__(
        self, profiles: Profiles, experiment: FinExperiment, notes: Notes, histories: Histories | None = None
    ) -> Decays:
        steady_fit = partial(self._steady_stage(), profiles, experiment)
        if not (histories and histories.wires):
            if self.model == "transient":
                cause = '[stages.fit] model is "transient", but the data have no time base or hardly change.'
                raise IrwireError(
                    "bad-settings", cause, "Give [camera] frame_interval, and record the warm-up."
                )
            return steady_fit(notes)
        # Thermocouples' offsets spoil a steady profile, and only their changes reveal them.
        wanted = "transient" if self.model == "auto" and not histories.wires[0].filmed else self.model
        far_end, room = None if self.far_end == "auto" else self.far_end, experiment.surroundings.temperature
        try:
            transients = fit_transients(
                histories, profiles, self.window, Model(self.variable_h), far_end, room
            )
        except IrwireError as problem:
            if wanted == "transient" or problem.code == "bad-settings":
                raise
            return RecordingDecays(**vars(steady_fit(notes)), transients=None, failure=problem.cause)
        return _choose_decays(transients, steady_fit, wanted, profiles, notes)

    def _steady_stage(self) -> FitDecay:
        settings = {key: getattr(self, key) for key in FitDecay.model_fields}
        if self.model == "transient":
            del settings["model"]
        if self.window and self.window[0].unit == "s":
            del settings["window"]
        return FitDecay.model_construct(**settings)


def _choose_decays(
    transients: Transients,
    steady_fit: Callable[[Notes], Decays],
    wanted: str,
    profiles: Profiles,
    notes: Notes,
) -> RecordingDecays:
    """The steady fit stands if the wires settled. Otherwise what it said is dropped with it."""
    own = Decays(tuple(map(_decay, transients.wires, profiles.profiles)), transient=True)
    stored, filmed = max(wire.stored for wire in transients.wires), transients.wires[0].blocks.filmed
    unsettled = any(warning.code in UNSETTLED for warning in notes.warnings)
    steady, said = None, Notes(warnings=list(notes.warnings))
    if filmed or wanted != "transient":
        try:
            steady = steady_fit(said)
        except IrwireError as problem:
            carried = wanted == "transient" or (wanted == "auto" and is_sound(transients))
            if problem.code == "bad-settings" or not carried:
                raise
            unsettled = True
    if steady and any(decay.contacts for decay in steady.wires):
        stored = 0.0  # the transient model has no supports, and takes the heat that they draw as stored
    unsettled |= stored > MOST_STORED
    if (
        steady
        and wanted != "transient"
        and not (wanted == "auto" and unsettled and _carries(transients, own, steady, profiles))
    ):
        notes.warnings.clear()
        for kind, entries in vars(said).items():
            getattr(notes, kind).extend(entries)
        check_settled(stored, is_sound(transients), notes)
        return RecordingDecays(**vars(steady), transients=transients, other=own)
    withdraw(notes, *UNSETTLED)
    return RecordingDecays(**vars(own), transients=transients, other=steady, unsettled=unsettled)


def _decay(transient: Transient, profile: Profile) -> Decay:
    from scipy.interpolate import CubicSpline

    position, (first, last) = profile.position, transient.blocks.position[[0, -1]]
    within = np.clip(position, first, last)
    rise = CubicSpline(transient.blocks.position, transient.rise)(within)
    rise *= np.exp(np.minimum(transient.m.nominal_value * (within - position), 1.0))
    return Decay(transient.m, transient.fit, transient.ambient, rise, within == position)


def _carries(transients: Transients, own: Decays, steady: Decays, profiles: Profiles) -> bool:
    """Whether the transient gives what the experiment asks for better than an unsettled steady fit does."""
    standard = standard_index(profiles.wires)
    if standard is None:
        return is_sound(transients)
    if all(map(_has_capacity, profiles.wires)) and is_sound(transients):
        return True
    for mine, theirs in zip(own.wires, steady.wires, strict=True):
        ratio, rival = (mine.m / own.wires[standard].m) ** 2, (theirs.m / steady.wires[standard].m) ** 2
        doubt = max(PRECISE, share_u(rival), abs(rival.nominal_value / ratio.nominal_value - 1) / 2)
        if share_u(ratio) > min(doubt, IMPRECISE_FROM):
            return False
    return transients.converged and all(wire.excess_residual <= MOST_RESIDUAL for wire in transients.wires)


def _has_capacity(wire: Wire) -> bool:
    return bool(wire.volumetric_heat_capacity or wire.density)
