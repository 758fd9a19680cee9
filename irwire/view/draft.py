"""The experiment file as the page edits it: in memory, with the user's comments and layout, until saved."""

import re
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import tomlkit

from irwire.core.confinement import require_reachable
from irwire.core.errors import IrwireError
from irwire.core.files import require_regular, write_atomically
from irwire.core.limits import MAX_SETTINGS_BYTES, require_within
from irwire.core.text import decode
from irwire.core.toml_file import as_meant, read_toml

Key = tuple[str | int, ...]
Change = tuple[Key, Any]
"""A key with its new value. None takes the key away."""

_COMMENT = re.compile(r"""(?:"(?:[^"\\]|\\.)*"|'[^']*'|[^"'#])*(#.*)""")


class Draft:
    """`initial` is the content where there is no file yet."""

    def __init__(self, file: Path, initial: dict[str, Any]) -> None:
        self.file, self._initial = file, initial
        self.load()

    def load(self) -> None:
        """Start again from the file."""
        stored = self._read()
        if stored is not None:
            read_toml(self.file)  # for its refusals
        text = tomlkit.dumps(self._initial) if stored is None else decode(stored)
        self._stored, self._newline = stored, "\r\n" if "\r\n" in text else "\n"
        self._saved_text = self._text = as_meant(text)
        self._history: list[str] = []

    @property
    def content(self) -> dict[str, Any]:
        return tomllib.loads(self._text)

    @property
    def edited(self) -> bool:
        return self.content != tomllib.loads(self._saved_text)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def changed_elsewhere(self) -> bool:
        return self._read() != self._stored

    def change(self, changes: Iterable[Change]) -> None:
        content, changes = self.content, list(changes)
        for key, value in changes:
            _put(content, key, value)
        if content != self.content:
            text = _edited(self._text, changes, content)
            require_within(len(text.encode()), MAX_SETTINGS_BYTES, "bytes of settings", "Shorten them.", None)
            self._history.append(self._text)
            self._text = text

    def undo(self) -> None:
        if self._history:
            self._text = self._history.pop()

    def save(self) -> None:
        if self.changed_elsewhere():
            cause = "Another program has changed this file since the page read it."
            remedy = "Press Reload to take its version, and make your changes again."
            raise IrwireError("would-overwrite", cause, remedy, self.file)
        if self.edited or self._stored is None:
            text = _with_comments_of(self._saved_text, self._text)
            stored = text.replace("\n", self._newline).encode()
            write_atomically(self.file, stored)
            self._stored, self._saved_text, self._text = stored, text, text

    def _read(self) -> bytes | None:
        require_reachable(self.file)
        if not self.file.exists():
            return None
        require_regular(self.file)
        with self.file.open("rb") as file:
            return file.read(MAX_SETTINGS_BYTES + 1)


def value_at(content: Any, key: Key) -> Any:
    """None where there is no such key."""
    for part in key:
        if not _has(content, part):
            return None
        content = content[part]
    return content


def _has(table: Any, part: str | int) -> bool:
    if isinstance(part, int):
        return isinstance(table, list) and part < len(table)
    return isinstance(table, dict) and part in table


def _put(table: Any, key: Key, value: Any) -> None:
    """For plain values and for tomlkit's alike. A table or a list goes with its last entry."""
    part, rest = key[0], key[1:]
    if rest and _has(table, part) and isinstance(table[part], list if isinstance(rest[0], int) else dict):
        _put(table[part], rest, value)
        if value is None and not table[part] and isinstance(part, str):
            del table[part]
    elif value is not None:
        for inner in reversed(rest):
            value = [value] if isinstance(inner, int) else {inner: value}
        if isinstance(part, int) and not _has(table, part):
            table.append(value)
        else:
            table[part] = value
    elif _has(table, part) and not rest:
        del table[part]


def _edited(text: str, changes: list[Change], content: dict[str, Any]) -> str:
    """`text` with the changes; laid out afresh in the rare case that tomlkit cannot make them in place."""
    with suppress(ValueError, LookupError, tomlkit.exceptions.TOMLKitError):
        document = tomlkit.parse(text)
        for key, value in changes:
            _put(document, key, value)
        if tomllib.loads(edited := document.as_string()) == content:
            return edited
    return tomlkit.dumps(content)


def _with_comments_of(old: str, new: str) -> str:
    """`new`, with each line of `old` whose comment it lost put back, commented out, where it stood."""
    before, after, lines = old.split("\n"), new.split("\n"), []
    for _, start, end, new_start, new_end in SequenceMatcher(
        None, before, after, autojunk=False
    ).get_opcodes():
        for line in before[start:end]:
            if (match := _COMMENT.fullmatch(line)) and match[1].strip() not in new:
                lines.append(line if line.lstrip().startswith("#") else f"# {line}")
        lines += after[new_start:new_end]
    with suppress(tomllib.TOMLDecodeError):  # the place may lie within a text of several lines
        if tomllib.loads(text := "\n".join(lines)) == tomllib.loads(new):
            return text
    return new
