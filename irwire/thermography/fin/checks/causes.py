"""Reduces the warnings to their root causes, the most harmful first."""

import re
from collections.abc import Sequence

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.records import Notice, Outcome
from irwire.core.stage import Stage
from irwire.thermography.fin.checks.each_wire import listed
from irwire.thermography.fin.checks.materials import check_materials
from irwire.thermography.fin.read.profiles import Profiles

_WIDE = ("imprecise", "undetermined")
_UNCERTAIN = ("model-sensitive", *_WIDE)
_UNSTABLE = ("curved-semilog", "stretch-disagrees", "window-sensitive", *_UNCERTAIN)
_BAD_FIT = ("poor-fit", "not-converged", *_UNSTABLE)
_WRONG_WIRE = ("implausible-h", "unlike-standard", "same-material-differs")
# A wire that is still warming has none of the shapes that the steady fit looks for.
_UNSTEADY = ("coating-flaws", "tip-mismatch", "tip-not-ambient", "ambient-mismatch", *_BAD_FIT)
_UNSTEADY_NOTES = ("uneven-air", "support", "short-wire", "shading-removed")
_OTHER = "any other"

# Each cause with the symptoms that it explains. First come those that make the result wrong by an unknown
# amount, then those whose effect is in the uncertainty, and last those that only cost precision.
_CAUSES: dict[str, Sequence[str]] = {
    "material-mismatch": _WRONG_WIRE,
    "doubtful-wire": (*_WRONG_WIRE, "diameter-mismatch", "coating-flaws", *_BAD_FIT),
    "wire-order": (),
    "movement-uncorrected": ("not-steady", "steady-unverified", *_UNSTEADY),
    "not-steady": (*_UNSTEADY, "implausible-h", "same-material-differs"),
    "diameter-mismatch": (),
    "view-mismatch": (),
    "implausible-h": ("air-speed-mismatch",),
    _OTHER: (),
    "unequal-air": ("unequal-diameters", "same-material-differs"),
    "diffusivity-varies": ("imprecise", "harmonics-disagree"),
    "same-material-differs": (),
    "wires-too-close": (),
    "steady-unverified": (),
    "views-disagree": _BAD_FIT,
    "weak-signal": _BAD_FIT,
    "wire-too-thin": ("coating-flaws", *_BAD_FIT),
    "tip-mismatch": _UNCERTAIN,
    "ambient-mismatch": ("curved-semilog", *_UNCERTAIN),
    "tip-not-ambient": _UNSTABLE,
    "base-too-hot": ("rise-too-large", "curved-semilog"),
    "rise-too-large": (),
    "biot-number": (),
    "air-speed-mismatch": (),
    "unequal-diameters": _WIDE,
    "coating-flaws": _BAD_FIT,
    "poor-fit": ("stretch-disagrees", *_UNCERTAIN),
    "curved-semilog": ("stretch-disagrees", "window-sensitive", *_UNCERTAIN),
    "stretch-disagrees": _UNCERTAIN,
    "window-sensitive": _UNCERTAIN,
    "model-sensitive": _WIDE,
    "undetermined": (),
    "imprecise": (),
    "unlike-standard": (),
    "secondary-standard": (),
    "outliers": (),
    "saturated": (),
    "incomplete": (),
}
_SENTENCE_END = re.compile(r"(?<=[.!?]) (?=[A-Z'`\d])")


class NameCauses(Stage):
    """Checks the results against the materials, and reduces the warnings to their root causes."""

    def __call__(self, outcome: Outcome | None, profiles: Profiles | None, notes: Notes) -> None:
        if outcome and profiles:
            check_materials(profiles.wires, outcome, notes)
        if any(warning.code == "not-steady" for warning in notes.warnings):
            notes.remarks[:] = [note for note in notes.remarks if note.code not in _UNSTEADY_NOTES]
        notes.warnings[:] = root_causes(notes.warnings)
        if outcome and outcome.undetermined and not _has_result(outcome):
            first = notes.warnings[0].message if notes.warnings else next(iter(outcome.undetermined.values()))
            raise IrwireError("k-undetermined", "No wire's decay can be determined.", first)


def root_causes(warnings: Sequence[Notice]) -> list[Notice]:
    """One warning for each cause, in the order of harm. Each names the symptoms that it stands for."""
    order = list(_CAUSES)
    codes = list(dict.fromkeys(warning.code for warning in warnings))
    codes.sort(key=lambda code: order.index(code if code in _CAUSES else _OTHER))
    roots = []
    while codes:
        cause = codes.pop(0)
        message = _merged([warning.message for warning in warnings if warning.code == cause])
        if symptoms := [code for code in codes if code in _CAUSES.get(cause, ())]:
            codes = [code for code in codes if code not in symptoms]
            message += f" This can also account for: {listed(symptoms)}."
        roots.append(Notice(code=cause, message=message))
    return roots


def _merged(messages: Sequence[str]) -> str:
    """A sentence that several wires share, such as the advice, stands once, in its last place."""
    sentences = [sentence for message in messages for sentence in _SENTENCE_END.split(message)]
    return " ".join(reversed(dict.fromkeys(reversed(sentences))))


def _has_result(outcome: Outcome) -> bool:
    """The standard's conductivity is only repeated from the experiment."""
    return bool(outcome.results) or any(
        wire.role != "standard" or key != "conductivity" for wire in outcome.wires for key in wire.results
    )
