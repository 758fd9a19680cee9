"""What was found, as the user is shown it: numbered, in a picture, and as lines for the experiment file."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.charts import Chart, Panel, Series
from irwire.core.errors import IrwireError
from irwire.core.units import ZERO_CELSIUS
from irwire.thermography.imaging.detection.evidence import EVEN
from irwire.thermography.imaging.experiment import Specimen
from irwire.thermography.imaging.frames.steady_image import SteadyImage


@dataclass(frozen=True)
class Candidate:
    """Something long and of even width, in pixels."""

    number: int
    """From 1. The wires come first, in the order in which they are listed."""
    points: Floats
    """Shape (n, 2): column and row, from the base on."""
    width: float
    wire: int | None = None
    """Its index in [[wires]], if it was taken for a wire."""
    reason: str = ""
    """Why it was set aside, such as "is bent"."""

    @property
    def corners(self) -> list[list[int]]:
        """Three points, which mark it as `points` under [[wires]]."""
        corners: list[list[int]] = np.round(self.points[[0, len(self.points) // 2, -1]]).astype(int).tolist()
        return corners

    @property
    def start(self) -> str:
        return "column {}, row {}".format(*self.corners[0])


class WiresNotFound(IrwireError):
    """A refusal of finding or tracing, with the steady image and what was found in it."""

    kelvin: Floats
    candidates: tuple[Candidate, ...]


def illustrated(
    problem: IrwireError, image: SteadyImage, candidates: Sequence[Candidate], wires: Sequence[Specimen]
) -> WiresNotFound:
    """`problem`, with a picture of the `candidates` and the lines that would choose among them."""
    refusal = WiresNotFound(
        problem.code,
        problem.cause,
        problem.remedy,
        problem.path or image.source,
        picture=picture(image.kelvin, candidates),
        to_paste=lines_to_paste(candidates, wires),
    )
    refusal.kelvin, refusal.candidates = image.kelvin, tuple(candidates)
    return refusal


def picture(kelvin: Floats, candidates: Sequence[Candidate]) -> Chart:
    series = []
    for colour, candidate in enumerate(candidates):
        columns, rows = candidate.points.T
        label = f"{candidate.number} {candidate.reason or 'may be a wire'}"
        series.append(Series(columns, rows, label, "dashed" if candidate.reason else "thick", colour))
        # Staggered, so that the numbers of close neighbours do not cover each other.
        place = round((len(columns) - 1) * (0.3 + 0.25 * (colour % 3)))
        series.append(Series(columns[place], rows[place], str(candidate.number), "text", colour))
    celsius = (kelvin - ZERO_CELSIUS).astype(np.float32)
    title = "What was found" if candidates else "Nothing long and of even width was found"
    panel = Panel("column", "row", tuple(series), title=title, image=celsius, image_label="temperature (°C)")
    return Chart("candidates", "Candidates for the wires", (panel,), "Dashed lines were set aside.")


def lines_to_paste(candidates: Sequence[Candidate], wires: Sequence[Specimen]) -> str:
    """A whole [[wires]] table for each wire, with the points of the likeliest candidate for it.

    A wire for which there is none is commented out, and so are the other candidates that fade.
    """
    taken = {candidate.wire: candidate for candidate in candidates if candidate.wire is not None}
    others = [c for c in candidates if c.wire is None and c.reason != EVEN]
    lines = ["# In place of all [[wires]] tables. Check in the picture that each has the right candidate."]
    for index, wire in enumerate(wires or [Specimen()] * max(len(taken), 1)):
        # With nothing taken, the best of the rest are the only offer. Otherwise they are known not to fit.
        candidate = taken.get(index) or (others.pop(0) if others and not taken else None)
        table = ["[[wires]]", *_keys(wire)]
        if candidate:
            lines += ["", *table, f"points = {candidate.corners}  # candidate {candidate.number}"]
        else:
            table.append("points = [[column, row], [column, row]]")
            lines += ["", "# Nothing was found for this one. If it is in view, fill in two points along it."]
            lines += [f"# {line}" for line in table]
    if others:
        lines += ["", "# The other candidates:"]
        lines += [f"# points = {candidate.corners}  # candidate {candidate.number}" for candidate in others]
    return "\n".join(lines)


def _keys(wire: Specimen) -> list[str]:
    """The lines of a wire's table, without its hints."""
    import tomlkit

    keys = wire.model_dump(mode="json", exclude_defaults=True, exclude={"points", "region"})
    table = tomlkit.inline_table()  # so that a value with keys of its own stays on its line
    table.update(keys)
    return [f"{key} = {tomlkit.item(table[key]).as_string()}" for key in keys]
