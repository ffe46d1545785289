"""Assemblies with parts dropped and shuffled end in a result or a refusal, never in a fault."""

import json
from contextlib import suppress
from random import Random

import pytest

import cadlink
from cadlink.cli.check import summary
from tests.step import geared, machines, planar, robots
from tests.step.kit import Design, ball, box, disc

MAKERS = machines.MACHINES + geared.GEARED + robots.ROBOTS


def damaged(seed):
    random = Random(seed)
    design = planar.generated(seed) if seed % 3 == 0 else random.choice(MAKERS)(0.9)
    count = len(design.parts)
    kept = random.choice([2, 3, count // 2, count - 2, count - 1])
    design.parts = random.sample(design.parts, min(max(kept, 2), count, 14))
    return design.disguised(seed)[0]


def analyse(assembly, folder):
    """Whatever is refused must be refused with one of cadlink's own errors."""
    with suppress(cadlink.CadlinkError):
        run = cadlink.run(assembly, folder, steps=8, frames=1, skip="step,stl")
        json.dumps(run.to_dict(), allow_nan=False)
        assert run.check is None or next(summary(run.check)).startswith(run.standing.upper())


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 7, 8])
def test_a_damaged_assembly(seed, tmp_path):
    analyse(damaged(seed), tmp_path)


@pytest.mark.parametrize(
    "solids",
    [
        [box((0, 0, 0), (10, 10, 10)), box((30, 0, 0), (50, 10, 10))],
        [ball((0, 0, 0), 10), ball((30, 0, 0), 20)],
    ],
)
def test_parts_with_no_joint_are_refused_in_words(solids):
    design = Design()
    for number, solid in enumerate(solids):
        design.add(f"p{number}", solid)
    for analysis in (cadlink.check, cadlink.motion, cadlink.forces, cadlink.stress):
        with pytest.raises(cadlink.CadlinkError, match="joint"):
            analysis(design.assembly())


def test_only_round_parts(tmp_path):
    design = Design()
    design.add("shaft", disc(0j, 10, 0, 60))
    design.add("wheel", disc(0j, 50, 20, 30, bore=10.2))
    analyse(design.assembly(), tmp_path)
