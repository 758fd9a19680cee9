"""One step of an analysis."""

from types import NoneType, UnionType
from typing import Any, ClassVar, NamedTuple, Union, get_args, get_origin, get_type_hints

from irwire.core.errors import IrwireError
from irwire.core.settings import Settings


class Need(NamedTuple):
    argument: str
    kind: type
    optional: bool


class Stage(Settings):
    """A step whose fields are its settings, and whose annotated `__call__` says what it needs and gives.

    An argument of type `X` gets the latest `X`; one of type `X | None` gets None if there is none.
    A stage gives one value, a tuple of values, or None.
    """

    _dispensable: ClassVar[bool] = False
    """It only refines what other stages give, and is skipped in a pipeline that has done away with those."""

    def needs(self) -> tuple[Need, ...]:
        needs = []
        for argument, hint in self._hints().items():
            if argument != "return":
                members = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
                kinds = [member for member in members if member is not NoneType]
                needs.append(Need(argument, self._one_class(kinds, argument), NoneType in members))
        return tuple(needs)

    def gives(self) -> tuple[type, ...]:
        hint = self._hints()["return"]
        kinds = get_args(hint) if get_origin(hint) is tuple else (hint,)
        return tuple(self._one_class([kind], "return") for kind in kinds if kind is not NoneType)

    def _hints(self) -> dict[str, Any]:
        try:
            call = type(self).__call__
            hints = get_type_hints(call)
            arguments = call.__code__.co_varnames[1 : call.__code__.co_argcount]
        except (NameError, AttributeError) as problem:
            raise self._unclear(f"has no __call__ whose annotations can be read ({problem})") from None
        for name in (*arguments, "return"):
            if name not in hints:
                raise self._unclear(f"does not annotate '{name}'")
        return hints

    def _one_class(self, kinds: list[Any], name: str) -> type:
        if len(kinds) != 1 or not isinstance(kinds[0], type):
            raise self._unclear(f"does not annotate '{name}' with one class")
        return kinds[0]

    def _unclear(self, fault: str) -> IrwireError:
        return IrwireError(
            "bad-pipeline",
            f"The stage {type(self).__name__} {fault}.",
            "Write it like: def __call__(self, frames: Frames) -> Frames.",
        )
