"""Which solids of an assembly move as one."""

from collections.abc import Iterable, Mapping, Sequence

from cadlink.addin.assembly.freedom import Mate, freedoms_left
from cadlink.addin.assembly.mates import AssemblyJoint
from cadlink.addin.request import merge_groups
from cadlink.solver.grouping import grouped

__all__ = ["mates_by_links", "rigid_groups"]


def rigid_groups(
    joints: Sequence[AssemblyJoint], known: Iterable[Sequence[str]]
) -> list[list[str]]:
    """The keys of the solids of each link that a joint leads to, and of the `known` groups.

    Links are one where their joints leave no freedom: a Fixed joint, or two bolts as two hinges.
    """
    groups = merge_groups([*known, *(end.parts for joint in joints for end in joint.ends)])
    while True:
        owners = {key: group[0] for group in groups for key in group}
        pairs = mates_by_links(joints, owners).items()
        rigid = [pair for pair, mates in pairs if len(pair) == 2 and not freedoms_left(mates)]
        if not rigid:
            return groups
        groups = merge_groups([*groups, *map(sorted, rigid)])


def mates_by_links(
    joints: Iterable[AssemblyJoint], owners: Mapping[str, str]
) -> dict[frozenset[str], list[Mate]]:
    """The joints between each two links, or within one. `owners` has the link of each solid."""
    mates = (Mate(j, (owners[j.ends[0].parts[0]], owners[j.ends[1].parts[0]])) for j in joints)
    return grouped((frozenset(mate.bodies), mate) for mate in mates)
