"""What the page is sent of a session. All text is escaped by Jinja, or is set as text by the page."""

import os
from dataclasses import asdict, dataclass
from functools import cache
from typing import Any

import jinja2
import numpy as np

from irwire.analysis.analysis import Analysis
from irwire.core.arrays import Floats
from irwire.core.charts import Chart, Panel
from irwire.core.units import ZERO_CELSIUS
from irwire.methods import method_names
from irwire.report.figures import colour
from irwire.report.page import template_environment
from irwire.thermography.imaging.detection.detect import nearest_view
from irwire.thermography.imaging.experiment import CameraExperiment
from irwire.view.analyst import Picture, Shown
from irwire.view.fields import as_text
from irwire.view.session import Session
from irwire.view.window import WINDOW_KEY, window_on
from irwire.view.wires import Wires

_MOST_FILES_OFFERED = 30  # a longer list is a folder of frames, which needs no `data`


def page_html(session: Session) -> str:
    return _render("page.html", name=session.name)


def state_of(session: Session, known_version: int) -> dict[str, Any]:
    """Only the progress, if the page already has this version."""
    with session.lock:
        state = {"version": session.version, "busy": session.busy, "progress": session.progress}
        if known_version == session.version:
            return state
        shown, wires = session.shown, session.wires
        values = {"session": session, "shown": shown, "form": session.form(), "wires": wires}
        values |= {
            "methods": method_names(),
            "files": _data_files(session),
            "steps": _next_steps(shown, wires),
        }
        return state | {
            "html": {part: _render(f"{part}.html", **values) for part in ("controls", "form", "result")},
            "unsaved": session.draft.edited,
            "picture": shown.picture and _picture_state(shown.picture, shown.analysis),
            "wires": _wires_state(wires),
            "charts": {"serial": shown.serial, "titles": [tab.chart.title for tab in _tabs(shown)]},
        }


def frame_bytes(picture: Picture, index: int) -> bytes:
    """In °C, as little-endian float32, row by row."""
    return (picture.frames[index] - ZERO_CELSIUS).astype("<f4").tobytes()


def chart_state(session: Session, index: int) -> dict[str, Any]:
    """Empty if the chart has gone since the page asked."""
    from irwire.view.plots import stack_item

    with session.lock:
        shown, fields = (
            session.shown,
            [field for section in session.form().walk() for field in section.fields],
        )
    if not 0 <= index < len(tabs := _tabs(shown)):
        return {"caption": "", "plots": []}
    chart, plots = tabs[index].chart, []
    field = next((f for f in fields if f.key == WINDOW_KEY and chart.name.startswith("fit")), None)
    for stack in tabs[index].stacks:
        window = window_on(stack[0], field, shown.look.outcome) if field and shown.look else None
        field = None if window else field
        plots.append(
            {"title": stack[0].title, "item": stack_item(stack, window), "window": window and asdict(window)}
        )
    needs_scale = field and any(stack[0].x_label.endswith("(px)") for stack in tabs[index].stacks)
    return {
        "caption": chart.caption + (" Measure the scale to drag the window." if needs_scale else ""),
        "plots": plots,
    }


@dataclass(frozen=True)
class _Tab:
    chart: Chart
    stacks: list[list[Panel]]


def _tabs(shown: Shown) -> list[_Tab]:
    """The fit comes first, without its copy of the picture that stands above it."""
    charts = sorted(shown.look.notes.charts if shown.look else [], key=lambda c: not c.name.startswith("fit"))
    if shown.refusal and shown.refusal.picture and not shown.picture:
        charts.insert(0, shown.refusal.picture)
    tabs = []
    for chart in charts:
        stacks: list[list[Panel]] = []
        for panel in chart.panels:
            if panel.residuals and stacks:
                stacks[-1].append(panel)
            elif not (
                shown.picture
                and chart.name.startswith("fit")
                and panel.image is not None
                and not panel.extent
            ):
                stacks.append([panel])
        tabs.append(_Tab(chart, stacks))
    return [tab for tab in tabs if tab.stacks]


def _picture_state(picture: Picture, analysis: Analysis | None) -> dict[str, Any]:
    frames = picture.frames
    times = None if frames.times is None else np.round(frames.times, 3).tolist()
    experiment, nearest = analysis and analysis.experiment, 0
    if isinstance(experiment, CameraExperiment) and len(experiment.views) == len(frames.view_starts):
        nearest = nearest_view(experiment)
    marked = (*frames.view_starts, len(frames))[nearest : nearest + 2]
    return {
        "serial": picture.serial,
        "count": len(frames),
        "shape": frames.shape,
        "limits": picture.limits,
        "times": times,
        "marked": marked,
    }


def _wires_state(wires: Wires) -> dict[str, Any]:
    marks = [
        {
            "wire": candidate.wire,
            "name": "" if candidate.wire is None else wires.name(candidate.wire),
            "colour": "#8a949e" if candidate.wire is None else colour(candidate.wire),
            "standard": candidate.wire is not None and candidate.wire == wires.standard,
            "reason": candidate.reason,
            "points": _pixel_by_pixel(candidate.points),
            "width": float(candidate.width),
            "corners": candidate.corners,
        }
        for candidate in wires.candidates
    ]
    listed = [
        {"name": wires.name(index), "found": index in wires.found} for index in range(len(wires.listed))
    ]
    return {"marks": marks, "listed": listed, "conductivity": as_text(wires.known_conductivity)}


def _pixel_by_pixel(points: Floats) -> list[list[float]]:
    """So that the page can find the line nearest a click from its points alone."""
    arc = np.r_[0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1))]
    return np.round([np.interp(np.arange(arc[-1] + 1), arc, values) for values in points.T], 1).T.tolist()


def _next_steps(shown: Shown, wires: Wires) -> list[tuple[str, bool]]:
    """What the warning `incomplete` asks for, as things to do on the page, each with whether it is done."""
    if not (shown.look and shown.picture and any(w.code == "incomplete" for w in shown.look.notes.warnings)):
        return []
    sized = "diameter" in wires.content or all({"diameter", "width"} & wire.keys() for wire in wires.listed)
    steps = [
        ("Check that the picture names every wire. Draw along one that is missing.", len(wires.listed) > 1),
        (
            "Click the wire whose conductivity you know, and mark it as the standard.",
            wires.standard is not None,
        ),
        ("Type each wire's diameter on the left, with its unit.", sized),
    ]
    return [] if all(done for _, done in steps) else steps


def _data_files(session: Session) -> list[str]:
    try:
        names = [name for name in os.listdir(session.folder) if not name.startswith(".")]  # noqa: PTH208
    except OSError:
        return []
    return (
        sorted(name for name in names if name != session.draft.file.name)
        if len(names) <= _MOST_FILES_OFFERED
        else []
    )


def _render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> jinja2.Environment:
    environment = template_environment("irwire.view")
    environment.globals |= {"colour": colour}
    return environment
