"""What can be said of a solid body without meshing it. Each function runs `apart`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from fekcal.mesh.gmsh_session import gmsh_model
from fekcal.mesh.solid.cad import Workshop
from fekcal.mesh.solid.faces import SIDES, Faces
from fekcal.mesh.solid.fronts import Front
from fekcal.mesh.solid.measuring import inner_point
from fekcal.mesh.solid.scene import Scene
from fekcal.model.body import SolidBody
from fekcal.model.features import ModelError
from fekcal.model.solid.loads import OnFace
from fekcal.model.solid.shapes import Shape
from fekcal.model.solid.vectors import XYZ, xyz


class FaceFacts(NamedTuple):
    names: list[str]
    point: XYZ  # well inside it
    surface: str
    area: float


def fronts_in(bodies: Sequence[SolidBody]) -> list[Front]:
    found = []
    for body in bodies:
        with gmsh_model({}) as gmsh:
            found += Scene(gmsh, body).fronts
    return found


def faces_in(shape: Shape) -> list[FaceFacts]:
    """Every face, with the names by which a load can find it."""
    with gmsh_model({}) as gmsh:
        model, workshop = gmsh.model, Workshop(gmsh)
        faces = Faces(model, workshop.part(shape, ""), "", workshop.names)
        named = {}
        for name in (*workshop.names, *SIDES):
            with suppress(ModelError):
                named[name] = faces.of(OnFace(name))
        return [
            FaceFacts(
                names=[name for name, tags in named.items() if face in tags],
                point=xyz(inner_point(model, face)),
                surface=model.getType(2, face).lower(),
                area=model.occ.getMass(2, face),
            )
            for face in faces.all
        ]
