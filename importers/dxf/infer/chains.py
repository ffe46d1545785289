"""Chains of links that meet the rest of a figure only at the frame, and are no part of it."""

import itertools

from cadlink.importers.dxf.infer.linkage import FRAME, DrawnLink, DrawnLinkage
from cadlink.importers.dxf.notes import Notes, places
from cadlink.importers.dxf.plane import reading_order, upright
from cadlink.importers.dxf.read.layers import Role
from cadlink.solver.grouping import connected

__all__ = ["without_side_chains"]


def without_side_chains(linkage: DrawnLinkage, notes: Notes) -> DrawnLinkage:
    """Rails and square brackets join the frame; other poses and second copies are left out."""
    fixed, moving = linkage.frame.nodes, linkage.links[1:]
    holders = ([k for k in moving if n in linkage.joints_of(k)] for n in linkage.pivots - fixed)
    chains = connected(moving, (pair for links in holders for pair in itertools.pairwise(links)))
    chains.sort(key=lambda chain: _precedence(linkage, chain))
    hinted = {node for node, mark in linkage.marks if mark.hint}
    result, kept = linkage, list[list[DrawnLink]]()
    for chain in chains if len(chains) > 1 else ():
        pieces = [number for link in chain for number in link.pieces]
        nodes = {node for link in chain for node in linkage.joints_of(link)}
        is_pose = any(_is_pose_of(linkage, chain, other) for other in kept)
        if _is_framework(linkage, pieces, nodes):
            trial = result.welded((FRAME, *pieces))
        elif is_pose or (linkage.hinted_drivers and hinted and hinted.isdisjoint(nodes)):
            trial = result.only(result.pieces.keys() - pieces)
        else:
            trial = result
        if trial is result or trial.lacking:
            kept.append(chain)
            continue
        result = trial
        if is_pose:
            through = sorted((linkage.at[node] for node in nodes - fixed), key=reading_order)
            notes.warnings.append(
                f"The links through {places(through)} duplicate others on the same fixed pivots, "
                "and are left out as a second pose; to keep both, give a --driver for each."
            )
    return result


def _precedence(linkage: DrawnLinkage, chain: list[DrawnLink]) -> tuple[bool, int]:
    pieces = [piece for link in chain for piece in linkage.members(link)]
    return all(p.origin.role is Role.PLAIN for p in pieces), min(p.order for p in pieces)


def _is_framework(linkage: DrawnLinkage, numbers: list[int], joints: set[int]) -> bool:
    """Square lines from one fixed pivot to another, or one that runs under a free end."""
    pieces = [linkage.pieces[number] for number in numbers]
    square = all(p.ends and upright(p.ends) and p.origin.role is Role.PLAIN for p in pieces)
    is_rail = len(numbers) == 1 and any(number in numbers for number, _ in linkage.passed)
    held = is_rail or len(joints & linkage.frame.nodes) > 1
    return square and held and not any(slide.node in joints for slide in linkage.slides)


def _is_pose_of(linkage: DrawnLinkage, chain: list[DrawnLink], other: list[DrawnLink]) -> bool:
    def supports(links: list[DrawnLink]) -> set[int]:
        return {node for link in links for node in link.nodes & linkage.frame.nodes}

    def lengths(links: list[DrawnLink]) -> list[float]:
        pairs = (pair for link in links for pair in itertools.combinations(link.nodes, 2))
        return sorted(abs(linkage.at[a] - linkage.at[b]) for a, b in pairs)

    first, second = lengths(chain), lengths(other)
    if len(chain) < 2 or supports(chain) != supports(other) or len(first) != len(second):
        return False
    return all(abs(a - b) < 1e-3 * linkage.size for a, b in zip(first, second, strict=True))
