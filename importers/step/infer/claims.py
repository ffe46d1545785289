"""What the rules propose while one reading is made, and which of it that reading overrules."""

from collections.abc import Mapping
from typing import NamedTuple

from cadlink.importers.step.infer.evidence import Evidence
from cadlink.importers.step.infer.weights import Rule

__all__ = ["Claim", "Claims"]


class Claim(NamedTuple):
    """One statement, which stands for the same statement about all like parts."""

    rule: Rule
    parts: tuple[int, ...]
    held: bool

    @property
    def overruled(self) -> bool:
        return self.held != (self.rule.odds > 0)


class Claims:
    """Decides and records the claims that the rules make during one reading."""

    def __init__(self, evidence: Evidence, rulings: Mapping[str, bool]) -> None:
        """A claim holds if its odds favour it, unless `rulings` has its words."""
        self.evidence, self.rulings = evidence, rulings
        self.made: dict[str, Claim] = {}
        self._words: dict[tuple[object, ...], str] = {}

    def words(self, rule: Rule, *parts: int) -> str:
        own = rule.claim.format(*(self.evidence.pieces[part].name for part in parts))
        key = rule.claim, rule.reason, *(self.evidence.like[part] for part in parts)
        if own in self.rulings or key not in self._words:
            self._words[key] = own
        return self._words[key]

    def holds(self, rule: Rule, *parts: int) -> bool:
        words = self.words(rule, *parts)
        held = self.rulings.get(words, rule.odds > 0)
        claim = Claim(rule, parts, held)
        # Of several rules that say the same, the surest that was overruled counts, or else held.
        self.made[words] = max(
            self.made.get(words, claim),
            claim,
            key=lambda c: (c.overruled, c.held, abs(c.rule.odds)),
        )
        return held

    def denied(self, rule: Rule, *parts: int) -> bool:
        """Whether it is ruled out, and not only unlikely."""
        return self.rulings.get(self.words(rule, *parts)) is False
