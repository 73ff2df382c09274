"""Every single slip that could have made an expression from the right one, undone."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from fekcal.errors import FekcalError
from fekcal.expression.parser import parse
from fekcal.expression.tree import Binary, Call, Negative, Node, Number, constant

_CONFUSED = {
    "sin": ("cos", "tan"),
    "cos": ("sin", "tan", "cosh"),
    "tan": ("sin", "cos", "tanh"),
    "log": ("log10",),
    "log10": ("log",),
    "cosh": ("cos",),
}
_FACTORS = (
    "1.5",
    "2",
    "3",
    "4",
    "6",
    "pi",
    "sqrt(pi)",
    "sqrt(2)",
    "sqrt(1000)",
    "sqrt(v)",
    "sqrt(pi*v)",
    "v",
    "(1-v)",
    "sqrt(1-v)",
    "(1-v)**1.5",
    "(2+v)",
    "(1+2*v)",
)
_TOKEN = re.compile(r"\*\*|[A-Za-z_]\w*|[0-9.]+(?:e[+-]?\d+)?|\S")


class Edit(NamedTuple):
    tree: Node
    explanation: str
    cost: float  # how freely edits of its kind could fit by chance, in powers of ten


def _short(node: Node) -> str:
    text = str(node)
    return text if len(text) <= 44 else f"{text[:20]}…{text[-20:]}"


def _retyped(digits: str) -> Iterator[tuple[str, float]]:
    """What a number would be but for one wrong, dropped, extra or transposed digit, or a misplaced point."""
    mantissa, e, exponent = digits.partition("e")
    bare = mantissa.replace(".", "")
    typed = [(mantissa[:n] + mantissa[n + 1] + mantissa[n] + mantissa[n + 2 :], 0.0) for n in range(len(mantissa) - 1)]
    typed += [(mantissa[:n] + mantissa[n + 1 :], 0.1) for n in range(len(mantissa))]
    typed += [(f"{bare[:n] or '0'}.{bare[n:]}", 0.1) for n in range(len(bare) + 1)]
    for digit in "0123456789":
        typed += [(mantissa[:n] + digit + mantissa[n + 1 :], 0.25) for n in range(len(mantissa)) if mantissa[n] != "."]
        typed += [(mantissa[:n] + digit + mantissa[n:], 0.4) for n in range(len(mantissa) + 1)]
    for text, cost in typed:
        if text.strip(".") and float(text) != float(mantissa):
            yield re.sub(r"^0+(?=\d)", "", text).removesuffix(".") + e + exponent, cost


def _at_node(node: Node, variable: Node, literals: Iterable[str]) -> Iterator[Edit]:
    def becomes(other: Node, cost: float) -> Edit:
        return Edit(other, f"{_short(node)} should be {_short(other)}", cost)

    if isinstance(node, Number):
        where = f" (character {node.position + 1})" if node.position >= 0 else ""
        for digits, cost in (*_retyped(node.digits[:20]), *((literal, 0.6) for literal in literals)):
            yield Edit(Number(digits), f"{node.digits} should be {digits}{where}", cost)
        yield becomes(Negative(node), 0.1)
    elif isinstance(node, Negative):
        yield becomes(node.operand, 0)
    elif isinstance(node, Call):
        yield becomes(node.argument, 0.1)
        yield becomes(Binary("/", constant(1), node), 0.1)
        yield from (becomes(Call(other, node.argument), 0.1) for other in _CONFUSED.get(node.function, ()))
        if node.function in ("sin", "cos", "tan"):
            yield from (becomes(Call(node.function, Call(unit, node.argument)), 0.1) for unit in ("radians", "degrees"))
    elif isinstance(node, Binary) and node.operator in "+-":
        other, term = "-" if node.operator == "+" else "+", _short(node.right)
        yield Edit(
            Binary(other, node.left, node.right),
            f"the sign is wrong: {node.operator}{term} should be {other}{term}",
            -0.1,
        )
        yield Edit(node.left, f"the term {term} does not belong", 0.3)
        yield becomes(Binary("*", node.left, node.right), 0.3)
    elif isinstance(node, Binary) and node.operator == "**":
        powers = (parse(power) for power in ("0.5", "1.5", "2", "2.5", "3", "3.5", "4", "4.5", "5", "6"))
        for power in (*powers, Negative(node.right)):
            yield Edit(
                Binary("**", node.left, power), f"the exponent {node.right} on {_short(node.left)} should be {power}", 0
            )
        yield becomes(node.left, 0.1)
    elif isinstance(node, Binary):
        yield from (
            becomes(Binary(other, node.left, node.right), 0.2)
            for other in ("*", "/", "+", "-", "**")
            if other != node.operator
        )
        yield Edit(
            node.left,
            f"the {'factor' if node.operator == '*' else 'divisor'} {_short(node.right)} does not belong",
            0.1,
        )
        yield from (
            [Edit(node.right, f"the factor {_short(node.left)} does not belong", 0.1)] if node.operator == "*" else []
        )
    if isinstance(node, Number):
        yield becomes(Binary("*", node, variable), 0.2)
    else:
        yield Edit(Call("sqrt", node), f"the square root of {_short(node)} is missing", 0.1)
        yield from (
            Edit(Binary("**", node, parse(p)), f"the exponent {p} on {_short(node)} is missing", 0.15)
            for p in ("1.5", "2", "3", "4", "5")
        )


def local_edits(tree: Node, variable: Node, literals: Iterable[str]) -> Iterator[Edit]:
    """Edits at one node. `literals` are the numbers of published expressions, any of which may have been meant."""
    yield from _at_node(tree, variable, literals)
    for index, child in enumerate(tree.children):
        for edit in local_edits(child, variable, literals):
            yield edit._replace(tree=tree.with_children(*tree.children[:index], edit.tree, *tree.children[index + 1 :]))


def factor_edits(tree: Node, variable: Node, extras: Iterable[str]) -> Iterator[Edit]:
    yield Edit(Negative(tree), "the whole has the wrong sign", 0)
    for factor in (parse(text).substituted({"v": variable}) for text in (*_FACTORS, *extras)):
        yield Edit(Binary("*", factor, tree), f"a factor {factor} is missing", -0.05)
        yield Edit(
            Binary("/", tree, factor),
            f"it is too large by a factor {factor}: a division is missing, or that factor is extra",
            -0.05,
        )


def bracket_edits(tree: Node) -> Iterator[Edit]:
    """One bracket moved, or one pair dropped or added."""
    tokens = _TOKEN.findall(str(tree))
    starts = [
        n
        for n, token in enumerate(tokens)
        if token not in ("+", "-", "*", "/", "**", ")") and not (n and tokens[n - 1][0].isalpha())
    ]
    ends = [
        n + 1
        for n, token in enumerate(tokens)
        if token == ")" or (token[0].isalnum() and tokens[n + 1 : n + 2] != ["("])
    ]
    trials, opened = [], []
    for close, token in enumerate(tokens):
        if token == "(":
            opened.append(close)
        if token == ")":
            open_, rest = opened.pop(), tokens[:close] + tokens[close + 1 :]
            trials += [
                ([*rest[: n - (n > close)], ")", *rest[n - (n > close) :]], "a closing bracket is misplaced")
                for n in ends
                if n > open_
            ]
            rest = tokens[:open_] + tokens[open_ + 1 :]
            trials += [
                ([*rest[: n - (n > open_)], "(", *rest[n - (n > open_) :]], "an opening bracket is misplaced")
                for n in starts
                if n < close
            ]
            trials.append((rest[: close - 1] + rest[close:], "a pair of brackets does not belong"))
    for start, end in ((start, end) for start in starts for end in ends if end > start + 2):
        depths = [tokens[start:n].count("(") - tokens[start:n].count(")") for n in range(start, end + 1)]
        if min(depths) == depths[-1] == 0:
            trials.append(
                (
                    [*tokens[:start], "(", *tokens[start:end], ")", *tokens[end:]],
                    f"brackets are missing round {''.join(tokens[start:end])[:60]}",
                )
            )
    for trial, explanation in trials:
        # Side by side, two values would be read as a product, which is another edit.
        if not any((a == ")" or a[0].isdigit()) and (b == "(" or b[0].isalnum()) for a, b in zip(trial, trial[1:])):  # noqa: RUF007
            with suppress(FekcalError):
                yield Edit(parse(" ".join(trial)), explanation, 0.2)


def sums(tree: Node, is_inside: bool = False) -> Iterator[Node]:
    """Each whole sum, to which a term could be added."""
    is_sum = isinstance(tree, Binary) and tree.operator in "+-"
    yield from ([tree] if is_sum and not is_inside else [])
    for index, child in enumerate(tree.children):
        yield from sums(child, is_sum and not index)
