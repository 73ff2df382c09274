"""Group a flat row of operands and operators by a language's own precedence."""

from collections import deque
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fekcal.expression.programs.syntax import Infix, Prefix, Span, Syntax

SPELLINGS = {
    **{"^": "**", ".^": "**", ".*": "*", "./": "/", "=": "==", "<>": "!=", "~=": "!=", "/=": "!=", "mod": "%"},
    **{"&&": "and", "||": "or", "|": "or", ".and.": "and", ".or.": "or", "~": "not", "!": "not", ".not.": "not"},
    **{".lt.": "<", ".le.": "<=", ".gt.": ">", ".ge.": ">=", ".eq.": "==", ".ne.": "!="},
}
_COMPARISONS = dict.fromkeys(("<", "<=", ">", ">=", "==", "!="), 4)
# Of each operator, with "negative" for the sign. The higher binds first.
BASIC = {
    "or": 1,
    "and": 2,
    "not": 3,
    **_COMPARISONS,
    "+": 5,
    "-": 5,
    "%": 6,
    "\\": 7,
    "*": 8,
    "/": 8,
    "negative": 9,
    "**": 10,
}
EXCEL = BASIC | {"negative": 11}
MATLAB = BASIC | {"not": 9, "@": 8}
FORTRAN = BASIC | {"negative": 6}


class Operator(NamedTuple):
    name: str
    span: Span

    @classmethod
    def at(cls, span: Span) -> "Operator":
        return cls(SPELLINGS.get(span.text.lower(), span.text.lower()), span)


def grouped(row: Iterable[Syntax | Operator], ranks: Mapping[str, int], is_power_from_right: bool = False) -> Syntax:
    parts = deque(row)

    def climb(least: int) -> Syntax:
        first = parts.popleft()
        if isinstance(first, Operator):
            operand = climb(max(ranks["not" if first.name == "not" else "negative"], least))
            left: Syntax = Prefix(first.span.to(operand.span), first.name, operand)
        else:
            left = first
        while parts and isinstance(operator := parts[0], Operator) and (rank := ranks.get(operator.name, 0)) >= least:
            parts.popleft()
            right = climb(rank if operator.name == "**" and is_power_from_right else rank + 1)
            left = Infix(left.span.to(right.span), operator.name, left, right)
        return left

    return climb(0)
