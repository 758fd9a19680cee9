"""From tables to one log of thickness, temperature difference and flux, whichever columns they have."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, stated
from irwire.core.units import converts_to
from irwire.readers.table import Role, Table, read_table, table_files
from irwire.readers.table.table import selected_columns
from irwire.reference.heat_flux.experiment import HeatFluxExperiment, Sample


def _plate(key: str, *words: str) -> Role:
    places = [f"{word} {part}".strip() for word in (key, *words) for part in ("", "plate", "face", "side")]
    forms = ("{}", "T {}", "T{}", "{} T", "{} temperature", "temperature {}", "{} temp", "temp {}")
    return Role(key, "K", tuple(form.format(place) for place in places for form in forms))


_DIFFERENCES = ("dT", "ΔT", "Δ T", "∆T", "delta T", "deltaT", "difference", "temp diff", "temperature drop")
_ROLES = (
    Role("time", "s", ("time", "t", "elapsed", "timestamp")),
    Role("thickness", "m", ("thickness", "d", "L", "dx", "Δx", "height")),
    Role("temperature_difference", "K", _DIFFERENCES, difference=True),
    _plate("hot", "warm", "upper", "top", "h", "1"),
    _plate("cold", "cool", "lower", "bottom", "c", "2"),
    Role("heat_flux", "W/m^2", ("flux", "q", "heat flux density")),
    Role("power", "W", ("power", "P", "Q", "heater", "heat flow")),
)


@dataclass(frozen=True)
class FluxLog:
    """One value a row, in SI: settled readings, or the samples of a logger. The signs do not matter."""

    thickness: Floats
    temperature_difference: Floats
    heat_flux: Floats
    time: Floats | None = None
    file: Floats | None = None
    """The number of the file that each row is from. Each file is a mounting of its own."""
    area: Uncertain | None = None
    """What a power was divided by to give the flux."""

    def __post_init__(self) -> None:
        given = {name: values for name, values in vars(self).items() if values is not None and name != "area"}
        columns = {name: np.asarray(values, dtype=float) for name, values in given.items()}
        vars(self).update(columns)
        if any(v.shape != (self.thickness.size,) or not np.isfinite(v).all() for v in columns.values()):
            cause = "The columns are not finite numbers, equal in count."
            raise IrwireError("bad-readings", cause, "Give each column one value for every row.")
        if not self.thickness.size or (self.thickness <= 0).any():
            raise IrwireError(
                "bad-readings", "A thickness is zero or negative.", "Correct or remove that row."
            )


class ReadFluxLog(Stage):
    """Read a table, every table in a folder, or the log of each disc."""

    def __call__(self, experiment: HeatFluxExperiment, notes: Notes) -> FluxLog:
        files: list[tuple[Path, Quantity | None]]
        if experiment.logs:
            files = [(experiment.locate(log.data), log.thickness) for log in experiment.logs]
        else:
            files = [(file, experiment.sample.thickness) for file in table_files(experiment.data_path())]
        if len({path.resolve() for path, _ in files}) < len(files):
            raise IrwireError("bad-settings", "Two of the [[logs]] name one file.", "Give each disc its own.")
        tables = [_read(path, thickness, experiment, notes) for path, thickness in files]
        area = _area(experiment.sample, files[0][0]) if any("power" in table for table in tables) else None
        for number, table in enumerate(tables):
            table["file"] = np.full(len(table["thickness"]), float(number))
            if area is not None and "power" in table:
                table["heat_flux"] = table.pop("power") / area.nominal_value
        shared = [key for key in tables[0] if all(key in table for table in tables)]
        try:
            return FluxLog(
                **{key: np.concatenate([table[key] for table in tables]) for key in shared}, area=area
            )
        except IrwireError as problem:
            raise IrwireError(problem.code, problem.cause, problem.remedy, files[0][0]) from None


def _read(
    path: Path, thickness: Quantity | None, experiment: HeatFluxExperiment, notes: Notes
) -> dict[str, Floats]:
    table = read_table(path, notes, sheet=experiment.sheet)
    choices = dict(experiment.columns)
    columns = table.select(_roles_in(table, experiment, thickness is None), choices, ["time"], notes)
    if "hot" in columns:
        columns["temperature_difference"] = columns.pop("hot") - columns.pop("cold")
    if (
        thickness
        and "thickness" in columns
        and not np.allclose(columns["thickness"], thickness.value, rtol=0.01)
    ):
        cause = "The column of thicknesses disagrees with the thickness in the experiment file."
        raise IrwireError("bad-settings", cause, "Keep one of the two.", path)
    if thickness:
        columns["thickness"] = np.full_like(columns["temperature_difference"], thickness.value)
    return columns


def _roles_in(table: Table, experiment: HeatFluxExperiment, needs_thickness: bool) -> list[Role]:
    """Of each two ways to give a quantity, the one that the table has or that `[columns]` names."""
    choices, keys = dict(experiment.columns), [role.key for role in _ROLES]
    named = {key for key, choice in choices.items() if choice}
    found = named | set(selected_columns(table, _ROLES, choices, keys))

    def second_way(first: str, *second: str) -> bool:
        return first not in named and bool(
            named & set(second) or (first not in found and found & set(second))
        )

    wanted = {"time", "power" if second_way("heat_flux", "power") else "heat_flux"}
    wanted |= (
        {"hot", "cold"} if second_way("temperature_difference", "hot", "cold") else {"temperature_difference"}
    )
    if needs_thickness and not any(column.unit and converts_to(column.unit, "m") for column in table.columns):
        _require_thickness("thickness" in found, table.path)
    if needs_thickness or "thickness" in found:
        wanted.add("thickness")
    return [role for role in _ROLES if role.key in wanted]


def _require_thickness(has_column: bool, path: Path) -> None:
    if not has_column:
        raise IrwireError(
            "bad-settings",
            "The thickness of the disc is not given.",
            'List each file under [[logs]] with its thickness, add thickness = "6.35 mm" under [sample], or '
            "name the column of thicknesses under [columns].",
            path,
        )


def _area(sample: Sample, path: Path) -> Uncertain:
    if sample.area:
        return stated("area", sample.area)
    if sample.diameter:
        return math.pi / 4 * stated("diameter", sample.diameter) ** 2
    cause = "The table has a power, and there is no area to turn it into a flux."
    raise IrwireError("bad-settings", cause, 'Add diameter = "50.8 mm", or an area, under [sample].', path)
