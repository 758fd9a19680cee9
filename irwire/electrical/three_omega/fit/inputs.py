"""What the experiment states, as the named inputs of the fit."""

from irwire.core.notes import Notes
from irwire.core.stats.budget import stated
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.wire.settings import Inputs

_OF_SOURCE = ("current", "voltage", "series_resistance", "balance_resistance")
_STATED = {
    "wire": ("length", "resistance", "conductivity", "volumetric_heat_capacity"),
    "drive": (*_OF_SOURCE, "shunt_resistance", "current_gain", "voltage_gain"),
    "leads": ("diameter", "conductivity", "volumetric_heat_capacity", "length", "heat_transfer_coefficient"),
}


def stated_inputs(experiment: ThreeOmegaExperiment, notes: Notes, *, from_waveforms: bool) -> Inputs:
    # Waveforms show the current itself, with whatever the source adds to it.
    ignored = _OF_SOURCE if from_waveforms else ()
    inputs = {
        f"{table}.{key}": stated(f"{table}.{key}", quantity)
        for table, keys in _STATED.items()
        for key in keys
        if key not in ignored and (quantity := getattr(getattr(experiment, table), key, None))
    }
    if not from_waveforms and experiment.drive.series_resistance is None:
        notes.remark(
            "current-source",
            "The drive is taken as a current source. A voltage source behind 50 ohm would make the "
            f"conductivity read {experiment.wire.resistance.value / 50:.1%} too high; for one, give "
            "series_resistance under [drive].",
        )
    return inputs | experiment.wire.model_inputs(experiment, experiment.surroundings, notes)
