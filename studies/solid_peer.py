"""K along a corner crack at a hole by NGSolve, with hp-refinement: the peer that studies/solid_cost.py runs against."""

import math
from typing import Any, NamedTuple

import ngsolve as ng
import numpy as np
from netgen import occ

NU, SIDE, END = 0.3, 10, 20  # the catalog's plate
ANGLES = np.arange(5.0, 90, 10)
ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


class Shape(NamedTuple):
    a: float  # the radius of the crack, a quarter circle
    radius: float  # of the hole


class Settings(NamedTuple):
    order: int
    layers: int  # round the front
    segments: int  # along it
    grading: float
    curvature_safety: float = 1  # elements to a radius of the hole
    ratio: float = 0.25  # of each layer to the next
    reach: float = 0.1  # of the domain round the front, over a
    window: float = 10  # degrees each way along it


def mesh(shape: Shape, settings: Settings) -> Any:
    a, R = shape
    plate = occ.Box((0, 0, 0), (SIDE, END, 1)) - occ.Cylinder((0, 0, -1), occ.Z, r=R, h=3)
    plate.faces.Min(occ.X).name, plate.faces.Min(occ.Y).name, plate.faces.Max(occ.Y).name = "mirror", "ligament", "end"
    disk = occ.WorkPlane(occ.Axes((R, 0, 0), n=occ.Y, h=occ.X)).Circle(a).Face()
    body = occ.Glue([plate, disk * plate]).solids[0]
    body.faces.Nearest((R + a / 3, -1e-3, a / 3)).name = "crack"
    front = body.edges.Nearest((R + a / math.sqrt(2), 0, a / math.sqrt(2)))
    front.maxh, front.hpref = math.pi * a / 2 / settings.segments, 1
    # Its parallel mesher only spins on one core.
    coarsely = {
        "grading": settings.grading,
        "curvaturesafety": settings.curvature_safety,
        "segmentsperedge": 0.3,
        "parallel_meshing": False,
    }
    made = ng.Mesh(occ.OCCGeometry(body).GenerateMesh(**coarsely))
    if settings.layers:
        made.RefineHP(settings.layers, settings.ratio)
    made.Curve(min(settings.order, 3))
    return made


def stress(gradient: Any) -> Any:
    """Hooke's law, with E = 1."""
    return (ng.Sym(gradient) + NU / (1 - 2 * NU) * ng.Trace(gradient) * ng.Id(3)) / (1 + NU)


def solved(shape: Shape, settings: Settings) -> tuple[np.ndarray, int]:
    """K/(σ·√(πa)) at `ANGLES`, and the number of unknowns."""
    grid = mesh(shape, settings)
    moved = displacement_under_tension(grid, settings.order)
    return _along_front(grid, moved, shape, settings), moved.space.ndof


def displacement_under_tension(grid: Any, order: int) -> Any:
    """That of a quarter plate with the faces "mirror" and "ligament", under a unit stress on its "end"."""
    space = ng.VectorH1(grid, order=order, dirichletx="mirror", dirichlety="ligament")
    trial, test = space.TnT()
    energy = ng.InnerProduct(stress(ng.Grad(trial)), ng.Grad(test)).Compile()
    stiffness = ng.BilinearForm(energy * ng.dx, symmetric=True, condense=True, nonsym_storage=False).Assemble()
    load = ng.LinearForm(test[1] * ng.ds("end")).Assemble()
    free, moved = space.FreeDofs(True), ng.GridFunction(space)
    free[2 * space.ndof // 3] = False  # z at one vertex, against rigid motion
    moved.vec.data = stiffness.mat.Inverse(free, inverse="sparsecholesky") * load.vec
    moved.vec.data += stiffness.harmonic_extension * moved.vec
    return moved


def _along_front(grid: Any, moved: Any, shape: Shape, settings: Settings) -> np.ndarray:
    """J by the domain integral. The advance is a bell along the front, times a weight of 1 on the vertices near it."""
    a, R = shape
    points = np.array([vertex.point for vertex in grid.vertices]) - (R, 0, 0)
    is_near = np.hypot(np.hypot(points[:, 0], points[:, 2]) - a, points[:, 1]) < settings.reach * a
    near = ng.BitArray(grid.ne)
    for element in grid.Elements(ng.VOL):
        near[element.nr] = any(is_near[vertex.nr] for vertex in element.vertices)
    weight = ng.GridFunction(ng.H1(grid, order=1))
    weight.vec.FV().NumPy()[:] = is_near
    slope, angle, radius = ng.Grad(moved), ng.atan2(ng.z, ng.x - R), ng.sqrt((ng.x - R) ** 2 + ng.z**2)
    eshelby = slope.trans * stress(slope) - ng.InnerProduct(stress(slope), slope) / 2 * ng.Id(3)
    ahead, along = ng.CF((ng.cos(angle), 0, ng.sin(angle))), ng.CF((-ng.sin(angle), 0, ng.cos(angle)))
    on_bell = ahead * (eshelby * ng.grad(weight)) + weight * along * (eshelby * along) / radius
    on_its_slope = weight * ahead * (eshelby * along) / radius
    terms = []
    for place in np.radians(ANGLES):
        half = min(place, math.pi / 2 - place, math.radians(settings.window))
        s = (angle - place) / half
        inside = ng.IfPos(1 - s * s, 1 - s * s, 0)
        terms.append((inside**2 * on_bell - 4 * s * inside / half * on_its_slope) / (16 / 15 * half * a))
    over_tube = ng.dx(definedonelements=near, bonus_intorder=2 * settings.order)
    numbers = ng.NumberSpace(grid) ** len(ANGLES)
    J = (
        2
        * ng.LinearForm((ng.CF(tuple(terms)) * numbers.TestFunction()).Compile() * over_tube)
        .Assemble()
        .vec.FV()
        .NumPy()
    )
    return np.sqrt(np.abs(J) / (1 - NU**2) / (math.pi * a))
