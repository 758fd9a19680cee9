"""Everything that users' programs and files can depend on, as lines of `owner: fact fact ...`.

`python -m tests.promises.surface` adds what is new to released.txt. It never takes anything away.
"""

import dataclasses
import inspect
import re
from collections import defaultdict
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer
from pydantic import BaseModel

import irwire
from irwire.cli import app
from irwire.methods import METHOD_NAMES
from tests.conftest import ROOT
from tests.project.source import codes

RELEASED = Path(__file__).with_name("released.txt")


def documented_names():
    """The names that docs/api.md lists under each module's heading."""
    text = (ROOT / "docs" / "api.md").read_text("utf-8")
    sections = re.findall(r"^## `(irwire[\w.]*)`\n(.*?)(?=^## |\Z)", text, re.MULTILINE | re.DOTALL)
    return {
        module: set(re.findall(r"`(\w+)`", " ".join(re.findall(r"^\| (`[^|]*)\|", body, re.MULTILINE))))
        for module, body in sections
    }


def module_named(name):
    return irwire.quantities if name == "irwire.quantities" else import_module(name)


def arguments(function):
    """Each argument's name, after its place if it has one, and with ? if it may be left out."""
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name[0] != "_"]
    for place, parameter in enumerate((p for p in parameters if p.name != "self"), 1):
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind)
        position = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{place}."
        yield stars or f"{position}{parameter.name}" + "?" * (parameter.default is not parameter.empty)


def nested(annotation):
    yield annotation
    if get_origin(annotation) is not Literal:
        for argument in get_args(annotation):
            yield from nested(argument)


def describe_model(name, model, found):
    """Its keys with their allowed words, and likewise the tables inside it."""
    for key, field in model.model_fields.items():
        found[name].add(key + "?" * (not field.is_required()))
        for part in nested(field.annotation):
            if get_origin(part) is Literal:
                found[name] |= {f"{key}={word}".replace(" ", "_") for word in get_args(part)}
            elif inspect.isclass(part) and issubclass(part, BaseModel) and not is_exported(part):
                describe_model(f"{name}.{key}", part, found)


def is_exported(model):
    return model.__name__ in irwire.__all__ and getattr(irwire, model.__name__) is model


def describe_class(name, kind, found):
    if issubclass(kind, BaseModel):
        describe_model(name, kind, found)
    elif dataclasses.is_dataclass(kind) or inspect.isfunction(kind.__init__) or issubclass(kind, tuple):
        found[name] |= set(arguments(kind))
    if issubclass(kind, irwire.Stage) and kind is not irwire.Stage:
        found[f"{name}.__call__"] |= set(arguments(kind.__call__))
    own = [base for base in kind.__mro__ if base.__module__.startswith("irwire.")]
    for base in (base for base in own if base is kind or not is_exported(base)):
        for member, value in vars(base).items():
            if member.startswith(("_", "model_")):
                continue
            if inspect.isfunction(value) or isinstance(value, classmethod):
                found[f"{name}.{member}()"] |= set(arguments(getattr(kind, member)))
            elif isinstance(value, property):
                found[name].add(f".{member}")


def describe_command(name, command, found):
    for word, subcommand in getattr(command, "commands", {}).items():
        describe_command(f"{name} {word}", subcommand, found)
    for place, parameter in enumerate(command.params, 1):
        words = [f"argument{place}"] if parameter.param_type_name == "argument" else parameter.opts
        found[name] |= {word + "?" * (not parameter.required) for word in words}


def current():
    found = defaultdict(set, {"codes": codes()})
    for module, names in documented_names().items():
        found[module] |= names
        for name in names:
            value = getattr(module_named(module), name)
            if inspect.isclass(value):
                describe_class(f"{module}.{name}", value, found)
            elif inspect.isfunction(value):
                found[f"{module}.{name}()"] |= set(arguments(value))
    for method in METHOD_NAMES:
        found[f"stages of {method}"] |= set(irwire.get_method(method).pipeline(None))
    describe_command("$ irwire", typer.main.get_command(app), found)
    return dict(found)


def released():
    lines = (line.partition(":") for line in RELEASED.read_text("utf-8").splitlines())
    return {owner: set(facts.split()) for owner, _, facts in lines}


def broken(before, now):
    """What `now` has lost, or newly demands. Making an argument optional breaks nothing."""
    faults = []
    for owner, facts in before.items():
        present = now.get(owner)
        if present is None:
            faults.append(f"{owner} is gone")
            continue
        faults += [f"{owner} lost {fact}" for fact in facts if not {fact, fact + "?"} & present]
        lists_names = owner in documented_names() or owner.startswith(("codes", "stages of"))
        demanded = (fact for fact in present - facts if not re.search(r"\?$|=|^[.*]", fact))
        faults += [f"{owner} now demands {fact}" for fact in demanded if not lists_names]
    return sorted(faults)


if __name__ == "__main__":
    before, now = released(), current()
    owners = sorted(before.keys() | now.keys())
    merged = {owner: before.get(owner, set()) | now.get(owner, set()) for owner in owners}
    lines = (" ".join([f"{owner}:", *sorted(facts)]) + "\n" for owner, facts in merged.items())
    # No line is ever changed: an owner that has grown gets a new one, and its last line counts.
    kept = RELEASED.read_text("utf-8").splitlines(keepends=True)
    lines = kept + [line for line in lines if line not in kept]
    RELEASED.write_text("".join(lines), "utf-8")
