"""K of half a C(T) by NGSolve, with hp-refinement: the peer that studies/speed.py runs against."""

import math
from typing import Any, NamedTuple

import ngsolve as ng
from netgen.geom2d import SplineGeometry

NU, HOLE, RADIUS, HALF_ARC = 0.3, 0.275j, 0.125, math.radians(20)
ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


class Settings(NamedTuple):
    order: int = 6
    layers: int = 6  # round the tip
    ratio: float = 0.2
    corner_layers: int = 1  # at the body's corners
    size: float = 0.4  # of the largest element
    grading: float = 0.3
    tip_size: float = 0.5  # over the distance from the tip to the nearest feature


def room(alpha: float) -> float:
    return min(1 - alpha, abs(alpha - HOLE) - RADIUS)


def mesh(alpha: float, settings: Settings) -> Any:
    drawing, corner = SplineGeometry(), settings.corner_layers / settings.layers
    outline = (-0.25, 0), (alpha, 0), (1, 0), (1, 0.6), (-0.25, 0.6)
    at_tip = {"hpref": 1, "maxh": settings.tip_size * room(alpha)}
    points = [drawing.AppendPoint(*at, **at_tip if n == 1 else {"hpref": corner}) for n, at in enumerate(outline)]
    for n, name in enumerate(("face", "ligament", "back", "top", "front")):
        drawing.Append(["line", points[n], points[(n + 1) % 5]], bc=name)
    angles = [math.pi / 2 - HALF_ARC, *(math.pi / 2 + HALF_ARC + n * (math.tau - 2 * HALF_ARC) / 4 for n in range(5))]

    def on_hole(angle: float, reach: float = 1) -> int:
        at = HOLE + RADIUS * reach * complex(math.cos(angle), math.sin(angle))
        return int(drawing.AppendPoint(at.real, at.imag))

    ends = [on_hole(angle) for angle in angles[:-1]]
    for n in range(5):
        half = (angles[n + 1] - angles[n]) / 2
        control = on_hole(angles[n] + half, 1 / math.cos(half))
        drawing.Append(
            ["spline3", ends[n], control, ends[(n + 1) % 5]], bc="hole" if n else "pin", leftdomain=0, rightdomain=1
        )
    made = ng.Mesh(drawing.GenerateMesh(maxh=settings.size, grading=settings.grading, curvaturesafety=1, optsteps2d=1))
    made.RefineHP(settings.layers, settings.ratio)
    made.Curve(settings.order)
    return made


def solved(alpha: float, settings: Settings) -> tuple[float, int]:
    """K·B·√W/P, by the J integral over a smooth domain; and the number of unknowns."""
    grid = mesh(alpha, settings)
    space = ng.VectorH1(grid, order=settings.order, dirichlety="ligament")
    trial, test = space.TnT()

    def stress(gradient: Any) -> Any:
        return (ng.Sym(gradient) + NU / (1 - NU) * ng.Trace(gradient) * ng.Id(2)) / (1 + NU)

    energy = ng.InnerProduct(stress(ng.Grad(trial)), ng.Grad(test)).Compile()
    stiffness = ng.BilinearForm(energy * ng.dx, symmetric=True, condense=True, nonsym_storage=False).Assemble()
    angle, rate = ng.atan2(ng.x, ng.y - HOLE.imag), math.pi / (2 * HALF_ARC)
    resultant = RADIUS * 2 * rate * math.cos(HALF_ARC) / (rate**2 - 1)
    traction = ng.cos(rate * angle) / resultant * ng.CF((ng.sin(angle), ng.cos(angle)))
    load = ng.LinearForm(traction * test * ng.ds("pin", bonus_intorder=6)).Assemble()
    free = space.FreeDofs(True)
    free[2] = False  # x at the back of the ligament, against rigid motion
    moved = ng.GridFunction(space)
    moved.vec.data = stiffness.mat.Inverse(free, inverse="sparsecholesky") * load.vec
    moved.vec.data += stiffness.harmonic_extension * moved.vec

    weight, reach = ng.GridFunction(ng.H1(grid, order=1)), 0.2 * room(alpha)
    near = ng.BitArray(grid.ne)
    near.Clear()
    inside = [math.dist(vertex.point, (alpha, 0)) < reach for vertex in grid.vertices]
    weight.vec.FV().NumPy()[:] = inside
    for element in grid.Elements(ng.VOL):
        near[element.nr] = len({inside[vertex.nr] for vertex in element.vertices}) > 1
    slope, advance = ng.Grad(moved), ng.grad(weight)
    flux = (stress(slope) * advance) * (slope * ng.CF((1, 0))) - ng.InnerProduct(stress(slope), slope) / 2 * advance[0]
    over_ring = ng.dx(definedonelements=near, bonus_intorder=2 * settings.order - 3)
    return math.sqrt(2 * ng.Integrate(flux.Compile() * over_ring, grid)), space.ndof
