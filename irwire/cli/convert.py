"""`irwire convert`."""

from pathlib import Path
from typing import Annotated

import typer

from irwire.cli import camera_flags as flags
from irwire.cli import console


def convert(
    context: typer.Context,
    source: Annotated[Path, typer.Argument(metavar="SOURCE", help="A camera file, or a folder of frames.")],
    out: Annotated[Path, typer.Argument(metavar="OUT.tif", help="The TIFF to write.")],
    emissivity: Annotated[
        str | None, flags.text_option("E", "Of the surface; it replaces the file's.")
    ] = None,
    reflected_temperature: flags.Reflected = None,
    distance: flags.Distance = None,
    air_temperature: flags.AirTemperature = None,
    humidity: flags.Humidity = None,
    window_temperature: flags.WindowTemperature = None,
    window_transmission: flags.WindowTransmission = None,
    recorded_emissivity: flags.Recorded = None,
    band: flags.Band = None,
    calibration: Annotated[str | None, flags.text_option("FILE", "A calibration profile.")] = None,
    unit: flags.Unit = None,
    scale: flags.Scale = None,
    offset: flags.Offset = None,
    dataset: flags.Dataset = None,
    frame_axis: flags.FrameAxis = None,
    frame_height: flags.FrameHeight = None,
    turn: flags.Turn = None,
    reader: Annotated[str | None, flags.text_option("NAME", "irwire, or flirimageextractor.")] = None,
) -> None:
    """Write a recording as a TIFF of 32-bit degrees Celsius."""
    from irwire.core.notes import Notes
    from irwire.report.wording import counted
    from irwire.thermography.emissivity.convert import convert_recording

    notes = Notes()
    with console.working():
        frames = convert_recording(source, out, flags.camera_from(context), notes)
    flags.tell(notes)
    height, width = frames.shape
    console.show(f"Wrote {counted(len(frames), 'frame')} of {width} × {height} pixels, in °C, to {out}")
