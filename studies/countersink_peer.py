"""K along two equal corner cracks at a countersunk hole, by NGSolve. It shares no code with fekcal.

Netgen's tetrahedra shrink towards the front's ends, and have geometric layers round the front.
A quarter of the plate is solved: the cracks lie in y = 0, z runs along the bore from the cracked face, and a unit stress
pulls along y.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import ngsolve as ng
import numpy as np
from netgen import meshing, occ
from scipy.spatial import KDTree
from solid_peer import NU, displacement_under_tension, stress

LAYER_RATIO = 0.2
GRADING = 0.35  # Netgen's: how fast the elements may grow
NEAREST = math.radians(2)  # the elements shrink no further within this angle of the front's ends
REACH = 0.7  # the radius of J's domain, over the front's clearance
WINDOW, DEGREE = 1.0, 4  # of the polynomial for J round each angle; the window is each way, in ln(tan φ)
FRONT_SAMPLES = 20_000
ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0


class Plate(NamedTuple):
    """A square plate with a central hole, and a quarter ellipse on each side of it."""

    radius: float
    thickness: float
    half_width: float
    shank: float  # the straight part of the bore, from the cracked face to the knee
    a: float  # along the bore
    c: float  # along the face
    countersink: float = 100  # the cone's whole angle, in degrees

    @property
    def slope(self) -> float:
        """How fast the countersink's radius grows along the bore."""
        return math.tan(math.radians(self.countersink / 2))

    def on_front(self, angle: float) -> tuple[float, float, float]:
        """The point at this parametric angle, in radians from the face."""
        return self.radius + self.c * math.cos(angle), 0, self.a * math.sin(angle)

    def clearance(self, angle: float) -> float:
        """How far the front is from the nearer of the bore and the face, which sets the scale of the mesh and of J's domain."""
        return min(self.c * math.cos(angle), self.a * math.sin(angle))


class Settings(NamedTuple):
    order: int
    layers: int
    size: float  # of the elements on the front, over its clearance


def solved(plate: Plate, angles: Sequence[float], settings: Settings) -> tuple[np.ndarray, int]:
    """K at these parametric angles, in degrees from the face, and the number of unknowns."""
    displacement = displacement_under_tension(_mesh(plate, settings), settings.order)
    J = _energy_release_rates(plate, displacement, angles, settings.order)
    return np.sqrt(J / (1 - NU**2)), displacement.space.ndof


def _quarter(plate: Plate) -> Any:
    radius, thickness, side = plate.radius, plate.thickness, plate.half_width
    top = radius + (2 * thickness - plate.shank) * plate.slope
    corners = [(0, -thickness), (radius, -thickness), (radius, plate.shank), (top, 2 * thickness), (0, 2 * thickness)]
    points = [occ.Pnt(-r, 0, z) for r, z in corners]  # so that the seam falls outside the quarter
    section = occ.Face(occ.Wire([occ.Segment(*pair) for pair in zip(points, points[1:] + points[:1])]))
    whole = occ.Box((0, 0, 0), (side, side, thickness)) - section.Revolve(occ.Axis((0, 0, 0), occ.Z), 360)
    whole.faces.name = "free"
    whole.faces.Min(occ.X).name, whole.faces.Min(occ.Y).name, whole.faces.Max(occ.Y).name = "mirror", "ligament", "end"
    ellipse = occ.WorkPlane(occ.Axes((radius, 0, 0), n=occ.Y, h=occ.Z)).Ellipse(plate.a, plate.c).Face()
    body = occ.Glue([whole, ellipse * whole]).solids[0]
    body.faces.Nearest((radius + plate.c / 3, 0, plate.a / 3)).name = "crack"
    front = body.edges.Nearest(plate.on_front(math.pi / 4))
    front.name, front.hpref = "front", 1
    return body


