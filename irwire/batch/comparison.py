"""The conductivities and diffusivities of a batch, side by side and against temperature."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from irwire.batch.campaign import BatchEntry
from irwire.core.units import ZERO_CELSIUS
from irwire.report import summary
from irwire.report.charts import add_legend, plain_log_ticks
from irwire.report.figures import Drawing, colour, wrapped
from irwire.report.wording import COVERAGE_FACTOR, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import SubFigure

# Each quantity that is compared, with its axis and the factor from SI to that.
_AXES = {"conductivity": ("conductivity (W/m/K)", 1.0), "diffusivity": ("diffusivity (mm²/s)", 1e6)}
_CAPTION = "Bars show the expanded uncertainty (k = 2). A hollow point has warnings."
_ROWS_PER_TILE = 40  # about a screen's height
_MOST_ROWS = 12 * _ROWS_PER_TILE  # more make the figure slow; summary.csv has them all
_LOGARITHMIC_RATIO = 20  # on a linear axis the smallest value would then touch zero


@dataclass(frozen=True)
class _Point:
    axis: str
    label: str
    method: str
    specimen: str
    value: float
    expanded: float
    temperature: float | None
    doubtful: bool


def comparison_drawings(entries: Sequence[BatchEntry]) -> list[Drawing]:
    each = {key: points for key in _AXES if (points := _points(entries, key))}
    if not each:
        return []
    points = next(iter(each.values()))
    shown = points[:_MOST_ROWS]
    pages = [shown[start : start + _ROWS_PER_TILE] for start in range(0, len(shown), _ROWS_PER_TILE)]
    tiles = [partial(_draw_side_by_side, page, shown) for page in pages]
    caption = (
        _CAPTION if shown == points else f"{_CAPTION} These are the first {len(shown)} of {len(points)}."
    )
    drawings = [Drawing("comparison", "The results compared", tiles, 1.4 + 0.3 * len(pages[0]), caption)]
    at_temperature = ([point for point in points if point.temperature] for points in each.values())
    if tiles := [partial(_draw_against_temperature, points) for points in at_temperature if points]:
        drawings.append(Drawing("temperature", "The results against temperature", tiles, 4.0, _CAPTION))
    return drawings


def _points(entries: Sequence[BatchEntry], key: str) -> list[_Point]:
    """A specimen is known by its wire's name, else by the experiment's `name`, else by its method."""
    points, (axis, factor) = [], _AXES[key]
    for entry in entries:
        if result := entry.result:
            stated_name = result.settings.get("experiment", {}).get("name")
            points += [
                _Point(
                    axis=axis,
                    label=f"{entry.name}: {finding.wire}" if finding.wire else entry.name,
                    method=result.method,
                    specimen=finding.wire or stated_name or result.method,
                    value=factor * finding.estimate.value,
                    expanded=factor * COVERAGE_FACTOR * finding.estimate.u,
                    temperature=result.temperature,
                    doubtful=bool(result.warnings),
                )
                for finding in summary.findings(result)
                if finding.key == key and not finding.standard
            ]
    return points


def _draw_side_by_side(page: Sequence[_Point], everything: Sequence[_Point], tile: "SubFigure") -> None:
    axes = tile.subplots()
    shades = _shades([point.method for point in everything])
    for row, point in enumerate(page):
        axes.errorbar(point.value, row, xerr=point.expanded, **_style(point, shades[point.method]))
    axes.update_datalim([(point.value, 0) for point in everything])  # one scale for all tiles
    axes.set_yticks(range(len(page)), [_ending(point.label) for point in page], fontsize=8.5)
    axes.set(ylim=(min(len(everything), _ROWS_PER_TILE) - 0.4, -0.6), xlabel=page[0].axis)
    if _spans_decades(everything):
        axes.set_xscale("log")
        plain_log_ticks(axes.xaxis)
    _finish(tile, axes, shades)


def _draw_against_temperature(points: Sequence[_Point], tile: "SubFigure") -> None:
    axes = tile.subplots()
    shades = _shades([point.specimen for point in points])
    for point in points:
        celsius = (point.temperature or 0.0) - ZERO_CELSIUS
        axes.errorbar(celsius, point.value, yerr=point.expanded, **_style(point, shades[point.specimen]))
    axes.set(xlabel="temperature (°C)", ylabel=points[0].axis)
    if _spans_decades(points):
        axes.set_yscale("log")
        plain_log_ticks(axes.yaxis)
    _finish(tile, axes, shades)


def _shades(groups: Sequence[str]) -> dict[str, str]:
    return {group: colour(number) for number, group in enumerate(dict.fromkeys(groups))}


def _style(point: _Point, shade: str) -> dict[str, Any]:
    return {"fmt": "o", "color": shade, "mfc": "white" if point.doubtful else shade, "capsize": 3, "ms": 5}


def _ending(label: str, length: int = 28) -> str:
    """Paths differ at their ends."""
    return wrapped(label if len(label) <= length else "…" + printable(label)[1 - length :], length)


def _spans_decades(points: Sequence[_Point]) -> bool:
    values = [point.value for point in points]
    return min(values) > 0 and max(values) > _LOGARITHMIC_RATIO * min(values)


def _finish(tile: "SubFigure", axes: "Axes", shades: dict[str, str]) -> None:
    from matplotlib.lines import Line2D

    axes.grid(True)
    add_legend(tile, {name: Line2D([], [], color=shade, marker="o", ls="") for name, shade in shades.items()})
