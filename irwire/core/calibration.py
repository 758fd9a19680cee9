"""What all calibration profiles share: a small TOML file that every later release must read."""

import json
from pathlib import Path
from typing import Any, ClassVar, Literal, Self

from irwire.core.errors import IrwireError
from irwire.core.files import write_atomically
from irwire.core.settings import Settings, require_format, validate
from irwire.core.toml_file import read_toml

PROFILE_FORMAT = 1


class CalibrationProfile(Settings):
    """A subclass gives `kind` a default: the word after `irwire calibrate`."""

    _named_under: ClassVar[str]
    """The table of an experiment file whose `calibration` names it."""

    format: Literal[1] = 1
    kind: str

    @classmethod
    def load(cls, path: str | Path) -> Self:
        path, kind = Path(path), cls.model_fields["kind"].default
        content = read_toml(path)
        require_format(content, PROFILE_FORMAT, path)
        if content.get("kind") != kind:
            remedy = f"Name a file that `irwire calibrate {kind}` wrote."
            raise IrwireError("bad-settings", f"This is no {kind} profile.", remedy, path)
        return validate(cls, content, path)

    def save(self, path: str | Path) -> None:
        keys, tables = {}, []
        for key, value in self.model_dump(mode="json", exclude_none=True).items():
            if isinstance(value, dict):
                tables.append(f"[{key}]\n{_lines(value)}")
            elif value and isinstance(value, list) and isinstance(value[0], dict):
                tables += [f"[[{key}]]\n{_lines(table)}" for table in value]
            else:
                keys[key] = value
        heading = f"# Written by `irwire calibrate {self.kind}`. "
        heading += f"Name it under [{self._named_under}] calibration.\n"
        write_atomically(Path(path), "\n".join([heading + _lines(keys), *tables]))


def require_replaceable(path: Path, kind: type[CalibrationProfile]) -> None:
    """Refuse to write over anything but an earlier profile of the same kind."""
    if path.exists():
        try:
            kind.load(path)
        except IrwireError:
            cause = "This file exists, and is not a profile of this kind that could be replaced."
            raise IrwireError("cannot-write", cause, "Choose another name with --out.", path) from None


def _lines(table: dict[str, Any]) -> str:
    # JSON's numbers, strings and lists are also TOML's, but for one control character.
    text = "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in table.items())
    return text.replace("\x7f", "\\u007f")
