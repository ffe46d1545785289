"""The public results, found by following the types of their fields. No analysis is run."""

import dataclasses
import inspect
import re
import types
import typing
from collections.abc import Mapping
from functools import cached_property

import cadlink
from cadlink.api.example import Examples
from cadlink.solver.velocity.geometry import MotionWithGeometry

#: Helpers of cadlink's own output, which users are not promised.
INSIDE = {
    "InterferenceResult.amount",
    "InterferenceResult.sentence",
    "Result.html_renderer",
    "WorkingRange.amount",
    "WorkingRange.of",
    "WorkingRange.verb",
}


def result_types():
    """The class of each function's result, by the function's name."""
    functions = {name: getattr(cadlink, name) for name in cadlink.__all__}
    found = {
        name: function.__annotations__["return"]
        for name, function in functions.items()
        if inspect.isfunction(function)
    }
    found = {name: kind for name, kind in found.items() if _is_a(kind, cadlink.Result)}
    return found | {"motion": MotionWithGeometry, "example": Examples}


def section(docstring, title):
    """The text under a heading such as "Args:"; empty if there is none."""
    found = re.search(rf"^{title}:\n((?:    .*\n?)+)", inspect.cleandoc(docstring or ""), re.M)
    return found[1] if found else ""


def described(docstring, title):
    """The names that have an entry under this heading. One entry may be for "a, b"."""
    entries = re.findall(r"^    ([\w*][\w*, ]*): \S", section(docstring, title), re.M)
    return {name.strip("* ") for entry in entries for name in entry.split(",")}


def attributes_described(kind):
    return set().union(*(described(base.__doc__, "Attributes") for base in kind.__mro__))


def members(kind):
    """The public methods and properties, inherited ones too, as plain functions by name."""
    found = {}
    for base in reversed(kind.__mro__):
        for name, value in vars(base).items():
            function = value.func if isinstance(value, cached_property) else value
            function = function.fget if isinstance(function, property) else function
            public = not name.startswith("_") and f"{base.__name__}.{name}" not in INSIDE
            if public and inspect.isfunction(function):
                found[name] = function
    return found


def json_keys(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    keys = ["schema", "units"] if issubclass(kind, cadlink.Result) else []
    keys += [field.name for field in fields if not field.metadata.get("internal")]
    return [*keys, *getattr(kind, "json_properties", ())]


def attributes(kind):
    """What Python has: the JSON's keys, the other fields that are described, and the members."""
    return list(
        dict.fromkeys((*json_keys(kind), *sorted(attributes_described(kind)), *members(kind)))
    )


def objects(kind, names_of, path=""):
    """(path, class) for a result and each object in it, as far as `names_of(class)` leads.

    In a path, `*` stands for a user's name or an index. A mechanism, and a result inside another,
    are described on their own.
    """
    yield path, kind
    fields = typing.get_type_hints(kind)
    returns = {name: typing.get_type_hints(f).get("return") for name, f in members(kind).items()}
    for name in names_of(kind):
        for step, inner in _classes_in(returns.get(name) or fields.get(name)):
            if inner is not kind and not issubclass(inner, cadlink.Result | cadlink.Mechanism):
                yield from objects(inner, names_of, f"{path}.{name}{step}")


def _classes_in(hint):
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, types.UnionType):
        for argument in arguments:
            yield from _classes_in(argument)
    elif origin in (Mapping, dict, tuple, list):
        item = arguments[0 if origin in (tuple, list) else 1]
        yield from ((f".*{step}", inner) for step, inner in _classes_in(item))
    elif _is_a(hint, object) and hint.__module__.startswith("cadlink."):
        yield "", hint


def _is_a(kind, base):
    return inspect.isclass(kind) and issubclass(kind, base)
