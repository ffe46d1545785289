"""What has been released keeps working: names, options and fields may be added, not removed.

`released.json` is the record. `python -m tests.project.test_surface` adds what is new to it.
A function, a class or a command is recorded with its parameters. A key with a colon, such as
"check JSON: .peaks.bodies.*", has the names in that object; `*` is a user's name or an index.
"""

import inspect
import json
import re
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path

import pytest
from typer.main import get_command

import cadlink
from cadlink.cli.app import COMMANDS, _program
from cadlink.solver.model import FREEDOMS, MATERIALS
from tests.project.results import attributes, json_keys, members, objects, result_types

RECORD = Path(__file__).with_name("released.json")
MODULES = ("cadlink", "cadlink.solver.model")
#: Names outside those modules that the manual shows.
SHOWN = {
    "cadlink.examples.four_bar_step": ("four_bar",),
    "cadlink.solver.standards": ("fit_clearance", "it_width", "limit_deviations"),
}


def public_names():
    names = {module: import_module(module).__all__ for module in MODULES} | SHOWN
    return {
        f"{module}.{name}": getattr(import_module(module), name)
        for module, own in names.items()
        for name in own
    }


def parameters_of(value):
    """As in a signature: `*` before those that need their keyword, `=` after optional ones."""
    own = inspect.isfunction(value) or (
        inspect.isclass(value) and inspect.isfunction(value.__init__)
    )
    words = []
    for item in inspect.signature(value).parameters.values() if own else ():
        if item.kind in (item.VAR_POSITIONAL, item.VAR_KEYWORD) or item.name == "self":
            continue
        if item.kind is item.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        words.append(item.name + "=" * (item.default is not item.empty))
    return " ".join(words)


def commands_under(name, command):
    """Each visible command in the same form: its arguments, `*`, and its options' spellings."""
    if command.hidden:
        return
    words = {"argument": [], "option": []}
    for item in command.params:
        spellings = [*item.opts, *item.secondary_opts]
        words[item.param_type_name] += [word + "=" * (not item.required) for word in spellings]
    yield name, " ".join([*words["argument"], "*", *words["option"]])
    for word, inner in getattr(command, "commands", {}).items():
        yield from commands_under(f"{name} {word}", inner)


def surface():
    found = {"cadlink.__version__": ""} if cadlink.__version__ else {}
    for name, value in public_names().items():
        found[name] = parameters_of(value)
        for member, function in members(value).items() if inspect.isclass(value) else ():
            found[f"{name}.{member}"] = parameters_of(function)
    for name in COMMANDS:
        found.update(commands_under(f"cadlink {name}", get_command(_program(name)).commands[name]))
    return found | {key: " ".join(names) for key, names in fields()}


def fields():
    """The names in each object of each result, and in the tables that users look things up in."""
    yield "CadlinkError attributes:", vars(cadlink.CadlinkError(""))
    yield "FREEDOMS keys:", FREEDOMS
    yield "MATERIALS keys:", MATERIALS
    yield "units keys:", cadlink.Result().units
    for name, root in result_types().items():
        # `cadlink.example` returns a path, and only its command gives a document.
        for form, names_of in [("JSON", json_keys), ("attributes", attributes)][
            : 1 + (name != "example")
        ]:
            for path, kind in objects(root, names_of):
                yield f"{name} {form}: {path or '.'}", names_of(kind)


def lost(released, current):
    return [f"{name} is gone" for name in released.split() if name not in current.split()]


def breaks(released, current):
    """Why a call that was right for the released parameters may fail with the current ones."""
    (old_order, old), (new_order, new) = _read(released), _read(current)
    faults = [f"{name} is gone" for name in old if name not in new]
    faults += [f"{name} is now needed" for name in new if new[name] and not old.get(name)]
    if new_order[: len(old_order)] != old_order:
        faults.append(f"the order is no longer {', '.join(old_order)}")
    return faults


def _read(parameters):
    """The names that go by position, and whether each name is needed."""
    order = parameters.partition("*")[0].replace("=", "").split()
    words = parameters.replace("*", "").split()
    return order, {word.rstrip("="): not word.endswith("=") for word in words}


