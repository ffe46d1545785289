"""A fault in a model file is reported with its line and, where there is one, the cure."""

import copy
import random
import tomllib

import pytest

import cadlink
from cadlink.exporters.model_file.syntax import pairs
from cadlink.importers.model_file import parse_model
from cadlink.importers.text import MAX_BYTES
from tests.model_file.models import FORMAT_1, FOUR_BAR

#: What is replaced, by what, and words of the message. The fault is on the last new line.
SLIPS = [
    ("at = [0, 30]", "at = [0, 30]\nclearence = 0.1", "did you mean 'clearance'?"),
    ("at = [0, 30]", "position = [0, 30]", "did you mean 'at'?"),
    ("at = [0, 30]", "at = [0]", "a list of 2 or 3"),
    ("at = [0, 30]", 'at = [0, "30 kg"]', "'kg' is the wrong unit"),
    ("at = [0, 30]", "at = [0, nan]", "finite"),
    ("at = [0, 30]", "at = [0, true]", "expected a length"),
    ("at = [0, 30]", 'at = [0, "1,234"]', "write 1.234 or 1234"),
    ("at = [0, 30]", "at = (0, 30)", "square brackets"),
    ("at = [0, 30]", "at = [0, \u221230]", "plain minus"),
    ("at = [0, 30]", "at = [0, 30]\naxis = [0, 0, 0]", "cannot be zero"),
    ("at = [0, 30]", "at = [0, 30]\npitch = 2", "only a screw"),
    ("at = [0, 30]", 'at = [0, 30]\nfit = "H7/g6"', "needs the joint's 'diameter'"),
    ("at = [0, 30]", "at = [0, 30]\nclearance = 0,1", "decimal point"),
    ("at = [0, 30]", "at = [0, 30]\ngravity = [0, -9.81]", "top of the file"),
    ('["crank", "coupler"]', '["crank", "crank"]', "connects 'crank' to itself"),
    ('["ground", "rocker"]', '["Ground", "rocker"]', "did you mean 'ground'?"),
    ('[joints.B]\ntype = "revolute"', '[joints.B]\ntype = "revolut"', "did you mean 'revolute'?"),
    ('[joints.B]\ntype = "revolute"', '[joints.B]\ntype = "hinge"', "did you mean 'revolute'?"),
    ("at = [0, 30]", 'at = [0, 30]\nignore = ["pin"]', "belongs under [import]"),
    ("at = [0, 30]", 'at = [0, 30]\nA.alignment = "aligned"', "belongs under [joints]"),
    ("[joints.B]", "[joints.A]", "move its lines under the [joints.A] in line"),
    ("[points.M]", "[point.M]", "did you mean 'points'?"),
    ("[points.M]", '[bodies.crank]\nmaterial = "stel"', "did you mean 'steel'?"),
    ("[points.M]", '[bodies.crank]\nmaterial = "brass"', "young, poisson, density and yield"),
    ('body = "coupler"', 'body = "cuopler"', "did you mean 'coupler'?"),
    ('joint = "A"', 'joint = "a"', "did you mean 'A'?"),
    ('"60 rpm"', '"60 rmp"', "did you mean 'rpm'?"),
    ('"60 rpm"', '"60 mm/s"', "a turning speed takes rad/s, rpm"),
    ('"60 rpm"', "60 rpm", "in quotes"),
    ('"60 rpm"', "\u201c60 rpm\u201d", "straight quotes"),
    ('"60 rpm"', "[[0, 0], [1, 2]]", "as table = "),
    ('speed = "60 rpm"', 'law = "open(t)"', "cannot use 'open(t)'"),
    ('speed = "60 rpm"', "table = [[0, 0], [0, 1]]", "must increase"),
    ('units = "mm"', 'units = "inchs"', "did you mean 'inch"),
    ("format = 1", "format = 2", "upgrade cadlink"),
    ("format = 1", 'source = "absent.step"', "no such file"),
    ("format = 1", "gravity = " + "[" * 5000, "nest at most"),
]


@pytest.mark.parametrize(("old", "new", "words"), SLIPS, ids=[s[1][-30:] for s in SLIPS])
def test_a_slip_is_named_with_its_line(tmp_path, old, new, words):
    tail = "\n[points.M]" if new.startswith("[bodies") else ""
    path = tmp_path / "slip.toml"
    path.write_text(FOUR_BAR.replace(old, new + tail, 1), encoding="utf-8")
    line = (FOUR_BAR[: FOUR_BAR.index(old)] + new).count("\n") + 1
    with pytest.raises(cadlink.InputError) as caught:
        cadlink.load(path)
    assert words in str(caught.value)
    assert caught.value.file == path
    assert caught.value.place.split(",")[0] == f"line {line}"


def test_the_line_of_a_later_table_in_a_list():
    tolerance = '[[tolerances]]\nbody = "crank"\nbetween = ["A", "{}"]\ngrade = "IT8"\n'
    text = FOUR_BAR + tolerance.format("B") + tolerance.format("C")
    with pytest.raises(cadlink.InputError, match=r"line 37, tolerances\[2\].between: 'crank' has"):
        cadlink.loads(text)


def test_a_file_beyond_the_limit_is_refused(tmp_path):
    path = tmp_path / "big.toml"
    path.write_bytes(b"#" * (MAX_BYTES + 1))
    with pytest.raises(cadlink.InputError, match="over the limit of 20 MB"):
        cadlink.load(path)


def test_a_mistyped_file_name(tmp_path):
    (tmp_path / "gripper.toml").touch()
    with pytest.raises(cadlink.InputError, match=r"did you mean 'gripper\.toml'"):
        cadlink.load(tmp_path / "griper.toml")


def places(value):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def test_a_wrong_value_anywhere_is_refused_with_a_line_or_accepted():
    document = tomllib.loads(FORMAT_1.read_text())
    wrong = [0, -1, 1e300, "", "x", "1 kg", True, [], [1], [[]], ["a", "a"], [0, 0], {}, {"a": 1}]
    chance, refused = random.Random(1), 0
    for _ in range(400):
        changed = copy.deepcopy(document)
        holder, key = chance.choice(list(places(changed)))
        holder[key] = chance.choice(wrong)
        message = refusal("\n".join(pairs(changed)))
        assert message is None or message.startswith("line "), message
        refused += message is not None
    assert refused > 250


def refusal(text):
    try:
        parse_model(text)
    except cadlink.InputError as error:
        return str(error)
    return None
