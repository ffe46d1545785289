"""The search for the reading of least cost, and for those that come close to it.

The first reading follows every claim's own odds. Each further one overrules one more claim and is
made again from the start, so that no merge is final. A reading costs the odds that it overrules,
and its flaws.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from cadlink.importers.hints import Hints
from cadlink.importers.step.infer.cost import Flaw, flaws_of
from cadlink.importers.step.infer.evidence import Evidence
from cadlink.importers.step.infer.linkage import WORLD, Linkage
from cadlink.importers.step.infer.proposals import make_reading
from cadlink.importers.step.infer.weights import CLOSE, PROVEN

__all__ = ["Alternative", "RankedReadings", "Reading", "search"]

#: Further readings that are made: so many divided by the number of parts, within these limits.
EFFORT, FEWEST, MOST = 900, 3, 24


@dataclass(frozen=True, eq=False)
class Reading:
    """One complete interpretation of an assembly, with its flaws."""

    linkage: Linkage
    #: The search's own rulings, without the user's.
    rulings: Mapping[str, bool]
    flaws: list[Flaw]

    @cached_property
    def cost(self) -> float:
        made = self.linkage.claims.made
        overruled = (made[words] for words in self.rulings if words in made)
        odds = sum(abs(claim.rule.odds) for claim in overruled if claim.overruled)
        return odds + sum(flaw.cost for flaw in self.flaws)

    @cached_property
    def outline(self) -> tuple[object, ...]:
        """Equal for two readings with the same frame, links and joints, small parts apart."""
        linkage = self.linkage

        def main(link: int) -> int:
            return WORLD if link == WORLD else linkage.main_part(link)

        joints = [(p.type, *sorted(map(main, links))) for p, links in linkage.graph().items()]
        return main(linkage.owner(WORLD)), *sorted(joints)


class Alternative(NamedTuple):
    """A reading that is almost as good as the best one."""

    #: The claim on which it differs from the best reading.
    words: str
    reading: Reading


class RankedReadings(NamedTuple):
    """The best reading and its close alternatives."""

    best: Reading
    #: The closest first.
    alternatives: list[Alternative]


def search(evidence: Evidence, hints: Hints, scale: float) -> RankedReadings:
    """Find the reading with the lowest cost, and those close to it.

    `scale` is the unit of the hints' coordinates, in mm.
    """
    given = dict(hints.reading)

    def read(rulings: Mapping[str, bool]) -> Reading:
        linkage = Linkage(evidence, {**rulings, **given})
        make_reading(linkage, hints, scale)
        return Reading(linkage, rulings, flaws_of(linkage))

    best, tried = read({}), set(given)
    alternatives: list[Alternative] = []
    for _ in range(min(max(EFFORT // len(evidence.pieces), FEWEST), MOST)):
        words = _next_doubt(best, tried)
        if words is None:
            break
        tried.add(words)
        other = read({**best.rulings, words: not best.linkage.claims.made[words].held})
        if other.outline == best.outline or _leaves_a_part_loose(other, best):
            continue
        if other.cost < best.cost - 1e-9:
            # Earlier alternatives differ from the new best in two claims, so they get another turn.
            tried -= {alternative.words for alternative in alternatives}
            best, alternatives = other, [Alternative(words, best)]
        else:
            alternatives.append(Alternative(words, other))
    close = [
        alternative for alternative in alternatives if alternative.reading.cost < best.cost + CLOSE
    ]
    return RankedReadings(best, sorted(close, key=lambda alternative: alternative.reading.cost))


def _next_doubt(reading: Reading, tried: set[str]) -> str | None:
    """The claim whose overruling could cost least, were it to mend every flaw near its links."""
    linkage = reading.linkage
    flaws = []
    for flaw in reading.flaws:
        own = set(map(linkage.owner, flaw.parts))
        beside = (
            ends for ends in linkage.graph().values() if own.intersection(ends) - {linkage.ground}
        )
        flaws.append((flaw.cost, own.union(*beside), flaw))
    bounds = {}
    for words, claim in linkage.claims.made.items():
        odds, links = abs(claim.rule.odds), set(map(linkage.owner, claim.parts))
        gain = sum(cost for cost, near, _ in flaws if near & links)
        if words not in tried and odds < PROVEN and odds - gain < CLOSE:
            named = sum(cost for cost, _, flaw in flaws if set(flaw.parts) & set(claim.parts))
            smaller = min(linkage.solids[part].volume for part in claim.parts)
            bounds[words] = round(odds - (gain + named) / 2, 6), -float(f"{smaller:.4g}")
    return min(bounds, key=bounds.__getitem__, default=None)


def _leaves_a_part_loose(reading: Reading, best: Reading) -> bool:
    """A part that is not fixed must have a joint instead."""
    return len(reading.linkage.unheld) > len(best.linkage.unheld) and reading.cost > best.cost
