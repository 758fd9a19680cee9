"""The figures and tables of a fin experiment."""

import numpy as np

from irwire.core.charts import Chart, FittedCurve, Panel, Series, Sheet, Span, fit_panels
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.core.units import ZERO_CELSIUS
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.fit.decays import Decays
from irwire.thermography.fin.read.profiles import Profiles, distance_axis
from irwire.thermography.fin.transient.charts import show_recording
from irwire.thermography.fin.transient.fit.decays import RecordingDecays
from irwire.thermography.imaging.detection.detect import nearest_view
from irwire.thermography.imaging.detection.trace import Centrelines
from irwire.thermography.imaging.frames.settling import Settling
from irwire.thermography.imaging.frames.steady_image import SteadyImages


class ShowEvidence(Stage):
    """Describes the figures and tables: those of the profiles, and those of the whole recording."""

    def __call__(
        self,
        profiles: Profiles,
        decays: Decays,
        experiment: FinExperiment,
        notes: Notes,
        images: SteadyImages | None,
        centrelines: Centrelines | None,
    ) -> None:
        transients = decays.transients if isinstance(decays, RecordingDecays) else None
        # Without a picture, the profile at the end of an unsettled recording has nothing to show.
        if transients and decays.transient and not images:
            show_recording("fit", profiles, transients, notes)
            return
        panels = _fit_panels(profiles, decays)
        if images and centrelines:
            panels = (_thermogram(images, centrelines, profiles, decays, nearest_view(experiment)), *panels)
        caption = "Thick lines and solid points are in the fit window; faint points were left out."
        notes.show(Chart("fit", "Profiles and fits", panels, caption))
        if decays.uneven_air:
            notes.show(_air_chart(profiles, decays))
        settlings = [view.settling for view in images.views if view.settling.verifiable] if images else []
        if settlings:
            caption = "The rise of three parts of the wires, net of the camera's drift."
            panels = tuple(map(_approach, settlings))
            notes.show(Chart("steady", "Approach to the steady state", panels, caption))
        notes.show(_sheet(profiles, decays))
        if transients:
            show_recording("transient", profiles, transients, notes)


def _thermogram(
    images: SteadyImages, centrelines: Centrelines, profiles: Profiles, decays: Decays, view: int
) -> Panel:
    series = []
    for colour, (wire, line, profile, decay) in enumerate(
        zip(profiles.wires, centrelines.views[view], profiles.profiles, decays.wires, strict=True)
    ):
        if line:
            window = line.points
            if profile.pixels is not None:
                window = np.where(decay.used[:, None], profile.pixels, np.nan)
            series.append(Series(line.points[:, 0], line.points[:, 1], style="dashed", colour=colour))
            series.append(Series(window[:, 0], window[:, 1], str(wire.name), "thick", colour))
    celsius = (images.views[view].kelvin - ZERO_CELSIUS).astype(np.float32)
    return Panel("column", "row", tuple(series), image=celsius, image_label="temperature (°C)")


def _fit_panels(profiles: Profiles, decays: Decays) -> tuple[Panel, ...]:
    axis = distance_axis(profiles)
    curves, supports, lows = [], [], []
    for wire, profile, decay in zip(profiles.wires, profiles.profiles, decays.wires, strict=True):
        rise, model = (profile.kelvin - decay.ambient) * np.sign(decay.typical_rise), np.abs(decay.rise)
        shown = decay.used | (rise > 0)
        x = profile.position[shown] * axis.scale
        curves.append(FittedCurve(x, rise[shown], model[shown], decay.used[shown], str(wire.name), ""))
        supports += [
            Span(contact * axis.scale, contact * axis.scale, "support") for contact in decay.contacts
        ]
        lows.append(max(profile.noise, model.min() / 2))
    y_range = min(lows), 1.5 * max(float(curve.measured.max()) for curve in curves)
    axes = Panel(
        axis.label, "difference from ambient (K)", spans=tuple(supports), log_y=True, y_range=y_range
    )
    return fit_panels(axes, curves, "residual (K)")


def _air_chart(profiles: Profiles, decays: Decays) -> Chart:
    axis = distance_axis(profiles)
    x = max((profile.position for profile in profiles.profiles), key=np.ptp)
    panel = Panel(
        axis.label, "h over its mean", (Series(x * axis.scale, decays.relative_h(x), style="line"),)
    )
    caption = "As fitted to all wires together. It is least certain where they have cooled."
    return Chart("air", "Cooling along the wires", (panel,), caption)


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
