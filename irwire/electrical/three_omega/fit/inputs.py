"""What the experiment states, as the named inputs of the fit."""

from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, stated
from irwire.electrical.three_omega.experiment import ThreeOmegaExperiment
from irwire.electrical.three_omega.fit.problem import ALPHA, SIDE_LOSS

_OF_SOURCE = ("current", "voltage", "series_resistance", "balance_resistance")
_STATED = {
    "wire": ("length", "resistance", "conductivity", "volumetric_heat_capacity"),
    "drive": (*_OF_SOURCE, "shunt_resistance", "current_gain", "voltage_gain"),
    "leads": ("diameter", "conductivity", "volumetric_heat_capacity", "length", "heat_transfer_coefficient"),
}


def stated_inputs(
    experiment: ThreeOmegaExperiment, notes: Notes, *, from_waveforms: bool
) -> dict[str, Uncertain]:
    inputs = {
        f"{table}.{key}": stated(f"{table}.{key}", quantity)
        for table, keys in _STATED.items()
        for key in keys
        if isinstance(quantity := getattr(getattr(experiment, table), key, None), Quantity)
    }
    if from_waveforms:
        # They show the current itself, with whatever the source adds to it.
        inputs = {
            name: value for name, value in inputs.items() if name.removeprefix("drive.") not in _OF_SOURCE
        }
    elif experiment.drive.series_resistance is None:
        notes.remark(
            "current-source",
            "The drive is taken as a current source. A voltage source behind 50 ohm would make the "
            f"conductivity read {experiment.wire.resistance.value / 50:.1%} too high; for one, give "
            "series_resistance under [drive].",
        )
    inputs["wire.area"], inputs["wire.perimeter"] = experiment.wire.cross_section()
    inputs[ALPHA] = experiment.wire.coefficient(experiment, experiment.surroundings, notes)
    if (loss := experiment.surroundings.side_loss()) is not None:
        inputs[SIDE_LOSS] = loss
    return inputs
