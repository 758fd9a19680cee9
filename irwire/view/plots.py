"""A method's `Chart`s, and the recording's picture, as Bokeh plots."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models, palettes
from bokeh.embed import json_item
from bokeh.models.annotations import geometry, labels, legends
from bokeh.plotting import figure

from irwire.core.charts import Panel, Series, Span
from irwire.report.figures import colour
from irwire.report.wording import printable
from irwire.view.window import DraggedWindow

_MOST_POINTS = 5000  # a plot is under 1000 pixels wide, so more would only slow the browser
_RESIDUALS_HEIGHT, _LEFT_BORDER, _RIGHT_BORDER = 100, 62, 34  # pixels; equal borders align stacked axes
_LINES: dict[str, dict[str, Any]] = {
    "line": {"line_width": 1.5},
    "dashed": {"line_width": 1.3, "line_dash": "dashed"},
    "thick": {"line_width": 3},
}


def stack_item(stack: Sequence[Panel], window: DraggedWindow | None) -> Any:
    """A panel with its residuals below it, for `Bokeh.embed.embed_item`."""
    log_x = any(panel.log_x for panel in stack)
    plots = [_plot(panel, log_x, has_window=window is not None) for panel in stack]
    for plot in plots[1:]:
        plot.update(x_range=plots[0].x_range, toolbar_location=None, sizing_mode="stretch_width")
        plot.height = _RESIDUALS_HEIGHT
    for plot in plots[:-1]:
        plot.xaxis.visible = False
    plots[-1].xaxis.axis_label = _plain(stack[-1].x_label or stack[0].x_label)
    if window:
        plots[0].add_layout(_window_box(window))
    plots[0].name = "plot"
    return json_item(models.Column(children=plots, sizing_mode="stretch_both"))


def picture_item(shape: tuple[int, int]) -> Any:
    """An empty frame, which the page fills. Row 0 is at the top, and pixel centres are whole numbers."""
    plot = _figure(name="plot", match_aspect=True, x_axis_location=None, y_axis_location=None, min_border=2)
    plot.update(toolbar_location=None, outline_line_color=None, background_fill_color="#eef1f4")
    _draw_picture(plot, np.full(shape, np.nan, np.float32), (0, 1), "°C", palettes.Inferno256)
    return json_item(plot)


def _figure(**settings: Any) -> Any:
    zoom = models.WheelZoomTool(zoom_on_axis=False)
    plot = figure(tools=["pan", zoom, "reset"], active_scroll=zoom, sizing_mode="stretch_both", **settings)
    plot.toolbar.logo = None
    plot.axis.axis_label_text_font_style, plot.axis.axis_label_text_font_size = "normal", "11px"
    plot.axis.minor_tick_line_color = None
    plot.grid.grid_line_color = "#edf0f2"
    return plot


def _plain(text: str) -> Any:
    """Bokeh would read a text between $$ as TeX."""
    return models.PlainText(text=printable(text))


def _plot(panel: Panel, log_x: bool, *, has_window: bool) -> Any:
    plot = _figure(
        x_axis_type="log" if log_x else "linear",
        y_axis_type="log" if panel.log_y else "linear",
        min_border_left=_LEFT_BORDER,
        min_border_right=_RIGHT_BORDER,
    )
    plot.toolbar.active_scroll = None  # the wheel scrolls the page of plots
    plot.add_tools(zoom := models.BoxZoomTool())
    plot.toolbar.active_drag = zoom
    plot.yaxis.axis_label = _plain(panel.y_label)
    plot.yaxis.ticker.desired_num_ticks = 3 if panel.residuals else 6
    for axis in (*(plot.xaxis if log_x else ()), *(plot.yaxis if panel.log_y else ())):
        axis.formatter = models.PrintfTickFormatter(format="%g")
    if panel.image is not None:
        _draw_image(plot, panel)
    elif panel.y_range and np.isfinite(panel.y_range).all():
        plot.y_range = models.Range1d(start=float(panel.y_range[0]), end=float(panel.y_range[1]))
    if panel.residuals:
        plot.add_layout(geometry.Span(location=0, dimension="width", line_color="#555555"))
    entries: dict[str, Any] = {}
    for index, series in enumerate(panel.series):
        drawn = _draw_series(plot, series, index, panel, log_x)
        if series.label and series.style != "text":
            entries.setdefault(printable(series.label), drawn)
    for span in panel.spans:
        if not (has_window and "window" in span.label):
            _draw_span(plot, span, labelled=not panel.residuals)
    if entries and not panel.residuals:
        items = [legends.LegendItem(label={"value": label}, renderers=[r]) for label, r in entries.items()]
        style: dict[str, Any] = {
            "label_text_font_size": "11px",
            "border_line_color": None,
            "padding": 0,
            "spacing": 10,
            "margin": 2,
        }
        plot.add_layout(
            legends.Legend(items=items, nrows=math.ceil(len(items) / 4), orientation="horizontal", **style),
            "above",
        )
    return plot


def _draw_series(plot: Any, series: Series, index: int, panel: Panel, log_x: bool) -> Any:
    x, y = (np.ravel(np.asarray(values, dtype=float)) for values in (series.x, series.y))
    step = math.ceil(len(x) / _MOST_POINTS) or 1
    x, y = x[::step], y[::step]
    x, y = np.where(log_x & (x <= 0), np.nan, x), np.where(panel.log_y & (y <= 0), np.nan, y)
    shade = colour(index if series.colour is None else series.colour)
    if series.style == "text":
        box: dict[str, Any] = {"background_fill_color": "white", "border_line_color": shade, "padding": 2}
        texts = [printable(series.label)] * len(x)
        return plot.text(x, y, texts, anchor="center", text_font_size="11px", **box)
    if series.style not in _LINES:
        size = float(np.clip(60 / max(len(x), 1) ** 0.5, 2.5, 7))
        alpha = 0.25 if series.style == "faint" else 0.8
        return plot.scatter(x, y, size=size, fill_color=shade, fill_alpha=alpha, line_color=None)
    if panel.image is not None:
        plot.line(x, y, color="white", line_width=_LINES[series.style]["line_width"] + 1.5)
    elif any(other.style == "points" for other in panel.series):  # so that a fit shows against its points
        shade = "#" + "".join(f"{round(0.6 * part):02x}" for part in bytes.fromhex(shade[1:]))
    return plot.line(x, y, color=shade, **_LINES[series.style])


def _draw_span(plot: Any, span: Span, *, labelled: bool) -> None:
    shade, start, end = "#666666" if span.colour is None else colour(span.colour), span.start, span.end
    if not np.isfinite([start, end]).all():
        return
    if start == end:
        plot.add_layout(
            geometry.Span(location=start, dimension="height", line_color=shade, line_dash="dotted")
        )
    else:
        plot.add_layout(geometry.BoxAnnotation(left=start, right=end, fill_color=shade, fill_alpha=0.1))
    if span.label and labelled:
        style: dict[str, Any] = {
            "text_font_size": "11px",
            "text_color": shade,
            "y_units": "screen",
            "x_offset": 4,
        }
        plot.add_layout(labels.Label(x=start, y=4, text=_plain(span.label), **style))


def _window_box(window: DraggedWindow) -> Any:
    box = geometry.BoxAnnotation(name="window", left=window.start, right=window.end, editable=True)
    box.update(resizable="x", movable="none", left_limit=window.lowest, right_limit=window.highest)
    box.update(fill_color=colour(0), fill_alpha=0.07, line_color=colour(0), line_width=3, line_alpha=0.6)
    return box


def _draw_image(plot: Any, panel: Panel) -> None:
    image = np.asarray(panel.image, dtype=np.float32)
    known = image[np.isfinite(image)]
    low, high = map(float, np.percentile(known, [0.1, 99.9])) if known.size else (0.0, 1.0)
    if panel.diverging:
        low, high = -max(abs(low), abs(high)), max(abs(low), abs(high))
    palette = palettes.interp_palette(palettes.RdBu11, 256) if panel.diverging else palettes.Inferno256
    plot.match_aspect = panel.extent is None
    _draw_picture(plot, image, (low, high), panel.image_label, palette, panel.extent)


def _draw_picture(
    plot: Any,
    image: Any,
    limits: tuple[float, float],
    label: str,
    palette: Sequence[str],
    extent: tuple[float, float, float, float] | None = None,
) -> None:
    left, right, first, last = extent or (-0.5, image.shape[1] - 0.5, -0.5, image.shape[0] - 0.5)
    plot.x_range.update(range_padding=0, flipped=bool(right < left))
    plot.y_range.update(range_padding=0, flipped=bool(extent is None or last < first))
    plot.grid.visible = False
    mapper = models.LinearColorMapper(
        palette=palette, low=limits[0], high=limits[1], nan_color="#999999", name="colours"
    )
    image = image[:: -1 if last < first else 1, :: -1 if right < left else 1]
    source = models.ColumnDataSource({"image": [np.ascontiguousarray(image)]}, name="frame")
    place = {"x": min(left, right), "y": min(first, last), "dw": abs(right - left), "dh": abs(last - first)}
    plot.image("image", source=source, color_mapper=mapper, **place)
    bar = legends.ColorBar(
        color_mapper=mapper, width=10, padding=6, title=printable(label), title_text_font_style="normal"
    )
    plot.add_layout(bar, "right")
