"""A deep-groove ball bearing's figures, estimated from its bore and its outside diameter.

A model names no catalogue number, so the balls are sized by the usual proportions of such
bearings. For a 608 and a 6204 that gives static ratings within 10% of the makers' tables.
"""

import math
from typing import NamedTuple

__all__ = ["FREE_TILT", "INTERNAL_CLEARANCE", "ROLLING_FRICTION", "BallBearing", "ball_bearing"]

#: rad either way. RBC Bearings give 0.0005 to 0.003 rad (2 to 10 minutes of arc) as the
#: misalignment that a deep-groove bearing takes; this is the middle of that.
FREE_TILT = math.radians(6 / 60)
#: mm, diametral: the least of ISO 5753's normal group for bores from 18 to 30 mm.
INTERNAL_CLEARANCE = 0.005
#: Referred to the bore, as makers do.
ROLLING_FRICTION = 0.0015

#: A ball's diameter over the two diameters' difference, and balls times ball over their sum.
BALL_SHARE, FILL = 0.3, 0.95
#: ISO 76: the static rating in N is this, times the count, times the ball's diameter squared.
STATIC_FACTOR = 12.3
#: Palmgren: the rings close in by this × ball load^(2/3) / ball diameter^(1/3), in mm and N.
APPROACH = 4.36e-4
#: Stribeck: the worst ball takes this many even shares of a radial load.
WORST_BALL = 5.0
#: The stiffness grows with the load, so it is taken at this share of the static rating.
USUAL_LOAD = 0.1
#: Of the radial stiffness. The contact angle is small, so the balls resist thrust poorly.
AXIAL_SHARE = 0.25


class BallBearing(NamedTuple):
    """The static load rating and the stiffnesses of a deep-groove ball bearing."""

    #: N
    static_rating: float
    #: N/mm, and N·mm/rad.
    radial_stiffness: float
    axial_stiffness: float
    tilt_stiffness: float
    #: mm: of the circle through the balls' centres.
    pitch_diameter: float


def ball_bearing(bore: float, outside: float | None = None) -> BallBearing:
    """Estimate a ball bearing's properties from its bore and its outside diameter, in mm.

    With no outside diameter, about that of the light series is used.
    """
    outside = outside or 1.6 * bore + 12
    ball, pitch = BALL_SHARE * (outside - bore), (outside + bore) / 2
    count = FILL * 2 * pitch / ball
    rating = STATIC_FACTOR * count * ball**2
    load = USUAL_LOAD * rating
    radial = load / (APPROACH * (WORST_BALL * load / count) ** (2 / 3) / ball ** (1 / 3))
    axial = AXIAL_SHARE * radial
    return BallBearing(rating, radial, axial, axial * pitch**2 / 8, pitch)
