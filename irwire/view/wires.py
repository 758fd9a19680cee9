"""What clicking and drawing on the picture changes in the experiment."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from irwire.core.errors import IrwireError
from irwire.thermography.imaging.detection.candidates import Candidate
from irwire.view.draft import Change, value_at

Points = Sequence[Sequence[float]]


@dataclass(frozen=True)
class Wires:
    """The wires that `content` lists, beside the `candidates` that the picture shows."""

    content: dict[str, Any]
    candidates: tuple[Candidate, ...] = ()

    @property
    def listed(self) -> list[dict[str, Any]]:
        """Where the file lists none, an empty table for each wire that was found."""
        stated = self.content.get("wires")
        if stated is None:
            return [{} for _ in self.found]
        return stated if isinstance(stated, list) and all(isinstance(w, dict) for w in stated) else []

    @property
    def found(self) -> dict[int, Candidate]:
        """By their place in the list."""
        return {candidate.wire: candidate for candidate in self.candidates if candidate.wire is not None}

    @property
    def all_found(self) -> bool:
        return sorted(self.found) == list(range(len(self.listed)))

    @property
    def places(self) -> list[tuple[Any, Any]]:
        """While these stay the same, so do the candidates."""
        return [(wire.get("points"), wire.get("region")) for wire in self.listed]

    @property
    def standard(self) -> int | None:
        numbered = value_at(self.content, ("standard", "wire"))
        known = (i for i, wire in enumerate(self.listed) if "conductivity" in wire or i + 1 == numbered)
        return next(known, None)

    @property
    def known_conductivity(self) -> Any:
        own = None if self.standard is None else self.listed[self.standard].get("conductivity")
        return own or value_at(self.content, ("standard", "conductivity"))

    def name(self, index: int) -> str:
        return str(value_at(self.listed, (index, "name")) or f"wire {index + 1}")

    def spelt_out(self) -> list[Change]:
        """Lists the wires that were found, and moves [standard] into the list, so that one can be changed."""
        changes: list[Change] = []
        if "wires" not in self.content:
            changes += [(("wires", index), {}) for index in range(len(self.listed))]
        if "standard" in self.content and self.standard is not None:
            changes += [
                (("standard",), None),
                (("wires", self.standard, "conductivity"), self.known_conductivity),
            ]
        return changes

    def mark_standard(self, index: int, conductivity: Any) -> list[Change]:
        self._require(index)
        others = [(("wires", i, "conductivity"), None) for i in range(len(self.listed)) if i != index]
        return [*self.spelt_out(), *others, (("wires", index, "conductivity"), conductivity)]

    def place(self, index: int | None, points: Points) -> list[Change]:
        """Says where a listed wire lies; for None, adds a wire that lies there."""
        if index is not None:
            self._require(index)
        rounded = [[round(column), round(row)] for column, row in points]
        return [*self._pinned(), *_moved(len(self.listed) if index is None else index, rounded)]

    def swap(self, index: int, other: int) -> list[Change]:
        """Two wires change places on the picture, and each keeps its other keys."""
        self._require(max(index, other))
        corners = {i: candidate.corners for i, candidate in self.found.items()}
        return [*self._pinned(), *_moved(index, corners.get(other)), *_moved(other, corners.get(index))]

    def drop(self, index: int) -> list[Change]:
        self._require(index)
        if len(self.listed) == 1 and self.all_found:
            cause = "This is the only wire, and without any, irwire would look for wires and find it again."
            raise IrwireError("bad-settings", cause, "Include or draw the right wire first.")
        return [*self._pinned(), (("wires", index), None)]

    def _pinned(self) -> list[Change]:
        """With a place for every wire, detection can neither add one nor give one another's name."""
        unplaced = [i for i, wire in enumerate(self.listed) if not {"points", "region"} & wire.keys()]
        corners = {i: self.found[i].corners for i in unplaced if i in self.found}
        return [*self.spelt_out(), *((("wires", i, "points"), points) for i, points in corners.items())]

    def _require(self, index: int) -> None:
        if index >= len(self.listed):
            raise IrwireError("bad-settings", f"There is no wire {index + 1}.", "Choose one on the picture.")


def _moved(index: int, points: Points | None) -> list[Change]:
    return [(("wires", index, "points"), points), (("wires", index, "region"), None)]
