"""The worst build for each criterion at each pose."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cadlink.solver.arrays import Array, Indices
from cadlink.solver.stress.criteria import Criterion
from cadlink.solver.stress.maximise import maximise
from cadlink.solver.stress.response import Response

__all__ = ["SearchEffort", "WorstBuilds", "slopes_of", "worst_builds"]

#: Stands for the strain energy of the whole mechanism among the criteria that builds aim at.
ENERGY = -1
#: Criteria that are considered for each build, and the random builds that pick them.
SHORTLIST, SCOUTS = 4, 8


class SearchEffort(NamedTuple):
    """How hard to search where clearance makes the problem nonlinear."""

    #: Builds a pose, each aimed at one criterion and improved in turn.
    builds: int
    rounds: int
    #: Further builds that start at random, and aim at the two criteria nearest to failing.
    restarts: int = 0


class WorstBuilds(NamedTuple):
    """The highest value of each criterion at each of N poses, and the errors that cause it."""

    #: (N, criteria)
    readings: Array
    #: (N, criteria, errors)
    errors: Array
    #: (N, criteria): where the reading is taken.
    spots: Indices


def worst_builds(
    response: Response, criteria: Sequence[Criterion], effort: SearchEffort
) -> WorstBuilds:
    """Search for the errors that are worst for each criterion, at each pose.

    Every value is one that its errors really cause, so it is a lower bound. Criteria with a limit
    must come first.
    """
    shape, zones = (len(response), len(criteria)), response.variation.zones
    worst = WorstBuilds(
        np.full(shape, -1.0), np.zeros((*shape, zones.size)), np.zeros(shape, np.intp)
    )
    if not criteria:
        return worst
    if not zones.size or not response.states.shape[1] or response.is_free:
        _record(worst, criteria, response, response.amounts(None), worst.errors[:, :1])
        return worst
    for index in range(len(criteria)) if response.exact else _shortlist(response, criteria, effort):
        base, growth = response.linear(criteria[index])
        errors = maximise(criteria[index], base, growth, zones)[1][:, None]
        _keep(worst, index, criteria[index], base[:, None] + errors @ growth, errors)
    if response.has_play and response.exact:
        ports = response.ports(response.amounts(worst.errors))
        worst.readings[:] = -1.0
        for index, criterion in enumerate(criteria):
            own = slice(index, index + 1)
            _keep(worst, index, criterion, ports[:, own, criterion.span], worst.errors[:, own])
    elif response.has_play:
        _ascend(worst, criteria, response, effort)
    return worst


def _shortlist(
    response: Response, criteria: Sequence[Criterion], effort: SearchEffort
) -> list[int]:
    """The criteria to aim builds at; of very many, those that a few extreme builds load most."""
    limited = sum(criterion.limit < np.inf for criterion in criteria)
    if limited <= SHORTLIST * effort.builds:
        return list(range(min(len(criteria), max(limited, effort.builds - 1))))
    errors = _extremes(response, SCOUTS)
    ports = response.ports(-(response.known[:, None] + errors @ response.misfits))
    perfect = np.array(
        [g.read(response.working[:, g.span]).max() / g.limit for g in criteria[:limited]]
    )
    built = np.array([g.read(ports[..., g.span]).max() / g.limit for g in criteria[:limited]])
    # Clearance may take the errors out of the reckoning, so the working loads nominate too.
    ranked = np.column_stack([np.argsort(-built), np.argsort(-perfect)][: 1 + bool(perfect.any())])
    return list(dict.fromkeys(ranked.ravel().tolist()))[: SHORTLIST * effort.builds]


def _extremes(response: Response, count: int) -> Array:
    """(count, errors): builds with every error at its limit, the same ones every time."""
    zones = response.variation.zones
    return zones.edge(np.random.default_rng(0).standard_normal((count, zones.size)))


def _ascend(
    worst: WorstBuilds, criteria: Sequence[Criterion], response: Response, effort: SearchEffort
) -> None:
    """Start from the worst errors with no clearance, and follow each criterion's slope with it."""
    limits = np.array([criterion.limit for criterion in criteria])
    usage = np.where(worst.readings < 0, -1.0, worst.readings / limits)
    aims = np.argsort(-usage, axis=1, kind="stable")[:, : effort.builds - 1]
    errors = worst.errors[np.arange(len(response))[:, None], np.hstack([aims, aims[:, :1]])]
    scattered = _extremes(response, effort.restarts)
    errors = np.hstack([np.broadcast_to(scattered, (len(errors), *scattered.shape)), errors])
    aims = np.hstack(
        [np.zeros((len(aims), effort.restarts), np.intp), aims, np.full((len(aims), 1), ENERGY)]
    )
    worst.readings[:] = -1.0
    for left in reversed(range(effort.rounds)):
        amounts, stiffness = response.settled(errors)
        ports = _record(worst, criteria, response, amounts, errors)
        if left:
            leaders = np.argsort(-worst.readings / limits, axis=1, kind="stable")[:, :2]
            aims[:, : effort.restarts] = leaders[:, np.arange(effort.restarts) % leaders.shape[1]]
            slopes = response.slopes(_pulls(response, criteria, aims, ports), stiffness)
            slopes[:, -1:] = response.slopes(amounts[:, -1:], None)
            errors = response.variation.zones.edge(slopes)


def slopes_of(response: Response, criterion: Criterion, errors: Array) -> Array:
    """Return the (N, errors) gradient of a criterion with respect to the errors, at N builds."""
    builds, stiffness = errors[:, None], None
    if response.exact:
        amounts = response.amounts(builds)
    else:
        amounts, stiffness = response.settled(builds)
    aims = np.zeros((len(errors), 1), dtype=np.intp)
    pulls = _pulls(response, [criterion], aims, response.ports(amounts))
    return response.slopes(pulls, stiffness)[:, 0]


def _record(
    worst: WorstBuilds,
    criteria: Sequence[Criterion],
    response: Response,
    amounts: Array,
    errors: Array,
) -> Array:
    """Read every criterion in every build, keep the worst so far, and give the wrenches."""
    ports = response.ports(amounts)
    for index, criterion in enumerate(criteria):
        _keep(worst, index, criterion, ports[..., criterion.span], errors)
    return ports


def _keep(
    worst: WorstBuilds, index: int, criterion: Criterion, wrenches: Array, errors: Array
) -> None:
    """Of (N, builds, n) wrenches, note any that give the criterion a new highest reading."""
    count, builds, size = wrenches.shape
    spots = criterion.spots(wrenches.reshape(-1, size).T).T.reshape(count, -1)
    highest = spots.max(axis=1)
    higher = np.flatnonzero(highest > worst.readings[:, index])
    build, spot = np.divmod(spots[higher].argmax(axis=1), spots.shape[1] // builds)
    worst.readings[higher, index], worst.spots[higher, index] = highest[higher], spot
    worst.errors[higher, index] = errors[higher, build]


def _pulls(response: Response, criteria: Sequence[Criterion], aims: Indices, ports: Array) -> Array:
    """(N, builds, r): the gradient in the amounts of the criterion that each build aims at."""
    slopes = np.zeros_like(ports)
    for aim in set(aims.ravel().tolist()) - {ENERGY}:
        criterion, own = criteria[aim], aims == aim
        slopes[own, criterion.span] = criterion.read_with_slope(ports[own, criterion.span])[1]
    return slopes @ response.states.swapaxes(1, 2)
