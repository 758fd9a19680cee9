"""Lines that a camera's software exported, with one row for each frame."""

import numpy as np

from irwire.core.notes import Notes
from irwire.core.stage import Stage
from irwire.readers.camera import is_line_export, read_line_export
from irwire.thermography.fin.experiment import FinExperiment
from irwire.thermography.fin.read.profiles import Profiles
from irwire.thermography.fin.read.table import ReadProfiles, profiles_of_lines
from irwire.thermography.fin.transient.read.history import (
    FEWEST_TIMES,
    Histories,
    History,
    change_of,
    changes_enough,
    warmest_first,
)


class ReadLines(Stage):
    """Reads each exported line: its steady profile and, given the frame interval, its history."""

    def __call__(self, experiment: FinExperiment, notes: Notes) -> tuple[Profiles, Histories]:
        path, camera = experiment.data_path(), experiment.camera
        if not is_line_export(path):
            return ReadProfiles()(experiment, notes), Histories()
        export = read_line_export(path, notes, camera)
        profiles = profiles_of_lines(export, path, experiment, notes)
        if camera.frame_interval is None or len(export.frame_numbers) < FEWEST_TIMES:
            return profiles, Histories()
        times, histories = export.frame_numbers * camera.frame_interval.value, []
        for line in export.lines.values():
            change = change_of(line.T)
            heated_last = np.mean(change[len(change) // 2 :]) > np.mean(change[: len(change) // 2])
            heated_last &= not warmest_first(line.T)
            position = np.arange(len(change)) * (camera.pixel_size.value if camera.pixel_size else 1.0)
            last = times[-max(len(times) // 5, 1) :]
            histories.append(History(position, times, line.T[::-1] if heated_last else line.T, True, last))
        # The camera's drift changes a whole line alike, and says nothing about the wire.
        changing = all(changes_enough(history.kelvin - history.kelvin[-1]) for history in histories)
        return profiles, Histories(tuple(histories) if changing else ())
