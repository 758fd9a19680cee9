"""The mean of columns, factors, shunts and offsets, and their uncertainty."""

import numpy as np
import pytest

import irwire
from irwire.analysis.analysis import Analysis
from irwire.analysis.column_factors import with_column_factors
from irwire.analysis.repeats import run_records
from irwire.core.columns import ColumnChoice
from irwire.core.errors import IrwireError
from irwire.core.settings import validate
from tests.tables.helpers import CURRENT, TEMPERATURE, TIME, VOLTAGE, expect, refusal, save, select

LOG = "t (s),left (degC),right (K),amp (mV),raw\n0,20,295.15,200,235\n1,22,297.15,300,240\n"


@pytest.mark.parametrize(
    ("role", "choice", "values"),
    [
        (TEMPERATURE, ["left", "right"], [294.15, 296.15]),
        (TEMPERATURE, {"column": [2, 3]}, [294.15, 296.15]),
        (TEMPERATURE, {"column": "amp", "factor": "10 K/V"}, [2, 3]),
        (TEMPERATURE, {"column": "amp", "factor": "10 K/V", "offset": "20 degC"}, [295.15, 296.15]),
        (TEMPERATURE, {"column": "amp", "factor": "10 mV/°C"}, [293.15, 303.15]),
        (TEMPERATURE, {"column": "amp", "factor": "100 degC/V"}, [293.15, 303.15]),
        (TEMPERATURE, {"column": "raw", "unit": "degC", "factor": 0.1}, [296.65, 297.15]),
        (VOLTAGE, {"column": "raw", "factor": "2 mV"}, [0.47, 0.48]),
        (VOLTAGE, {"column": "amp", "factor": -11}, [-2.2, -3.3]),
        (CURRENT, {"column": "amp", "shunt": "100 mohm"}, [2, 3]),
        (CURRENT, {"column": "amp", "shunt": "0.1 ohm", "factor": 0.5}, [1, 1.5]),
        (CURRENT, {"column": "amp", "factor": "100 mV/A"}, [2, 3]),
        (CURRENT, {"column": "amp", "factor": "10 A/V"}, [2, 3]),
    ],
)
def test_scaled_columns(tmp_path, role, choice, values):
    expect(save(tmp_path, LOG), (TIME, role), [[0, 1], values], **{role.key: choice})
    stored = ColumnChoice.model_validate(choice).model_dump(mode="json", exclude_none=True)
    expect(save(tmp_path, LOG), [role], [values], **{role.key: stored})


@pytest.mark.parametrize(
    "keys", [{"shunt": "1 ohm"}, {"factor": "10 A/V"}, {"factor": "1 K/V", "offset": "1 A"}]
)
def test_what_does_not_suit_the_quantity_is_refused(tmp_path, keys):
    with pytest.raises(IrwireError, match="does not suit"):
        select(save(tmp_path, LOG), TEMPERATURE, temperature={"column": "amp", **keys})


@pytest.mark.parametrize("keys", [{"factor": 0}, {"factor": "ten"}, {"shunt": "1 V"}, {"column": []}])
def test_senseless_keys(keys):
    with pytest.raises(IrwireError, match=next(iter(keys))):
        validate(ColumnChoice, {"column": 1} | keys)


def test_a_voltage_named_for_a_current_suggests_a_shunt(tmp_path):
    assert "shunt =" in refusal(save(tmp_path, LOG), CURRENT, current="amp").cause


def test_a_factor_needs_the_signal_that_it_names(tmp_path):
    choice = {"column": "raw", "factor": "10 K/V"}
    assert refusal(save(tmp_path, LOG), TEMPERATURE, temperature=choice).code == "missing-unit"


class Heater(irwire.Experiment):
    current: ColumnChoice


class Heat(irwire.Stage):
    def __call__(self, experiment: Heater) -> irwire.Outcome:
        current = irwire.read_table(experiment.data_path()).require(CURRENT, experiment.current)
        return irwire.Outcome(results={"power": irwire.Estimate(value=np.mean(current**2), u=0.0, unit="W")})


def test_the_uncertainty_of_a_shunt_reaches_the_budget_of_any_method(tmp_path):
    choice = {"column": "amp", "shunt": "0.1 ± 0.1% ohm", "factor": 1}
    experiment = Heater(method="heater", data=str(save(tmp_path, LOG)), current=choice)
    stages = irwire.Pipeline({"heat": Heat()}, [Heater])
    analysis = Analysis(irwire.Method("heater", "", Heater, lambda _: stages), experiment, stages)
    power = with_column_factors(run_records(analysis, irwire.Notes())[0], analysis).results["power"]
    shunt, factor = power.budget
    assert (power.value, power.u / power.value) == pytest.approx((6.5, 0.002), rel=0.01)
    assert (shunt.source, shunt.sensitivity) == ("shunt of current", pytest.approx(-2, rel=0.01))
    assert factor.exact
