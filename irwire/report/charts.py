"""Draws the `Chart`s that methods describe."""

import math
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from irwire.core.charts import Chart, Panel, Series, Span
from irwire.core.files import write_atomically
from irwire.report.figures import Drawing, colour, develop, picture_files, require_own_figure, wrapped
from irwire.report.wording import amount, file_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import SubFigure

_STYLES: dict[str, dict[str, Any]] = {
    "points": {"linestyle": "none", "marker": "o", "markeredgewidth": 0, "alpha": 0.8},
    "faint": {"linestyle": "none", "marker": "o", "markeredgewidth": 0, "alpha": 0.25},
    "line": {"linewidth": 1.3, "zorder": 3},
    "dashed": {"linewidth": 1.2, "linestyle": "--", "zorder": 3},
    "thick": {"linewidth": 3.0, "solid_capstyle": "butt", "zorder": 3},
    "text": {},
}
_MOST_VECTOR_POINTS = 1500  # more make an SVG slow to open, so they are drawn as pixels
_IMAGE_INCHES = 4.2  # a tile's width, less its margins
_LEGEND_CHARACTERS = 74  # what a tile's width holds at the legend's font size
_MOST_POINTS = 50_000  # far more than a panel has pixels across
_MOST_LEGEND_ENTRIES = 16  # twice the colours of the palette


def save_chart(chart: Chart, folder: Path) -> list[Path]:
    """Write the chart into `folder` as NAME.png and NAME.svg, and give their paths."""
    files = picture_files(file_names([chart.name])[0], develop(chart_drawing(chart)))
    require_own_figure([folder / name for name in files], chart.title)
    for name, content in files.items():
        write_atomically(folder / name, content)
    return [folder / name for name in files]


def chart_drawing(chart: Chart) -> Drawing:
    stacks: list[list[Panel]] = []
    for panel in chart.panels:
        if panel.residuals and stacks:
            stacks[-1].append(panel)
        else:
            stacks.append([panel])
    tallest = max(map(len, stacks), default=1)
    tiles = [partial(_draw_stack, stack) for stack in stacks]
    return Drawing(chart.name, chart.title, tiles, 2.9 + 0.9 * tallest, chart.caption)


def _draw_stack(stack: Sequence[Panel], tile: "SubFigure") -> None:
    heights = [2.8] + [1.0] * (len(stack) - 1)
    column = tile.subplots(len(stack), sharex=True, height_ratios=heights, squeeze=False)[:, 0]
    entries: dict[str, Any] = {}
    for axes, panel in zip(column, stack, strict=True):
        for label, handle in _draw_panel(axes, panel).items():
            entries.setdefault(label, handle)
        axes.set_ylabel(wrapped(panel.y_label, 45 if panel is stack[0] else 16, 3))
    if any(panel.log_x for panel in stack):
        column[-1].set_xscale("log")
        plain_log_ticks(column[-1].xaxis)
    column[0].set_title(wrapped(stack[0].title, 52))
    column[-1].set_xlabel(wrapped(stack[-1].x_label or stack[0].x_label, 60))
    tile.align_ylabels(column)
    add_legend(tile, entries, column[0] if stack[0].image is not None and not stack[0].title else None)


def _draw_panel(axes: "Axes", panel: Panel) -> dict[str, Any]:
    """Gives the entries for the legend."""
    if panel.image is None:
        axes.grid(True)
    else:
        _draw_image(axes, panel)
    if panel.residuals:
        axes.axhline(0, color="#555555", linewidth=0.8)
    entries: dict[str, Any] = {}
    for index, series in enumerate(panel.series):
        if series.style == "text":
            _draw_text(axes, series, index)
        else:
            entries.setdefault(series.label, _draw_series(axes, series, index, panel))
    for span in panel.spans:
        entries.setdefault(span.label, _draw_span(axes, span))
    if panel.log_y:
        axes.set_yscale("log", nonpositive="mask")
    if panel.y_range and np.isfinite(panel.y_range).all():
        axes.set_ylim(panel.y_range)
    if panel.log_y:
        plain_log_ticks(axes.yaxis)
    entries.pop("", None)
    return entries


