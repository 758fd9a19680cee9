"""Saving into a folder: what may be replaced there, and what becomes of another experiment's result."""

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any, Self

from irwire.core.errors import IrwireError
from irwire.core.files import relative_path
from irwire.report.manifest import MANIFEST_FILE, Manifest, digest, read_manifest
from irwire.report.swap import LOCK_FILE, locked, swap
from irwire.report.wording import file_names, printable

REFUSAL_FOLDER = "refusal"
_LOG = logging.getLogger("irwire")
_EARLIER = "earlier-results"
_OUTDATED = "outdated-"
_OWN_FOLDER = "Give the results a folder of their own with --out."


@dataclass(frozen=True)
class Protected:
    """Input files, and folders whose every file may be taken for data."""

    files: frozenset[Path] = frozenset()
    folders: frozenset[Path] = frozenset()

    @classmethod
    def of(cls, files: Iterable[Path], folders: Iterable[Path]) -> Self:
        return cls(frozenset(map(Path.resolve, files)), frozenset(map(Path.resolve, folders)))


@dataclass(frozen=True)
class Delivery:
    """Files by name. The one called `seal` arrives last, so that where it is, the others are too."""

    files: Mapping[str, bytes]
    seal: str
    protected: Protected = Protected()
    stamp: Mapping[str, Any] | None = None
    owner: Path | str | None = ""
    """The experiment that the files belong to: its path, or the text that a manifest has for it."""


def deliver(delivery: Delivery, folder: Path) -> list[Path]:
    """Put the files in `folder`, in place of the earlier delivery. Other files stay.

    An earlier delivery for another experiment moves to a folder inside, and the log says where.
    """
    owner = delivery.owner
    if isinstance(owner, Path):
        owner = relative_path(owner.resolve(), folder.resolve())
    digests = {name: digest(content) for name, content in delivery.files.items()}
    manifest = Manifest(tuple(delivery.files), delivery.stamp, digests, owner)
    names = sorted(delivery.files, key=lambda name: name == delivery.seal)
    contents = {MANIFEST_FILE: manifest.encoded()} | {name: delivery.files[name] for name in names}
    try:
        _refuse_early(delivery, folder)
        with locked(folder):
            earlier = read_manifest(folder)
            leaving = _replaceable(delivery, folder, earlier)
            if _belongs_to_another(earlier, manifest, folder):
                _keep([name for name in leaving if name != MANIFEST_FILE], earlier, folder)
            swap(folder, leaving, contents)
    except OSError as problem:
        raise IrwireError(
            "cannot-write",
            f"The results could not be written: {problem.strerror or problem}.",
            "Free some space, close any program that has them open, or choose another folder with --out.",
            folder,
        ) from problem
    return [folder / name for name in delivery.files]


def mark_outdated(folder: Path, seal: str) -> None:
    """Rename the files of a result whose experiment now fails, so that nobody takes them for current."""
    manifest = read_manifest(folder)
    names = manifest.intact(folder)
    if seal in names:
        files = {_OUTDATED + name: (folder / name).read_bytes() for name in names}
        deliver(Delivery(files, seal, owner=manifest.owner), folder)


def discard(folder: Path) -> None:
    """Take away what irwire wrote into `folder`, and the folder too if that leaves it empty."""
    manifest = read_manifest(folder)
    with suppress(OSError):
        for name in manifest.intact(folder):
            (folder / name).unlink()
        for name in (MANIFEST_FILE, LOCK_FILE) if manifest.files else ():
            (folder / name).unlink(missing_ok=True)
        if manifest.files:
            folder.rmdir()


def _refuse_early(delivery: Delivery, folder: Path) -> None:
    """Before the lock is made, so that a refusal leaves a stranger's folder just as it was."""
    if folder.resolve() in delivery.protected.folders:
        cause = "This folder holds the data, and results written here would later be read as data."
        raise IrwireError("would-overwrite", cause, _OWN_FOLDER, folder)
    if (folder / LOCK_FILE).exists():  # the lock then adds nothing to the folder, so judge it under that
        return
    try:
        _replaceable(delivery, folder, read_manifest(folder))
    except IrwireError:
        if not (folder / LOCK_FILE).exists():  # or another run has begun to save meanwhile
            raise


def _replaceable(delivery: Delivery, folder: Path, earlier: Manifest) -> list[str]:
    """The files to take away, the seal first. Refuses to touch an input or a stranger's file."""
    inputs, own = delivery.protected.files, earlier.intact(folder)
    for name, content in delivery.files.items():
        target = folder / name
        if target.resolve() in inputs:
            raise IrwireError("would-overwrite", "A result would replace this input.", _OWN_FOLDER, target)
        if os.path.lexists(target) and name not in own and not _holds_nothing_but(target, content):
            why = "was changed after irwire wrote it" if name in earlier.files else "irwire did not write"
            remedy = "Move it away or delete it, or give the results another folder with --out."
            raise IrwireError("would-overwrite", f"A result would replace this, which {why}.", remedy, target)
    names = sorted({*own, *delivery.files}, key=lambda name: (name != delivery.seal, name))
    return [
        n for n in (*names, MANIFEST_FILE) if (folder / n).is_file() and (folder / n).resolve() not in inputs
    ]


def _holds_nothing_but(file: Path, content: bytes) -> bool:
    """Then nothing is lost with it."""
    return file.is_file() and file.stat().st_size <= len(content) and content.startswith(file.read_bytes())


def _belongs_to_another(earlier: Manifest, new: Manifest, folder: Path) -> bool:
    if not earlier.files or earlier.owner == new.owner:
        return False
    return not all(
        (folder / name).is_file() and new.digests.get(name) == digest((folder / name).read_bytes())
        for name in earlier.files
    )


def _keep(names: list[str], earlier: Manifest, folder: Path) -> None:
    """Copy an earlier delivery into a folder named after its experiment."""
    experiment = (folder / earlier.owner).resolve() if earlier.owner else None
    label = file_names(["-".join(experiment.parts[1:][-2:]) if experiment else "unknown"])[0]
    files = {name: (folder / name).read_bytes() for name in names if name in earlier.files}
    for place in (
        (folder / _EARLIER / (f"{label}-{n}" if n > 1 else label) for n in count(1)) if files else ()
    ):
        owner = relative_path(experiment, place.resolve()) if experiment else None
        if not place.exists() or (owner and read_manifest(place).owner == owner):
            deliver(Delivery(files, names[0], owner=owner), place)
            whose = f"that of {experiment}" if experiment else "perhaps another experiment's"
            _LOG.warning(printable(f"The result that was in {folder} is {whose}. It is kept in {place}."))
            return
