"""A deck's one body: its mesh in the assembly's frame, and what its names refer to."""

import cmath
import math
from collections.abc import Sequence

from fekcal.imports.abaqus.cards import Card, number
from fekcal.imports.abaqus.scopes import Face, Scope, reading

MESH_KEYWORDS = "NODE", "NGEN", "NFILL", "ELEMENT", "ELGEN", "SYSTEM"
OUTSIDE = -1  # stands for any node or element of the assembly's own, which is no part of the body


class DeckModel:
    """In a flat deck the body is the assembly. Otherwise it is the one instance, whose own names start with its name."""

    def __init__(self, cards: Sequence[Card]) -> None:
        self.assembly, self._parts, self._instance = Scope(), dict[str, Scope](), ""
        self.body = self.assembly
        self.rest: list[tuple[Card, Scope]] = []  # the cards that are not about the mesh, each with its scope
        scope = self.assembly
        for card in cards:
            if card.keyword == "PART":
                scope = self._parts[card.option("NAME")] = Scope()
            elif card.keyword == "INSTANCE":
                scope = self._place(card)
            elif card.keyword in ("ENDPART", "ENDINSTANCE"):
                if card.keyword == "ENDINSTANCE":
                    scope.move(*self._placement)
                scope = self.assembly
            elif card.keyword in MESH_KEYWORDS:
                scope.take(card)
            elif card.keyword in ("NSET", "ELSET"):
                self._set(card, scope)
            elif card.keyword == "SURFACE":
                self._surface(card, scope)
            elif card.keyword not in ("ASSEMBLY", "ENDASSEMBLY"):
                self.rest.append((card, scope))
        if self._parts and not self._instance:
            if len(self._parts) > 1:
                raise next(card for card in cards if card.keyword == "PART").refuse(
                    "is one of several; write one plane part alone"
                )
            (self.body,) = self._parts.values()
        if self.body is not self.assembly and self.assembly.elements:
            raise [card for card in cards if card.keyword == "ELEMENT"][-1].refuse(
                "stands outside the part; write one plane part alone"
            )
        self.rest = [(card, scope) for card, scope in self.rest if scope in (self.body, self.assembly)]

    def _place(self, card: Card) -> Scope:
        card.require_only("NAME", "PART")
        if self._instance:
            raise card.refuse("is a second instance, and only one body can be solved; write that alone")
        with reading(card, 0):
            self._instance, self.body = card.option("NAME"), self._parts[card.option("PART")]
            shift, axis = ([*map(number, row), *[0.0] * 7] for row in [*card.rows, [], []][:2])
        if any(shift[3:]) or (axis[6] and (axis[:2] != axis[3:5] or axis[2] == axis[5])):
            raise card.refuse(
                "is turned about an axis other than z, or is not written as a shift and then a turn; write it flat"
            )
        turn = cmath.exp(1j * math.radians(axis[6]) * math.copysign(1, axis[5] - axis[2]))
        self._placement = (complex(*shift[:2]), shift[2]), complex(*axis[:2]), turn
        return self.body

    def members(self, kind: str, name: str, scope: Scope) -> list[int]:
        """The body's nodes or elements that a name or a number refers to. A KeyError if there are none."""
        owner, _, own = name.partition(".")
        if self._instance and owner.upper() == self._instance:
            return self.body.members(kind, own)
        if scope is self.body or name.upper() in scope.sets[kind]:
            return scope.members(kind, name)
        return [OUTSIDE] if name.isdecimal() and self._instance else self.body.members(kind, name)

    def faces(self, name: str) -> list[Face]:
        owner, _, own = name.upper().partition(".")
        return self.body.surfaces[own] if own and owner == self._instance else self.assembly.surfaces[name.upper()]

    def _set(self, card: Card, scope: Scope) -> None:
        kind = card.keyword
        card.require_only("NSET", "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED")
        source = self.body if "INSTANCE" in card.options or not self._instance else scope
        with reading(card, 0):
            name, source = card.options[kind], scope if scope in self._parts.values() else source
            of_elements = (
                self.members("ELSET", card.options["ELSET"], scope)
                if kind == "NSET" and "ELSET" in card.options
                else []
            )
            owner = source if source in self._parts.values() else self.body
            scope.add_to(kind, name, [node for each in of_elements for node in owner.elements[each][1]])
        for n, row in enumerate(card.rows):
            with reading(card, n):
                cells = list(filter(None, row))
                if "GENERATE" in card.options:
                    first, last, step = [*map(int, cells), 1][:3]
                    known = source.nodes if kind == "NSET" else source.elements
                    cells = [
                        str(each) for each in range(first, min(last, max(known, default=0)) + 1, step) if each in known
                    ]
                is_own = source in self._parts.values()
                found = (
                    source.members(kind, cell)
                    if is_own and (cell.isdecimal() or cell.upper() in source.sets[kind])
                    else self.members(kind, cell, scope)
                    for cell in cells
                )
                scope.add_to(kind, name, [each for members in found for each in members])

    def _surface(self, card: Card, scope: Scope) -> None:
        kind, name = card.option("TYPE", "ELEMENT"), card.options.get("NAME", "")
        if kind not in ("ELEMENT", "NODE") or "COMBINE" in card.options:
            return  # whatever uses it is refused
        scope.spellings.setdefault(name.upper(), name)
        for n, row in enumerate(card.rows):
            with reading(card, n):
                of = "NSET" if kind == "NODE" else "ELSET"
                found = scope.members(of, row[0]) if scope in self._parts.values() else self.members(of, row[0], scope)
                if kind == "NODE":
                    scope.add_to("NSET", name, found)
                elif (side := [*row, ""][1].upper()) not in ("SPOS", "SNEG"):
                    scope.surfaces.setdefault(name.upper(), []).extend(
                        (each, int(side[1:]) if side else None) for each in found
                    )
