"""A probe's calibration in a reference material: a factor on its power, and a dual probe's true spacing."""

import math
from collections.abc import Callable
from typing import Any, Literal

from irwire.core.calibration import CalibrationProfile
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Conductivity, HeatCapacity, Length, Quantity, Ratio
from irwire.core.records import Estimate, Record
from irwire.core.stats.budget import Uncertain, stated
from irwire.core.stats.determinacy import own_share
from irwire.electrical.hot_wire.experiment import HotWireExperiment

# The result is nearly proportional to the corrections, so each pass gains a digit or more.
_PASSES = 3
# A sound probe is within a few tens of percent. Beyond this, an input or its unit is wrong.
_LARGEST_FACTOR = 3.0
# These say nothing about the probe.
_OF_OTHER_MODELS = frozenset({"standard-rejected", "standard-fails"})


class ProbeProfile(CalibrationProfile):
    """What makes a probe read a reference material's conductivity and, with a sensor, its diffusivity."""

    _named_under = "probe"

    kind: Literal["probe"] = "probe"
    """What was calibrated."""
    factor: Ratio
    """The factor on the heater's power, and so on the conductivity and the heat capacity."""
    reference_conductivity: Conductivity
    """The conductivity of the reference material."""
    reference_heat_capacity: HeatCapacity | None = None
    """The heat capacity per volume of the reference material."""
    stated_distance: Length | None = None
    """The sensor's distance in the experiment file, if the probe has a sensor."""
    distance: Length | None = None
    """The distance that gives the reference's diffusivity."""
    data: str | None = None
    """The experiment that the profile was made from."""
    warnings: tuple[str, ...] = ()
    """The warnings of the measurement in the reference material."""


def calibrate_probe(
    measure: Callable[[dict[str, Any]], Record], conductivity: Quantity, heat_capacity: Quantity | None = None
) -> ProbeProfile:
    """`measure` analyses the log of the reference material, with some keys of its experiment overridden."""
    result = measure({})
    experiment = result.settings["experiment"]
    if result.method != "hot-wire" or experiment.get("probe"):
        cause = "A probe is calibrated from a hot-wire experiment that has no [probe] table."
        raise IrwireError("bad-calibration", cause, "Name the measurement in the reference material.")
    if heat_capacity and "diffusivity" not in result.results:
        cause = "This log gives no diffusivity, so the reference's heat capacity cannot fix a distance."
        raise IrwireError("bad-calibration", cause, "Leave the heat capacity out.")
    sensor = HotWireExperiment(sensor=experiment.get("sensor")).sensor
    factor, distance = 1.0, sensor.distance.value if sensor else math.nan
    for number in range(1, _PASSES + 1):
        factor *= conductivity.value / result.results["conductivity"].value
        _require_plausible(factor, result.results["conductivity"], conductivity)
        changes: dict[str, Any] = {"probe": {"factor": factor}}
        if heat_capacity and "diffusivity" in result.results:
            distance *= math.sqrt(
                conductivity.value / heat_capacity.value / result.results["diffusivity"].value
            )
            changes["sensor"] = {"distance": f"{distance} m"}
        if number < _PASSES:
            result = measure(changes)
    # The stated inputs are left out of both uncertainties, because the next experiment states them again.
    of_reference = conductivity.u / conductivity.value
    spacing = None
    if heat_capacity and "diffusivity" in result.results:
        share = math.hypot(
            of_reference, heat_capacity.u / heat_capacity.value, own_share(result.results["diffusivity"])
        )
        spacing = _rounded(distance, share / 2, "m")
    return ProbeProfile(
        factor=_rounded(factor, math.hypot(of_reference, own_share(result.results["conductivity"])), "1"),
        reference_conductivity=conductivity,
        reference_heat_capacity=heat_capacity,
        stated_distance=sensor.distance if sensor else None,
        distance=spacing,
        warnings=tuple(one.message for one in result.warnings if one.code not in _OF_OTHER_MODELS),
    )


def probe_corrections(experiment: HotWireExperiment, notes: Notes) -> tuple[Uncertain, Uncertain | None]:
    """The factor on the power, and the calibrated distance if there is one."""
    probe = experiment.probe
    if probe is None or probe.calibration is None:
        return stated("probe factor", probe.factor) if probe and probe.factor else 1.0, None
    path = experiment.locate(probe.calibration)
    profile = ProbeProfile.load(path)
    notes.used(path)
    then = profile.stated_distance.value if profile.stated_distance else 0.0
    now = experiment.sensor.distance.value if experiment.sensor else 0.0
    if not math.isclose(then, now, rel_tol=1e-3):
        probes = [f"a sensor at {1e3 * one:g} mm" if one else "no sensor" for one in (then, now)]
        cause = f"The profile is of a probe with {probes[0]}, and this one has {probes[1]}."
        raise IrwireError("bad-settings", cause, "Describe the probe as it was in its calibration.", path)
    for warning in profile.warnings:
        notes.warn("calibration-doubtful", f"The probe's calibration had a warning: {warning}")
    distance = stated("calibrated distance", profile.distance) if profile.distance else None
    return stated("probe factor", profile.factor), distance


def _require_plausible(factor: float, found: Estimate, reference: Quantity) -> None:
    if not 1 / _LARGEST_FACTOR <= factor <= _LARGEST_FACTOR:
        cause = f"The probe reads {found.value:.3g} W/m/K in a reference of {reference.value:.3g} W/m/K."
        raise IrwireError("bad-calibration", cause, "Check the power, the heater's length and the reference.")


def _rounded(value: float, share: float, unit: str) -> Quantity:
    return Quantity(float(f"{value:.5g}"), float(f"{share * value:.2g}"), unit)
