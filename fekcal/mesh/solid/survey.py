"""What can be said of a solid body without meshing it. Each function runs `apart`."""

from collections.abc import Sequence

from fekcal.mesh.gmsh_session import gmsh_model
from fekcal.mesh.solid.fronts import Front
from fekcal.mesh.solid.scene import Scene
from fekcal.model.body import SolidBody


def fronts_in(bodies: Sequence[SolidBody]) -> list[Front]:
    found = []
    for body in bodies:
        with gmsh_model({}) as gmsh:
            found += Scene(gmsh, body).fronts
    return found
