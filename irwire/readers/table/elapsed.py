"""From dates and clock times to the seconds since the first row."""

import re
from dataclasses import replace

import numpy as np

from irwire.core.arrays import Floats
from irwire.core.records import Notice
from irwire.readers.table.column import Column, Label, Origin, labelled
from irwire.readers.table.stamps import DAY, FORM, FULL_CLOCK, MONTH, ORDER_KNOWN, SECONDS, TWO_PARTS, YEAR

_HOUR, _DAY = 3600.0, 86400.0


def has_date(fields: Floats) -> bool:
    return not np.isnan(fields[YEAR]).all()


def has_time(fields: Floats) -> bool:
    return not np.isnan(fields[SECONDS]).all()


def combine(date: Floats, time: Floats) -> Floats:
    """The fields of a column of dates and one of times, as one."""
    fields = date.copy()
    fields[SECONDS] = np.where(time[FORM] == TWO_PARTS, 60, 1) * time[SECONDS]
    fields[FORM] = FULL_CLOCK
    return fields


def clock_column(label: Label, number: int, fields: Floats, *, dots: bool = False) -> Column:
    """Elapsed time from `stamp_fields`. With `dots`, the dates were written like 31.12.2024."""
    unit: str | None = "s"
    fault = None
    if has_date(fields):
        values, fault = _dated(fields, dots)
        if _has_dates_in_part(fields, values):
            fields = np.where(np.isnan(fields[FORM]) & ~np.isnan(fields[YEAR]), 0.0, fields)  # midnight
            (values, unit), fault = _undated(fields, label.text), None
    else:
        values, unit = _undated(fields, label.text)
    origin = Origin(is_clock=True, fault=fault, warnings=_jumps(values))
    name = label.text if label.unit and len(label.unit) == 1 else label.name
    return labelled(
        replace(label, name=name, unit=unit, weak_unit=False), number, _since_start(values), origin
    )


def _has_dates_in_part(fields: Floats, dated: Floats) -> bool:
    """Some rows have a time alone, as before midnight in a spreadsheet, and the clock can tell the days."""
    is_undated = np.isnan(fields[YEAR]) & ~np.isnan(fields[SECONDS])
    return bool(is_undated.any() and (np.abs(_steps(dated)) < _DAY / 2).all())


def _since_start(values: Floats) -> Floats:
    return values - values[np.argmin(np.isnan(values))]


def _days(year: Floats, month: Floats, day: Floats) -> Floats:
    """Days since 1970; NaN for a date that does not exist."""
    months = np.nan_to_num((year - 1970) * 12 + month - 1).astype("int64").astype("datetime64[M]")
    first, following = (start.astype("datetime64[D]").astype(float) for start in (months, months + 1))
    exists = (month >= 1) & (month <= 12) & (day >= 1) & (day <= following - first)
    return np.where(exists, first + day - 1, np.nan)


def _dated(fields: Floats, dots: bool) -> tuple[Floats, Notice | None]:
    # A date lasts for many rows, so the calendar is consulted only where it changes.
    changes = np.flatnonzero(np.r_[True, (fields[:SECONDS, 1:] != fields[:SECONDS, :-1]).any(axis=0)])
    year, month, day, known = fields[:SECONDS, changes][[YEAR, MONTH, DAY, ORDER_KNOWN]]
    month_first = _days(year, month, day)
    day_first = np.where(known == 1, month_first, _days(year, day, month))
    orders = [day_first] if dots else [day_first, month_first]
    fewest_gaps = min(np.isnan(days).sum() for days in orders)
    orders = [_since_start(days) for days in orders if np.isnan(days).sum() == fewest_gaps]
    if np.array_equal(orders[0], orders[-1], equal_nan=True):
        orders = orders[:1]
    seconds = fields[SECONDS]
    seconds = np.where(np.isnan(fields[FORM]), 0.0, seconds)  # spreadsheets leave midnight out
    lengths = np.diff(changes, append=len(seconds))
    options = [np.repeat(days * _DAY, lengths) + seconds for days in orders]
    unbroken = [times for times in options if len(options) == 1 or (np.abs(_steps(times)) < _DAY).all()]
    if len(unbroken) == 1:
        return unbroken[0], None
    return options[0], Notice(
        code="ambiguous-date",
        message="Its dates could have the day or the month first, and the elapsed time depends on which. "
        "Save them like 2024-12-31, or use a column of elapsed time.",
    )


def _undated(fields: Floats, header: str) -> tuple[Floats, str | None]:
    values = fields[SECONDS].copy()
    present = ~np.isnan(values)
    times, forms = values[present], fields[FORM, present]
    unit: str | None = "s"
    if (forms == FULL_CLOCK).any():
        times = np.where(forms == TWO_PARTS, 60, 1) * times
        is_twelve_hour = times.min() >= _HOUR and 12 * _HOUR <= times.max() < 13 * _HOUR
        period = _DAY / 2 if is_twelve_hour else _DAY
    else:
        period = _HOUR
        if (forms == TWO_PARTS).all() and not re.search(r"m:ss|min:s", header, re.IGNORECASE):
            unit = "min" if re.search(r"h:m", header, re.IGNORECASE) else None
            period = 24 * 60 if times.max(initial=0) < 24 * 60 else _HOUR
    if times.size and times.max() < (period + _HOUR if period == _DAY / 2 else period):
        steps = np.diff(times, prepend=times[0])
        newest_first = (steps < 0).sum() > (steps > 0).sum()
        times = times + period * np.cumsum(-1 * (steps > period / 2) if newest_first else steps < -period / 2)
    values[present] = times
    if unit == "min":
        return 60 * values, "s"
    return values, unit


def _steps(times: Floats) -> Floats:
    return np.diff(times[~np.isnan(times)])


def _jumps(times: Floats) -> tuple[Notice, ...]:
    """A warning if the clock was set back, or forward by the hour of daylight saving."""
    steps = _steps(times)
    if not (steps > 0).any():
        return ()
    odd = steps < 0
    if steps.max() >= _HOUR and (usual := np.median(steps)) < _HOUR / 4:
        odd |= np.abs(steps - usual - _HOUR) <= max(usual / 2, 1)
    if not odd.any():
        return ()
    first = int(np.argmax(odd))
    message = (
        f"The clock jumps by {steps[first]:+.6g} s after reading {first + 1}. If it was reset or changed for "
        "daylight saving, later times are wrong: use a column of elapsed time, or cut the file there."
    )
    return (Notice(code="clock-jump", message=message),)
