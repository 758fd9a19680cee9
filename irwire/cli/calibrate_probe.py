"""`irwire calibrate probe`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irwire.cli import console
from irwire.cli.camera_flags import text_option

if TYPE_CHECKING:
    from irwire.core.quantities import Quantity
    from irwire.electrical.hot_wire import ProbeProfile
    from irwire.result import Result

_PROFILE = Path("probe.toml")


def probe(
    path: Annotated[Path, typer.Argument(metavar="PATH", help="A hot-wire experiment in the reference.")],
    conductivity: Annotated[str, text_option("K", 'The reference\'s, such as "0.607 ± 1% W/m/K".')],
    heat_capacity: Annotated[
        str | None, text_option("C", "The reference's, per volume. It fixes a dual probe's spacing.")
    ] = None,
    out: Annotated[Path, text_option("FILE", "The profile; its plot goes beside it.")] = _PROFILE,
) -> None:
    """Calibrate a needle or a dual probe in a material of known conductivity."""
    from irwire.api import run
    from irwire.cli.profiles import save_with_plot
    from irwire.core.calibration import require_replaceable
    from irwire.electrical.hot_wire import ProbeProfile, calibrate_probe
    from irwire.report.wording import printable

    out = out / _PROFILE if out.is_dir() or not out.suffix else out
    known = _quantity("conductivity", conductivity, "W/m/K", "0.607 ± 1% W/m/K")
    stored = _quantity("heat-capacity", heat_capacity, "J/m^3/K", "4.17e6 J/m^3/K") if heat_capacity else None
    require_replaceable(out, ProbeProfile)
    results: list[Result] = []

    def measure(changes: dict[str, Any]) -> "Result":
        results.append(run(path, settings=changes))
        return results[-1]

    profile = calibrate_probe(measure, known, stored).model_copy(update={"data": printable(results[0].name)})
    plot = save_with_plot(profile, next(c for c in results[-1].charts if c.name.startswith("fit")), out)
    console.show(_summary(profile, results[0]))
    for warning in profile.warnings:
        console.note(f"Warning: {warning}", "yellow")
    console.show(f'Wrote {out} and {plot}. Under [probe], write calibration = "{out.name}".')


def _quantity(option: str, text: str, unit: str, example: str) -> "Quantity":
    from irwire.core.quantities import Unit

    try:
        return Unit(unit, example).read(text)
    except ValueError as problem:
        raise typer.BadParameter(str(problem), param_hint=f"--{option}") from None


def _summary(profile: "ProbeProfile", uncalibrated: "Result") -> str:
    from irwire.core.records import Estimate
    from irwire.report.wording import measured

    found = {"Factor on the power": profile.factor, "Distance": profile.distance}
    lines = {"Without a calibration the probe reads": uncalibrated.results["conductivity"]}
    lines |= {name: Estimate(value=one.value, u=one.u, unit=one.unit) for name, one in found.items() if one}
    return "\n".join(f"{name}: {measured(value)} (k = 2)" for name, value in lines.items())
