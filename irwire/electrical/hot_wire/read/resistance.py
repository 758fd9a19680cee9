"""The temperature from the heater's own resistance: the classic transient hot wire."""

from pathlib import Path

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.errors import IrwireError
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.stats.budget import Uncertain, effect, stated
from irwire.core.units import ZERO_CELSIUS
from irwire.electrical.hot_wire.experiment import Heater, HotWireExperiment
from irwire.electrical.hot_wire.read.data import FEWEST_READINGS, TemperatureLog
from irwire.electrical.hot_wire.read.power import OFF_SHARE, find_pulses, pulses_of
from irwire.electrical.resistance.profile import ResistanceProfile
from irwire.electrical.wire.settings import judge_profile

# What a sample of unstated temperature is taken to be at; a laboratory is within a few kelvin of it.
_ROOM = Quantity(ZERO_CELSIUS + 22, 3.0, "K")
# In a metal this is 2 % of the resistance, and so of the conductivity.
_MOST_START_ERROR = 5.0


def log_from_resistance(
    columns: dict[str, Floats], experiment: HotWireExperiment, path: Path, notes: Notes
) -> TemperatureLog:
    """From R = R₀ (1 + α (T − T₀)). Rows in which no current flows have no temperature."""
    heater, times = experiment.heater, columns.pop("time")
    ohms, electrical = _resistance(columns, heater, path)
    known = np.isfinite(ohms)
    if known.sum() < FEWEST_READINGS or np.median(ohms[known]) <= 0:
        cause = f"Only {(ohms > 0).sum()} rows give a resistance, and {FEWEST_READINGS} are the fewest."
        raise IrwireError("too-few-readings", cause, "Check the voltage and the current in [columns].", path)
    coefficient, reference, cold = _calibration(experiment, notes)
    first, rise = float(ohms[known][0]), float(np.ptp(np.percentile(ohms[known], [1, 99])))
    if cold is None:
        pulses = pulses_of(TemperatureLog(times, ohms, electrical))
        unheated = known[0] and pulses and pulses[0].switched_on is not None
        cold = _cold_from_log(
            first, 0.0 if unheated else rise, coefficient, reference, experiment.temperature
        )
    slope = cold * coefficient
    temperatures = (reference or _ROOM).value + (ohms - cold.nominal_value) / slope.nominal_value
    if experiment.temperature:
        ahead = float(temperatures[known][0]) - experiment.temperature.value
        _check_start(ahead, rise / abs(slope.nominal_value), notes)
    pulses = () if known.all() else find_pulses(times, known.astype(float))
    log = TemperatureLog(times, temperatures, electrical, path, (), slope / slope.nominal_value, pulses)
    return log.where(known)


def _resistance(columns: dict[str, Floats], heater: Heater, path: Path) -> tuple[Floats, dict[str, Floats]]:
    """The resistance, and the electrical columns from which the power follows."""
    ohms, voltage, current = columns.pop("resistance", None), columns.get("voltage"), columns.get("current")
    if ohms is not None:
        if current is None and voltage is not None:
            return ohms, columns | {"current": voltage / ohms}
        if current is not None:
            return ohms, {"voltage": current * ohms} | columns
        return ohms, columns | {"voltage": heater.current.value * ohms} if heater.current else columns
    if voltage is None or (current is None and heater.current is None):
        raise IrwireError(
            "missing-column",
            "The temperature is to come from the heater's resistance, and the log has neither that nor a "
            "voltage with a current.",
            "Name the resistance, or the voltage and the current, under [columns]. A constant current may "
            "be stated under [heater].",
            path,
        )
    drive = np.abs(voltage if current is None else current)
    flowing = drive > OFF_SHARE * np.percentile(drive, 99.9)
    amperes = heater.current.value if current is None and heater.current else drive
    return np.abs(voltage) / np.where(flowing, amperes, np.nan), columns


def _calibration(
    experiment: HotWireExperiment, notes: Notes
) -> tuple[Uncertain, Quantity | None, Uncertain | None]:
    """The coefficient, the temperature that it refers to, and the resistance there if that is known."""
    heater = experiment.heater
    given, reference, cold = heater.temperature_coefficient, heater.reference_temperature, heater.resistance
    if heater.calibration:
        path = experiment.locate(heater.calibration)
        profile = ResistanceProfile.load(path)
        notes.used(path)
        judge_profile(profile, experiment.temperature, notes)
        given, reference = profile.temperature_coefficient, profile.reference_temperature
        cold = cold or profile.resistance
    elif reference is None:
        reference = experiment.temperature
        notes.remark(
            "coefficient-reference",
            "The temperature coefficient is taken as referred to the sample's temperature. One referred to "
            "20 K less would shift the conductivity by about 8 %; give reference_temperature under [heater].",
        )
    assert given is not None
    return stated("temperature coefficient", given), reference, cold and stated("heater resistance", cold)


def _cold_from_log(
    first: float, rise: float, coefficient: Uncertain, reference: Quantity | None, sample: Quantity | None
) -> Uncertain:
    """The first reading is of a wire at the sample's temperature, or already warmer by up to the rise."""
    start = first + effect("warming before the first reading", rise / 3**0.5)
    if reference is None:
        return start
    sampled = stated("sample temperature", sample) if sample else stated("room temperature, assumed", _ROOM)
    return start / (1 + coefficient * (sampled - reference.value))


def _check_start(ahead: float, rise: float, notes: Notes) -> None:
    notes.check(
        "input-disagrees",
        "temperature of the first reading above the sample's",
        ahead,
        at_least=-_MOST_START_ERROR,
        at_most=_MOST_START_ERROR + rise,
        unit="K",
        warning=f"By its resistance the heater starts {ahead:+.3g} K from the stated temperature. The leads "
        "may be in the reading, or the resistance may be that of another piece of wire, and the conductivity "
        "is off in proportion. Measure with four wires, and give this wire's resistance under [heater].",
    )
