"""The [camera] settings as flags, for `irwire convert` and `irwire calibrate emissivity`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from irwire.cli import console

if TYPE_CHECKING:
    from irwire.core.notes import Notes
    from irwire.readers.camera import Camera


def text_option(metavar: str, meaning: str) -> Any:
    return typer.Option(metavar=metavar, help=meaning)


Unit = Annotated[str | None, typer.Option("--unit", metavar="NAME", help="degC, K, cK, degF or counts.")]
Scale = Annotated[str | None, text_option("STEP", 'One step of the stored numbers, such as "1/64 K".')]
Offset = Annotated[str | None, text_option("T", 'The temperature of a stored zero, such as "0 K".')]
Dataset = Annotated[str | None, text_option("NAME", "Which array, sheet or TIFF series to read, of several.")]
FrameHeight = Annotated[str | None, text_option("ROWS", "Of frames that stand one under another in a grid.")]
Turn = Annotated[str | None, text_option("left|right|half", "Turn every frame.")]
FrameAxis = Annotated[str | None, text_option("first|last", "Which axis of a stack counts frames.")]
Band = Annotated[str | None, text_option("WAVES", 'long-wave, mid-wave, or "8 um to 14 um".')]
Recorded = Annotated[str | None, text_option("E", "The camera's setting, if the file does not state it.")]
Reflected = Annotated[str | None, text_option("T", 'Of the surroundings, such as "22 degC".')]
Distance = Annotated[str | None, text_option("LENGTH", 'FLIR files: to the object, such as "0.3 m".')]
AirTemperature = Annotated[str | None, text_option("T", "FLIR files: of the air in between.")]
Humidity = Annotated[str | None, text_option("SHARE", 'FLIR files: relative, such as "50 %".')]
WindowTemperature = Annotated[str | None, text_option("T", "FLIR files: of a window in front of the lens.")]
WindowTransmission = Annotated[str | None, text_option("SHARE", "FLIR files: of that window.")]


def camera_from(context: typer.Context) -> "Camera":
    """The camera that a command's flags describe; they have the names of its keys."""
    from irwire.core.settings import validate
    from irwire.readers.camera import Camera

    given = {key: str(v) for key, v in context.params.items() if key in Camera.model_fields and v is not None}
    edges = {"band": given["band"].split(" to ")} if " to " in given.get("band", "") else {}
    return validate(Camera, {**given, **edges})


def tell(notes: "Notes") -> None:
    for remark in notes.remarks:
        console.note(remark.message)
    for warning in notes.warnings:
        console.note(f"Warning [{warning.code}] {warning.message}", "yellow")
