"""Settings files: strict models, and errors that name the key and its nearest right spelling."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler, ValidationError, model_validator
from pydantic_core import ErrorDetails

from irwire.core.errors import IrwireError, suggest
from irwire.core.schema import field_descriptions
from irwire.core.text import detect_encoding

Model = TypeVar("Model", bound=BaseModel)
_PLAIN_WORDS = {
    "tuple_type": "a list",
    "list_type": "a list",
    "model_type": "a table",
    "dict_type": "a table",
}


class Settings(BaseModel):
    """A frozen table of settings that refuses unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _in_any_letter_case(cls, content: Any) -> Any:
        if not isinstance(content, dict):
            return content
        return content | {
            key: word
            for key, field in cls.model_fields.items()
            if isinstance(given := content.get(key), str)
            if given not in (words := list(_words_in(field.annotation)))
            for word in words
            if word.casefold() == given.strip().casefold()
        }

    @classmethod
    def __get_pydantic_json_schema__(cls, core_schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        schema = handler(core_schema)
        for key, entry in handler.resolve_ref_schema(schema).get("properties", {}).items():
            if description := field_descriptions(cls).get(key):
                entry["description"] = description
        return schema


def _words_in(annotation: Any) -> Iterator[str]:
    """The fixed words that a setting may be."""
    for argument in get_args(annotation):
        if isinstance(argument, str) and get_origin(annotation) is Literal:
            yield argument
        else:
            yield from _words_in(argument)


def require_format(content: Mapping[str, Any], newest: int, path: Path | None) -> None:
    """Refuse a file whose `format` is from a later release."""
    found = content.get("format", 1)
    if isinstance(found, int) and found > newest:
        raise IrwireError(
            "newer-format",
            f"The file has format {found}, and this irwire reads up to format {newest}.",
            "Upgrade irwire.",
            path,
        )


def validate(model: type[Model], content: Any, path: Path | None = None, prefix: str = "") -> Model:
    """`content` as a `model`, or an error in the user's terms. `prefix` is the table it stands in."""
    try:
        return model.model_validate(content)
    except ValidationError as problem:
        # A misspelt key also shows as a missing one; the misspelling is the useful half.
        errors = problem.errors()
        errors = [error for error in errors if error["type"] == "extra_forbidden"] or errors
        causes = dict.fromkeys(_explain(model, error, prefix) for error in errors[:5])
        raise IrwireError("bad-settings", " ".join(causes), _remedy(causes, path), path) from None


def _remedy(causes: Iterable[str], path: Path | None) -> str:
    """Signs that came through the wrong encoding look like typing errors, so the encoding is named."""
    if path and path.is_file() and not "".join(causes).isascii():
        encoding = detect_encoding(path.read_bytes())
        if not encoding.startswith("utf"):
            return f"The file was read in the encoding {encoding}. If signs look wrong, save it as UTF-8."
    return "Correct it and run again."


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)


def _homes_of(key: str, model: type[BaseModel]) -> list[str]:
    """Where in the file a key of this name may stand."""
    homes = ["above the first table"] if key in model.model_fields else []
    for name, field in model.model_fields.items():
        if any(key in table.model_fields for table in _models_in(field.annotation)):
            homes.append(f"under [[{name}]]" if get_origin(field.annotation) is tuple else f"under [{name}]")
    return homes


def _explain(model: type[BaseModel], error: ErrorDetails, prefix: str) -> str:
    key, siblings, root = prefix, [], model
    for part in error["loc"]:
        if isinstance(part, int):
            key += f"[{part + 1}]"
        elif "[" not in part:  # pydantic adds the members of a union to the location
            key = f"{key}.{part}".lstrip(".")
            siblings = list(model.model_fields)
            if part in model.model_fields:
                model = next(_models_in(model.model_fields[part].annotation), model)
    if error["type"] == "extra_forbidden":
        name = str(error["loc"][-1])
        hint = suggest(name, siblings) if siblings else "It has no settings."
        if homes := _homes_of(name, root):
            hint = f"It belongs {' or '.join(homes)}."
        return f"The key '{key}' is unknown. {hint}"
    if error["type"] == "missing":
        return f"The key '{key}' is missing."
    reason = error["msg"].removeprefix("Value error, ").rstrip(".")
    if error["type"] in _PLAIN_WORDS:
        reason = f"Input should be {_PLAIN_WORDS[error['type']]}"
    if error["type"] != "value_error":
        reason += f", not {str(error['input'])[:60]!r}"
    return f"{key}: {reason}." if key else f"{reason[:1].upper()}{reason[1:]}."
