"""The reference shot, which tells how much heat a unit of the signal stands for."""

from dataclasses import dataclass, replace

from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stage import Stage
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.reference.flash.budget import rate_and_rise, stated_heat_capacity
from irwire.reference.flash.charts import shot_chart
from irwire.reference.flash.checks import check_shot
from irwire.reference.flash.experiment import FlashExperiment, Reference
from irwire.reference.flash.fit.stage import FittedShot, fit_shot
from irwire.reference.flash.read import read_shot

# Assumed: a lamp's energy, and what two sprayed coats of graphite absorb and emit, each differ by about 2 %.
_USUAL_RATIO = Quantity(1.0, 0.03)


@dataclass(frozen=True)
class Calibration:
    """C L θ, with θ the rise without loss, which is the same for every disc. None without a reference."""

    product: Uncertain | None = None


class FitReferenceShot(Stage):
    """Fit the shot on the reference disc, if there is one, to compare its rise with the sample's."""

    def __call__(self, sample: FittedShot, experiment: FlashExperiment, notes: Notes) -> Calibration:
        if (reference := experiment.reference) is None:
            return Calibration()
        own = Notes(inputs=notes.inputs)
        try:
            shot = read_shot(experiment.locate(reference.data), experiment, own)
            fitted = fit_shot(shot, experiment.pulse, reference)
        except IrwireError as problem:
            problem.cause = f"In the reference shot: {problem.cause}"
            raise
        _require_comparable(sample, fitted)
        check_shot(fitted, experiment.pulse, own)
        _pass_on(own, notes)
        notes.show(replace(shot_chart(fitted), name="reference", title="The reference's rear face"))
        return Calibration(_product(rate_and_rise(fitted.solution, experiment.pulse)[1], reference))


def _product(rise: Uncertain, reference: Reference) -> Uncertain:
    # All the repeats share this one shot, so its noise must not average down.
    rise = rise.nominal_value + effect("fit of the reference shot", rise.std_dev)
    name = "signal ratio" if reference.signal_ratio else "signal ratio, assumed"
    capacity = stated_heat_capacity(reference, " of the reference")
    thickness = stated("thickness of the reference", reference.thickness)
    return capacity * thickness * rise / stated(name, reference.signal_ratio or _USUAL_RATIO)


def _require_comparable(sample: FittedShot, reference: FittedShot) -> None:
    shots = sample.shot, reference.shot
    if shots[0].path and shots[1].path and shots[0].path.samefile(shots[1].path):
        cause = "The reference names the sample's own shot."
        raise IrwireError("bad-settings", cause, "Name the shot on the reference disc.", shots[1].path)
    if shots[0].unit != shots[1].unit:
        units = [shot.unit or "no unit" for shot in shots]
        cause = f"The sample's signal has {units[0]} and the reference's {units[1]}, so they do not compare."
        raise IrwireError("bad-settings", cause, "Export both in one unit.", shots[1].path)


def _pass_on(own: Notes, notes: Notes) -> None:
    for warning in own.warnings:
        notes.warn(warning.code, f"In the reference shot: {warning.message}")
    for note in own.remarks:
        notes.remark(note.code, f"In the reference shot: {note.message}")
    notes.checks += [
        check.model_copy(update={"description": f"reference: {check.description}"}) for check in own.checks
    ]
