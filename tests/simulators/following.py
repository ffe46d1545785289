"""Plays a motion in MuJoCo or yourdfpy, and measures how far the result is from cadlink's."""

from typing import NamedTuple

import mujoco
import numpy as np
import yourdfpy
from scipy.spatial.transform import Rotation

import cadlink
from cadlink.solver.kinematics import local_spins

SI = {"deg": np.pi / 180, "mm": 1e-3}


class Miss(NamedTuple):
    degrees: float
    #: Of the mechanism's size.
    percent: float

    @property
    def follows(self):
        return self.degrees < 0.5 and self.percent < 0.1


def exported(mechanism, format, folder):
    """The one model file, and the result."""
    result = cadlink.export(mechanism, format, folder)
    (path,) = (path for path in result.files if path.suffix != ".stl")
    return path, result


def in_mujoco(mechanism, folder):
    return mujoco.MjModel.from_xml_path(str(exported(mechanism, "mjcf", folder)[0]))


def controls(motion):
    return np.column_stack([d.position * SI[d.unit] for d in motion.drivers.values()])


def play(model, motion, timed=False):
    """Step MuJoCo through the samples: by jumps of the controls, or at the motion's own speed."""
    data, targets = mujoco.MjData(model), controls(motion)
    order = [model.actuator(name).id for name in motion.drivers]
    drawn = _frames(model, data, motion)
    watched = model.jnt_type[model.dof_jntid] != mujoco.mjtJoint.mjJNT_BALL
    poses, positions = [], []
    for sample, target in enumerate(targets):
        if timed and sample:
            count = round(motion.time[1] / model.opt.timestep)
            for data.ctrl[order] in np.linspace(targets[sample - 1], target, count + 1)[1:]:
                mujoco.mj_step(model, data)
        else:
            data.ctrl[order] = target
            for _ in range(100):
                mujoco.mj_step(model, data, 100)
                if np.abs(data.qvel[watched]).max() * model.opt.timestep < 1e-7:
                    break
        poses.append(_frames(model, data, motion) @ np.linalg.inv(drawn))
        positions.append(data.qpos.copy())
        assert data.ncon == 0
    assert not data.warning.number.any()
    addresses = {model.joint(i).name: model.jnt_qposadr[i] for i in range(model.njnt)}
    joints = {name: np.array(positions)[:, address] for name, address in addresses.items()}
    return miss(motion, np.array(poses), joints)


def pose_urdf(path, motion):
    """Set every joint that mimics no other, as cadlink has it. They must be hinges and slides."""
    robot = yourdfpy.URDF.load(str(path))
    assert robot.validate()
    series = coordinates(motion)

    def frames():
        return np.array([robot.get_transform(name) for name in motion.bodies])

    robot.update_cfg(dict.fromkeys(robot.actuated_joint_names, 0.0))
    drawn, poses = frames(), []
    for sample in range(len(motion.time)):
        robot.update_cfg({name: series[name][0][sample] for name in robot.actuated_joint_names})
        poses.append(frames() @ np.linalg.inv(drawn))
    return miss(motion, np.array(poses), {})


def coordinates(motion):
    """By the simulator's name of each: the series in SI, and cadlink's unit."""
    found = {}
    for name, joint in motion.joints.items():
        if joint.position is not None:
            found[name] = joint
        if other := joint.other:
            is_universal = motion.mechanism.joints[name].type == "universal"
            word = "turn_2" if is_universal else "turn" if other.unit == "deg" else "slide"
            found[f"{name}_{word}"] = other
    return {name: (item.position * SI[item.unit], item.unit) for name, item in found.items()}


def miss(motion, poses, joints):
    """The worst over all bodies, their joints and points, and the joints' own positions."""
    mechanism, chain = motion.mechanism, motion.trajectory.chain
    places = [(b, j.at) for j in chain.joints for b in j.bodies]
    places += [(p.body, p.at) for p in mechanism.points.values()]
    size = np.linalg.norm(np.ptp([at for _, at in places], axis=0)) * 1e-3
    size = size if size > 1e-5 else 0.1
    spinning = {body for spin in local_spins(chain) for body in spin.bodies}
    angles, distances = [0.0], [0.0]
    for index, (name, body) in enumerate(motion.bodies.items()):
        theirs, ours = poses[:, index], body.placement
        turn = Rotation.from_matrix(theirs[:, :3, :3] @ ours[:, :3, :3].swapaxes(1, 2))
        angles.append(0.0 if name in spinning else turn.magnitude().max())
        for at in (np.array(at) for owner, at in places if owner == name):
            apart = (theirs @ (*at * 1e-3, 1) - ours @ (*at, 1) * 1e-3)[:, :3]
            distances.append(np.linalg.norm(apart, axis=1).max())
    idle = {joint.name for body in spinning for joint in mechanism.joints_of(body)}
    for name, (values, unit) in coordinates(motion).items() if joints else ():
        if not (unit == "deg" and name.removesuffix("_turn") in idle):
            (angles if unit == "deg" else distances).append(np.abs(joints[name] - values).max())
    return Miss(float(np.degrees(max(angles))), float(100 * max(distances) / size))


def _frames(model, data, motion):
    mujoco.mj_kinematics(model, data)
    frames = np.tile(np.eye(4), (len(motion.bodies), 1, 1))
    for frame, name in zip(frames, motion.bodies, strict=True):
        frame[:3, :3], frame[:3, 3] = data.body(name).xmat.reshape(3, 3), data.body(name).xpos
    return frames
