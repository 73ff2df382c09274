"""The nodes, elements and sets of a part, or of the assembly. Each numbers and names its own."""

import cmath
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fekcal.errors import FekcalError
from fekcal.imports.abaqus.cards import Card, number

MOST_GENERATED = 2_000_000
_PLANE = re.compile(r"(?:CPS|CPE|S|M3D)([34689])[A-Z]*5?")
_LINE = re.compile(r"(?:T[23]D|B[23])([123])[A-Z]*")
Face = tuple[int, int | None]  # an element, and the number of one of its sides from 1; None for any that are free


@contextmanager
def reading(card: Card, row: int) -> Iterator[None]:
    try:
        yield
    except FekcalError:
        raise
    except (ValueError, IndexError, KeyError, ZeroDivisionError):
        where, text = (card.places[row], ", ".join(card.rows[row])) if card.rows else (card.where, "")
        raise FekcalError(
            f"{where}: cannot read {text[:50]!r} under *{card.spelled}, or it names what is not defined; correct it"
        ) from None


class Scope:
    """Sets go by their names in capitals; `spellings` keeps each as it was first written."""

    def __init__(self) -> None:
        self.nodes: dict[int, tuple[complex, float]] = {}  # x + iy, and z
        self.elements: dict[int, tuple[str, list[int]]] = {}
        self.sets: dict[str, dict[str, list[int]]] = {"NSET": {}, "ELSET": {}}
        self.surfaces: dict[str, list[Face]] = {}
        self.spellings: dict[str, str] = {}
        self._origin, self._turn = (0j, 0.0), 1 + 0j

    def add_to(self, kind: str, name: str, members: list[int]) -> None:
        if name:
            self.spellings.setdefault(name.upper(), name)
            self.sets[kind].setdefault(name.upper(), []).extend(members)

    def members(self, kind: str, name: str) -> list[int]:
        """Of a set, or the one that a number stands for."""
        return [int(name)] if name.isdecimal() else list(self.sets[kind][name.upper()])

    def take(self, card: Card) -> None:
        if card.keyword == "SYSTEM":
            with reading(card, 0):
                return self._system(card)
        if card.keyword == "ELEMENT":
            return self._elements(card)
        follow, known = {
            "NODE": (self._node, ("NSET", "SYSTEM", "INPUT")),
            "NGEN": (self._nodes_between, ("NSET",)),
            "NFILL": (self._nodes_filled, ("NSET", "BIAS")),
            "ELGEN": (self._elements_copied, ("ELSET",)),
        }[card.keyword]
        card.require_only(*known)
        kind = "ELSET" if card.keyword == "ELGEN" else "NSET"
        for n, row in enumerate(card.rows):
            with reading(card, n):
                self.add_to(kind, card.options.get(kind, ""), follow(card, [*row, *[""] * 10]))

    def move(self, shift: tuple[complex, float], center: complex = 0, turn: complex = 1) -> None:
        self.nodes = {n: (center + (at + shift[0] - center) * turn, z + shift[1]) for n, (at, z) in self.nodes.items()}

    def _system(self, card: Card) -> None:
        x, y, z, *rest = [number(cell) for cell in [*(card.rows[0] if card.rows else ()), *[""] * 6][:6]]
        along = complex(*rest[:2]) - complex(x, y) if any(rest) or card.rows[1:] else 1
        third = [number(cell) for cell in [*card.rows[1], "", "", ""][:3]] if card.rows[1:] else None
        is_flipped = third and (third[2] != z or ((complex(*third[:2]) - complex(x, y)) / along).imag <= 0)
        if (any(rest) and rest[2] != z) or is_flipped:
            raise card.refuse("turns the nodes out of the x–y plane, or over; write them in that plane")
        self._origin, self._turn = (complex(x, y), z), along / abs(along)

    def _node(self, card: Card, row: list[str]) -> list[int]:
        x, y, z = map(number, row[1:4])
        if card.option("SYSTEM", "R") not in ("R", "C"):
            raise card.refuse("is in spherical coordinates; write it in x and y")
        at = cmath.rect(x, math.radians(y)) if card.option("SYSTEM") == "C" else complex(x, y)
        self.nodes[int(row[0])] = self._origin[0] + at * self._turn, self._origin[1] + z
        return [int(row[0])]

    def _fill(self, card: Card, first: int, last: int, numbers: range, bias: float = 1) -> list[int]:
        """`numbers` run from the first node on; each interval is `bias` times the next."""
        if not 1 < len(numbers) < MOST_GENERATED - len(self.nodes):
            raise card.refuse(f"makes no nodes, or over the limit of {MOST_GENERATED:,}; correct it")
        (start, z), (end, _) = self.nodes[first], self.nodes[last]
        shares = np.cumsum(bias ** -np.arange(len(numbers) - 1.0))
        for n, share in zip(numbers[1:-1], (shares / shares[-1]).tolist()):
            self.nodes[n] = start + (end - start) * share, z
        return [*numbers[:-1], last]

    def _nodes_between(self, card: Card, row: list[str]) -> list[int]:
        first, last, step = int(row[0]), int(row[1]), int(row[2] or 1)
        if (last - first) % step:
            raise ValueError(step)
        return self._fill(card, first, last, range(first, last + (1 if step > 0 else -1), step))

    def _nodes_filled(self, card: Card, row: list[str]) -> list[int]:
        ends = (sorted(set(self.members("NSET", name))) for name in row[:2])
        count, step, bias = int(row[2]), int(row[3] or 1), number(card.option("BIAS", "1"))
        lines = (self._fill(card, a, b, range(a, a + (count + 1) * step, step), bias) for a, b in zip(*ends))
        return [n for line in lines for n in line]

    def _elements(self, card: Card) -> None:
        card.require_only("TYPE", "ELSET", "INPUT")
        kind, cells = card.option("TYPE"), list[str]()
        if not (_PLANE.fullmatch(kind) or _LINE.fullmatch(kind)):
            raise card.refuse(
                f"has elements of type {kind or '(none)'}; only one plane part, of CPS or CPE elements, can be read"
            )
        count = int(plane[1]) if (plane := _PLANE.fullmatch(kind)) else 0
        for n, row in enumerate(card.rows):
            cells += filter(None, row)
            if len(cells) <= count and not row[-1] and n + 1 < len(card.rows):
                continue  # the element goes on in the next line
            with reading(card, n):
                if count and len(cells) != count + 1:
                    raise ValueError(count)
                self.elements[int(cells[0])] = kind, list(map(int, cells[1:]))
                self.add_to("ELSET", card.options.get("ELSET", ""), [int(cells[0])])
            cells = []

    def _elements_copied(self, card: Card, row: list[str]) -> list[int]:
        (kind, nodes), copies = self.elements[int(row[0])], [(int(row[0]), 0)]
        for count, by_node, by_element in ([int(cell or 1) for cell in row[n : n + 3]] for n in (1, 4, 7)):
            if not 0 < count * len(copies) < MOST_GENERATED - len(self.elements):
                raise card.refuse(f"makes no elements, or over the limit of {MOST_GENERATED:,}; correct it")
            copies = [(each + n * by_element, shift + n * by_node) for n in range(count) for each, shift in copies]
        self.elements |= {each: (kind, [node + shift for node in nodes]) for each, shift in copies}
        return [each for each, _ in copies]


def is_plane(kind: str) -> bool:
    return bool(_PLANE.fullmatch(kind))
