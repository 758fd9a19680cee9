"""`irwire calibrate resistance`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from irwire.cli import console
from irwire.cli.camera_flags import tell, text_option
from irwire.cli.profiles import save_with_plot
from irwire.core.errors import IrwireError

if TYPE_CHECKING:
    from irwire.electrical.resistance.profile import ResistanceProfile

_PROFILE = Path("resistance.toml")


def resistance(
    data: Annotated[Path, typer.Argument(metavar="FILE", help="A table of resistance against temperature.")],
    out: Annotated[Path, text_option("FILE", "The profile; its plot goes beside it.")] = _PROFILE,
    reference: Annotated[str, text_option("T", "What the coefficient is referred to.")] = "20 degC",
    thermometer: Annotated[
        str | None, text_option("U", 'The standard uncertainty of the thermometer, such as "0.1 K".')
    ] = None,
    window: Annotated[tuple[str, str] | None, text_option("LOW HIGH", "The temperatures to use.")] = None,
    temperature: Annotated[str | None, text_option("COLUMN", "Its header or number, if in doubt.")] = None,
    resistance: Annotated[str | None, text_option("COLUMN", "Its header or number, if in doubt.")] = None,
    temperature_unit: Annotated[str | None, text_option("UNIT", "If the header has none.")] = None,
    resistance_unit: Annotated[str | None, text_option("UNIT", "If the header has none.")] = None,
    sheet: Annotated[str | None, text_option("NAME", "The workbook's sheet, if it has several.")] = None,
) -> None:
    """Fit a wire's temperature coefficient to its resistance at known temperatures."""
    from irwire.core.calibration import require_replaceable
    from irwire.core.notes import Notes
    from irwire.electrical.resistance.calibration import calibrate_resistance
    from irwire.electrical.resistance.profile import ResistanceProfile
    from irwire.electrical.resistance.table import read_calibration
    from irwire.report.wording import printable

    notes, out = Notes(), out / _PROFILE if out.is_dir() or not out.suffix else out
    referred_to = _kelvin("reference", reference)
    u = _kelvin("thermometer", thermometer, difference=True) if thermometer else 0.0
    low, high = sorted(_kelvin("window", limit) for limit in window) if window else (-1e9, 1e9)
    require_replaceable(out, ResistanceProfile)
    columns = {"temperature": temperature, "resistance": resistance}
    units = {"temperature": temperature_unit, "resistance": resistance_unit}
    kelvin, ohms = read_calibration(data, columns, units, notes, sheet)
    inside = (kelvin >= low - 1e-9) & (kelvin <= high + 1e-9)
    try:
        profile = calibrate_resistance(
            kelvin[inside], ohms[inside], reference=referred_to, thermometer=u, notes=notes
        )
    except IrwireError as problem:
        raise IrwireError(problem.code, problem.cause, problem.remedy, data) from None
    if not thermometer:
        notes.remark(
            "thermometer-exact", "The thermometer counts as exact; --thermometer gives its uncertainty."
        )
    plot = save_with_plot(profile.model_copy(update={"data": printable(data.name)}), notes.charts[-1], out)
    console.show(_summary(profile))
    tell(notes)
    console.show(f'Wrote {out} and {plot}. Under [wire], write calibration = "{out.name}".')


def _kelvin(option: str, text: str, *, difference: bool = False) -> float:
    from irwire.core.quantities import Unit

    unit = Unit("K", "0.1 K", "non-negative", difference=True) if difference else Unit("K", "20 degC")
    try:
        return unit.read(text).value
    except ValueError as problem:
        raise typer.BadParameter(str(problem), param_hint=f"--{option}") from None


def _summary(profile: "ResistanceProfile") -> str:
    from irwire.core.records import Estimate
    from irwire.report.wording import celsius, measured

    found = {"Temperature coefficient": profile.temperature_coefficient, "Resistance": profile.resistance}
    return "\n".join(
        f"{name} at {celsius(profile.reference_temperature.value)}: "
        f"{measured(Estimate(value=quantity.value, u=quantity.u, unit=quantity.unit))} (k = 2)"
        for name, quantity in found.items()
        if quantity
    )
