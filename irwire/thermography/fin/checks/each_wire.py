"""One check, and at most one warning, for a figure that every wire has."""

from collections.abc import Iterable, Mapping

from irwire.core.notes import Notes


def listed(parts: Iterable[str]) -> str:
    """As in "a, b and c"."""
    *first, last = parts
    return f"{', '.join(first)} and {last}" if first else last


def on_wires(figures: Mapping[str, float], form: str) -> str:
    """As in "12% on 'copper' and 9% on 'brass'"."""
    return listed(f"{form.format(figure)} on '{name}'" for name, figure in figures.items())


def check(
    code: str,
    description: str,
    figures: Mapping[str, float],
    notes: Notes,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    unit: str = "1",
    form: str = "{:.2g}",
    warning: str,
) -> None:
    """Checks the worst of `figures`. The {} in `warning` takes those that fail, each written by `form`."""
    if not figures:
        return
    name, worst = (min if at_most is None else max)(figures.items(), key=lambda item: item[1])
    failed = {
        wire: figure
        for wire, figure in figures.items()
        if (at_most is not None and figure > at_most) or (at_least is not None and figure < at_least)
    }
    message = warning.format(on_wires(failed or figures, form))
    notes.check(
        code, f"{name}: {description}", worst, at_most=at_most, at_least=at_least, unit=unit, warning=message
    )
