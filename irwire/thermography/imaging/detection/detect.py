"""Which wires the picture shows, in the order in which experiments list them."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.readers.frames import Frames
from irwire.thermography.imaging.background import MOST_RELIEF
from irwire.thermography.imaging.detection.bars import Bar, Search, Sighting, overlap
from irwire.thermography.imaging.detection.candidates import Candidate, illustrated
from irwire.thermography.imaging.detection.choose import Expected, choose
from irwire.thermography.imaging.detection.evidence import Departures, departures_of
from irwire.thermography.imaging.detection.follow import Track
from irwire.thermography.imaging.detection.hints import find_in, find_marked, has_hint
from irwire.thermography.imaging.detection.lineup import Lineup
from irwire.thermography.imaging.detection.ridges import Pyramid
from irwire.thermography.imaging.detection.views import continuations
from irwire.thermography.imaging.experiment import CameraExperiment, Region
from irwire.thermography.imaging.frames.steady_image import SteadyImage, SteadyImages


@dataclass(frozen=True)
class Segmentation:
    """For each view, a rough bar for each wire; None where a later view no longer shows it."""

    views: tuple[tuple[Bar | None, ...], ...]
    candidates: tuple[Candidate, ...] = ()
    """The wires and what was set aside, in the view nearest the block."""
    set_aside: tuple[tuple[Bar, ...], ...] = ()
    """For each view, the leads and reflections: bars that are as clear as a wire, but were not taken."""


class SegmentWires(Stage):
    """Finds the wires among whatever else is in view, as bars of even width that fade away from a source."""

    region: Region | None = None
    """Take only what passes through here: left, top, right and bottom, in pixels from 0."""

    def __call__(
        self, images: SteadyImages, experiment: CameraExperiment, notes: Notes, frames: Frames | None = None
    ) -> Segmentation:
        nearest = nearest_view(experiment)
        image = images.views[nearest]
        recording = frames.views()[nearest] if frames and frames.shape == image.kelvin.shape else None
        lineup = self._identify(image, experiment, recording)
        lineup.report(notes)
        known = [*lineup.wires.values(), *lineup.lookalikes]

        def in_view(view: SteadyImage) -> Sequence[Sighting | None]:
            return continuations(known, find_in(self._search(view, framed=bool(lineup.cut_off)), self.region))

        views = [known if view is image else in_view(view) for view in images.views]
        count = len(lineup.wires)
        return Segmentation(
            tuple(tuple(sighting.bar if sighting else None for sighting in view[:count]) for view in views),
            lineup.candidates,
            tuple(tuple(sighting.bar for sighting in view[count:] if sighting) for view in views),
        )

    def _departures(self, track: Track, pyramid: Pyramid, noise: float) -> Departures:
        """What speaks against a track. A method that knows how its wires fade adds to it."""
        return departures_of(track, pyramid, noise)

    def _search(self, image: SteadyImage, *, framed: bool) -> Search:
        return Search(Pyramid(image.kelvin, framed=framed), image.noise, self._departures)

    def _identify(self, image: SteadyImage, experiment: CameraExperiment, frames: Frames | None) -> Lineup:
        """The wires, or else a refusal that shows what was found."""
        search = self._search(image, framed=False)
        try:
            lineup = self._line_up(search, image, experiment, frames)
            problem = lineup.problem()
        except IrwireError as bad_hint:  # so show what there is to point at
            lineup = Lineup.of(choose(search.find(), [], Expected(None), []), {}, experiment.wires)
            problem = bad_hint
        if not problem:
            return lineup
        # One bar with one edge could be the rim of anything warm, so it needs a fellow.
        if len(experiment.wires) > 1 and (rescued := self._along_edge(image, experiment, frames)):
            return rescued
        raise illustrated(problem, image, lineup.candidates, experiment.wires)

    def _along_edge(
        self, image: SteadyImage, experiment: CameraExperiment, frames: Frames | None
    ) -> Lineup | None:
        """The listed wires, if those that were missing run along the picture's edge and all are plausible."""
        with suppress(IrwireError):
            lineup = self._line_up(self._search(image, framed=True), image, experiment, frames)
            wires = lineup.wires
            cut_off = [index for index in wires if wires[index].track.touches_edge(image.kelvin.shape)]
            # A strip of wall between the edge and an unheated wire can fade too, but not by so much.
            heated = all(wire.plausible and wire.track.fall > MOST_RELIEF for wire in wires.values())
            if cut_off and heated and not lineup.problem():
                return replace(lineup, cut_off=cut_off)
        return None

    def _line_up(
        self, search: Search, image: SteadyImage, experiment: CameraExperiment, frames: Frames | None
    ) -> Lineup:
        hinted = {index: wire for index, wire in enumerate(experiment.wires) if has_hint(wire)}
        marked = dict(zip(hinted, find_marked(search, list(hinted.values())), strict=True))
        tracks = [sighting.track for sighting in marked.values()]
        found = find_in(search, self.region)
        unmarked = [s for s in found if not any(overlap(s.track, track) for track in tracks)]
        ends = [frames[int(index)] for index in image.settling.frames[[0, -1]]] if frames else []
        return Lineup.of(choose(unmarked, tracks, _expected(experiment), ends), marked, experiment.wires)


def nearest_view(experiment: CameraExperiment) -> int:
    """The index of the view that shows the bases."""
    return int(np.argmin([view.offset.value for view in experiment.views] or [0.0]))


def _expected(experiment: CameraExperiment) -> Expected:
    common, pixel = getattr(experiment, "diameter", None), experiment.camera.pixel_size
    sizes = [wire.breadth or common for wire in experiment.wires if not has_hint(wire)]
    breadths = tuple(size.value if size else None for size in sizes) if experiment.wires else None
    return Expected(breadths, pixel.value if pixel else None, equal=common is not None)