def _mesh(plate: Plate, settings: Settings) -> Any:
    sizes = meshing.MeshingParameters(grading=GRADING, curvaturesafety=1, segmentsperedge=0.3, parallel_meshing=False)
    for angle in np.linspace(0, math.pi / 2, FRONT_SAMPLES // 10):
        clearance = plate.clearance(np.clip(angle, NEAREST, math.pi / 2 - NEAREST))
        sizes.RestrictH(*plate.on_front(angle), settings.size * clearance)
    mesh = ng.Mesh(occ.OCCGeometry(_quarter(plate)).GenerateMesh(sizes))
    mesh.RefineHP(settings.layers, LAYER_RATIO)
    mesh.Curve(settings.order)
    return mesh


def _nodal_forces(displacement: Any, order: int) -> np.ndarray:
    """The energy that a unit shift of each vertex releases, as (vertex, axis): the domain integral of Eshelby's tensor."""
    gradient = ng.Grad(displacement)
    eshelby = gradient.trans * stress(gradient) - ng.InnerProduct(stress(gradient), gradient) / 2 * ng.Id(3)
    shift = ng.VectorH1(displacement.space.mesh, order=1).TestFunction()
    form = ng.LinearForm(ng.InnerProduct(eshelby, ng.Grad(shift)).Compile() * ng.dx(bonus_intorder=2 * order))
    return form.Assemble().vec.FV().NumPy().reshape(3, -1).T.copy()


def _vertices_of(region: Any) -> list[int]:
    return sorted({vertex.nr for element in region.Elements() for vertex in element.vertices})


def _energy_release_rates(plate: Plate, displacement: Any, angles: Sequence[float], order: int) -> np.ndarray:
    """J by virtual crack extension (Shih, Moran and Nakamura 1986).

    Round each angle, J is the polynomial in ln(tan φ) that gives the energy released by smooth advances of the front. Each
    shifts the vertices near the front along its normal, and leaves the plate's own surface where it is.
    """
    mesh, forces = displacement.space.mesh, _nodal_forces(displacement, order)
    phi = np.linspace(0, math.pi / 2, FRONT_SAMPLES + 2)[1:-1]
    front, place = np.array([plate.on_front(each) for each in phi]), np.log(np.tan(phi))
    normals = np.stack([plate.a * np.cos(phi), 0 * phi, plate.c * np.sin(phi)], axis=1)
    lengths = np.linalg.norm(normals, axis=1) * (phi[1] - phi[0])
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)

    points = np.array([vertex.point for vertex in mesh.vertices])
    distance, nearest = KDTree(front).query(points)
    is_shifted = distance < REACH * np.array([plate.clearance(each) for each in phi])[nearest]
    is_shifted[_vertices_of(mesh.Boundaries("free"))] = False
    directions = normals[nearest] * is_shifted[:, None]
    on_front = sorted(_vertices_of(mesh.BBoundaries("front")), key=lambda vertex: nearest[vertex])

    def swept(shifts: np.ndarray) -> np.ndarray:
        """The area that these shifts of the vertices sweep at each sample of the front."""
        between = np.stack([np.interp(phi, phi[nearest[on_front]], axis) for axis in shifts[on_front].T], axis=1)
        return np.sum(between * normals, axis=1) * lengths

    rates = []
    for angle in np.radians(angles):
        s = (place - math.log(math.tan(angle))) / WINDOW
        if (count := np.count_nonzero(np.abs(s[nearest[on_front]]) < 1)) <= DEGREE:
            raise ValueError(
                f"J at {math.degrees(angle):.1f}° has {count} vertices, and needs {DEGREE + 1}: lower the size"
            )
        powers = np.vander(s, DEGREE + 1, increasing=True)
        advances = [(np.maximum(1 - s * s, 0) ** 2 * power)[nearest, None] * directions for power in powers.T]
        released = [2 * np.sum(forces * shifts) for shifts in advances]  # by both sides of the crack
        rates.append(np.linalg.solve([swept(shifts) @ powers for shifts in advances], released)[0])
    return np.array(rates)
