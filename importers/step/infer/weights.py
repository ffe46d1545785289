"""Every weight of the inference, in one unit: roughly the log of the odds.

A rule's odds say how far its own evidence favours what it claims; a reading that overrules the
claim pays that much. A flaw's weight is what a reading pays for each time that it shows it.
"""

from typing import NamedTuple

#: A reading that costs less than this above the best is offered as an answer to a question.
CLOSE = 1.0
#: No flaw outweighs a claim with these odds.
PROVEN = 8.0
#: The odds of a guess that swallows a large part are this share of those for a small one.
LARGE_PART = 0.45


class Rule(NamedTuple):
    odds: float
    #: Ends the sentence "Fixed to a neighbouring link: a, b and c; ...".
    reason: str = ""
    #: The claim in words, with a place for each of its parts.
    claim: str = "{} is fixed to {}"

    def at(self, odds: float) -> "Rule":
        return self._replace(odds=odds)


# Two links that share several axes.
BOLTED = Rule(PROVEN, "each shares two or more axes with that link, like a bolted part")
HOLE_PATTERN = BOLTED.at(4.0)
HOLES_APART = BOLTED.at(2.0)
SPARE_HOLE = BOLTED.at(1.5)
LOCKING_HOLE = BOLTED.at(-3.0)
MIRRORED = BOLTED.at(-1.5)
JAWS = BOLTED.at(-1.5)
HALVES = Rule(PROVEN, "each is the other half of a bearing")
TWINS = Rule(2.0, "each is a twin plate of that link, on the same pivot")
TRIANGLE = Rule(
    3.0,
    "each forms a rigid triangle with that link, and the joints and redundant constraints "
    "within that triangle are not analysed",
)

# Two links that share one axis.
KEYED = Rule(5.0, "each shares an axis with that link, and their shapes prevent rotation")
CRADLED = KEYED.at(2.5)
PILOT = Rule(2.5, "each is a motor whose boss is seated in that link")
GEARED = Rule(1.5, "each is on one axis with a gear that would otherwise drive nothing")
CRANKS = Rule(1.5, "each is a crank on the same shaft")
HANGS_ON = Rule(1.5, "each hangs on a pivot of other links and drives nothing")
SCREW_HOLE = Rule(1.5, "each is held by one hole that looks more like a screw's than a hinge's")
LUG = SCREW_HOLE.at(-1.2)

# Two links that share none.
FACES = Rule(3.0, "each touches that link on a flat face, and fixing it locks no joint")
RESTS = FACES.at(PROVEN)
GEAR_ON_WALL = FACES.at(-2.0)
FACES_IN_CHAIN = FACES.at(1.5)
HUB = Rule(1.5, "each is the pin or hub of a link that nothing else holds, and touches it")
CLAMPED = Rule(3.0, "each has a pivot and a bolt in a straight slot, which cannot both move")
NEEDLESS = Rule(2.0, "each could slide, but nothing drives it and the motion does not need it")
CAPTIVE = NEEDLESS.at(0.8)
RAIL_HOLDERS = Rule(2.0, "each is or holds one of the rails of a carriage, with no base between")
PIECE = Rule(
    1.5, "each ends an open chain, which becomes a mechanism if it is a piece of the frame"
)

# A round part that only spins is a link where the machine is about it.
SPINS = Rule(1.5, "each is round and could only spin, which has no effect")
ROLLER = SPINS.at(-1.2)
LAST_AXIS = SPINS.at(-1.5)
ONLY_ROTOR = SPINS.at(-2.0)

# Joints.
SLIDES = Rule(2.0, claim="{} slides on {}")
SHORT_SLIDE = SLIDES.at(0.8)
FLUSH_SLIDE = SLIDES.at(-2.0)
AT_ITS_STOP = SLIDES.at(-0.8)
ROLLS = SLIDES.at(3.0)
OPEN_SLOT = Rule(1.5, claim="{} runs in a slot of {}")
NOTCH = OPEN_SLOT.at(-1.5)
LONG_HOLE = Rule(1.5, claim="{} turns in an oval hole of {}")
ROUND_ENDS = Rule(1.5, claim="{} turns on the round end of {}")
ROUND_FOOT = ROUND_ENDS.at(-0.8)
HORN = Rule(2.0, claim="{} is a servo whose horn turns")
NO_FRAME = Rule(1.5, claim="the frame that holds {} is not modelled")
FOLLOWS = Rule(2.0, claim="{} follows the cam {}")
#: The odds of this one are the sum of its signs.
LEAD_SCREW = Rule(-1.2, claim="{} is a lead screw")
THREADED, NAMED_SCREW, TURNED_BY_SOMETHING, JOURNALS, ODD_ROD = 5.0, 2.5, 2.5, 2.5, 1.5
#: And of this one, how far the link's signs of a frame fall short of the best, times this.
FRAME = Rule(2.0, claim="{} is the frame")

# Signs of a frame.
RING, GEAR, ROTOR = 1.2, -2.5, -2.0
NAMED, LARGEST, HEAVIEST, DEEPEST, BUSIEST, FOOTING = 3.0, 1.0, 1.2, 0.8, 1.0, 1.5
CHAIN_END, GUIDE, MOUNTING_HOLES, AT_ORIGIN, FIRST, SLIDER = 1.5, 0.8, 0.7, 0.4, 0.3, -2.0

# Flaws of a whole reading.
NOTHING_MOVES = 7.0
LOCKED_JOINT, MOST_LOCKED = 1.5, 6.0
IDLE_MESH = 3.0
COLLISION = 2.0
OPEN_CHAIN = 1.0
ISLAND = 2.0
SWALLOWED = 1.0
UNLIKE = 0.7
