"""Tables and quantities, in the spellings that people and spreadsheets use."""

import math

import pytest
from pytest import approx

import cadlink
from cadlink.importers import quantities as kinds
from cadlink.importers.table_cells import MAX_ROWS
from cadlink.importers.tables import Column, read_table
from tests.model_file.models import FOUR_BAR

COLUMNS = [Column("time", kinds.TIME, aliases=("t",)), Column("x", kinds.LENGTH)]

SPELLINGS = {
    "clean": "time,x\n0,-1.5\n0.5,1200\n",
    "no header": "0,-1.5\n0.5,1200",
    "semicolons and decimal commas": "time;x\n0;-1,5\n0,5;1.200,0\n",
    "quoted decimal commas": 'time,x\n0,"-1,5"\n"0,5",1200\n',
    "tabs": "time\tx\r\n0\t-1.5\r\n0.5\t1,200.0\r\n",
    "spaces": "# t x\n0   -1.5\n0.5 1.2e3\n",
    "declared separator": "sep=;\ntime;x\n0;-1.5\n0.5;1200\n",
    "title and empty rows": "Ram, test 3\n,\n\nTIME , X\n\n0,-1.5\n,\n0.5,1200\n,\nby AB,\n",
    "reordered with a remark": "x,note,t\n-1.5,start,0\n1200,,0.5\n",
    "units in the header": "Time [ms],x (cm)\n0,-0.15\n500,120\n",
    "units in a second row": "time,x\ns,m\n0,-0.0015\n0.5,1.2\n",
    "units in the cells": "time,x\n0 s,\u22121.5 mm\n0.5 s,1.2 m\n",
    "full-width brackets": "time \uff08ms\uff09,x\uff08cm\uff09\n0,-0.15\n500,120\n",
    "an empty first column": ",time,x\n,0,-1.5\n,0.5,1200\n",
}
FAULTS = {
    "time,x\n0,1\n1,#REF!\n2,3\n": "line 3, column x: '#REF!' is not a number",
    "time,x (mm)\n0,\n0.5,\n": "the column is empty",
    "time,x\n0,1\n1,\n2,3\n": "line 3, column x: the cell is empty",
    "time;x\n0;1.200\n1;3\n": "line 2: '1.200' could have a decimal mark or a thousands",
    "time;x\n0;1.5\n1;2,5\n": "line 3: '2,5' and '1.5' have different decimal marks",
    "time,x\n0,1,5\n1,2,5\n": "line 2: this row has more cells than the header",
    "tmie,x\n0,1\n": "no column 'time'; is it 'tmie'",
    "time\n0\n1\n": "line 1: there is no column 'x'",
    "time,x (kg)\n0,1\n": "'kg' is the wrong unit",
    "time,x,x\n0,1,2\n": "two columns give x",
    "time,x\n": "no rows",
    "PK\x03\x04": "save it as CSV",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_numbers(tmp_path, spelling, encoding):
    path = tmp_path / "table.csv"
    path.write_bytes(SPELLINGS[spelling].encode(encoding))
    columns = read_table(path, COLUMNS).columns
    assert (*columns["time"], *columns["x"]) == approx((0, 0.5, -1.5, 1200))


@pytest.mark.parametrize("text", FAULTS)
def test_a_doubtful_table_is_refused_with_the_place(tmp_path, text):
    path = tmp_path / "table.csv"
    path.write_text(text)
    with pytest.raises(cadlink.InputError) as caught:
        read_table(path, COLUMNS)
    assert caught.value.file == path
    assert FAULTS[text] in str(caught.value)


def test_too_many_rows(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("time,x\n" + "0,0\n" * MAX_ROWS)
    with pytest.raises(cadlink.InputError, match=f"at most {MAX_ROWS} rows"):
        read_table(path, COLUMNS)


def test_a_driver_finds_its_table_beside_the_model_and_states_the_units(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "turn.csv").write_text("t,angle\n0,0\n2,90\n")
    model = tmp_path / "model.toml"
    model.write_text(FOUR_BAR.replace('speed = "60 rpm"', r"table = 'data\turn.csv'"))
    mechanism = cadlink.load(model)
    assert mechanism.drivers["motor"].table.y == approx((0, math.pi / 2))
    assert "position is in deg" in " ".join(mechanism.assumptions)
    assert mechanism.files == (model, tmp_path / "data" / "turn.csv")


# The factors are those of NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("1 1/4 in", kinds.LENGTH, 31.75),
        ('-3/8"', kinds.LENGTH, -9.525),
        ("2,5 MM", kinds.LENGTH, 2.5),
        ("1 RPM", kinds.ANGULAR_SPEED, 0.1047198),
        ("90°/s", kinds.ANGULAR_SPEED, math.pi / 2),
        ("1 lbf", kinds.FORCE, 4.448222),
        ("1 lbf·in", kinds.MOMENT, 0.1129848),
        ("1 ksi", kinds.STRESS, 6.894757),
        ("1 N/mm²", kinds.STRESS, 1),
        ("1 lb/in^3", kinds.DENSITY, 27679.90),
        ("1 lb*ft^2", kinds.INERTIA, 0.04214011),
        ("12 um/m/K", kinds.EXPANSION, 12e-6),
    ],
)
def test_quantities(text, kind, value):
    assert kinds.quantity(text, kind) == approx(value, rel=1e-6)
