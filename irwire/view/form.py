"""The form for an experiment, made from the JSON schemas of its method and of the method's stages."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel, PydanticUserError, ValidationError

from irwire.analysis.links import LINKED_UNITS, links_in
from irwire.analysis.source import merged
from irwire.core.errors import IrwireError, suggest
from irwire.core.experiment import Method
from irwire.core.stage import Stage
from irwire.view.draft import Key, value_at
from irwire.view.fields import Field, Schema, label_of, name_of

_NOT_IN_THE_FORM = {("format",), ("method",), ("stages",)}


@dataclass
class Section:
    """A table of the file. For a list of tables, `is_list` is set and `sections` are its entries."""

    key: Key
    title: str
    help: str = ""
    error: str = ""
    is_list: bool = False
    minor: bool = False
    open: bool = False
    fields: list[Field] = field(default_factory=list)
    sections: list["Section"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return name_of(self.key)

    @property
    def faulty(self) -> bool:
        return any(section.error or any(f.error for f in section.fields) for section in self.walk())

    def walk(self) -> Iterator["Section"]:
        yield self
        for section in self.sections:
            yield from section.walk()


def build_form(
    method: Method[Any],
    stages: Mapping[str, Stage],
    content: dict[str, Any],
    folder: Path,
    refusal: IrwireError | None,
) -> Section:
    """The root holds the keys above the first table. Each error of `content` stands beside its key."""
    model: type[BaseModel] = method.experiment
    schema = _schema(model)
    # For a missing table, the model would not say which of its keys are needed.
    tables: Schema = {
        key: {} for key in schema.get("required", ()) if "properties" in schema["properties"][key]
    }
    errors = _errors(model, tables | {"method": method.name} | _without_links(content, folder), ())
    for name, stage in stages.items():
        errors |= _errors(type(stage), value_at(content, ("stages", name)) or {}, ("stages", name))
    builder = _Builder(content, errors, _read_template(method.template), "" if errors else _blame(refusal))
    root = builder.table((), "General", schema)
    for name, stage in stages.items():
        if (schema := _schema(type(stage))).get("properties"):
            root.sections.append(builder.table(("stages", name), f"Stage: {name}", schema))
    stated = content.get("stages")
    for name in stated.keys() - stages.keys() if isinstance(stated, dict) else ():
        error = f"There is no such stage. {suggest(name, stages)} Empty this field to remove it."
        root.fields.append(Field(("stages", name), (), value_at(stated, (name,)), error=error))
    root.open = bool(root.error) or any(field.error or builder.is_wanted(field.key) for field in root.fields)
    for section in root.sections:
        section.minor = section.key not in builder.template.offered
    root.sections.sort(key=lambda section: section.key not in builder.template.stated)
    return root


@dataclass(frozen=True)
class _Template:
    """The keys and tables of the file that `irwire init` writes, which tell what matters most."""

    stated: set[Key] = field(default_factory=set)
    offered: set[Key] = field(default_factory=set)
    """With those that are commented out."""
    examples: dict[Key, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Builder:
    content: dict[str, Any]
    errors: dict[Key, str]
    template: _Template
    blame: str

    def table(self, key: Key, title: str, schema: Schema) -> Section:
        section = Section(key, title, _first_line(schema.get("description", "")), self.errors.get(key, ""))
        properties = schema.get("properties", {})
        for name, entry in properties.items():
            if (*key, name) not in _NOT_IN_THE_FORM:
                self._add(section, (*key, name), entry, name in schema.get("required", ()))
        stated = value_at(self.content, key)
        for name in [name for name in stated if name not in properties] if isinstance(stated, dict) else ():
            error = f"This key is unknown. {suggest(name, properties)} Empty the field to remove it."
            section.fields.append(Field((*key, name), (), value_at(stated, (name,)), error=error))
        section.open = self.is_wanted(key) or section.faulty
        return section

    def _add(self, section: Section, key: Key, entry: Schema, required: bool) -> None:
        options = tuple(option for option in entry.get("anyOf", [entry]) if option.get("type") != "null")
        only, value = options[0] if len(options) == 1 else {}, value_at(self.content, key)
        about = entry.get("description", "")
        if "properties" in only and len(key) == 1 and isinstance(value, dict | None):
            section.sections.append(self.table(key, label_of(key[-1]), only))
        elif "properties" in only.get("items", {}) and _is_list_of_tables(value or []):
            entries = [
                self.table((*key, index), f"{label_of(key[-1]).removesuffix('s')} {index + 1}", only["items"])
                for index in range(len(value or []))
            ]
            wanted, error = self.is_wanted(key), self.errors.get(key, "")
            listed = Section(key, label_of(key[-1]), about, error, True, not wanted, wanted, [], entries)
            section.sections.append(listed)
        else:
            error = next((said for at, said in self.errors.items() if at[: len(key)] == key), "")
            if re.search(rf"(?<![\w.]){re.escape(name_of(key))}\b", self.blame) and len(key) > 1:
                error = self.blame
            in_list = any(isinstance(part, int) for part in key)
            offered = _pattern(key) in self.template.offered and not in_list
            minor = not (required or offered or error or self.is_wanted(key))
            default, example = entry.get("default"), self.template.examples.get(_pattern(key), "")
            section.fields.append(Field(key, options, value, default, about, error, minor, example))

    def is_wanted(self, key: Key) -> bool:
        return _pattern(key) in self.template.stated or value_at(self.content, key) is not None


def _without_links(content: dict[str, Any], folder: Path) -> dict[str, Any]:
    """With a stand-in for each value that is to come from another experiment, which the model cannot know."""
    plain = merged(content, {})
    with suppress(IrwireError):  # the analysis reports it
        for link in list(links_in(plain, folder)):
            link.table[link.key] = f"1 {LINKED_UNITS[link.key]}"
    return plain


def _is_list_of_tables(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(entry, dict) for entry in value)


def _pattern(key: Key) -> Key:
    return tuple(part for part in key if isinstance(part, str))


def _first_line(description: str) -> str:
    return " ".join(description.partition("\n\n")[0].split())


def _blame(refusal: IrwireError | None) -> str:
    """The cause of a refused setting, with "[stages.fit] window" spelt "stages.fit.window"."""
    if refusal is None or refusal.code != "bad-settings":
        return ""
    return re.sub(r"\[([\w.]+)\] (?=\w)", r"\1.", refusal.cause)


@cache
def _read_template(text: str) -> _Template:
    template = _Template()
    table: Key = ()
    for line in text.splitlines():
        if header := re.match(r"(?:# )?\[+([\w.-]+)\]", line):
            table = tuple(header[1].split("."))
        elif entry := re.match(r'(# )?(\w+) = (?:"([^"]*)")?', line):
            key = (*table, entry[2])
            template.offered.update((table, key))
            if not entry[1]:
                template.stated.update((table, key))
            elif entry[3]:
                template.examples.setdefault(key, entry[3])
    return template


@cache
def _schema(model: type[BaseModel]) -> Schema:
    """With every reference followed. A stage whose settings have no schema gets no form."""
    try:
        schema = model.model_json_schema()
    except PydanticUserError:
        return {}

    def followed(node: Any, seen: tuple[str, ...]) -> Any:
        if isinstance(node, list):
            return [followed(item, seen) for item in node]
        if not isinstance(node, dict):
            return node
        name = node.get("$ref", "").rpartition("/")[2]
        target = followed(schema["$defs"][name], (*seen, name)) if name and name not in seen else {}
        return target | {key: followed(item, seen) for key, item in node.items() if key != "$defs"}

    return followed(schema, ())


def _errors(model: type[BaseModel], content: Any, table: Key) -> dict[Key, str]:
    try:
        model.model_validate(content)
    except ValidationError as problem:
        return {(*table, *error["loc"]): _sentence(error["type"], error["msg"]) for error in problem.errors()}
    return {}


def _sentence(kind: str, message: str) -> str:
    text = "this is needed" if kind == "missing" else message.removeprefix("Value error, ").rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."
