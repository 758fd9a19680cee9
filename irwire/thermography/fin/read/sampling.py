"""The stages that turn centrelines into the profiles of an experiment's wires."""

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.read.profiles import Profiles, ViewProfiles
from irwire.thermography.imaging.detection.candidates import illustrated
from irwire.thermography.imaging.detection.detect import Segmentation, nearest_view
from irwire.thermography.imaging.detection.trace import Centrelines
from irwire.thermography.imaging.frames.steady_image import SteadyImages
from irwire.thermography.imaging.profiles.profile import Profile
from irwire.thermography.imaging.profiles.sample import FEWEST_SAMPLES, sample_view
from irwire.thermography.imaging.profiles.stitch import join_views, moved


class SampleProfiles(Stage):
    """Samples each wire along its arc length, without the background, its neighbours or saturated pixels."""

    def __call__(
        self,
        images: SteadyImages,
        centrelines: Centrelines,
        experiment: FinExperiment,
        notes: Notes,
        segmentation: Segmentation | None = None,
    ) -> ViewProfiles:
        wires = experiment.described_wires(len(centrelines.views[0]))
        pixel = experiment.camera.pixel_size
        views, saturated = [], 0
        set_aside = centrelines.set_aside or [()] * len(images.views)
        for image, lines, others in zip(images.views, centrelines.views, set_aside, strict=True):
            shown = [line for line in lines if line]
            profiles, lost = sample_view(image, shown, pixel.value if pixel else 1.0, others)
            found = iter(profiles)
            views.append(tuple(next(found) if line else None for line in lines))
            saturated += lost
        notes.check(
            "saturated",
            "samples along the wires that are past the camera's range",
            saturated,
            at_most=0,
            warning=f"{saturated} samples near the base are past the camera's range. They were left out, "
            "which costs precision. Choose a wider range on the camera, or lower the base temperature.",
        )
        nearest = images.views[nearest_view(experiment)]
        for wire, along_views in zip(wires, zip(*views, strict=True), strict=True):
            if not any(along_views):
                problem = IrwireError(
                    "too-few-points",
                    f"Fewer than {FEWEST_SAMPLES} usable samples lie along '{wire.name}'.",
                    "Move the camera closer, keep the wire clear of the picture's edge, and avoid "
                    "saturation.",
                    nearest.source,
                )
                raise illustrated(
                    problem, nearest, segmentation.candidates if segmentation else (), experiment.wires
                )
        return ViewProfiles(wires, tuple(views), "m" if pixel else "px")


class StitchViews(Stage):
    """Joins the views of a sliding table, and checks their overlaps. One view passes through as it is."""

    def __call__(
        self, sampled: ViewProfiles, centrelines: Centrelines, experiment: FinExperiment, notes: Notes
    ) -> Profiles:
        offsets = [view.offset.value for view in experiment.views] or [0.0]
        first, *later = np.argsort(offsets, kind="stable").tolist()
        joined = list(sampled.views[first])
        pixel = experiment.camera.pixel_size.value if experiment.camera.pixel_size else 1.0
        for view in later:
            placed: list[Profile | None] = []
            for part, line, origin in zip(
                sampled.views[view], centrelines.views[view], centrelines.views[first], strict=True
            ):
                if part and line and origin:
                    # Each view counts arc length from where the wire enters it.
                    entry = float((line.points[0] - origin.points[0]) @ origin.axis) * pixel
                    part = moved(part, offsets[view] - offsets[first] + entry)
                placed.append(part)
            joined = join_views(joined, placed, experiment.views[view].data, notes)
        return Profiles(sampled.wires, tuple(profile for profile in joined if profile), sampled.unit)
