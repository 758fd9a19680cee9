"""Figures and tables as plain data. Methods describe them; `irwire.report` draws and writes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Series:
    """Points or a curve. Series with the same `colour` (a number from 0) are drawn in one colour."""

    x: ArrayLike
    y: ArrayLike
    label: str = ""
    style: Literal["points", "faint", "line", "dashed", "thick"] = "points"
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
