"""Keys that name another experiment, or its result.json, in place of a value."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from irwire.analysis.source import Source, experiment_path, joined, read_source
from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError
from irwire.core.limits import MAX_CHAIN, require_within
from irwire.core.quantities import parse_quantity
from irwire.report.manifest import read_manifest

LINKED_UNITS = {"conductivity": "W/m/K", "volumetric_heat_capacity": "J/m^3/K", "specific_heat": "J/kg/K"}
_LOOKS_LIKE_PATH = re.compile(r"^\.{1,2}[/\\]|\.(?:toml|json)$|^[^\W\d][^\s/]*[/\\]", re.IGNORECASE)
_NOT_QUANTITIES = ("columns", "stages")


@dataclass(frozen=True)
class Link:
    name: str
    """Of the key, as messages spell it."""
    table: dict[str, Any]
    key: str
    text: str
    path: Path
    wire: str | None

    @property
    def is_stored(self) -> bool:
        return self.path.suffix.lower() == ".json"

    def experiment(self) -> Path | None:
        """The experiment named, or the one that a stored result belongs to, if that is known."""
        if not self.is_stored:
            return experiment_path(self.path).resolve()
        owner = read_manifest(self.path.parent).owner
        return (self.path.parent / owner).resolve() if owner else None


def links_in(content: dict[str, Any], folder: Path, place: str = "") -> Iterator[Link]:
    for key, value in content.items():
        name = f"{place}.{key}".lstrip(".")
        if key in LINKED_UNITS:
            yield from _link(name, content, key, folder)
        elif isinstance(value, dict) and key not in _NOT_QUANTITIES:
            yield from links_in(value, folder, name)
        elif isinstance(value, list):
            tables = ((number, table) for number, table in enumerate(value, 1) if isinstance(table, dict))
            for number, table in tables:
                yield from links_in(table, folder, f"{name}[{number}]")


def _link(name: str, table: dict[str, Any], key: str, folder: Path) -> Iterator[Link]:
    given = table[key]
    text, wire = (given.get("from"), given.get("wire")) if isinstance(given, dict) else (given, None)
    if not isinstance(text, str) or not text.strip() or "\0" in text:
        return
    if isinstance(given, dict) and set(given) - {"from", "wire"}:
        cause = f"{name} names another experiment, and takes only the keys 'from' and 'wire'."
        raise IrwireError("bad-settings", cause, 'Write it like { from = "../brass", wire = "brass" }.')
    with suppress(ValueError):
        parse_quantity(text, LINKED_UNITS[key])
        return
    require_reachable(folder / text.replace("\\", "/"))
    path = joined(folder, text)
    if isinstance(given, dict) or os.path.exists(path) or _LOOKS_LIKE_PATH.search(text):  # noqa: PTH110
        yield Link(name, table, key, text, path, None if wire is None else str(wire))


def upstream_of(source: Source) -> list[Source]:
    """Every experiment that is analysed for this one's sake. A cycle is refused."""
    found: dict[Path, Source] = {}
    _visit(source, [source.path.resolve()] if source.path else [], found, set(), analysed=True)
    return list(found.values())


def _visit(
    source: Source, way: list[Path], found: dict[Path, Source], seen: set[tuple[Path, bool]], analysed: bool
) -> None:
    for link in links_in(source.content, source.folder):
        other, is_analysed = link.experiment(), analysed and not link.is_stored
        if other in way:
            names = " → ".join(path.name for path in (*way[way.index(other) :], other))
            cause = f"The experiments take their values from each other in a circle: {names}."
            raise IrwireError("chain-cycle", cause, f"Give {link.name} a value of its own.", source.file)
        if other is None or (other, is_analysed) in seen:
            continue
        seen.add((other, is_analysed))
        require_within(len(seen), MAX_CHAIN, "experiments in this chain", "Name a result.json.", source.file)
        try:
            upstream = read_source(link.path if not link.is_stored else other)
        except (IrwireError, OSError):  # it is reported where the value is needed
            continue
        if is_analysed:
            found[other] = upstream
        _visit(upstream, [*way, other], found, seen, is_analysed)
