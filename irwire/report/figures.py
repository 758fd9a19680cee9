"""Figures made of equal tiles. Saved whole, they stand side by side; in a page, the tiles can stack."""

import io
import math
import textwrap
import warnings
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from irwire.core.errors import IrwireError
from irwire.report.wording import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure, SubFigure

# Okabe and Ito's palette, which readers with any colour vision can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#6A51A3", "#555555")

_TILE_WIDTH = 4.9  # inches; two fit a page, and one a phone
_DPI = 160  # sharp on a dense screen, at a modest file size
_MAKER = "Drawn by irwire"
_PNG_HEADER_BYTES = 33  # the signature and the IHDR chunk
_STYLE: dict[str, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 6),
    "grid.color": "#e6e6e6",
    "legend.fontsize": 8.5,
    "legend.frameon": False,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "irwire",
    "agg.path.chunksize": 10_000,
}


@dataclass(frozen=True)
class Drawing:
    """A figure not yet drawn. Each of `tiles` fills one part of it, `height` inches high."""

    name: str
    title: str
    tiles: Sequence[Callable[["SubFigure"], None]]
    height: float = 4.0
    caption: str = ""


@dataclass(frozen=True)
class Picture:
    """A drawn figure: whole as PNG and SVG, and tile by tile as PNG."""

    title: str
    caption: str
    png: bytes
    svg: bytes
    tiles: tuple[bytes, ...]


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def wrapped(text: str, width: int, lines: int = 2) -> str:
    """Anyone's text, fit for a label."""
    return textwrap.fill(printable(text), width, max_lines=lines, placeholder="…")


@contextmanager
def _styled() -> Iterator[None]:
    from matplotlib import style

    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # missing glyphs and empty axes are no reason to alarm anyone
        yield


def draw(drawing: Drawing, new_figure: Callable[..., "Figure"] | None = None) -> "Figure":
    """The matplotlib figure. Unless `new_figure` says otherwise, pyplot and its windows stay out of it."""
    from matplotlib.figure import Figure

    count = max(len(drawing.tiles), 1)
    across = 2 if count == 4 else min(count, 3)
    down = math.ceil(count / across)
    with _styled():
        figure = (new_figure or Figure)(
            figsize=(across * _TILE_WIDTH, down * drawing.height), layout="constrained"
        )
        figure.get_layout_engine().set(w_pad=0.08)  # type: ignore[call-arg, union-attr]
        grid = figure.add_gridspec(down, across, wspace=0, hspace=0)
        for index, tile in enumerate(drawing.tiles):
            tile(figure.add_subfigure(grid[index]))
    return figure


def develop(drawing: Drawing) -> Picture:
    """Draw once, and cut the tiles from the same pixels."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    figure = draw(drawing)
    figure.set_dpi(_DPI)
    svg = io.BytesIO()
    with _styled():
        canvas = FigureCanvasAgg(figure)
        canvas.draw()
        pixels = np.array(canvas.buffer_rgba())[..., :3]
        boxes = [np.round(tile.bbox.extents).astype(int) for tile in figure.subfigs]
        figure.set_layout_engine("none")
        FigureCanvasSVG(figure).print_svg(
            svg, metadata={"Date": None, "Creator": _MAKER, "Title": printable(drawing.title)}
        )
    tiles = [pixels[::-1][max(y0, 0) : y1, max(x0, 0) : x1][::-1] for x0, y0, x1, y1 in boxes]
    parts = tuple(_png(_trimmed(tile)) for tile in tiles)
    return Picture(drawing.title, drawing.caption, _signed(_png(pixels)), svg.getvalue(), parts)


def _trimmed(pixels: Any) -> Any:
    """Without the blank rows above and below, which a wide image leaves."""
    inked = np.flatnonzero((pixels < 255).any(axis=(1, 2)))
    return pixels[max(inked[0] - 6, 0) : inked[-1] + 7] if inked.size else pixels


def _png(pixels: Any) -> bytes:
    import imagecodecs

    return bytes(imagecodecs.png_encode(np.ascontiguousarray(pixels), level=3))


def _signed(png: bytes) -> bytes:
    """With a text chunk that names the software."""
    chunk = b"tEXtSoftware\0" + _MAKER.encode()
    framed = (len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4)
    return png[:_PNG_HEADER_BYTES] + framed + png[_PNG_HEADER_BYTES:]


def require_own_figure(paths: Sequence[Path], title: str) -> None:
    """Refuse to write over the files of a figure, unless they show that irwire drew them."""
    contents = {path: path.read_bytes() if path.is_file() else b"" for path in paths if path.exists()}
    unsigned = [path for path, content in contents.items() if _MAKER.encode() not in content]
    # Release 0.1 signed nothing, but its SVG has the title.
    if unsigned and not any(f"<dc:title>{title}<".encode() in contents[path] for path in unsigned):
        cause = "A figure would replace this, which irwire did not write."
        raise IrwireError("would-overwrite", cause, "Choose another name with --out.", unsigned[0])


def picture_files(name: str, picture: Picture) -> dict[str, bytes]:
    return {f"{name}.png": picture.png, f"{name}.svg": picture.svg}
