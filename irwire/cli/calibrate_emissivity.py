"""`irwire calibrate emissivity`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irwire.cli import camera_flags as flags
from irwire.cli import console
from irwire.cli.profiles import save_with_plot

if TYPE_CHECKING:
    from irwire.thermography.emissivity import EmissivityProfile


def emissivity(
    context: typer.Context,
    sources: Annotated[
        list[Path],
        typer.Argument(metavar="SOURCE...", help="A recording for each temperature, or their folder."),
    ],
    temperature: Annotated[
        list[str] | None,
        flags.text_option("T", "Once for each recording; by default from names such as plate_40C.tif."),
    ] = None,
    out: Annotated[Path, flags.text_option("FILE", "The profile; its plot goes beside it.")] = Path(
        "emissivity.toml"
    ),
    region: Annotated[
        tuple[int, int, int, int] | None,
        flags.text_option("LEFT TOP RIGHT BOTTOM", "The coated surface, in pixels; by default it is found."),
    ] = None,
    reflected_temperature: flags.Reflected = None,
    recorded_emissivity: flags.Recorded = None,
    band: flags.Band = None,
    distance: flags.Distance = None,
    air_temperature: flags.AirTemperature = None,
    humidity: flags.Humidity = None,
    window_temperature: flags.WindowTemperature = None,
    window_transmission: flags.WindowTransmission = None,
    unit: flags.Unit = None,
    scale: flags.Scale = None,
    offset: flags.Offset = None,
    dataset: flags.Dataset = None,
    frame_axis: flags.FrameAxis = None,
) -> None:
    """Fit a coating's emissivity, or a curve for raw counts, to frames at known temperatures."""
    from irwire.core.calibration import require_replaceable
    from irwire.core.notes import Notes
    from irwire.thermography.emissivity import EmissivityProfile, calibrate_emissivity

    notes, out = Notes(), out / "emissivity.toml" if out.is_dir() or not out.suffix else out
    require_replaceable(out, EmissivityProfile)
    with console.working():
        camera = flags.camera_from(context)
        profile = calibrate_emissivity(sources, temperature or (), region=region, camera=camera, notes=notes)
        plot = save_with_plot(profile, notes.charts[-1], out)
    console.show(_summary(profile))
    flags.tell(notes)
    console.show(f'Wrote {out} and {plot}. Under [camera], write calibration = "{out.name}".')


def _summary(profile: "EmissivityProfile") -> str:
    from irwire.core.records import Estimate
    from irwire.report.wording import celsius, plus_minus

    lines = []
    if found := profile.emissivity:
        lines.append(f"Emissivity: {plus_minus(Estimate(value=found.value, u=found.u, unit='1'))} (k = 2)")
    if profile.reflected_temperature:
        lines.append(f"Reflected temperature: {celsius(profile.reflected_temperature.value)}")
    if profile.counts:
        lines.append(f"Counts to temperature: good to ± {2 * profile.counts.uncertainty.value:.2g} K (k = 2)")
    for point in profile.points:
        lines.append(
            f"{celsius(point.temperature.value):>10}  residual {point.residual.value:+.2f} K  {point.data}"
        )
    return "\n".join(lines)
