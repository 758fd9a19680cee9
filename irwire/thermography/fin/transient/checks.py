"""The conditions of the transient fit, and what it can check that the steady state cannot."""

from collections.abc import Sequence

from irwire.core.notes import Notes, withdraw
from irwire.core.records import Estimate
from irwire.core.stats.budget import Uncertain
from irwire.core.stats.determinacy import UNDETERMINED_FROM, check_converged, own_share
from irwire.thermography.fin.budget.conductivity import share_u
from irwire.thermography.fin.budget.unsettled import MOST_STORED
from irwire.thermography.fin.checks import each_wire
from irwire.thermography.fin.checks.profiles import CHANCE
from irwire.thermography.fin.transient.budget import WINDOW
from irwire.thermography.fin.transient.fit.transients import Transient, Transients

UNSETTLED = ("not-steady", "steady-unverified")
"""The warnings that a fit of the whole recording answers."""
PRECISE = 0.015
"""A sound comparison has less uncertainty of its own than this share."""
MOST_UNEQUAL = 0.02
"""Handbooks give the ratio of two metals' heat capacities to about this, so less is no evidence."""
# Of the change. Draughts in a quiet room leave a few tenths of a percent.
_MOST_RESIDUAL = 0.02
# A handbook's heat capacity and a pixel size that counts twice are together no better than this.
_MOST_DISAGREEMENT = 0.05
# Diffusivities from flash instruments agree to this, so a window that matters less is no concern.
_MOST_BY_WINDOW = 0.05


def fits_well(transients: Transients) -> bool:
    return transients.converged and all(wire.excess_residual <= _MOST_RESIDUAL for wire in transients.wires)


def is_sound(transients: Transients) -> bool:
    """Whether the model describes the recording, which then shows every diffusivity."""
    determined = all(share_u(wire.diffusivity) <= UNDETERMINED_FROM for wire in transients.wires)
    return fits_well(transients) and determined


def check_settled(stored: float, sound: bool, notes: Notes) -> None:
    """For a steady fit that stands, although the recording was not steady throughout."""
    if sound and not any(warning.code == "not-steady" for warning in notes.warnings):
        notes.check(
            "not-steady",
            "heat stored in the averaged readings, over the heat lost",
            stored,
            at_most=MOST_STORED,
            warning=f"The wires were still changing, which biases m² by about {stored:.0%}. Record for "
            'longer, or set model = "transient" under [stages.fit].',
        )


def report_unsettled(conductivities: Sequence[Estimate], notes: Notes) -> None:
    """For a comparison over the whole recording. It is a warning only if more recording would help much."""
    share = max(map(own_share, conductivities), default=0.0)
    if share <= 2 * PRECISE:
        notes.remark("not-steady", "The temperatures had not settled, which the fit over time allows for.")
        return
    notes.warn(
        "not-steady",
        f"The wires had not settled, and the fit over time fixes the conductivity only to {share:.0%} (one "
        "standard uncertainty). Record for longer, and see that nothing touches the wires.",
    )


def check_fit(
    transients: Transients, names: Sequence[str], diffusivities: Sequence[Estimate], notes: Notes
) -> None:
    """For a transient that a reported value rests on."""
    check_converged(transients.converged, notes)
    wires = dict(zip(names, transients.wires, strict=True))
    each_wire.check(
        "poor-fit",
        "residuals of the transient fit beyond the noise, over the change",
        {name: 100 * wire.excess_residual for name, wire in wires.items()},
        notes,
        at_most=100 * _MOST_RESIDUAL,
        unit="%",
        form="{:.1f}%",
        warning="The readings depart from the transient fin model by this share of their change: {}. Look "
        "at the residuals for draughts, a loose sensor, or something that touches the wire.",
    )
    each_wire.check(
        "diffusivity-varies",
        "effect of the window on the diffusivity",
        {
            name: 100 * sum(line.contribution for line in found.budget if line.source == WINDOW) / found.value
            for name, found in zip(names, diffusivities, strict=True)
        },
        notes,
        at_most=100 * _MOST_BY_WINDOW,
        unit="%",
        form="{:.0f}%",
        warning="Another part of the wire or of the recording moves the diffusivity by {}. The uncertainty "
        "includes this. The heat may not flow along the wire alone, as near a heater on one side, or the "
        "scale or the sensors' positions may be off.",
    )
    for name, wire in wires.items():
        _check_harmonics(name, wire, notes)
        if wire.untested_end:
            notes.warn(
                "length-unknown",
                f"'{name}' was taken to go on far past its last sensor, which the readings cannot confirm. "
                "If it ends soon after, the diffusivity is wrong. Give its length.",
            )


def _check_harmonics(name: str, wire: Transient, notes: Notes) -> None:
    """The model's own waves go through the same formula, so that a tip does not count as a fault."""
    if not (wire.harmonics and wire.modelled_harmonics):
        return
    modelled = wire.modelled_harmonics[0].diffusivity.nominal_value
    expected = modelled * wire.diffusivity / wire.diffusivity.nominal_value  # as uncertain as the fit
    ratio = wire.harmonics[0].diffusivity / expected
    notes.check(
        "harmonics-disagree",
        f"{name}: diffusivity from amplitude and phase, against the fit",
        100 * abs(ratio.nominal_value - 1),
        at_most=100 * _tolerance(ratio, _MOST_DISAGREEMENT),
        unit="%",
        warning=f"Amplitude and phase give '{name}' a diffusivity {ratio.nominal_value - 1:+.0%} from the "
        "fitted one. Check that the sensors answer equally fast, and that the room is steady.",
    )


def _tolerance(ratio: Uncertain, least: float) -> float:
    """How far from 1 a ratio of two sound values may lie."""
    return max(least, CHANCE * share_u(ratio))


def check_air(name: str, standard: str, ratio: Uncertain, notes: Notes) -> bool:
    """`ratio` is the test wire's measured h over the one that the comparison takes it to have."""
    share = ratio.nominal_value - 1
    equal = notes.check(
        "unequal-air",
        f"{name}: its own h against that of the standard",
        100 * abs(share),
        at_most=100 * _tolerance(ratio, MOST_UNEQUAL),
        unit="%",
        warning=f"'{name}' is cooled {abs(share):.1%} {'more' if share > 0 else 'less'} than '{standard}', "
        "so the comparison of their decays is off by as much. The conductivity given does not assume equal "
        "air, but relies on the heat capacities. Check those, and that neither wire is in the other's wake.",
    )
    if not equal:
        withdraw(notes, "unequal-diameters")
    return equal


def check_against_capacity(name: str, what: str, ratio: Uncertain, notes: Notes) -> bool:
    """`ratio` is diffusivity times heat capacity, over the conductivity that `what` names."""
    return notes.check(
        "input-disagrees",
        f"{name}: diffusivity times heat capacity, against {what}",
        100 * abs(ratio.nominal_value - 1),
        at_most=100 * _tolerance(ratio, _MOST_DISAGREEMENT),
        unit="%",
        warning=f"The diffusivity of '{name}' times its heat capacity is {ratio.nominal_value - 1:+.1%} from "
        f"{what}. Check the standard's conductivity, the heat capacity, the frame interval, and the pixel "
        "size or the sensors' positions, which count twice.",
    )
