"""A method that takes no time: the conductivity is the mean of the numbers in a file or a folder."""

import os
from dataclasses import dataclass
from typing import Literal

import numpy as np

import irwire


class View(irwire.Settings):
    data: str


class ToyExperiment(irwire.Experiment):
    views: tuple[View, ...] = ()
    profile: str | None = None
    conductivity: irwire.quantities.Conductivity | None = None
    label: str = "numbers"
    wire: str | None = None
    trouble: Literal["warn", "raise", "exit", "print", "undetermined"] | None = None


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray


class Read(irwire.Stage):
    """Reads numbers."""

    def __call__(self, experiment: ToyExperiment, notes: irwire.Notes) -> Numbers:
        paths = [experiment.locate(view.data) for view in experiment.views] or [experiment.data_path()]
        files = [file for path in paths for file in (sorted(path.glob("*.csv")) if path.is_dir() else [path])]
        files += [experiment.locate(experiment.profile)] if experiment.profile else []
        notes.used(*files)
        try:
            return Numbers(np.array([float(word) for file in files for word in file.read_text().split()]))
        except ValueError:
            raise irwire.IrwireError("bad-numbers", "That is no number.", "Correct it.", files[0]) from None


class Scale(irwire.Stage):
    factor: float = 2.0
    """What every number is multiplied by."""

    def __call__(self, numbers: Numbers) -> Numbers:
        return Numbers(numbers.values * self.factor)


class Mean(irwire.Stage):
    model: Literal["mean", "largest"] = "mean"

    def __call__(self, numbers: Numbers, experiment: ToyExperiment, notes: irwire.Notes) -> irwire.Outcome:
        values, text = numbers.values, experiment.label
        match experiment.trouble:
            case "warn":
                notes.warn("poor-fit", f"Look at {text}.")
            case "raise":
                raise ZeroDivisionError("by design")
            case "exit":
                os._exit(9)
            case "print":
                print("chatter")
            case "undetermined":
                return irwire.Outcome(undetermined={"conductivity": "side loss is everything."})
        notes.check("spread", f"spread of {text}", np.ptp(values), at_most=50, warning="They spread widely.")
        series = irwire.Series(np.arange(len(values)), values, text)
        notes.show(
            irwire.Chart("fit", text, (irwire.Panel(text, text, (series,), title=text),), caption=text)
        )
        notes.show(irwire.Sheet(text, {text: values}))
        value = float(values.mean() if self.model == "mean" else values.max())
        results = {"conductivity": irwire.estimate(irwire.stated(text, irwire.Quantity(value, 0.1)), "W/m/K")}
        if experiment.conductivity:  # as a standard's does, it multiplies the result
            scaled = value * irwire.stated("standard", experiment.conductivity)
            results = {"conductivity": irwire.estimate(scaled, "W/m/K")}
        if experiment.wire:
            wire = irwire.WireResult(name=experiment.wire, role="test", results=results, worst_case=0.0624)
            return irwire.Outcome(wires=(wire,))
        return irwire.Outcome(results=results, fit=irwire.FitSummary(model=self.model))


METHOD = irwire.Method(
    "toy",
    "Toy method",
    ToyExperiment,
    lambda _: irwire.Pipeline({"read": Read(), "fit": Mean()}, given=[ToyExperiment]),
    citation="The citation of the toy method",
)
