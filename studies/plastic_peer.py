"""η of half a fully plastic C(T) by NGSolve: the peer that studies/plastic_speed.py runs against.

It condenses each element, orders its sparse Cholesky once for a mesh, and takes J over the widest domain.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

STIFF, WORK = 3e4, 0.3  # the penalty that makes the pin rigid and the metal incompressible; the pin's displacement
ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


class Shape(NamedTuple):
    plane: str
    hardening: float
    range: tuple[float, float]  # of a/W
    half_height: float = 0.6
    front_distance: float = 0.25
    hole_diameter: float = 0.25
    hole_y: float = 0.275


class Settings(NamedTuple):
    order: int
    size: float  # of the elements along the ligament, over its length
    layers: int  # round the tip
    largest: float  # of any element
    gap: float  # the share of the energy at which Newton's method stops
    floor: float  # under the equivalent strain
    grading: float = 0.3
    is_condensed: bool = True  # quicker, but at a high order and a low floor its rounding defeats Newton's method


def mesh(shape: Shape, alpha: float, settings: Settings) -> Any:
    drawing, front, top = SplineGeometry(), -shape.front_distance, shape.half_height
    outline = (front, 0), (alpha, 0), (1, 0), (1, top), (front, top)
    points = [drawing.AppendPoint(*at, **{"hpref": 1} if n == 1 else {}) for n, at in enumerate(outline)]
    for n, name in enumerate(("face", "ligament", "back", "top", "front")):
        finer = {"maxh": settings.size * (1 - alpha)} if name == "ligament" else {}
        drawing.Append(["line", points[n], points[(n + 1) % 5]], bc=name, **finer)
    drawing.AddCircle((0, shape.hole_y), shape.hole_diameter / 2, leftdomain=2, rightdomain=1)
    drawing.SetMaterial(1, "metal")
    drawing.SetMaterial(2, "pin")
    made = ng.Mesh(
        drawing.GenerateMesh(maxh=settings.largest, grading=settings.grading, curvaturesafety=1, parallel_meshing=False)
    )
    made.RefineHP(settings.layers, 0.25)
    made.Curve(3)
    return made


class Model:
    """The specimen on one mesh, solved by Newton's method at a fixed work."""

    def __init__(self, shape: Shape, alpha: float, settings: Settings) -> None:
        self.shape, self.alpha, self.settings, self.grid = shape, alpha, settings, mesh(shape, alpha, settings)
        space = ng.VectorH1(self.grid, order=settings.order, dirichlety="ligament")
        trial, test = space.TnT()
        self.exponent, self.floor = ng.Parameter(1), ng.Parameter(1)
        strain = ng.Sym(ng.Grad(trial))
        self.form = ng.BilinearForm(space, symmetric=True, condense=settings.is_condensed)
        self.form += ng.Variation(self.density(ng.Grad(trial)).Compile() * ng.dx("metal"))
        self.form += ng.Variation((STIFF * ng.InnerProduct(strain, strain)).Compile() * ng.dx("pin"))
        area = ng.Integrate(ng.CF(1) * ng.dx("pin"), self.grid)
        self.load = ng.LinearForm(test[1] / area * ng.dx("pin")).Assemble().vec
        self.free, self.moved, self.inverse = space.FreeDofs(settings.is_condensed), ng.GridFunction(space), None
        self.free[2] = False  # x at the back of the ligament, against rigid motion

        # J's weight falls from the tip to the hole and to the back face.
        x, y = self.grid.ngmesh.Coordinates().T
        self.weight = ng.GridFunction(ng.H1(self.grid, order=1))
        weights = np.interp(x, [shape.hole_diameter / 2, alpha, 1], [0, 1, 0])
        # An element that is curved round the hole may be almost folded, and would then spoil J.
        is_on_hole = np.isclose(np.hypot(x, y - shape.hole_y), shape.hole_diameter / 2, rtol=1e-3)
        corners = self.grid.ngmesh.Elements2D().NumPy()["nodes"][:, :3] - 1
        weights[corners[is_on_hole[corners].sum(axis=1) > 1]] = 0
        self.weight.vec.FV().NumPy()[:] = weights

    def density(self, gradient: Any) -> Any:
        strain, swelling = ng.Sym(gradient), ng.Trace(gradient)
        is_sheet = self.shape.plane == "stress"
        squared = 2 / 3 * (ng.InnerProduct(strain, strain) + (1 if is_sheet else -1 / 3) * swelling * swelling)
        flow = ng.exp((1 + self.exponent) / 2 * ng.log(squared + self.floor * self.floor)) / (1 + self.exponent)
        return flow if is_sheet else flow + STIFF / 2 * swelling * swelling

    def solved(self, loads: Any) -> Any:
        """The displacements under these loads, with the tangent stiffness."""
        passed, result = loads.CreateVector(), loads.CreateVector()
        if not self.settings.is_condensed:
            result.data = self.inverse * loads
            return result
        passed.data = loads + self.form.harmonic_extension_trans * loads
        result.data = self.inverse * passed
        result.data += self.form.harmonic_extension * result
        result.data += self.form.inner_solve * loads
        return result

    def settle(self, N: float, floor: float, gap: float) -> float:
        """The pin's force in equilibrium, from the displacements as they stand; NaN if it is not reached."""
        self.exponent.Set(1 / N)
        self.floor.Set(floor)
        form, load, u = self.form, self.load, self.moved.vec
        (forces, step, tried), energy = (u.CreateVector() for _ in range(3)), form.Energy(u)
        for _ in range(300):
            form.AssembleLinearization(u)
            form.Apply(u, forces)
            if self.inverse is None:
                self.inverse = form.mat.Inverse(self.free, inverse="sparsecholesky")
            else:
                self.inverse.Update()
            relief, unit = self.solved(forces), self.solved(load)
            force = (WORK - load.InnerProduct(u) + load.InnerProduct(relief)) / load.InnerProduct(unit)
            step.data = force * unit - relief
            for halvings in range(14):
                tried.data = u + 0.5**halvings * step
                if (lower := form.Energy(tried)) <= energy or N == 1:
                    break
            u.data, energy = tried, lower
            if N == 1 or abs(forces.InnerProduct(step)) < gap * energy:
                return float(force)
        return math.nan

    def from_rest(self) -> float:
        """The pin's force, by continuation in N and in the floor."""
        N, settings = self.shape.hardening, self.settings
        floors = [each for each in (0.03, 3e-3, 3e-4) if each > settings.floor]
        for n, floor in [(n, 0.1) for n in (1, 3) if n < N] + [(N, each) for each in floors]:
            self.settle(n, floor, 1e-2)
        return self.settle(N, settings.floor, settings.gap)

    def eta(self) -> float:
        """η on the load line, from J as the domain integral."""
        force = self.from_rest()
        N, slope, advance = self.shape.hardening, ng.Grad(self.moved), ng.grad(self.weight)
        variable = slope.MakeVariable()
        density = self.density(variable)
        flux = (density.Diff(variable) * advance) * (slope * ng.CF((1, 0))) - density * advance[0]
        metal = self.grid.Materials("metal")
        J = ng.Integrate(flux.Compile(), self.grid, order=2 * self.settings.order, definedon=metal)
        return float(J * (1 - self.alpha) / (N / (N + 1) * force * WORK))


def curve(shape: Shape, lengths: Iterable[float], settings: Settings) -> Iterator[float]:
    """η at each a/W, on a mesh of its own. Stretching one mesh, to start each from the last, proved no quicker."""
    return (Model(shape, alpha, settings).eta() for alpha in lengths)
