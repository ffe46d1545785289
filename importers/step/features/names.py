"""Names for parts that survive a new export: the file's order and ids play no part."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from cadlink.importers.step.features.solids import Solid
from cadlink.importers.step.read.document import Instance
from cadlink.solver.model import GROUND

__all__ = ["clean", "part_names", "unique"]

#: A joint's name holds two of these and must stay within the model's limit.
MAX_CHARACTERS = 60

#: What programs write where the user gave no name.
_MEANINGLESS = re.compile(
    r"(nauo\d*|none|solid|compound|open cascade step translator.*|=>.*|[0-9a-f-]{32,36})",
    re.IGNORECASE,
)
#: The number that Fusion, Inventor, CATIA, Onshape and SolidWorks add to an instance.
_INSTANCE_NUMBER = re.compile(r"[:.<-](\d+)>?$")


def clean(text: str) -> str:
    """Return a name that is easy to type and needs no escapes; empty if the text means nothing."""
    # SolidWorks appends the assembly's name to a part that is stored inside it.
    text = text.strip().partition("^")[0]
    if _MEANINGLESS.fullmatch(text):
        return ""
    return re.sub(r"[\W_]+", "_", text).strip("_")[:MAX_CHARACTERS]


def unique(names: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """The names in order, each repeat with a number."""
    used, counts, result = set(taken), Counter[str](), []
    for stem in names:
        name = stem
        while name in used:
            counts[stem] += 1
            name = f"{stem}_{counts[stem] + 1}"
        used.add(name)
        result.append(name)
    return result


def part_names(instances: Sequence[Instance], solids: Sequence[Solid]) -> list[str]:
    """Like parts keep the numbers that the CAD program gave them, or are numbered by position."""
    siblings = Counter(instance.component for instance in instances)
    alike: dict[str, list[int]] = defaultdict(list)
    for index, instance in enumerate(instances):
        alike[_stem(instance, siblings[instance.component] > 1)].append(index)
    wanted: list[tuple[str, int]] = []
    for stem, members in alike.items():
        numbers = [_INSTANCE_NUMBER.search(instances[i].path[-1]) for i in members]
        given = [number[1] for number in numbers if number]
        if len(members) == 1:
            wanted.append((stem, members[0]))
        elif len(set(given)) == len(members) and stem != "part":
            wanted += [(f"{stem}_{n}", i) for n, i in zip(given, members, strict=True)]
        else:
            members.sort(key=lambda i: _rank(solids[i]))
            wanted += [(f"{stem}_{n}", i) for n, i in enumerate(members, 1)]
    wanted.sort(key=lambda item: (item[0], _rank(solids[item[1]])))
    names = unique((name for name, _ in wanted), taken=[GROUND])
    by_index = dict(zip((index for _, index in wanted), names, strict=True))
    return [by_index[index] for index in range(len(instances))]


def _stem(instance: Instance, several: bool) -> str:
    product, own = clean(instance.product), clean(instance.path[-1])
    # A name with no instance number was typed by someone, as in a CadQuery assembly.
    typed = own and not own.isdigit() and not _INSTANCE_NUMBER.search(instance.path[-1])
    stem = own if typed else product
    label = clean(instance.label) if several else ""
    return "_".join(filter(None, (stem, label)))[:MAX_CHARACTERS] or "part"


def _rank(solid: Solid) -> tuple[float, ...]:
    """Largest first, then along x, y and z."""
    return (-float(f"{solid.volume:.4g}"), *np.round(solid.centroid, 2).tolist())
