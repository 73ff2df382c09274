"""How rough the solution is at each of a body's points, which sets the grading to start from."""

import cmath
import math

from fekcal.model.plane_body import PlaneBody

TIP_LAYERS = 3  # one for each domain of the J integral
LINE_LOAD_LAYERS = 2  # the displacement under it is read between these two
# The digits that a mesh with no layers gives, and those that each layer adds: at a corner, times its exponent λ.
CORNER_DIGITS, DIGITS_PER_CORNER_LAYER = 2.5, 1.2
TIP_DIGITS, DIGITS_PER_TIP_LAYER = 2.7, 0.3  # log₁₀ 2, as the error goes with the innermost size


def first_layers(body: PlaneBody, tolerance: float) -> dict[int, int]:
    """A guess at the layers that each point needs. The error estimate asks for more where it falls short."""
    digits, layers = -math.log10(tolerance), {}
    for point in range(len(body.points)):
        layers[point] = max(round((digits - CORNER_DIGITS) / (DIGITS_PER_CORNER_LAYER * _exponent(body, point))), 0)
    for reading in (reading for gauge in body.gauges for reading in gauge.readings):
        layers[reading.point] = max(layers[reading.point], 2 if any(reading.gradient) else 1)
    layers |= {load.point: LINE_LOAD_LAYERS + 1 for load in body.line_loads}
    at_tips = max(TIP_LAYERS, math.ceil((digits - TIP_DIGITS) / DIGITS_PER_TIP_LAYER))
    return layers | {tip.point: at_tips for tip in body.tips}


def _exponent(body: PlaneBody, point: int) -> float:
    """The λ of the displacement r^λ at a corner: a rough fit to the roots of Williams (1952). Infinite if smooth."""
    arriving = [n for n, edge in enumerate(body.edges) if edge.end == point]
    leaving = [n for n, edge in enumerate(body.edges) if edge.start == point]
    if len(arriving) != 1 or len(leaving) != 1:
        return 0.8 if arriving or leaving else math.inf  # a junction of edges, or a point on none
    before, after = arriving[0], leaving[0]
    turn = cmath.phase(body.curve(after).tangent(0) / body.curve(before).tangent(1))
    kinds = {body.edges[before].kind, body.edges[after].kind}
    angle = math.pi + abs(turn) if kinds & {"slit", "interface"} else math.pi - turn
    if kinds & {"mirror", "axis"}:
        angle *= 2
    elif body.held_surfaces & {before, after}:
        return 0.35 * math.pi / angle  # held on one side
    if abs(angle - math.pi) < 1e-6:  # no corner, but a load may end here
        loaded = [{before, after} & set(load.edges) for load in body.edge_loads]
        return 2.0 if any(len(edges) == 1 for edges in loaded) and "mirror" not in kinds else math.inf
    return (math.pi / angle) ** 1.5
