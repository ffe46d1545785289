"""MuJoCo's step, servo gains and added inertias, scaled to the mechanism.

MuJoCo's constraints are springs, whose stiffness is in proportion to the mass that they join and
to 1/step². So a short step closes the loops, and a very light link needs some added inertia
("armature") to carry a heavy one. A servo's armature is a few times all that it moves, as in a
geared motor: it then behaves alike in every pose, and its gains follow from the step alone.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from cadlink.exporters.simulators.inertias import Inertias
from cadlink.exporters.simulators.samples import MotionSamples
from cadlink.exporters.simulators.tree import Axis
from cadlink.solver.arrays import Array, dot
from cadlink.solver.kinematics import DistanceRow, point_velocity
from cadlink.solver.model import Spring
from cadlink.solver.units import M_PER_MM, MM_PER_M

__all__ = ["LAG_STEPS", "Servo", "Tuning"]

#: Seconds, the longest first.
TIME_STEPS = (1e-4, 5e-5, 2e-5)
#: A servo is this many steps behind a moving control. With this damping, in armatures a step,
#: it settles without overshoot.
LAG_STEPS, DAMPING = 4, 0.9
#: A servo's armature against the inertia that it moves. At a dead point weight bends the links by
#: the cube root of the servo's give, so there it must be far stiffer, and the step shorter.
SERVO_INERTIA, DEAD_SERVO_INERTIA = 10.0, 250.0
#: A joint that its driver hardly holds is damped to come to rest in about this many steps.
SETTLING_STEPS = 25
#: The lag that is aimed for at the model's own speeds: in radians, and in sizes.
TURN_LAG, PLACE_LAG = 4e-3, 1e-3
#: The most that a joint moves in one step, in radians or sizes: in a loop, and elsewhere. A jump
#: of the control then does not throw a loop over into another assembly.
LOOP_PACE, OPEN_PACE = 0.015, 0.2
#: No joint moves less than this share of the whole moving mass.
LEAST_SHARE = 1e-4
#: A force may stretch a constraint, or push back a servo, by this many sizes.
GIVE = 1e-5
#: A constraint's stiffness in masses / step², at MuJoCo's highest impedance and shortest time.
CONSTRAINT_STIFFNESS = 2500.0
#: m/s². The settings allow for it even where the model has no gravity, since users turn it on.
GRAVITY = 9.81


@dataclass(frozen=True)
class Servo:
    """In SI units, for a turn or a slide."""

    armature: float
    damping: float
    gain: float
    #: With the damping, this sets its top speed.
    max_effort: float


class Tuning:
    def __init__(self, samples: MotionSamples, inertias: Inertias, loose: Collection[Axis]) -> None:
        """`loose` holds the undriven axes that would swing at a dead point."""
        self._loose = loose
        self._samples, self._chain, self._masses = samples, samples.chain, inertias.moving
        self._metres = self._chain.size * M_PER_MM
        self._mass = sum(item.mass for item in self._masses.values())
        centre = self._chain.centre
        spread = sum(self._inertia_about(body, centre) for body in self._masses) / self._mass
        #: Metres: the reach of its joints, or of its masses where the joints are close together.
        self.size = max(self._metres, float(np.sqrt(spread)))
        #: Seconds.
        self.step = self._step()
        self._springs = [s for s in self._chain.mechanism.loads.values() if isinstance(s, Spring)]
        #: kg: the least that a slide moves.
        self.least_mass = self._least_moved_mass()

    def undriven(self, axis: Axis, body: str | None) -> tuple[float, float]:
        """An axis's armature and damping. `body` hangs on it, unless only a helper does."""
        if axis not in self._loose:
            return self._lacking_inertia(axis, body), 0.0
        # A stiff servo that pulls out of a dead point would fling links much lighter than itself.
        armature = self._usual_inertia(axis)
        return armature, armature / (SETTLING_STEPS * self.step)

    def _lacking_inertia(self, axis: Axis, body: str | None) -> float:
        least = self.least_mass * (1.0 if axis.kind == "slide" else self.size**2)
        if body is None:
            return least
        if axis.kind == "slide":
            return max(least - self._masses[body].mass, 0.0)
        direction = None if axis.kind == "ball" else axis.direction
        return max(least - self._inertia_about(body, np.array(axis.joint.at), direction), 0.0)

    def _usual_inertia(self, axis: Axis) -> float:
        """What the axis would feel of the whole mechanism, if it were the one that is driven."""
        rates = self._samples.rates
        own = (rates[:, axis.freedom] * axis.scale) ** 2
        driver = int(np.median(own * self._samples.driver_scales**2, axis=0).argmax())
        return _high(self._moved_inertia(rates[..., driver])) / _high(own[:, driver])

    def servos(self) -> dict[str, Servo]:
        """By driver."""
        drivers = self._chain.mechanism.drivers
        return {name: self._servo(index) for index, name in enumerate(drivers)}

    def _servo(self, index: int) -> Servo:
        samples, step = self._samples, self.step
        rates, scale = samples.rates[..., index], samples.driver_scales[index]
        share = DEAD_SERVO_INERTIA if self._loose else SERVO_INERTIA
        armature = share * _high(self._moved_inertia(rates))
        for spring in self._springs:
            row = DistanceRow(spring.name, self._chain, spring.between)
            lever = _high(np.abs(dot(row.gradient(samples.trajectory.pose), rates))) * self._metres
            stiffness = self._force(spring) * lever / (GIVE * scale)
            damping = SERVO_INERTIA * spring.damping * MM_PER_M * lever**2
            armature = max(armature, (stiffness * LAG_STEPS * step + damping) * step / DAMPING)
        paces = np.where(self._chain.loops.any(axis=0), LOOP_PACE, OPEN_PACE)
        if len(samples.tree.driven) < len(samples.driver_scales):
            # A driver that acts on points closes a loop of its own.
            paces[:] = LOOP_PACE
        top_speed = 1 / (step * _high(np.abs(rates / paces).max(axis=1)))
        top_speed = max(top_speed, 2 * self._own_speed(index))
        damping = DAMPING * armature / step
        return Servo(armature, damping, damping / (LAG_STEPS * step), damping * top_speed)

    def _own_speed(self, index: int) -> float:
        """The driver's highest speed in the model, in rad/s or m/s."""
        samples = self._samples
        moves = np.abs(np.diff(samples.driver_positions[:, index]))
        return float((moves / np.maximum(np.diff(samples.trajectory.time), self.step)).max())

    def _moved_inertia(self, rates: Array) -> Array:
        """(samples,): a bound on twice the kinetic energy, for these rates of the freedoms."""
        chain, pose = self._chain, self._samples.trajectory.pose
        twists = chain.paths @ (pose.screws * rates[..., None])
        inertia: Array = self.least_mass * self.size**2 * (rates**2).sum(axis=1)
        for name, item in self._masses.items():
            index = chain.bodies[name]
            twist = twists[:, index]
            speed = point_velocity(twist, pose.point(index, chain.scaled(item.centre)))
            inertia += item.mass * self._metres**2 * dot(speed, speed)
            inertia += np.trace(item.inertia) / 2 * dot(twist[:, :3], twist[:, :3])
        return inertia

    def _step(self) -> float:
        """The longest that keeps the servos' lag small at the model's own speeds."""
        trajectory, chain = self._samples.trajectory, self._chain
        with np.errstate(invalid="ignore"):
            twists, turning = trajectory.twists, trajectory.v * chain.turning
        hurry = np.abs(turning).max(axis=1) / TURN_LAG
        places = [(body, joint.at) for joint in chain.joints for body in joint.bodies]
        places += [(point.body, point.at) for point in chain.mechanism.points.values()]
        for body, at in places:
            index = chain.bodies[body]
            speed = point_velocity(twists[:, index], trajectory.pose.point(index, chain.scaled(at)))
            hurry = np.maximum(hurry, np.linalg.norm(speed, axis=1) / PLACE_LAG)
        lag = LAG_STEPS * _high(hurry[np.isfinite(hurry)])
        steps = TIME_STEPS[1:] if self._loose else TIME_STEPS
        return next((step for step in steps if lag * step <= 1), TIME_STEPS[-1])

    def _least_moved_mass(self) -> float:
        gravity = max(GRAVITY, float(np.linalg.norm(self._chain.mechanism.gravity)))
        force = self._mass * gravity + sum(map(self._force, self._springs))
        needed = force * self.step**2 / (CONSTRAINT_STIFFNESS * GIVE * self.size)
        return max(LEAST_SHARE * self._mass, needed)

    def _force(self, spring: Spring) -> float:
        """Its largest over the motion, in N."""
        row = DistanceRow(spring.name, self._chain, spring.between)
        lengths = (row.value(self._samples.trajectory.pose) + row.length) * self._chain.size
        free = row.length * self._chain.size if spring.free_length is None else spring.free_length
        return float(spring.stiffness * np.abs(lengths - free).max())

    def _inertia_about(self, body: str, at: Array, direction: Array | None = None) -> float:
        """In kg·m², about a line through `at` (mm); with no direction, about the heaviest line."""
        item = self._masses[body]
        arm = (item.centre - at) * M_PER_MM
        tensor = item.inertia + item.mass * (arm @ arm * np.eye(3) - np.outer(arm, arm))
        if direction is None:
            return float(np.linalg.eigvalsh(tensor)[-1])
        return float(direction @ tensor @ direction)


def _high(values: Array) -> float:
    """Nearly the largest: rates have no bound at a dead point, so those samples must not count."""
    return float(np.percentile(values, 90)) if len(values) else 0.0
