"""Whose m the result rests on: that of the steady state, or that of the whole recording."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes, withdraw
from irwire.core.stats.determinacy import IMPRECISE_FROM
from irwire.thermography.fin.budget.conductivity import share_u
from irwire.thermography.fin.budget.unsettled import MOST_STORED
from irwire.thermography.fin.experiment import standard_index
from irwire.thermography.fin.fit.decays import Decay, Decays
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.transient.budget import heat_capacity
from irwire.thermography.fin.transient.checks import PRECISE, UNSETTLED, check_settled, fits_well, is_sound
from irwire.thermography.fin.transient.fit.transients import Transient, Transients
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


def choose_decays(
    transients: Transients,
    steady_fit: Callable[[Notes], Decays],
    wanted: str,
    profiles: Profiles,
    notes: Notes,
) -> RecordingDecays:
    """The steady fit stands if the wires settled. Otherwise what it said is dropped with it."""
    own = Decays(tuple(map(_decay, transients.wires, profiles.profiles)), transient=True)
    unsettled = any(warning.code in UNSETTLED for warning in notes.warnings)
    steady, said = None, Notes(warnings=list(notes.warnings))
    if transients.filmed or wanted != "transient":
        try:
            steady = steady_fit(said)
        except IrwireError as problem:
            carried = wanted == "transient" or (wanted == "auto" and is_sound(transients))
            if problem.code == "bad-settings" or not carried:
                raise
            unsettled = True
    stored = transients.stored
    if steady and any(decay.contacts for decay in steady.wires):
        stored = 0.0  # the transient model has no supports, and takes the heat that they draw as stored
    unsettled |= stored > MOST_STORED
    if steady and wanted == "auto" and unsettled and _carries(transients, own, steady, profiles, stored):
        wanted = "transient"
    if steady is None or wanted == "transient":
        withdraw(notes, *UNSETTLED)
        return RecordingDecays(**vars(own), transients=transients, other=steady, unsettled=unsettled)
    notes.warnings.clear()
    for kind, entries in vars(said).items():
        getattr(notes, kind).extend(entries)
    check_settled(stored, is_sound(transients), notes)
    return RecordingDecays(**vars(steady), transients=transients, other=own)


def _decay(transient: Transient, profile: Profile) -> Decay:
    from scipy.interpolate import CubicSpline

    position, fitted = profile.position, transient.blocks.position
    within = np.clip(position, fitted[0], fitted[-1])
    rise = CubicSpline(fitted, transient.rise)(within)
    rise *= np.exp(np.minimum(transient.m.nominal_value * (within - position), 1.0))
    return Decay(transient.m, transient.fit, transient.ambient, rise, within == position)


def _carries(transients: Transients, own: Decays, steady: Decays, profiles: Profiles, stored: float) -> bool:
    """Whether the transient gives what the experiment asks for better than an unsettled steady fit does."""
    standard = standard_index(profiles.wires)
    if standard is None:
        return is_sound(transients)
    if all(heat_capacity(wire) is not None for wire in profiles.wires) and is_sound(transients):
        return True
    for mine, theirs in zip(own.wires, steady.wires, strict=True):
        ratio, rival = (mine.m / own.wires[standard].m) ** 2, (theirs.m / steady.wires[standard].m) ** 2
        # The steady fit's budget will also get half of the bias from the heat that the wires store.
        difference = abs(rival.nominal_value / ratio.nominal_value - 1)
        rival_u = max(PRECISE, share_u(rival), difference / 2, stored / 2)
        if share_u(ratio) > min(rival_u, IMPRECISE_FROM):
            return False
    return fits_well(transients)
