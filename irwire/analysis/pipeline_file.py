"""What `--pipeline FILE` asks for: changes to a method's stages, or a method of the user's own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from irwire.analysis.user_code import UserCode
from irwire.core.errors import IrwireError, suggest
from irwire.core.experiment import Method
from irwire.core.pipeline import Pipeline
from irwire.core.settings import Settings, require_format, validate
from irwire.core.stage import Stage
from irwire.core.toml_file import read_toml
from irwire.methods import is_method, method_names

PIPELINE_FORMAT = 1

Change = Pipeline | Callable[[Pipeline], Pipeline]


class _Insertion(Settings):
    name: str
    stage: str
    after: str | None = None
    before: str | None = None

    @model_validator(mode="after")
    def _has_one_place(self) -> Self:
        if (self.after is None) == (self.before is None):
            raise ValueError("give either 'after' or 'before', with the name of a stage")
        return self


class _PipelineFile(Settings):
    format: Literal[1] = 1
    method: str | None = None
    remove: tuple[str, ...] = ()
    replace: dict[str, str] = Field(default_factory=dict)
    insert: tuple[_Insertion, ...] = ()
    stages: dict[str, dict[str, Any]] = Field(default_factory=dict)


@dataclass(frozen=True)
class Recipe:
    """A change to the stages. `method` is the method it is for, by name, or the one that it brings."""

    change: Change | None = None
    method: Method[Any] | str | None = None
    files: tuple[Path, ...] = ()

    @property
    def method_name(self) -> str | None:
        return self.method.name if isinstance(self.method, Method) else self.method

    def apply(self, usual: Callable[[], Pipeline]) -> Pipeline:
        if isinstance(self.change, Pipeline):
            return self.change
        stages = usual()
        try:
            changed = self.change(stages) if self.change else stages
            if not isinstance(changed, Pipeline):
                cause = f"The function that changes the pipeline gave {type(changed).__name__}."
                raise IrwireError("bad-pipeline", cause, "A Pipeline is immutable: return the new one.")
        except IrwireError as problem:
            raise located(problem, self.files[0] if self.files else None) from problem
        return changed


def located(problem: IrwireError, path: Path | None) -> IrwireError:
    return IrwireError(problem.code, problem.cause, problem.remedy, problem.path or path)


def read_recipe(pipeline: Change | str | Path | None) -> Recipe:
    """`pipeline` is a TOML or Python file, or the change itself."""
    if not isinstance(pipeline, str | Path):
        return Recipe(pipeline)
    path = Path(pipeline)
    if not path.is_file():
        raise IrwireError("not-found", "There is no such pipeline file.", "Check the path.", path)
    return _read_python(path) if path.suffix.lower() == ".py" else _read_toml(path)


def _read_python(path: Path) -> Recipe:
    code = UserCode(path)
    module = code.load(path)
    change, method = getattr(module, "pipeline", None), getattr(module, "METHOD", None)
    if isinstance(method, Method) and change is method.pipeline:
        change = None
    usable = change is None or callable(change) or isinstance(change, Pipeline)
    if not usable or (change is None and not isinstance(method, Method)):
        raise IrwireError(
            "bad-pipeline",
            "The file defines neither a function 'pipeline' nor a 'METHOD'.",
            "Add def pipeline(stages: Pipeline) -> Pipeline, or METHOD = Method(...).",
            path,
        )
    return Recipe(change, _checked_method(method, path), tuple(code.files))


def _read_toml(path: Path) -> Recipe:
    content = read_toml(path)
    require_format(content, PIPELINE_FORMAT, path)
    file, code = validate(_PipelineFile, content, path), UserCode(path)
    method = code.find(file.method) if file.method and ":" in file.method else file.method
    references = file.replace | {insertion.name: insertion.stage for insertion in file.insert}
    new = {}
    for name, reference in references.items():
        kind = code.find(reference)
        if not (isinstance(kind, type) and issubclass(kind, Stage)):
            raise IrwireError(
                "bad-pipeline", f"'{reference}' is not a stage.", "Derive it from irwire.Stage.", path
            )
        new[name] = validate(kind, file.stages.get(name, {}), path, prefix=f"stages.{name}")
    return Recipe(partial(_edit, file, new), _checked_method(method, path), (path, *code.files))


def _checked_method(method: object, path: Path) -> Method[Any] | str | None:
    if method is None or isinstance(method, Method):
        return method
    if not is_method(str(method)):
        raise IrwireError(
            "bad-pipeline", f"There is no method '{method}'.", suggest(str(method), method_names()), path
        )
    return str(method)


def _edit(file: _PipelineFile, new: dict[str, Stage], usual: Pipeline) -> Pipeline:
    """Make all the changes before the wiring is checked: one may supply what another takes away."""
    order = list(usual)

    def position(name: str) -> int:
        if name not in order:
            raise IrwireError("bad-pipeline", f"There is no stage '{name}'.", suggest(name, order))
        return order.index(name)

    for name in file.replace:
        position(name)
    for insertion in file.insert:
        if insertion.name in order:
            cause = f"A stage is already named '{insertion.name}'."
            raise IrwireError("bad-pipeline", cause, "Choose another name, or use [replace].")
        anchor = position(insertion.after or insertion.before or "")
        order.insert(anchor + (insertion.after is not None), insertion.name)
    for name in file.remove:
        del order[position(name)]
    stages = Pipeline({name: new[name] if name in new else usual[name] for name in order}, usual.given)
    for name, settings in file.stages.items():
        stages = stages.configure(name, **settings)
    return stages
