"""The public Python names, and the changes to them that would break a program.

A name is written `module:name` or `module:Class.member`. It maps to its parameters, or to None if it has
none of the portal's own, as with a constant.
"""

import ast
import inspect
from enum import Enum
from importlib import import_module
from inspect import Parameter
from pkgutil import resolve_name

from django.test import override_settings

from tests.needs import ROOT

PACKAGES = ("ulr_portal", "masterfile", "usage", "registrations")
BY_POSITION = (Parameter.POSITIONAL_ONLY.name, Parameter.POSITIONAL_OR_KEYWORD.name)
CATCH_ALLS = (Parameter.VAR_POSITIONAL.name, Parameter.VAR_KEYWORD.name)
# The Celery modules refuse to be imported without a broker. This one lives in memory.
WITH_A_BROKER = override_settings(REDIS_URL="memory://")


@WITH_A_BROKER
def current():
    names = []
    for package in PACKAGES:
        for path in sorted((ROOT / package).rglob("*.py")):
            if "migrations" not in path.parts and path.stem != "__main__":
                names += names_in(path)
    return {name: parameters_of(resolve_name(name)) for name in names}


def names_in(path):
    dotted = ".".join(path.relative_to(ROOT).with_suffix("").parts)
    module = import_module(dotted.removesuffix(".__init__"))
    statements = ast.parse(path.read_text()).body
    names = [*getattr(module, "__all__", []), *defined_by(statements)]
    for statement in statements:
        if isinstance(statement, ast.ClassDef):
            members = members_of(getattr(module, statement.name), statement)
            names += [f"{statement.name}.{member}" for member in members]
    public = [name for name in names if not name.startswith("_") and "._" not in name]
    return [f"{module.__name__}:{name}" for name in public]


def defined_by(statements):
    for statement in statements:
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            yield statement.name
        elif isinstance(statement, ast.Assign):
            for target in statement.targets:
                yield from assigned_by(target)
        elif isinstance(statement, ast.AnnAssign) and statement.value:
            yield from assigned_by(statement.target)


def assigned_by(target):
    parts = target.elts if isinstance(target, ast.Tuple) else [target]
    return [part.id for part in parts if isinstance(part, ast.Name)]


def members_of(cls, definition):
    """Methods, properties, and the members of an enum."""
    members = [one.name for one in definition.body if isinstance(one, ast.FunctionDef)]
    if issubclass(cls, Enum):
        members += cls.__members__
    return members


def parameters_of(thing):
    if inspect.isclass(thing):
        has_own_parameters = has_own_constructor(thing)
    else:
        has_own_parameters = callable(thing) and inspect.isroutine(inspect.unwrap(thing))
    return described(thing) if has_own_parameters else None


def has_own_constructor(cls):
    """One that comes from a library changes with that library."""
    if issubclass(cls, Enum):
        return False
    own_classes = [base for base in cls.__mro__ if base.__module__.split(".")[0] in PACKAGES]
    return any("__init__" in vars(base) or "__new__" in vars(base) for base in own_classes)


def described(function):
    parameters = []
    for parameter in inspect.signature(function).parameters.values():
        kind = parameter.kind.name
        required = parameter.default is Parameter.empty and kind not in CATCH_ALLS
        parameters.append({"name": parameter.name, "kind": kind, "required": required})
    return parameters


@WITH_A_BROKER
def breaks(released):
    return [f"{name} {change}" for name in released for change in name_breaks(name, released[name])]


def name_breaks(name, parameters):
    """The name is looked up in its old module, so one that has moved and is still importable passes."""
    try:
        thing = resolve_name(name)
    except (ImportError, AttributeError):
        return ["is gone"]
    if parameters is None:
        return []
    if not callable(thing):
        return ["can no longer be called"]
    return list(parameter_breaks(parameters, described(thing)))


def parameter_breaks(old, new):
    new_kinds = {parameter["name"]: parameter["kind"] for parameter in new}
    new_order = [parameter["name"] for parameter in new if parameter["kind"] in BY_POSITION]
    for position, parameter in enumerate(old):
        name = parameter["name"]
        kind = parameter["kind"]
        if kind in CATCH_ALLS:
            if kind not in new_kinds.values():
                yield f"lost {name}"
        elif name not in new_kinds:
            yield f"lost {name}"
        elif kind in BY_POSITION and new_order[position : position + 1] != [name]:
            yield f"moved {name}"
        elif new_kinds[name] == Parameter.POSITIONAL_ONLY.name and kind != new_kinds[name]:
            yield f"no longer takes {name} by keyword"
    were_required = [parameter["name"] for parameter in old if parameter["required"]]
    for parameter in new:
        if parameter["required"] and parameter["name"] not in were_required:
            yield f"newly requires {parameter['name']}"
