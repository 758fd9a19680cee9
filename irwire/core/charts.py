"""Figures and tables as plain data. Methods describe them; `irwire.report` draws and writes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from irwire.core.arrays import Floats, Mask


@dataclass(frozen=True)
class Series:
    """Points or a curve. Series with the same `colour` (a number from 0) are drawn in one colour.

    The style "text" writes the label at each point.
    """

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    style: Literal["points", "faint", "line", "dashed", "thick", "text"] = "points"
    colour: int | None = None


@dataclass(frozen=True)
class Span:
    """A shaded range of x, such as a fit window; a vertical line if `start` equals `end`."""

    start: float
    end: float
    label: str = ""
    colour: int | None = None


@dataclass(frozen=True)
class Panel:
    """One pair of axes. Over an `image`, x is the column and y the row."""

    x_label: str
    y_label: str
    series: tuple[Series, ...] = ()
    spans: tuple[Span, ...] = ()
    title: str = ""
    log_x: bool = False
    log_y: bool = False
    y_range: tuple[float, float] | None = None
    residuals: bool = False
    """Drawn low, with a zero line, under the panel before it and sharing its x axis."""
    image: ArrayLike | None = None
    image_label: str = ""
    extent: tuple[float, float, float, float] | None = None
    """For an image that is no picture: x at its left and right, and y at its first and last row."""
    diverging: bool = False
    """The image's colours part at zero, as for residuals."""


@dataclass(frozen=True)
class Chart:
    """A figure, saved as NAME.png and NAME.svg. Its panels stand side by side."""

    name: str
    title: str
    panels: tuple[Panel, ...]
    caption: str = ""


@dataclass(frozen=True)
class Sheet:
    """A table, saved as NAME.csv. Each header states its unit, as in "position (m)"."""

    name: str
    columns: Mapping[str, ArrayLike]


@dataclass(frozen=True)
class FittedCurve:
    """Measured values beside a model's, in the units of the figure. Points not `used` are drawn faint."""

    x: Floats
    measured: Floats
    modelled: Floats
    used: Mask | None = None
    label: str = "measured"
    model_label: str = "fit"
    joined: bool = True
    """False draws the model as points, where no one line runs through them."""


def fit_panels(
    axes: Panel, curves: Sequence[FittedCurve], residual_label: str, residual_scale: float = 1.0
) -> tuple[Panel, Panel]:
    """`axes` with the curves drawn under its own series, and the panel of their residuals."""
    series, residuals = [], []
    for colour, curve in enumerate(curves):
        used = np.ones(len(curve.x), dtype=bool) if curve.used is None else curve.used
        x, order = curve.x[used], np.argsort(curve.x[used])
        series.append(Series(x, curve.measured[used], curve.label, "points", colour))
        if not used.all():
            series.append(Series(curve.x[~used], curve.measured[~used], "not used", "faint", colour))
        model = Series(x[order], curve.modelled[used][order], curve.model_label, "line", colour)
        series.append(model if curve.joined else replace(model, style="faint"))
        residuals.append(Series(x, residual_scale * (curve.measured - curve.modelled)[used], colour=colour))
    below = Panel(axes.x_label, residual_label, tuple(residuals), log_x=axes.log_x, residuals=True)
    return replace(axes, series=(*series, *axes.series)), below
