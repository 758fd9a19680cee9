"""The chosen bars matched to the listed wires, and what the user is told of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.thermography.imaging.detection.bars import Sighting
from irwire.thermography.imaging.detection.candidates import Candidate
from irwire.thermography.imaging.detection.choose import Choice
from irwire.thermography.imaging.detection.compare import PIECE, REFLECTION
from irwire.thermography.imaging.detection.evidence import BORROWED, EVEN, PLAIN, SLIGHT, worst
from irwire.thermography.imaging.detection.order import Order, listing_order, whereabouts
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.places import as_points, distances

_WAY_OUT = "mark each wire under [[wires]] with points = [[column, row], ...]"
# More things set aside than this would crowd the picture, and the least costly come first.
_MOST_SHOWN = 6
# Pixels. Anything shorter would lie hidden under its own number.
_SHORTEST_SHOWN = 20
# Of the faintest wire's contrast. Nobody would take anything fainter for a wire.
_WORTH_TELLING = 0.1
# Of a wire's width. Anything narrower that does not fade is the rim of something else.
_NARROWEST = 0.5


@dataclass(frozen=True)
class Lineup:
    wires: dict[int, Sighting]
    """By their index in [[wires]], in that order."""
    listed: Sequence[Specimen]
    choice: Choice
    order: Order
    cut_off: Sequence[int] = ()
    """The wires that have one edge outside the picture."""

    @classmethod
    def of(cls, choice: Choice, marked: Mapping[int, Sighting], listed: Sequence[Specimen]) -> "Lineup":
        """The wires that the user has not `marked` take the free places in their listing order."""
        order = listing_order([sighting.track for sighting in choice.wires])
        free = [index for index in range(len(listed) + len(choice.wires)) if index not in marked]
        wires = {**marked, **{index: choice.wires[n] for index, n in zip(free, order.indices, strict=False)}}
        return cls(dict(sorted(wires.items())), listed, choice, order)

    @cached_property
    def set_aside(self) -> list[Sighting]:
        return [sighting for sighting in self.choice.rest if self._stands_apart(sighting)][:_MOST_SHOWN]

    @property
    def lookalikes(self) -> list[Sighting]:
        """Those set aside that fade as wires do."""
        return [sighting for sighting in self.set_aside if sighting.looks_plausible]

    @cached_property
    def candidates(self) -> tuple[Candidate, ...]:
        taken = [(sighting, index, "") for index, sighting in self.wires.items()]
        rest = [(sighting, None, self._reason(sighting)) for sighting in self.set_aside]
        return tuple(
            Candidate(number, as_points(sighting.track.places), sighting.track.width, index, reason)
            for number, (sighting, index, reason) in enumerate([*taken, *rest], 1)
        )

    def problem(self) -> IrwireError | None:
        if not self.wires:
            return IrwireError(
                "no-heated-wire",
                "The frames show no heated wire: nothing of even width leaves a source and fades along its "
                "length as a wire does.",
                f"Check that the heater was on and that the wires are coated and in focus, or {_WAY_OUT}.",
            )
        count = len(self.wires) + len(self.choice.rivals)
        if not self.listed or count == len(self.listed):
            return None
        starts = "; ".join(candidate.start for candidate in self.candidates[:count])
        advice = "List every wire in view" if self.choice.rivals else "Check that each is in view and heated"
        return IrwireError(
            "wire-count",
            f"{count} heated wire(s) were found (starting at {starts}), but the experiment lists "
            f"{len(self.listed)}.",
            f"{advice}, or {_WAY_OUT}.",
        )

    def report(self, notes: Notes) -> None:
        places = whereabouts([sighting.track for sighting in self.wires.values()])
        listed = self.listed or [Specimen()] * len(self.wires)
        names = [f"'{wire.name or f'wire {number}'}'" for number, wire in enumerate(listed, 1)]
        taken = zip(names, places, self.candidates, strict=False)
        told = "; ".join(f"{name} is {place} (from {candidate.start})" for name, place, candidate in taken)
        notes.remark("wires-taken", f"In the picture, {told}.")
        if rest := self.candidates[len(self.wires) :]:
            told = "; ".join(f"one from {candidate.start}, which {candidate.reason}" for candidate in rest)
            notes.remark("set-aside", f"Other long things in the picture were set aside: {told}.")
        if self.order.unclear:
            notes.warn(
                "wire-order",
                f"{self.order.unclear}. They were taken "
                f"{'left to right' if self.order.upright else 'top to bottom'}; if that is not how they are "
                f"listed, the result is wrong. Check the names in the figure, or {_WAY_OUT}.",
            )
        if self.cut_off:
            notes.warn(
                "doubtful-wire",
                f"What was taken for {' and '.join(names[index] for index in self.cut_off)} runs along the "
                "edge of the picture, so its width cannot be seen and the view cannot be checked. Check the "
                "figure, and leave some background on both sides of each wire.",
            )
        for name, place, sighting in zip(names, places, self.wires.values(), strict=True):
            # The user's word settles an ordinary departure, but does not make a wire of anything at all.
            if not (sighting.plausible if sighting in self.choice.wires else sighting.conceivable):
                notes.warn(
                    "doubtful-wire",
                    f"What was taken for {name}, {place}, {worst(sighting.departures)}. If it is no wire, "
                    "the result is wrong. Check the figure, clear the bench behind the wires, or mark the "
                    "right one with points = [[column, row], ...].",
                )

    def _reason(self, sighting: Sighting) -> str:
        if sighting.track in self.choice.rivals:
            return "could be a wire too"
        # Some departures bring others with them, so the cause is named before its effects.
        causes = [words for words in (EVEN, REFLECTION) if sighting.departures.get(words, 0) >= PLAIN]
        if not causes and sighting.plausible and max(sighting.departures.values()) < SLIGHT:
            return "is not among the wires listed"
        return causes[0] if causes else worst(sighting.departures)

    def _stands_apart(self, sighting: Sighting) -> bool:
        """Whether it is a thing of its own: not the block, a piece of a wire, or the gap between two."""
        track, wires = sighting.track, [wire.track for wire in self.wires.values()]
        if track.arc[-1] < _SHORTEST_SHOWN and not sighting.plausible:
            return False
        if not wires:
            return sighting.departures[BORROWED] < PLAIN
        touched = any(distances(wire.places[:1], track.places)[0] < track.width for wire in wires)
        return (
            track.sign == wires[0].sign
            and max(sighting.departures[BORROWED], sighting.departures.get(PIECE, 0)) < PLAIN
            and track.contrast > _WORTH_TELLING * min(wire.contrast for wire in wires)
            and (sighting.looks_plausible or not (touched or track.width < _NARROWEST * wires[0].width))
        )
