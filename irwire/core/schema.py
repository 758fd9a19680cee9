"""The descriptions of settings, for listings and JSON schemas."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise

from pydantic import BaseModel


@cache
def field_descriptions(model: type[BaseModel]) -> dict[str, str]:
    """Python keeps no docstring for a field, so they are read from the source, when first asked for."""
    found = {}
    for ancestor in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        try:
            definition = ast.parse(textwrap.dedent(inspect.getsource(ancestor))).body[0]
        except (OSError, TypeError, SyntaxError):
            continue
        for pair in pairwise(getattr(definition, "body", ())):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=name)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[name] = " ".join(text.split())
    return found | {
        name: field.description for name, field in model.model_fields.items() if field.description
    }
