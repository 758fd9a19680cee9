"""The list of what irwire wrote into a folder. Only what the list vouches for is ever replaced."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from irwire.core.errors import IrwireError
from irwire.core.files import require_regular

MANIFEST_FILE = ".irwire-files"


@dataclass(frozen=True)
class Manifest:
    files: tuple[str, ...] = ()
    stamp: Mapping[str, Any] | None = None
    """The state of the inputs that the files were made from."""
    digests: Mapping[str, str] = field(default_factory=dict)
    """Lists from release 0.1 have neither these nor an owner."""
    owner: str | None = None
    """The way from the folder to the experiment that the files belong to; "" if it has no path."""

    def intact(self, folder: Path) -> list[str]:
        """The files that irwire wrote, and that nobody has changed since. Each is read to tell."""
        return [name for name in self.files if self._vouches_for(folder / name)]

    def _vouches_for(self, file: Path) -> bool:
        if file.is_symlink() or not file.is_file():
            return False
        return file.name not in self.digests or self.digests[file.name] == digest(file.read_bytes())

    def encoded(self) -> bytes:
        return json.dumps(vars(self)).encode()


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_manifest(folder: Path) -> Manifest:
    try:
        require_regular(folder / MANIFEST_FILE)
        content = json.loads((folder / MANIFEST_FILE).read_bytes())
        names = tuple(name for name in content["files"] if name == Path(name).name and name[0] != ".")
        owner = content.get("owner")
        stamp, digests = content["stamp"] and dict(content["stamp"]), dict(content.get("digests", {}))
        return Manifest(names, stamp, digests, owner if isinstance(owner, str) else None)
    except (OSError, ValueError, LookupError, TypeError, RecursionError, IrwireError):
        return Manifest()
