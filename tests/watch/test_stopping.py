"""The stopping rule on a mean of noisy readings, where the right answers are known in closed form."""

import numpy as np
import pytest

from irwire.watch import stopping
from irwire.watch.status import Status
from tests.watch.noisy_mean import errors_at_stop, verdict

ALTERNATING = 1 + 0.1 * (-1.0) ** np.arange(4000)


@pytest.mark.parametrize(("precision", "floor"), [(0.02, 0.0), (None, 0.01)])
def test_stopping_leaves_the_result_unbiased_and_covered(precision, floor):
    errors, _ = errors_at_stop(lambda readings: verdict(readings, precision, floor).suffices, 300, 0.1, floor)
    assert abs(errors.mean()) < 3 / 300**0.5
    assert np.mean(abs(errors) < 2) > 0.915  # three standard errors below 95.4 %


def test_the_wait_for_a_precision_follows_from_the_noise():
    # 2 × 0.1/√n is 1 % at 400 readings, which must be three quarters of them.
    early = verdict(ALTERNATING[:200], 0.01)
    assert 200 * (1 + early.more) == pytest.approx(533, rel=0.03)
    assert Status(early, 200, "frame", 2.0).advice.startswith("Keep recording for about 11 min more")
    assert [verdict(ALTERNATING[:count], 0.01).suffices for count in (420, 520, 540)] == [False, False, True]


def test_pure_noise_never_suffices_and_a_floor_does():
    assert not verdict(ALTERNATING).suffices
    assert verdict(ALTERNATING, floor=0.01).suffices


def test_a_precision_below_the_floor_is_given_up_and_said_to_be():
    found = verdict(ALTERNATING, 0.005, floor=0.01)
    assert found.suffices
    assert "± 0.50 % was not reached" in found.reason


def test_a_drifting_value_does_not_suffice():
    assert verdict(ALTERNATING + np.linspace(0, 0.2, 4000), floor=0.01).reason == "the result is still moving"


@pytest.mark.parametrize(
    ("name", "value"),
    [("LEAST_GAIN", 0.025), ("LEAST_GAIN", 0.1), ("EARLIER_SHARE", 0.5), ("EARLIER_SHARE", 0.875)],
)
def test_other_tuning_values_stop_elsewhere_but_as_honestly(monkeypatch, name, value):
    monkeypatch.setattr(stopping, name, value)
    errors, _ = errors_at_stop(lambda readings: verdict(readings, None, 0.01).suffices, 60, 0.1, 0.01)
    assert np.mean(abs(errors) < 2) > 0.87