def faults_against(released, current):
    found = {
        name: (lost if ":" in name else breaks)(words, current[name])
        if name in current
        else ["it is gone"]
        for name, words in released.items()
    }
    return {name: faults for name, faults in found.items() if faults}


def test_everything_released_is_still_there():
    assert faults_against(json.loads(RECORD.read_text("utf-8")), surface()) == {}


@pytest.mark.parametrize("current", ["a b= c= * d=", "a= b= * d=", "a b= * e= d=", "a b= d="])
def test_an_addition_passes(current):
    assert faults_against({"f": "a b= * d="}, {"f": current, "g": "a"}) == {}


@pytest.mark.parametrize(
    "current", ["a b=", "a b * d=", "a c= b= * d=", "a * b= d=", "a b= * d= e", "z b= * d=", None]
)
def test_a_removal_fails(current):
    assert faults_against({"f": "a b= * d="}, {"f": current} if current else {})


def test_a_result_may_gain_fields_but_not_lose_them():
    released = {"f JSON: .a.*": "b c"}
    assert not faults_against(released, {"f JSON: .a.*": "c d b"})
    assert faults_against(released, {"f JSON: .a.*": "b d"}) == {"f JSON: .a.*": ["c is gone"]}
    assert faults_against(released, {"f JSON: .a": "b c"})


def found_at(value, path):
    """Every object at a path of the record, in a result or in its JSON document."""
    if value is None or not path:
        return [] if value is None else [value]
    if path[0] == "*":
        items = value.values() if isinstance(value, Mapping) else value
    else:
        items = [value[path[0]] if isinstance(value, dict) else getattr(value, path[0])]
    return [found for item in items for found in found_at(item, path[1:])]


CALLS = {
    "assemble": lambda: cadlink.assemble(cadlink.example("four-bar.toml")),
    "check": lambda: cadlink.check(cadlink.example("double-parallelogram-it8.toml"), 12, builds=9),
    "export": lambda: cadlink.export(cadlink.example("four-bar.toml"), "csv", "out", steps=4),
    "forces": lambda: cadlink.forces(cadlink.example("cam.toml"), 4),
    "import_model": lambda: cadlink.import_model(cadlink.example("four-bar.dxf"), "a.toml"),
    "interference": lambda: cadlink.interference(cadlink.example("four-bar.toml"), 12),
    "motion": lambda: cadlink.motion(cadlink.example("four-bar.toml"), 4, velocity=True),
    "run": lambda: cadlink.run(cadlink.example("four-bar.toml"), "out", steps=4, only="motion"),
    "simulate": lambda: cadlink.simulate(cadlink.example("slider-crank.toml"), 4),
    "stress": lambda: cadlink.stress(cadlink.example("four-bar.toml"), 4, builds=9),
    "synth": lambda: cadlink.synth("poses", [(0, 0, 0), (4, 3, 20), (6, 8, 50)], kind="four-bar"),
}


@pytest.mark.parametrize("name", sorted(result_types().keys() - {"example"}))
def test_a_real_result_has_the_fields_that_its_types_declare(name, tmp_path, monkeypatch):
    """The record is made from the types, so they must tell the truth."""
    monkeypatch.chdir(tmp_path)
    result = CALLS[name]()
    document = json.loads(json.dumps(result.to_dict()))
    for path, kind in objects(result_types()[name], json_keys):
        steps = path.split(".")[1:]
        for found in found_at(document, steps):
            assert set(found) == set(json_keys(kind)), path
        for found in found_at(result, steps):
            assert set(attributes(kind)) <= set(dir(found)), path


def test_every_name_that_the_manual_imports_is_guarded():
    root = Path(__file__).parents[2]
    text = "".join(
        page.read_text("utf-8") for page in [root / "README.md", *root.glob("docs/*.md")]
    )
    imports = re.findall(r"^from (cadlink\S*) import (.+)", text, re.M)
    shown = {f"{module}.{name.strip()}" for module, names in imports for name in names.split(",")}
    assert shown
    assert shown - public_names().keys() == set()


if __name__ == "__main__":
    if faults := faults_against(json.loads(RECORD.read_text("utf-8")), surface()):
        raise SystemExit(f"Released and now broken: {faults}")
    RECORD.write_text(json.dumps(surface(), indent=2) + "\n", "utf-8")
