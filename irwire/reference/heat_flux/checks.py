"""The conditions under which the line gives the material's conductivity."""

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain
from irwire.reference.heat_flux.experiment import HeatFluxExperiment
from irwire.reference.heat_flux.fit import Line

_MOST_SCATTER = 0.01  # of the largest resistance; discs that are mounted with care repeat better than this
_NEGATIVE = -3.0  # in standard uncertainties, which chance passes once in 700 runs
# The contacts over the difference between two discs. Past 1, a change in them moves k by a larger share.
_MOST_CONTACTS = 1.0


class CheckLine(Stage):
    """Check that the discs lie on one line, and that its contact resistance is possible and small."""

    def __call__(self, line: Line, experiment: HeatFluxExperiment, notes: Notes) -> None:
        if line.contacts is None:
            return
        sample = experiment.sample
        if sample.contact_resistance:
            _check_stated_contacts(line, notes)
            return
        if len(line.discs) > 2:
            _check_scatter(line, notes)
        elif not sample.contact_scatter:
            _check_contact_share(line, line.contacts, notes)
        notes.check(
            "negative-contact",
            "contact resistance over its standard uncertainty",
            line.contacts.nominal_value
            / (line.contacts.std_dev + _MOST_SCATTER / 3 * line.discs[0].resistance),
            at_least=_NEGATIVE,
            warning=f"The contact resistance comes out as {line.contacts.nominal_value:.2g} m²K/W, which is "
            "impossible, so the conductivity is in doubt. A wrong thickness, heat lost from the edge of the "
            "thick disc, or discs that differ can cause this.",
        )


def _scatter(line: Line) -> float:
    return line.excess_scatter / max(disc.resistance for disc in line.discs)


def _check_scatter(line: Line, notes: Notes) -> None:
    notes.check(
        "poor-fit",
        "unexplained scatter about the line, over the largest resistance",
        100 * _scatter(line),
        at_most=100 * _MOST_SCATTER,
        unit="%",
        warning=f"The discs scatter about the line by {_scatter(line):.1%}, more than their uncertainties "
        "explain. The result's uncertainty includes this. Check the thicknesses, mount the discs again, and "
        "guard their edges.",
    )


def _check_stated_contacts(line: Line, notes: Notes) -> None:
    if len(line.discs) > 1:
        notes.check(
            "input-disagrees",
            "unexplained scatter of the discs and the stated contacts, over the largest resistance",
            100 * _scatter(line),
            at_most=100 * _MOST_SCATTER,
            unit="%",
            warning=f"The discs and the stated contact resistance miss one line by {_scatter(line):.1%}. The "
            "result's uncertainty includes this. Leave contact_resistance out, or state its uncertainty.",
        )


def _check_contact_share(line: Line, contacts: Uncertain, notes: Notes) -> None:
    share = contacts.nominal_value / (
        abs(line.discs[1].resistance - line.discs[0].resistance) or float("inf")
    )
    notes.check(
        "contacts-dominate",
        "contact resistance over the difference between the discs",
        share,
        at_most=_MOST_CONTACTS,
        warning=f"The contacts resist {share:.1f} times as much as the two discs differ. If they changed by "
        f"1 % between the mountings, the conductivity is off by {share:.1f} %, and two discs cannot show it. "
        "Add a thicker disc, use a paste, or give contact_scatter under [sample].",
    )
