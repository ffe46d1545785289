"""Bennett's linkage turned steadily under gravity, with its reactions, beside Exudyn.

Rigid links leave the reactions of a redundant loop open, so the driver's torque is compared.
"""

import math
import time
from collections.abc import Iterator
from dataclasses import replace

import exudyn
import numpy as np
from exudyn import utilities

import cadlink
from benchmarks.timing import Comparison, example, fastest
from cadlink.solver.model import Body

POSES = 10_000
GRAVITY = (0.0, -9.81, 0.0)
MASS, INERTIA = 0.5, 0.001 * np.eye(3)


def bennett() -> cadlink.Mechanism:
    mechanism, bodies = example("bennett.toml"), {}
    for body in mechanism.moving_bodies:
        centre = np.mean([joint.at for joint in mechanism.joints_of(body.name)], axis=0)
        bodies[body.name] = Body(body.name, MASS, tuple(centre), tuple(map(tuple, INERTIA)))
    return replace(mechanism, bodies=bodies, gravity=GRAVITY)


def their_torque(mechanism: cadlink.Mechanism) -> tuple[float, np.ndarray]:
    """The seconds that the solver alone takes, and the torque at each step."""
    container = exudyn.SystemContainer()
    system, speed = container.AddSystem(), mechanism.drivers["motor"].speed
    start, numbers, nodes = cadlink.motion(mechanism, 1), {"ground": system.CreateGround()}, {}
    for body in mechanism.moving_bodies:
        # Angles for the crank, so that one coordinate drives it, with no call back into Python.
        kind = "RotationRxyz" if body.name == "link1" else "RotationEulerParameters"
        made = system.CreateRigidBody(
            inertia=utilities.RigidBodyInertia(MASS, INERTIA),
            referencePosition=np.array(body.centre_of_mass) / 1000,
            initialVelocity=start.trajectory.point(body.name, body.centre_of_mass)[1][0] / 1000,
            initialAngularVelocity=start.bodies[body.name].angular_velocity[0],
            nodeType=getattr(exudyn.NodeType, kind),
            gravity=list(GRAVITY),
            returnDict=True,
        )
        numbers[body.name], nodes[body.name] = made["bodyNumber"], made["nodeNumber"]
    for joint in mechanism.joints.values():
        system.CreateRevoluteJoint(
            bodyNumbers=[numbers[name] for name in joint.bodies],
            position=np.array(joint.at) / 1000,
            axis=list(joint.axis),
        )
    ends = ((system.AddNode(utilities.NodePointGround()), 0), (nodes["link1"], 5))
    markers = [
        system.AddMarker(utilities.MarkerNodeCoordinate(nodeNumber=node, coordinate=coordinate))
        for node, coordinate in ends
    ]
    drive = utilities.CoordinateConstraint(markerNumbers=markers, offset=speed, velocityLevel=True)
    sensor = utilities.SensorObject(
        objectNumber=system.AddObject(drive),
        outputVariableType=exudyn.OutputVariableType.Force,
        storeInternal=True,
    )
    sensor = system.AddSensor(sensor)
    system.Assemble()
    settings = exudyn.SimulationSettings()
    settings.timeIntegration.endTime = math.tau / speed
    settings.timeIntegration.numberOfSteps = POSES
    settings.timeIntegration.newton.useModifiedNewton = True
    settings.timeIntegration.generalizedAlpha.spectralRadius = 0.6
    settings.solutionSettings.writeSolutionToFile = False
    settings.solutionSettings.sensorsWritePeriod = math.tau / speed / POSES
    settings.linearSolverType = exudyn.LinearSolverType.EigenDense
    settings.linearSolverSettings.ignoreSingularJacobian = True
    began = time.perf_counter()
    system.SolveDynamic(settings)
    return time.perf_counter() - began, -system.GetSensorStoredData(sensor)[:, 1]


def comparisons() -> Iterator[Comparison]:
    mechanism = bennett()
    theirs, torque = min((their_torque(mechanism) for _ in range(3)), key=lambda run: run[0])

    def solve() -> tuple[np.ndarray, list]:
        forces = cadlink.forces(mechanism, POSES)
        return forces.drivers["motor"].effort, [(j.force, j.moment) for j in forces.joints.values()]

    ours, (effort, _) = fastest(solve)
    # Exudyn's torque has spikes of up to 2% where it reuses an old Jacobian, hence the rms.
    difference = np.sqrt(np.mean((effort - torque) ** 2) / np.mean(effort**2))
    work = f"Bennett's loop with reactions, {POSES:,} poses"
    yield Comparison(work, "Exudyn", theirs / POSES, ours / POSES, 6, difference, 5e-3, "rms")
