"""Saving what `irwire calibrate` makes."""

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from irwire.cli import console

if TYPE_CHECKING:
    from irwire.core.calibration import CalibrationProfile
    from irwire.core.charts import Chart


def save_with_plot(profile: "CalibrationProfile", chart: "Chart", out: Path) -> Path:
    """Gives the plot's path. A profile of other data that was at `out` is kept beside it."""
    from irwire.core.files import write_atomically
    from irwire.report.charts import save_chart

    plots = save_chart(replace(chart, name=f"{out.stem}-plot"), out.parent)
    if out.exists() and _data_of(type(profile).load(out)) != _data_of(profile):
        names = (out.with_stem(f"{out.stem}-earlier-{number}") for number in count(1))
        kept = next(name for name in names if not name.exists())
        write_atomically(kept, out.read_bytes())
        console.note(f"The profile that was in {out} is of other data. It is kept as {kept}.")
    profile.save(out)
    return plots[0]


def _data_of(profile: Any) -> list[str | None]:
    return [profile.data] if hasattr(profile, "data") else [point.data for point in profile.points]
