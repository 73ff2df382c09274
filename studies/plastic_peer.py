"""η of half a C(T) by NGSolve, fully plastic in plane strain: the peer that studies/plastic_speed.py runs against."""

import math

import ngsolve as ng
from netgen.geom2d import SplineGeometry
from peer import HOLE, RADIUS, room

STIFF = 3e4


def mesh(alpha: float, size: float) -> ng.Mesh:
    drawing = SplineGeometry()
    outline = (-0.25, 0), (alpha, 0), (1, 0), (1, 0.6), (-0.25, 0.6)
    points = [drawing.AppendPoint(*at, **{"hpref": 1} if n == 1 else {}) for n, at in enumerate(outline)]
    for n, name in enumerate(("face", "ligament", "back", "top", "front")):
        finer = {"maxh": size * (1 - alpha)} if name == "ligament" else {}
        drawing.Append(["line", points[n], points[(n + 1) % 5]], bc=name, **finer)
    drawing.AddCircle((HOLE.real, HOLE.imag), RADIUS, leftdomain=2, rightdomain=1)
    drawing.SetMaterial(1, "metal")
    drawing.SetMaterial(2, "pin")
    made = ng.Mesh(drawing.GenerateMesh(maxh=0.3, grading=0.3, curvaturesafety=1))
    made.RefineHP(3, 0.25)
    made.Curve(3)
    return made


def eta(alpha: float, N: float, order: int, size: float) -> float:
    """On the load line. Newton's method at a fixed work, with continuation in N and in a floor under the strain."""
    grid = mesh(alpha, size)
    space = ng.VectorH1(grid, order=order, dirichlety="ligament")
    trial, test = space.TnT()
    exponent, floor = ng.Parameter(1), ng.Parameter(1)

    def parts(gradient: ng.CF) -> tuple[ng.CF, ng.CF, ng.CF]:
        strain, swelling = ng.Sym(gradient), ng.Trace(gradient)
        return strain, swelling, 2 / 3 * (ng.InnerProduct(strain, strain) - swelling**2 / 3) + floor**2

    def density(gradient: ng.CF) -> ng.CF:
        _, swelling, squared = parts(gradient)
        return ng.exp((1 + exponent) / 2 * ng.log(squared)) / (1 + exponent) + STIFF / 2 * swelling**2

    form, strain = ng.BilinearForm(space, symmetric=True), parts(ng.Grad(trial))[0]
    form += ng.Variation(density(ng.Grad(trial)).Compile() * ng.dx("metal"))
    form += ng.Variation((STIFF * ng.InnerProduct(strain, strain)).Compile() * ng.dx("pin"))
    load = ng.LinearForm(test[1] / ng.Integrate(ng.CF(1) * ng.dx("pin"), grid) * ng.dx("pin")).Assemble().vec
    free, moved, work = space.FreeDofs(), ng.GridFunction(space), 0.3
    free[2] = False
    u = moved.vec
    forces, step, unit, tried = (u.CreateVector() for _ in range(4))
    stages = [(n, 0.1) for n in (1, 2, 4) if n < N] + [(N, each) for each in (0.03, 3e-3, 3e-4)]
    for n, least in stages:
        exponent.Set(1 / n)
        floor.Set(least)
        for _ in range(60):
            form.AssembleLinearization(u)
            form.Apply(u, forces)
            inverse = form.mat.Inverse(free, inverse="sparsecholesky")
            step.data, unit.data = -inverse * forces, inverse * load
            force = (work - load.InnerProduct(u) - load.InnerProduct(step)) / load.InnerProduct(unit)
            step.data += force * unit
            share, energy = 1.0, form.Energy(u)
            tried.data = u + step
            while n > 1 and share > 1e-4 and form.Energy(tried) > energy:
                share /= 2
                tried.data = u + share * step
            u.data = tried
            if n == 1 or -forces.InnerProduct(step) < (1e-5 if least < 1e-3 else 1e-2) * energy:
                break

    weight = ng.GridFunction(ng.H1(grid, order=1))
    weight.vec.FV().NumPy()[:] = [
        max(1 - math.dist(v.point, (alpha, 0)) / (0.7 * room(alpha)), 0) * 2 for v in grid.vertices
    ]
    weight.vec.FV().NumPy().clip(max=1, out=weight.vec.FV().NumPy())
    slope, advance = ng.Grad(moved), ng.grad(weight)
    strain, swelling, squared = parts(slope)
    stress = 2 / 3 * squared ** ((1 / N - 1) / 2) * (strain - swelling / 3 * ng.Id(2)) + STIFF * swelling * ng.Id(2)
    flux = (stress * advance) * (slope * ng.CF((1, 0))) - density(slope) * advance[0]
    J = 2 * ng.Integrate(flux.Compile(), grid, order=2 * order, definedon=grid.Materials("metal"))
    return J * (1 - alpha) / (N / (N + 1) * force * 2 * work)