def _draw_image(axes: "Axes", panel: Panel) -> None:
    from matplotlib import colormaps, transforms

    image = np.ma.masked_invalid(np.asarray(panel.image, dtype=float))
    low, high = np.percentile(image.compressed(), [0.1, 99.9]) if image.count() else (0, 1)
    if panel.diverging:
        low, high = -max(abs(low), abs(high)), max(abs(low), abs(high))
    colours = colormaps["RdBu_r" if panel.diverging else "inferno"].with_extremes(bad="#999999")
    placing: dict[str, Any] = {"extent": panel.extent, "aspect": "auto", "origin": "lower"}
    shown = axes.imshow(image, cmap=colours, vmin=low, vmax=high, **(placing if panel.extent else {}))
    axes.set_autoscale_on(False)
    axes.spines[:].set_visible(False)
    if panel.extent:
        axes.figure.colorbar(shown, ax=axes).set_label(wrapped(panel.image_label, 45))
        return
    # The bar hangs from the image itself, which seldom fills its tile.
    rows, columns = image.shape
    height = min(_IMAGE_INCHES * rows / columns, 0.6 * _IMAGE_INCHES)
    below = axes.transAxes + transforms.ScaledTranslation(0, -0.62, axes.figure.dpi_scale_trans)
    width = 0.8 * _IMAGE_INCHES / (height * columns / rows)
    strip = axes.inset_axes((0.5 - width / 2, 0, width, 0.09 / height), transform=below)
    axes.figure.colorbar(shown, strip, orientation="horizontal").set_label(wrapped(panel.image_label, 45))


def _draw_series(axes: "Axes", series: Series, index: int, panel: Panel) -> Any:
    from matplotlib import colors, patheffects

    x, y = np.ravel(series.x), np.ravel(series.y)
    step = math.ceil(len(x) / _MOST_POINTS) or 1
    style = _STYLES[series.style]
    shade: Any = colour(index if series.colour is None else series.colour)
    if panel.image is not None:
        width = 0.55 * style.get("linewidth", 0)  # thin, so that what lies beneath still shows
        halo = patheffects.withStroke(linewidth=width + 0.9, foreground="white")
        style = style | {"linewidth": width, "path_effects": [halo]}
    elif "linewidth" in style and any("marker" in _STYLES[other.style] for other in panel.series):
        shade = 0.65 * np.array(colors.to_rgb(shade))  # so that a fit shows against its own points
    crowd = max((np.size(other.x) for other in panel.series if "marker" in _STYLES[other.style]), default=1)
    size = float(np.clip(45 / max(crowd, 1) ** 0.5, 1.8, 5.5))
    rasterized = len(x) > _MOST_VECTOR_POINTS
    return axes.plot(x[::step], y[::step], color=shade, markersize=size, rasterized=rasterized, **style)[0]


def _draw_text(axes: "Axes", series: Series, index: int) -> None:
    box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "alpha": 0.9}
    box["edgecolor"] = colour(index if series.colour is None else series.colour)
    for x, y in zip(np.ravel(series.x), np.ravel(series.y), strict=True):
        axes.text(x, y, wrapped(series.label, 24), bbox=box, ha="center", va="center", size=8, zorder=4)


def _draw_span(axes: "Axes", span: Span) -> Any:
    shade = "#666666" if span.colour is None else colour(span.colour)
    if span.start == span.end:
        return axes.axvline(span.start, color=shade, linewidth=1.2, linestyle=":")
    return axes.axvspan(span.start, span.end, color=shade, alpha=0.1, linewidth=0)


def add_legend(tile: "SubFigure", entries: dict[str, Any], above: "Axes | None" = None) -> None:
    """Under the tile, or else `above` some axes; never over the data."""
    labels = [wrapped(text, 60) for text in entries][:_MOST_LEGEND_ENTRIES]
    if not labels:
        return
    # Matplotlib would drop a label that starts with an underscore, so the texts are set afterwards.
    blanks = list(entries.values())[: len(labels)], ["-"] * len(labels)
    layout: dict[str, Any] = {"ncols": _columns(labels), "columnspacing": 1.2, "handlelength": 1.6}
    if above:
        legend = above.legend(*blanks, loc="lower center", bbox_to_anchor=(0.5, 1), **layout)
    else:
        legend = tile.legend(*blanks, loc="outside lower center", **layout)
    for text, content in zip(legend.get_texts(), labels, strict=True):
        text.set_text(content)
    for handle in legend.legend_handles:
        if hasattr(handle, "set_markersize"):
            handle.set_markersize(5)  # type: ignore[union-attr]


def _columns(labels: list[str]) -> int:
    def width(count: int) -> int:
        return sum(int(column.max()) + 7 for column in np.array_split([len(text) for text in labels], count))

    counts = range(1, min(len(labels), 5) + 1)
    return max((count for count in counts if width(count) <= _LEGEND_CHARACTERS), default=1)


def plain_log_ticks(axis: "Axis") -> None:
    """Matplotlib's own labels for a logarithmic axis are TeX, which is switched off."""
    from matplotlib import ticker

    low, high = sorted(axis.get_view_interval())
    decades = math.log10(high / low) if low > 0 else math.inf
    if decades < 0.7:
        axis.set_major_locator(ticker.MaxNLocator(5))
    elif decades < 2.6:
        axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: amount(value, digits=6)))
    axis.set_minor_formatter(ticker.NullFormatter())
