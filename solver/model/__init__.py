"""The description of a mechanism: plain, immutable data."""

from cadlink.solver.model.bearings import Bearing, Rail, Support
from cadlink.solver.model.bodies import GROUND, Body, Point
from cadlink.solver.model.drivers import Driver, Table
from cadlink.solver.model.formula import Formula
from cadlink.solver.model.joints import FREEDOMS, Joint, JointType
from cadlink.solver.model.loads import BodyLoad, JointLoad, Load, Spring
from cadlink.solver.model.manufacture import (
    Deviation,
    LengthTolerance,
    Manufacture,
    SeatTolerance,
    Tolerance,
)
from cadlink.solver.model.materials import MATERIALS, STEEL, Material
from cadlink.solver.model.mechanism import Dimension, Mechanism, Source
from cadlink.solver.model.questions import Answer, Finding, Question
from cadlink.solver.model.sections import (
    MeasuredSection,
    Member,
    Rect,
    Round,
    Section,
    Stretch,
    Tube,
)
from cadlink.solver.model.shapes import Matrix, Outline, Part, Ring, Volume
from cadlink.solver.model.speed_law import SpeedLaw

__all__ = [
    "FREEDOMS",
    "GROUND",
    "MATERIALS",
    "STEEL",
    "Answer",
    "Bearing",
    "Body",
    "BodyLoad",
    "Deviation",
    "Dimension",
    "Driver",
    "Finding",
    "Formula",
    "Joint",
    "JointLoad",
    "JointType",
    "LengthTolerance",
    "Load",
    "Manufacture",
    "Material",
    "Matrix",
    "MeasuredSection",
    "Mechanism",
    "Member",
    "Outline",
    "Part",
    "Point",
    "Question",
    "Rail",
    "Rect",
    "Ring",
    "Round",
    "SeatTolerance",
    "Section",
    "Source",
    "SpeedLaw",
    "Spring",
    "Stretch",
    "Support",
    "Table",
    "Tolerance",
    "Tube",
    "Volume",
]
