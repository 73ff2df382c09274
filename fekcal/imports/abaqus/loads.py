"""A deck's supports and loads."""

import re
from collections.abc import Sequence
from functools import cached_property

from fekcal.imports.abaqus.cards import Card, number
from fekcal.imports.abaqus.model import OUTSIDE, DeckModel
from fekcal.imports.abaqus.scopes import Face, Scope, is_plane, reading
from fekcal.imports.meshes import Ends, ends, sides_of
from fekcal.imports.nodal_loads import DIRECTIONS, NodalLoads
from fekcal.model.plane_body import Axis

LOAD_KEYWORDS = "BOUNDARY", "CLOAD", "DLOAD", "DSLOAD"
_AXES: dict[int, Axis] = {1: "x", 2: "y"}
_NAMED_SUPPORTS = {
    "ENCASTRE": (1, 2), "PINNED": (1, 2), "XSYMM": (1,), "YSYMM": (2,), "ZSYMM": (), "XASYMM": (2,), "YASYMM": (1,),
}  # fmt: skip


class DeckLoads:
    """Of its one loaded step."""

    def __init__(self, model: DeckModel, thickness: float, free: set[Ends]) -> None:
        self._model, self._thickness, self._free, self.nodal = model, thickness, free, NodalLoads()
        step, loaded = 0, set[int]()
        renewed = set[int]()
        for card, scope in model.rest:
            step += card.keyword == "STEP"
            if card.keyword not in LOAD_KEYWORDS:
                continue
            card.require_only("OP", "TYPE", "FOLLOWER", "CONSTANTRESULTANT", "INPUT")
            loaded |= {step} - {0}
            if len(loaded) > 1:
                raise card.refuse("is in a second step, and one load case is solved; keep the step that you want")
            if card.option("TYPE", "DISPLACEMENT") != "DISPLACEMENT":
                raise card.refuse("is no displacement")
            if card.keyword == "BOUNDARY" and card.option("OP") == "NEW" and step not in renewed:
                self.nodal.holds, renewed = {"x": {}, "y": {}}, {step}
            follow = {"BOUNDARY": self._hold, "CLOAD": self._force}.get(card.keyword, self._spread)
            for n, row in enumerate(card.rows):
                with reading(card, n):
                    follow(card, scope, [*row, *[""] * 6])

    def _nodes(self, card: Card, scope: Scope, name: str) -> set[int]:
        nodes = set(self._model.members("NSET", name, scope))
        if OUTSIDE in nodes or not nodes or not nodes <= self._used:
            raise card.refuse(f"acts on {name}, which is not all on the body's elements")
        return nodes

    @cached_property
    def _used(self) -> set[int]:
        return {node for kind, nodes in self._model.body.elements.values() if is_plane(kind) for node in nodes}

    def _hold(self, card: Card, scope: Scope, row: list[str]) -> None:
        named = _NAMED_SUPPORTS.get(row[1].upper())
        freedoms = range(int(row[1]), int(row[2] or row[1]) + 1) if named is None else named
        value = number(row[3])
        if value and not set(freedoms) <= _AXES.keys():
            raise card.refuse("moves or turns the body out of its plane")
        for axis in (_AXES[each] for each in _AXES if each in freedoms):
            self.nodal.holds[axis] |= dict.fromkeys(self._nodes(card, scope, row[0]), value)

    def _force(self, card: Card, scope: Scope, row: list[str]) -> None:
        if (value := number(row[2])) and int(row[1]) not in _AXES:
            raise card.refuse("is a moment, or acts out of the plane")
        for node in self._nodes(card, scope, row[0]) if value else ():
            self.nodal.forces[node] += value / self._thickness * DIRECTIONS[_AXES[int(row[1])]]

    def _spread(self, card: Card, scope: Scope, row: list[str]) -> None:
        kind = re.fullmatch(r"(P|TRVEC)([1-4]?)", row[1].upper())
        if not kind or bool(kind[2]) != (card.keyword == "DLOAD"):
            raise card.refuse(f"has a load of the type {row[1]}; only P and TRVEC on the elements' sides are followed")
        faces = [(each, int(kind[2])) for each in self._model.members("ELSET", row[0], scope)] if kind[2] else None
        direction = complex(number(row[3]), number(row[4]))
        if kind[1] == "TRVEC" and number(row[5]):
            raise card.refuse("acts out of the plane")
        for side in face_sides(self._model, faces or self._model.faces(row[0]), self._free, card):
            if kind[1] == "P":
                self.nodal.pressures[side] += number(row[2])
            else:
                self.nodal.tractions[side] += number(row[2]) * direction / abs(direction)


def face_sides(model: DeckModel, faces: Sequence[Face], free: set[Ends], loaded_by: Card | None = None) -> set[Ends]:
    found = set[Ends]()
    for element, side in faces:
        kind, nodes = model.body.elements[element]
        if loaded_by and not kind.startswith("CP"):
            raise loaded_by.refuse(f"is on {kind} elements, whose faces are not the edges of a plane body")
        sides = list(map(ends, sides_of(nodes))) if is_plane(kind) else []
        found |= set(sides[side - 1 : side]) if side else free.intersection(sides)
    return found
