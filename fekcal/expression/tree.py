"""A formula as a tree that keeps its literal digits and its place in the text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Node:
    position: int = field(default=-1, kw_only=True, compare=False)  # of its first character, from 0

    @property
    def children(self) -> tuple["Node", ...]:
        return ()

    def with_children(self, *children: "Node") -> "Node":
        return self

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def names(self) -> set[str]:
        return {node.name for node in self.walk() if isinstance(node, Name)} - {"pi"}

    def substituted(self, trees: Mapping[str, "Node"]) -> "Node":
        if isinstance(self, Name):
            return trees.get(self.name, self)
        return self.with_children(*(child.substituted(trees) for child in self.children))

    def replaced(self, old: "Node", new: "Node") -> "Node":
        return new if self is old else self.with_children(*(child.replaced(old, new) for child in self.children))

    def simplified(self) -> "Node":
        """Without its multiplications and divisions by one."""
        node, one = self.with_children(*(child.simplified() for child in self.children)), Number("1")
        if isinstance(node, Binary) and (
            (node.operator in ("*", "/", "**") and node.right == one) or (node.operator, node.left) == ("**", one)
        ):
            return node.left
        if isinstance(node, Binary) and (node.operator, node.left) == ("*", one):
            return node.right
        return one if node == Call("sqrt", one) else node

    def __str__(self) -> str:
        """Python syntax, with bare function names."""
        return _written(self)


@dataclass(frozen=True)
class Number(Node):
    digits: str


@dataclass(frozen=True)
class Name(Node):
    name: str


@dataclass(frozen=True)
class Negative(Node):
    operand: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.operand,)

    def with_children(self, *children: Node) -> Node:
        return replace(self, operand=children[0])


@dataclass(frozen=True)
class Binary(Node):
    operator: str  # + - * / **
    left: Node
    right: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.left, self.right

    def with_children(self, *children: Node) -> Node:
        return replace(self, left=children[0], right=children[1])


@dataclass(frozen=True)
class Call(Node):
    function: str
    argument: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.argument,)

    def with_children(self, *children: Node) -> Node:
        return replace(self, argument=children[0])


def constant(value: float) -> Node:
    digits = Number(repr(abs(float(value))).removesuffix(".0"))
    return Negative(digits) if value < 0 else digits


def precedence(node: Node) -> int:
    if isinstance(node, Binary):
        return {"+": 1, "-": 1, "*": 2, "/": 2, "**": 4}[node.operator]
    return 3 if isinstance(node, Negative) else 5


def _written(node: Node, least: int = 0) -> str:
    rank = precedence(node)
    match node:
        case Number(text) | Name(text):
            pass
        case Negative(operand):
            text = f"-{_written(operand, 4)}"
        case Call(function, argument):
            text = f"{function}({_written(argument)})"
        case Binary("**", left, right):
            text = f"{_written(left, 5)}**{_written(right, 5)}"
        case Binary(operator, left, right):
            after = _written(right, 4 if isinstance(right, Negative) else rank + 1)
            text = f"{_written(left, rank)}{f' {operator} ' if rank == 1 else operator}{after}"
    return f"({text})" if rank < least else text
