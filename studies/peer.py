"""K of half a C(T) by NGSolve, with hp-refinement: the peer that studies/speed.py runs against."""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

NU, RADIUS, HALF_ARC = 0.3, 0.125, math.radians(20)
ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


class Shape(NamedTuple):
    """The two parameters of fekcal's C(T) that vary here. The defaults are the standard's."""

    half_height: float = 0.6
    hole_y: float = 0.275


class Settings(NamedTuple):
    """The defaults are the quickest that a random search found to come within 1e-5 on all of speed.py's shapes."""

    order: int = 6
    layers: int = 5  # round the tip
    ratio: float = 0.2  # of each layer to the one outside it
    sectors: int = 3  # at the tip; 0 leaves them to the mesher
    tip_size: float = 0.5  # over the distance from the tip to the nearest feature
    reach: float = 0.06  # of J's domain, over that distance
    size: float = 1  # of the largest element
    grading: float = 0.5
    per_radius: float = 1.2  # elements along as much of the hole's edge as its radius
    smoothings: int = 1  # of the mesh. With too few of these two, a curved element at the hole folds.


# Good to 3e-7 against the independent values of the standard C(T).
FINE = Settings(order=8, layers=8, sectors=4, tip_size=0.3, reach=0.2, grading=0.3, per_radius=2, smoothings=3)


def room(alpha: float, shape: Shape) -> float:
    return min(1 - alpha, shape.half_height, math.hypot(alpha, shape.hole_y) - RADIUS)


def mesh(alpha: float, shape: Shape, settings: Settings) -> Any:
    drawing = SplineGeometry()
    spoke = settings.tip_size * room(alpha, shape)
    tip = drawing.AppendPoint(alpha, 0, hpref=1, maxh=1.1 * spoke)
    # Even spokes keep the mesher from leaving an obtuse triangle at the tip, which every layer would repeat.
    turns: list[float] = np.linspace(0, math.pi, settings.sectors + 1).tolist() if settings.sectors else []
    fan = [drawing.AppendPoint(alpha + spoke * math.cos(turn), spoke * math.sin(turn)) for turn in turns]
    for end in fan[1:-1]:
        drawing.Append(["line", tip, end], leftdomain=1, rightdomain=1)
    corners = (1, 0), (1, shape.half_height), (-0.25, shape.half_height), (-0.25, 0)
    back, *top, mouth = (drawing.AppendPoint(*at) for at in corners)
    paths = {"face": [mouth, *fan[-1:], tip], "ligament": [tip, *fan[:1], back], "outer": [back, *top, mouth]}
    for name, path in paths.items():
        for start, end in pairwise(path):
            drawing.Append(["line", start, end], bc=name)
    angles = [math.pi / 2 - HALF_ARC, *(math.pi / 2 + HALF_ARC + n * (math.tau - 2 * HALF_ARC) / 4 for n in range(5))]

    def on_hole(angle: float, reach: float = 1) -> int:
        at = 1j * shape.hole_y + RADIUS * reach * complex(math.cos(angle), math.sin(angle))
        return int(drawing.AppendPoint(at.real, at.imag))

    ends = [on_hole(angle) for angle in angles[:-1]]
    for n in range(5):
        half = (angles[n + 1] - angles[n]) / 2
        control = on_hole(angles[n] + half, 1 / math.cos(half))
        drawing.Append(
            ["spline3", ends[n], control, ends[(n + 1) % 5]], bc="hole" if n else "pin", leftdomain=0, rightdomain=1
        )
    made = ng.Mesh(
        drawing.GenerateMesh(
            maxh=settings.size,
            grading=settings.grading,
            curvaturesafety=settings.per_radius,
            optsteps2d=settings.smoothings,
            parallel_meshing=False,  # on one core its threads would only spin
        )
    )
    made.RefineHP(settings.layers, settings.ratio)
    made.Curve(settings.order)
    return made


def solved(alpha: float, shape: Shape, settings: Settings) -> tuple[float, int]:
    """K·B·√W/P, by the J integral over a smooth domain; and the number of unknowns."""
    grid = mesh(alpha, shape, settings)
    space = ng.VectorH1(grid, order=settings.order, dirichlety="ligament")
    trial, test = space.TnT()

    def stress(gradient: Any) -> Any:
        return (ng.Sym(gradient) + NU / (1 - NU) * ng.Trace(gradient) * ng.Id(2)) / (1 + NU)

    energy = ng.InnerProduct(stress(ng.Grad(trial)), ng.Grad(test)).Compile()
    stiffness = ng.BilinearForm(energy * ng.dx, symmetric=True, condense=True, nonsym_storage=False).Assemble()
    angle, rate = ng.atan2(ng.x, ng.y - shape.hole_y), math.pi / (2 * HALF_ARC)
    resultant = RADIUS * 2 * rate * math.cos(HALF_ARC) / (rate**2 - 1)
    traction = ng.cos(rate * angle) / resultant * ng.CF((ng.sin(angle), ng.cos(angle)))
    load = ng.LinearForm(traction * test * ng.ds("pin", bonus_intorder=6)).Assemble()
    free = space.FreeDofs(True)
    free[0] = False  # x at the tip, against rigid motion
    moved = ng.GridFunction(space)
    moved.vec.data = stiffness.mat.Inverse(free, inverse="sparsecholesky") * load.vec
    moved.vec.data += stiffness.harmonic_extension * moved.vec

    weight, reach = ng.GridFunction(ng.H1(grid, order=1)), settings.reach * room(alpha, shape)
    points = grid.ngmesh.Coordinates()
    inside = np.hypot(points[:, 0] - alpha, points[:, 1]) < reach
    weight.vec.FV().NumPy()[:] = inside
    corners = grid.ngmesh.Elements2D().NumPy()["nodes"][:, :4]  # counted from 1; a triangle's fourth is none
    is_inside = inside[np.where(corners > 0, corners, corners[:, :1]) - 1]
    near = ng.BitArray((is_inside.any(axis=1) & ~is_inside.all(axis=1)).tolist())
    slope, advance = ng.Grad(moved), ng.grad(weight)
    flux = (stress(slope) * advance) * (slope * ng.CF((1, 0))) - ng.InnerProduct(stress(slope), slope) / 2 * advance[0]
    over_ring = ng.dx(definedonelements=near, bonus_intorder=2 * settings.order - 3)
    return math.sqrt(2 * ng.Integrate(flux.Compile() * over_ring, grid)), space.ndof
