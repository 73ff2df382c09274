from math import radians, tan

from fekcal.model import Angle, Sketch, define


@define(alpha=(0.2, 0.85))
def wedge_splitting(alpha, half_width=0.55, groove=0.2, groove_half_width=0.15, wedge_angle: Angle = 15):
    """A wedge-splitting cube on one central support; P is the splitting force, and a and W run from its line.

    half_width: crack plane to a side
    groove: depth of the groove, whose middle is on the load line
    groove_half_width: crack plane to the groove's wall
    wedge_angle: between a wedge face and the crack
    """
    top, floor = -groove / 2, groove / 2
    wall = (0, groove_half_width)
    body = Sketch(symmetric=True)
    body.outline((floor, 0), (1, 0), (1, half_width), (top, half_width), (top, wall[1]), (floor, wall[1]))
    body.crack((floor, 0), (alpha, 0))
    body.support((1, 0), fix="x")
    body.loading("wedge").force(wall, (tan(radians(wedge_angle)), 1))
    body.gauge("cmod", (top, -groove_half_width), (top, groove_half_width))
    return body
