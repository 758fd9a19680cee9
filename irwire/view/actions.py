"""All that the page may ask for. A request is data: it names no file and no code, only keys of the form."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field, TypeAdapter

from irwire.core.errors import IrwireError
from irwire.core.quantities import Unit
from irwire.core.settings import Settings
from irwire.methods import get_method
from irwire.view.draft import Change
from irwire.view.fields import parse_text
from irwire.view.form import Section
from irwire.view.wires import Wires

_LARGEST_PIXEL = 1e5  # beyond any frame
_FEWEST_PIXELS_APART = 10  # a click is good to about a pixel, so a shorter ruler errs by over 10 %
_CLICK_UNCERTAINTY = 0.5  # pixels at each end, for an edge that is blurred over about one

Index = Annotated[int, Field(ge=0)]
Coordinate = Annotated[float, Field(ge=-_LARGEST_PIXEL, le=_LARGEST_PIXEL)]
Point = tuple[Coordinate, Coordinate]


class Edit(Settings):
    """A change to the experiment."""

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        raise NotImplementedError


class SetField(Edit):
    action: Literal["set"]
    name: str
    texts: Annotated[list[str], Field(min_length=1)]

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        for field in (field for section in form.walk() for field in section.fields):
            if field.name == self.name:
                listing = wires.spelt_out() if field.key[0] == "wires" else []
                return [*listing, (field.key, field.parse(self.texts))]
        raise _not_in_form(self.name)


class AddEntry(Edit):
    action: Literal["add"]
    name: str

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        for section in form.walk():
            if section.is_list and section.name == self.name:
                listing = wires.spelt_out() if section.key[0] == "wires" else []
                return [*listing, ((*section.key, len(section.sections)), {})]
        raise _not_in_form(self.name)


class RemoveEntry(Edit):
    action: Literal["remove"]
    name: str

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        for section in form.walk():
            match section.key if section.name == self.name else None:
                case ("wires", int(index)):
                    return wires.drop(index)
                case (*_, int()):
                    return [(section.key, None)]
        raise _not_in_form(self.name)


class ChooseMethod(Edit):
    action: Literal["method"]
    name: str

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        known = get_method(self.name).experiment.model_fields.keys() - {"stages"}
        return [*(((key,), None) for key in wires.content if key not in known), (("method",), self.name)]


class MarkStandard(Edit):
    action: Literal["standard"]
    wire: Index
    conductivity: str

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        return wires.mark_standard(self.wire, parse_text(self.conductivity, [{"x-unit": "W/m/K"}]))


class PlaceWire(Edit):
    action: Literal["place"]
    wire: Index | None
    points: Annotated[list[Point], Field(min_length=2, max_length=100)]

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        return wires.place(self.wire, self.points)


class SwapWires(Edit):
    action: Literal["swap"]
    wires: tuple[Index, Index]

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        return wires.swap(*self.wires)


class MeasureScale(Edit):
    action: Literal["scale"]
    points: tuple[Point, Point]
    distance: str
    coarseness: Annotated[float, Field(ge=0, le=_LARGEST_PIXEL)] = 0.0
    """The frame's pixels in one pixel of the screen, which limits a click too."""

    def changes(self, form: Section, wires: Wires) -> list[Change]:
        try:
            distance, pixels = Unit("m", "50 mm").read(self.distance), math.dist(*self.points)
        except ValueError as problem:
            raise IrwireError("bad-settings", f"The distance {problem}.", "Type it again.") from None
        if pixels < _FEWEST_PIXELS_APART:
            cause = f"The two points are only {pixels:.0f} pixels apart."
            raise IrwireError("bad-settings", cause, "Click two that lie farther apart.")
        by_clicks = 2**0.5 * max(_CLICK_UNCERTAINTY, self.coarseness) / pixels
        size, share = 1e3 * distance.value / pixels, math.hypot(distance.u / distance.value, by_clicks)
        return [(("camera", "pixel_size"), f"{size:.4g} ± {size * share:.2g} mm")]


class Command(Settings):
    action: Literal["undo", "reload", "save"]


Action = (
    SetField
    | AddEntry
    | RemoveEntry
    | ChooseMethod
    | MarkStandard
    | PlaceWire
    | SwapWires
    | MeasureScale
    | Command
)
_ACTIONS: TypeAdapter[Any] = TypeAdapter(Annotated[Action, Field(discriminator="action")])


def read_action(request: bytes) -> Action:
    """Raises pydantic's ValidationError for anything else."""
    return _ACTIONS.validate_json(request)


def _not_in_form(name: str) -> IrwireError:
    return IrwireError("bad-settings", f"The form has no '{name}'.", "Load the page again.")
