"""How far a pin can go in a groove."""

import pytest

import cadlink
from tests.step.kit import Design, box, disc, fused, plate


@pytest.mark.parametrize(("length", "reach"), [(80, 80), (70, 65)])
def test_a_pin_passes_a_crossing_and_stops_only_at_an_end_wall(length, reach):
    """The table is 160 mm square, so grooves that long are open at both ends."""
    design, pins = Design(), (complex(48), 36j)
    grooves = box((-length, -5, -6), (length, 5, 0)), box((-5, -length, -6), (5, length, 0))
    design.add("base", box((-80, -80, -10), (80, 80, 0)).cut(*grooves))
    design.add("bar", fused(plate(pins, 14, 0.5, 4, []), *(disc(at, 10, -5, 1) for at in pins)))
    slots = cadlink.load(design.assembly()).joints.values()
    assert [slot.type for slot in slots] == ["slot", "slot"]
    for slot in slots:
        drawn = sum(at * way for at, way in zip(slot.at, slot.along, strict=True))
        assert [drawn + stop for stop in slot.travel] == pytest.approx([-reach, reach])
