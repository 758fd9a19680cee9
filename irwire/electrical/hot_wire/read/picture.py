"""The picture that goes with a refusal."""

from collections.abc import Iterator
from contextlib import contextmanager

from irwire.core.charts import Chart, Panel, Series, Span
from irwire.core.errors import IrwireError
from irwire.core.units import ZERO_CELSIUS
from irwire.electrical.hot_wire.read.data import Heating, TemperatureLog

# More would not show at the size of a figure.
_MOST_POINTS = 4000


@contextmanager
def refusals_show(log: TemperatureLog, heating: Heating | None = None) -> Iterator[None]:
    """Give any refusal the log's file, and a picture of the log as it was read."""
    try:
        yield
    except IrwireError as problem:
        problem.path = problem.path or log.path
        problem.picture = problem.picture or _log_chart(log, heating)
        raise


def _log_chart(log: TemperatureLog, heating: Heating | None) -> Chart:
    stride = 1 + len(log.times) // _MOST_POINTS
    times, celsius = log.times[::stride], log.temperatures[::stride] - ZERO_CELSIUS
    panels = [Panel("time (s)", "temperature (°C)", (Series(times, celsius),))]
    if heating is not None:
        on = heating.switched_on.nominal_value
        heated = Span(on, min(on + heating.duration, float(times[-1])), "heating")
        later = Series(times[times > on] - on, celsius[times > on])
        panels = [
            Panel("time (s)", "temperature (°C)", panels[0].series, (heated,)),
            Panel("time since switch-on (s)", "temperature (°C)", (later,), log_x=True),
        ]
    return Chart("log", "The log as it was read", tuple(panels))
