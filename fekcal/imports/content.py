"""What any imported file is read into."""

from dataclasses import dataclass, field
from typing import NamedTuple

from fekcal.model.material import Material
from fekcal.model.plane_body import Axis

OWN = "*"  # starts the name of a group that stands for one of a file's own loads


class Piece(NamedTuple):
    """A run of boundary between two numbered ends."""

    ends: tuple[int, int]
    points: tuple[complex, ...]
    groups: frozenset[str]
    is_crack: bool = False


@dataclass
class OwnLoads:
    """A deck's supports and loads, per unit thickness. Those on edges go by the name of their group."""

    holds: dict[str, tuple[Axis, float]] = field(default_factory=dict)
    tractions: dict[str, complex] = field(default_factory=dict)
    pressures: dict[str, float] = field(default_factory=dict)
    props: list[tuple[complex, Axis]] = field(default_factory=list)
    forces: list[tuple[complex, complex, complex]] = field(default_factory=list)  # where, what, and toward the material
    objection: str = ""  # why they cannot be used, if they cannot

    @property
    def has_load(self) -> bool:
        moves = any(value for _, value in self.holds.values())
        return bool(self.tractions or self.pressures or self.forces or moves or self.objection)


class Content(NamedTuple):
    pieces: list[Piece]
    points: dict[str, complex]
    notes: list[str]
    loads: OwnLoads | None = None
    material: Material | None = None
    modulus: float | None = None
