"""The figures and tables of a fin experiment."""

import numpy as np

from irwire.core.charts import Chart, Panel, Series, Sheet, Span
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.units import ZERO_CELSIUS
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decays
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.imaging.detection.trace import Centrelines
from irwire.thermography.imaging.frames.settling import Settling
from irwire.thermography.imaging.frames.steady_image import SteadyImages


class ShowEvidence(Stage):
    """Describes the figures, and the table of profiles."""

    def __call__(
        self,
        profiles: Profiles,
        decays: Decays,
        experiment: FinExperiment,
        notes: Notes,
        images: SteadyImages | None,
        centrelines: Centrelines | None,
    ) -> None:
        panels = _fit_panels(profiles, decays)
        if images and centrelines:
            panels = (_thermogram(images, centrelines, profiles, decays, experiment), *panels)
        caption = "Thick lines and solid points are in the fit window; faint points were left out."
        notes.show(Chart("fit", "Profiles and fits", panels, caption))
        settlings = [view.settling for view in images.views if view.settling.verifiable] if images else []
        if settlings:
            caption = "The rise of three parts of the wires, net of the camera's drift."
            notes.show(
                Chart("steady", "Approach to the steady state", tuple(map(_approach, settlings)), caption)
            )
        notes.show(_sheet(profiles, decays))


def _thermogram(
    images: SteadyImages,
    centrelines: Centrelines,
    profiles: Profiles,
    decays: Decays,
    experiment: FinExperiment,
) -> Panel:
    view = int(np.argmin([view.offset.value for view in experiment.views] or [0]))
    pixel = experiment.camera.pixel_size.value if experiment.camera.pixel_size else 1.0
    series = []
    for colour, (wire, line, decay) in enumerate(
        zip(profiles.wires, centrelines.views[view], decays.wires, strict=True)
    ):
        if line:
            start, end = (round(edge / pixel) for edge in decay.fit.window or (0.0, 0.0))
            window = line.points[start : end + 1]
            series.append(Series(line.points[:, 0], line.points[:, 1], style="dashed", colour=colour))
            series.append(Series(window[:, 0], window[:, 1], str(wire.name), "thick", colour))
    celsius = (images.views[view].kelvin - ZERO_CELSIUS).astype(np.float32)
    return Panel("column", "row", tuple(series), image=celsius, image_label="temperature (°C)")


def _fit_panels(profiles: Profiles, decays: Decays) -> tuple[Panel, ...]:
    scale, unit = (1e3, "mm") if profiles.unit == "m" else (1.0, profiles.unit)
    curves, residuals, lows, highs = [], [], [], []
    for colour, (wire, profile, decay) in enumerate(
        zip(profiles.wires, profiles.profiles, decays.wires, strict=True)
    ):
        x, used, model = profile.position * scale, decay.used, np.abs(decay.rise)
        rise = (profile.kelvin - decay.ambient) * np.sign(decay.rise[0])
        rest = ~used & (rise > 0)
        curves += [
            Series(x[rest], rise[rest], style="faint", colour=colour),
            Series(x[used], rise[used], str(wire.name), colour=colour),
            Series(x, model, style="line", colour=colour),
        ]
        residuals.append(Series(x[used], (rise - model)[used], colour=colour))
        lows.append(max(profile.noise, model.min() / 2))
        highs.append(1.5 * rise.max())
    label = f"distance from the base ({unit})"
    return (
        Panel(
            label, "difference from ambient (K)", tuple(curves), log_y=True, y_range=(min(lows), max(highs))
        ),
        Panel(label, "residual (K)", tuple(residuals), residuals=True),
    )


def _approach(settling: Settling) -> Panel:
    times = settling.times if settling.timed else settling.times + 1
    names = ("near the base", "farther out", "farthest")
    series = tuple(
        Series(times, rise, name, "line") for rise, name in zip(settling.rises, names, strict=False)
    )
    averaged = Span(float(times[settling.start]), float(times[-1]), "averaged")
    return Panel("time (s)" if settling.timed else "frame", "share of the last rise", series, (averaged,))


def _sheet(profiles: Profiles, decays: Decays) -> Sheet:
    counts = [len(profile.position) for profile in profiles.profiles]
    return Sheet(
        "profiles",
        {
            "wire": np.repeat([str(wire.name) for wire in profiles.wires], counts),
            f"position ({profiles.unit})": np.concatenate([p.position for p in profiles.profiles]),
            "temperature (degC)": np.concatenate([p.kelvin for p in profiles.profiles]) - ZERO_CELSIUS,
            "model (degC)": np.concatenate([d.ambient + d.rise for d in decays.wires]) - ZERO_CELSIUS,
            "ambient (degC)": np.repeat([d.ambient for d in decays.wires], counts) - ZERO_CELSIUS,
            "in fit": np.concatenate([d.used for d in decays.wires]).astype(int),
        },
    )
