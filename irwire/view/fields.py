"""One field of the form: how a key's JSON schema is shown, and how what is typed becomes its value."""

import tomllib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import tomlkit

from irwire.view.draft import Key

Schema = dict[str, Any]


@dataclass(frozen=True)
class Field:
    """`options` are the schemas that the value may meet, with references followed and without null."""

    key: Key
    options: tuple[Schema, ...]
    value: Any = None
    default: Any = None
    help: str = ""
    error: str = ""
    minor: bool = False
    """It is shown only on request."""
    example: str = ""

    @property
    def name(self) -> str:
        return name_of(self.key)

    @property
    def label(self) -> str:
        return label_of(self.key[-1])

    @property
    def words(self) -> list[str]:
        """The fixed values that it may take."""
        found = [word for option in self.options for word in _words(option)]
        return [as_text(word) for word in found]

    @property
    def is_choice(self) -> bool:
        return bool(self.options) and all(map(_words, self.options)) and self.texts[0] in ("", *self.words)

    @property
    def parts(self) -> list[Schema]:
        """The schemas of a short list of fixed length, such as a window, which gets a box for each."""
        lists = [option.get("prefixItems", []) for option in self.options]
        parts = lists[0] if len(set(map(len, lists))) == 1 else []
        fits = self.value is None or (isinstance(self.value, list) and len(self.value) == len(parts))
        return parts if fits else []

    @property
    def texts(self) -> list[str]:
        if self.parts:
            return [as_text(part) for part in self.value or [None] * len(self.parts)]
        return [as_text(self.value)]

    @property
    def hints(self) -> list[str]:
        """For each empty box, the default or an example with its unit."""
        if len(self.parts) == 2:
            return [
                f"{end} {_example(part)}".strip()
                for end, part in zip(("from", "to"), self.parts, strict=True)
            ]
        if self.parts:
            return [""] * len(self.parts)
        if self.default not in (None, [], {}):
            return [as_text(self.default)]
        examples = (self.example, *map(_example, self.options))
        return [next((f"e.g. {example}" for example in examples if example), "")]

    def parse(self, texts: Sequence[str]) -> Any:
        """The value for the file; None for an empty field. What is wrong is kept, for the model to refuse."""
        if not any(text.strip() for text in texts):
            return None
        if self.parts and len(texts) == len(self.parts):
            return [parse_text(text, [part]) for text, part in zip(texts, self.parts, strict=True)]
        return parse_text(texts[0], self.options)


def name_of(key: Key) -> str:
    return ".".join(map(str, key))


def label_of(part: str | int) -> str:
    words = str(part).replace("_", " ")
    return words if len(words.partition(" ")[0]) == 1 else words[:1].upper() + words[1:]  # h is a symbol


def as_text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    holder = tomlkit.array()  # within an array, tables are written inline
    holder.append(value)
    return holder.as_string()[1:-1]


def _words(option: Schema) -> list[Any]:
    if option.get("type") == "boolean":
        return [True, False]
    return [option["const"]] if "const" in option else option.get("enum", [])


def _example(option: Schema) -> str:
    return str(next(iter(option.get("examples", ())), ""))


def parse_text(text: str, options: Sequence[Schema]) -> Any:
    """Text stays text unless the key may be something else, and the text is that in TOML."""
    text = text.strip()
    # A quantity may be a table that names another experiment.
    others = (text.startswith("{") if "x-unit" in each else each.get("type") != "string" for each in options)
    if any(others) or not options:
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            value = tomllib.loads(f"value = {text}")["value"]
            if isinstance(value, int | float | list | dict) and value == value:  # NaN is no setting
                return value
    return text
