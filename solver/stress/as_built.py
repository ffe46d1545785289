"""The one build that the model describes: its deviations, at its temperature."""

import numpy as np

from cadlink.solver.arrays import Array
from cadlink.solver.errors import AnalysisError
from cadlink.solver.statics import Reaction
from cadlink.solver.statics.timeline import Samples, singular
from cadlink.solver.stress.records import AsBuilt, BodyStress
from cadlink.solver.stress.response import Response
from cadlink.solver.stress.study import StressStudy
from cadlink.solver.units import M_PER_MM

__all__ = ["StatedBuild"]


class StatedBuild:
    """Solves the one build that has the model's deviations and temperature.

    A sample at a singular pose, where the theory has no solution, is taken just beside it.
    """

    def __init__(self, study: StressStudy) -> None:
        self._study = study
        self._criteria = [
            criterion for criterion in study.body_criteria if criterion.kind == "yield"
        ]
        joints = study.mechanism.joints.values()
        self._seats = [
            study.network.port(j.bodies[1], ("joint", j.name)).start // 6 for j in joints
        ]
        self._seconds = [study.network.chain.bodies[joint.bodies[1]] for joint in joints]
        timeline = study.timeline
        #: The samples that were solved.
        self.samples = timeline.samples
        #: (N,)
        self.regularity, *series = self._solve(self.samples)
        lost = singular(self.regularity, self.samples)
        if lost.any() and not timeline.moves:
            raise AnalysisError(
                "the mechanism is drawn at a singular pose, where small errors have large "
                "effects; draw another pose, or add a driver"
            )
        if lost.any():
            beside = timeline.at(timeline.beside(self.samples.time[lost]))
            self.samples = Samples._make(own.copy() for own in self.samples)
            mended = (*beside, *self._solve(beside)[1:])
            for own, values in zip((*self.samples, *series), mended, strict=True):
                own[lost] = values
        self._stresses, self._wrenches = series

    def result(self) -> AsBuilt:
        mechanism, wrenches = self._study.mechanism, self._wrenches
        stresses = dict(
            zip((criterion.name for criterion in self._criteria), self._stresses.T, strict=True)
        )
        return AsBuilt(
            joints={
                name: Reaction(wrenches[:, index, 0], wrenches[:, index, 1] * M_PER_MM)
                for index, name in enumerate(mechanism.joints)
            },
            bodies={
                name: BodyStress(stresses.get(name, np.zeros(len(wrenches))))
                for name in self._study.stressed
            },
        )

    def _solve(self, samples: Samples) -> list[Array]:
        parts = [self._batch(response) for response in self._study.responses(samples)]
        return [np.concatenate(series) for series in zip(*parts, strict=True)]

    def _batch(self, response: Response) -> tuple[Array, Array, Array]:
        count, balance = len(response), response.balance
        stresses = np.zeros((count, len(self._criteria)))
        if not response.variation.known.any():
            return balance.regularity, stresses, np.zeros((count, len(self._seats), 2, 3))
        ports = response.ports(response.amounts(None))[:, 0]
        for index, criterion in enumerate(self._criteria):
            stresses[:, index] = criterion.read(ports[:, criterion.span])
        seats = ports.reshape(count, -1, 2, 3)[:, self._seats]
        for index, joint in enumerate(self._study.mechanism.joints.values()):
            if joint.type in ("gear", "cam"):
                # Its force acts at the point of contact, which is not the drawn one.
                seats[:, index, 1] = 0.0
        world = seats @ balance.pose.rotations[:, self._seconds].swapaxes(-1, -2)
        return balance.regularity, stresses, world + 0.0
