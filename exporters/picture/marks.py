"""Short marks for joints, since a name such as "ground-BoomCylinder" would cover the picture."""

import re

from cadlink.solver.model import Mechanism

__all__ = ["joint_key", "joint_marks"]

#: A name of up to this many letters is its own mark.
SHORT = 5


def joint_marks(mechanism: Mechanism) -> dict[str, str]:
    """Give each joint a short label: its name if that is short, or else "J" and its number."""
    names = list(mechanism.joints)
    any_long = any(len(name) > SHORT for name in names)
    return {
        name: f"J{number}"
        if len(name) > SHORT or (any_long and re.fullmatch(r"J\d+", name))
        else name
        for number, name in enumerate(names, 1)
    }


def joint_key(mechanism: Mechanism) -> dict[str, str]:
    """Return the short label of each joint whose label is not its name, for a legend."""
    return {name: mark for name, mark in joint_marks(mechanism).items() if mark != name}
