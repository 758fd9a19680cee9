"""Named stages, run in order and wired by type."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, TypeVar

from irwire.core.errors import IrwireError, suggest
from irwire.core.notes import Notes
from irwire.core.settings import validate
from irwire.core.stage import Stage

Value = TypeVar("Value")
Caller = Callable[[str, Stage, dict[str, Any]], Any]
"""Gives a stage's output, from its name, the stage and its arguments."""

_caller: ContextVar[Caller | None] = ContextVar("caller", default=None)


@contextmanager
def calling_through(caller: Caller | None) -> Iterator[None]:
    """In this block `caller` calls the stages, and so may answer with an output that it remembers."""
    token = _caller.set(caller)
    try:
        yield
    finally:
        _caller.reset(token)


@dataclass(frozen=True)
class Run:
    """Every value of one run, in order, with the name of the stage that gave it ("" for an input)."""

    values: tuple[tuple[str, Any], ...]

    def get(self, kind: type[Value], stage: str | None = None) -> Value | None:
        """The latest value of a type, or the one that a given stage gave."""
        found = (v for name, v in reversed(self.values) if isinstance(v, kind) and stage in (None, name))
        return next(found, None)

    def __getitem__(self, kind: type[Value]) -> Value:
        value = self.get(kind)
        if value is None:
            raise KeyError(f"No stage gave a {kind.__name__}")
        return value


class Pipeline(Mapping[str, Stage]):
    """An immutable, ordered mapping of names to stages. `given` are the types that `run` is handed."""

    def __init__(self, stages: Mapping[str, Stage], given: Iterable[type] = ()) -> None:
        self._stages = dict(stages)
        self.given = tuple(given)
        self._wired(self.given)

    def __getitem__(self, name: str) -> Stage:
        return self._stages[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._stages)

    def __len__(self) -> int:
        return len(self._stages)

    def __repr__(self) -> str:
        return f"Pipeline({self._stages!r})"

    def replace(self, name: str, stage: Stage) -> "Pipeline":
        self._require(name)
        return Pipeline({**self._stages, name: stage}, self.given)

    def insert_after(self, anchor: str, name: str, stage: Stage) -> "Pipeline":
        self._require(anchor)
        if name in self:
            raise IrwireError("bad-pipeline", f"A stage is already named '{name}'.", "Choose another name.")
        items = list(self.items())
        items.insert(list(self).index(anchor) + 1, (name, stage))
        return Pipeline(dict(items), self.given)

    def without(self, *names: str, given: Iterable[type] = ()) -> "Pipeline":
        """Drop stages. `given` are types that `run` will be handed in their place."""
        for name in names:
            self._require(name)
        return Pipeline({n: stage for n, stage in self.items() if n not in names}, (*self.given, *given))

    def configure(self, name: str, /, **settings: Any) -> "Pipeline":
        """Change some settings of one stage."""
        self._require(name)
        stage = self[name]
        kept = {field: getattr(stage, field) for field in stage.model_fields_set}
        return self.replace(name, validate(type(stage), kept | settings, prefix=f"stages.{name}"))

    def run(self, *inputs: object) -> Run:
        """Run every stage. A `Notes` is supplied unless one is among the inputs."""
        wired = self._wired([type(value) for value in inputs])
        run = Run((("", Notes()), *(("", value) for value in inputs)))
        caller = _caller.get()
        for name, stage in wired.items():
            arguments = {need.argument: run.get(need.kind) for need in stage.needs()}
            output = caller(name, stage, arguments) if caller else stage(**arguments)  # type: ignore[operator]
            if not (kinds := stage.gives()):
                continue
            values = output if len(kinds) > 1 and isinstance(output, tuple) else (output,)
            if len(values) != len(kinds) or not all(map(isinstance, values, kinds)):
                promised = ", ".join(kind.__name__ for kind in kinds)
                cause = f"The stage '{name}' promises {promised} but gave {type(output).__name__}."
                raise IrwireError("bad-pipeline", cause, "Make it return what its annotation says.")
            run = Run((*run.values, *((name, value) for value in values)))
        return run

    def _require(self, name: str) -> None:
        if name not in self:
            raise IrwireError("bad-pipeline", f"There is no stage '{name}'.", suggest(name, self))

    def _wired(self, given: Iterable[type]) -> dict[str, Stage]:
        """The stages to run. Refuses a pipeline in which one lacks what it needs."""
        available, wired = [Notes, *given], {}
        for name, stage in self.items():
            if not isinstance(stage, Stage):
                raise IrwireError("bad-pipeline", f"'{name}' is not a stage.", "Give an instance of a Stage.")
            needed = (need.kind for need in stage.needs() if not need.optional)
            missing = [kind for kind in needed if not any(issubclass(have, kind) for have in available)]
            if not missing:
                wired[name] = stage
                available += stage.gives()
            elif not stage._dispensable:
                raise IrwireError(
                    "bad-pipeline",
                    f"The stage '{name}' needs {missing[0].__name__}, which nothing before it gives.",
                    "Put a stage that gives it earlier, or hand it to the pipeline as an input.",
                )
        return wired
