"""`help()` is enough to use any public function or class, and the examples that it shows work."""

import dataclasses
import doctest
import inspect
from importlib import import_module

import pytest

from tests.project.results import (
    attributes,
    attributes_described,
    described,
    json_keys,
    members,
    objects,
    result_types,
    section,
)
from tests.project.test_surface import public_names

PUBLIC = {
    value
    for value in public_names().values()
    if inspect.isclass(value) or inspect.isfunction(value)
}
RESULTS = {kind for root in result_types().values() for _, kind in objects(root, attributes)}
CLASSES = {value for value in PUBLIC if inspect.isclass(value)} | RESULTS
MEMBERS = {function for kind in CLASSES for function in members(kind).values()}
#: A member with no arguments needs only a sentence.
FUNCTIONS = (PUBLIC - CLASSES) | {f for f in MEMBERS if len(inspect.signature(f).parameters) > 1}


def each(values):
    ordered = sorted(values, key=lambda value: (value.__qualname__, value.__module__))
    return pytest.mark.parametrize("value", ordered, ids=lambda value: value.__qualname__)


def lacking(function):
    """What the docstring of a function leaves out, or describes although it is not there."""
    text = function.__doc__
    arguments = set(inspect.signature(function).parameters) - {"self"}
    faults = sorted(arguments ^ described(text, "Args"))
    faults += ["Returns"] * (not section(text, "Returns"))
    return faults + ["Example"] * (">>>" not in section(text, "Example"))


def is_override(function):
    """`help` shows the docstring of the method that it replaces."""
    return function.__doc__ is None and inspect.getdoc(function) is not None


@each(f for f in FUNCTIONS if not is_override(f))
def test_a_function_gives_its_arguments_its_result_and_an_example(value):
    assert lacking(value) == []


def test_a_docstring_that_lacks_any_of_them_is_noticed():
    def function(size, unit):
        """Do it.

        Args:
            size: In mm. It is not the
                unit: that is left out.
            speed: There is no such argument.
        """

    assert lacking(function) == ["speed", "unit", "Returns", "Example"]


@each(CLASSES)
def test_a_class_describes_each_of_its_attributes(value):
    # A dataclass with no docstring is given its signature as one.
    assert value.__doc__
    assert not value.__doc__.startswith(f"{value.__name__}(")
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    shown = {name for name in json_keys(value) if not name.startswith("_")}
    told = attributes_described(value)
    assert shown - set(members(value)) - told == set()
    assert told - shown - {field.name for field in fields} == set()
    assert [name for name, member in members(value).items() if not inspect.getdoc(member)] == []


@each(value for value in PUBLIC | RESULTS | MEMBERS if ">>>" in (value.__doc__ or ""))
def test_the_example_works(value, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # An example may use the names of the module that a user imports it from.
    home = "cadlink.solver." + ("standards" if "standards" in value.__module__ else "model")
    names = {name: getattr(import_module(home), name) for name in import_module(home).__all__}
    example = doctest.DocTestParser().get_doctest(value.__doc__, names, value.__qualname__, None, 0)
    report = []
    assert not doctest.DocTestRunner().run(example, out=report.append).failed, "".join(report)
