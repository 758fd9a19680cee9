"""Carries values, with their uncertainties and warnings, from other experiments into this one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from irwire.analysis.links import LINKED_UNITS, Link, links_in, upstream_of
from irwire.analysis.source import Source, merged, read_source
from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError
from irwire.core.files import fingerprint
from irwire.core.notes import Notes
from irwire.core.quantities import Quantity
from irwire.core.records import Estimate, Record
from irwire.core.units import ZERO_CELSIUS
from irwire.report.wording import celsius, measured
from irwire.result import load_result

# K. Over this difference the conductivity of steel changes by 1 %, and that of a ceramic by up to 3 %.
_MOST_DIFFERENCE = 10.0
_ROOM = ZERO_CELSIUS + 22.0  # for an experiment that states no temperature

Analyse = Callable[[Source], tuple[Record, list[Path]]]
"""Gives an experiment's result, and the files that it read."""


@dataclass(frozen=True)
class Carried:
    link: Link
    record: Record
    estimate: Estimate


def follow_links(source: Source, analyse: Analyse, notes: Notes) -> tuple[Source, list[Carried]]:
    """`source` with a value in place of each link. Keys that name one experiment share its analysis."""
    content = merged(source.content, {})
    links, carried = list(links_in(content, source.folder)), []
    if links:
        upstream_of(source)  # which refuses a cycle

    @cache
    def result_at(path: Path, is_stored: bool) -> tuple[Record, list[Path]]:
        return (load_result(path), [path]) if is_stored else analyse(_source_at(path))

    for link in links:
        try:
            record, files = result_at(link.path, link.is_stored)
        except IrwireError as problem:
            problem.cause = (
                f"{link.name} is to come from '{link.text}', which gives no result. {problem.cause}"
            )
            problem.to_paste = ""  # those lines belong in the other experiment's file
            raise
        notes.used(*files)
        found = _estimate_in(record, link, source)
        link.table[link.key] = str(Quantity(found.value, found.u, LINKED_UNITS[link.key]))
        carried.append(Carried(link, record, found))
    return replace(source, content=content), carried


def _source_at(path: Path) -> Source:
    source = read_source(path)
    if source.file is None:
        cause = "There is no experiment.toml here."
        raise IrwireError("not-found", cause, "Name an experiment, or a result.json itself.", path)
    return source


def _estimate_in(record: Record, link: Link, source: Source) -> Estimate:
    # A standard's conductivity was stated there, not measured.
    wires = [wire for wire in record.wires if wire.role != "standard" or link.key != "conductivity"]
    found = {wire.name: wire.results[link.key] for wire in wires if link.key in wire.results}
    if link.wire is None and link.key in record.results:
        return record.results[link.key]
    if (wanted := link.wire or link.table.get("name")) in list(found):
        return found[wanted]
    if len(found) == 1 and link.wire is None:
        return next(iter(found.values()))
    quantity = link.key.replace("_", " ")
    if found:
        cause = f"{link.name} names '{link.text}', which has the {quantity} of: {', '.join(found)}."
        remedy = f'Say which, as in {link.key} = {{ from = "{link.text}", wire = "{next(iter(found))}" }}.'
    else:
        cause = f"{link.name} names '{link.text}', whose result has no {quantity}."
        why = (reason for name, reason in record.undetermined.items() if name.endswith(link.key))
        remedy = next(why, "Run that experiment, and add what it needs for one.")
    raise IrwireError("bad-settings", cause, remedy, source.file)


def report_origins(carried: list[Carried], temperature: float | None, notes: Notes) -> None:
    """Say where each value came from. An experiment's warnings are passed on once, however many it gave."""
    for value in carried:
        record = value.record
        at = f", at {celsius(record.temperature)}" if record.temperature else ""
        notes.remark(
            "value-carried",
            f"{value.link.name} is {measured(value.estimate)} (k = 2), from '{value.link.text}': "
            f"{record.title or record.method}{at}.",
        )
        if value.link.key == "conductivity" and any(wire.role == "standard" for wire in record.wires):
            notes.warn(
                "secondary-standard",
                f"{value.link.name} was itself measured against a standard, in '{value.link.text}', so any "
                "error that the two comparisons share counts twice. Prefer a reference method for it.",
            )
    for value in {value.link.path: value for value in carried}.values():
        _pass_on_warnings(value.link, value.record, temperature, notes)


def _pass_on_warnings(link: Link, record: Record, temperature: float | None, notes: Notes) -> None:
    if record.warnings:
        said = " ".join(f"[{warning.code}] {warning.message}" for warning in record.warnings)
        notes.warn("upstream-warning", f"'{link.text}', which {link.name} comes from, has a warning. {said}")
    if record.temperature:
        here = f"is at {celsius(temperature)}" if temperature else "states none, and is taken to be in a room"
        notes.check(
            "upstream-temperature",
            f"difference from the temperature of '{link.text}'",
            abs(record.temperature - (temperature or _ROOM)),
            at_most=_MOST_DIFFERENCE,
            unit="K",
            warning=f"{link.name} was measured at a temperature of {celsius(record.temperature)}, and this "
            f"experiment {here}. The value was not corrected, and the uncertainty does not cover the "
            "difference. Measure it near the temperature at which it is used.",
        )
    if link.is_stored and (changed := _changed_input(link, record)):
        notes.warn(
            "upstream-stale",
            f"{changed} has changed since '{link.text}' was written, so {link.name} may be out of date. Run "
            "that experiment again, or name it in place of its result.",
        )


def _changed_input(link: Link, record: Record) -> Path | None:
    experiment = link.experiment()
    if experiment is None:
        return None
    try:
        require_reachable(experiment)
    except IrwireError:
        return None
    folder = experiment if experiment.is_dir() else experiment.parent
    files = ((folder / stored.path, stored.digest) for stored in record.inputs)
    return next((file for file, digest in files if file.is_file() and fingerprint(file) != digest), None)
