"""Parse a formula as people write it. It is arithmetic only: there is no way to name or run anything else."""

import math
import re
from functools import cache, lru_cache
from typing import Any, NamedTuple

from lark import Lark, Tree, UnexpectedInput

from fekcal.errors import FekcalError, unknown
from fekcal.expression import spellings
from fekcal.expression.arithmetic import FUNCTIONS
from fekcal.expression.tree import Binary, Call, Name, Negative, Node, Number, constant

LONGEST, DEEPEST_BRACKETS, DEEPEST_TREE = 2000, 30, 120
_GRAMMAR = rf"""
?sum: product | sum SIGN product -> binary
?product: unary | product TIMES unary -> binary | product power -> implicit
?unary: power | SIGN unary -> signed
?power: raised | raised POWER unary -> exponent
?raised: atom | raised SUPERSCRIPT -> superscript
?atom: NUMBER -> number | NAME -> name | PI -> pi | "(" sum ")" -> group | ROOT atom -> root
     | FUNCTION [SUPERSCRIPT | POWER NUMBER] "(" sum [("," | ";") sum] ")" -> call
SIGN: "+" | "-"
POWER.3: "**" | "^" | ".^"
TIMES: "*" | "/" | ".*" | "./"
ROOT: "√"
SUPERSCRIPT: /⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
NUMBER.2: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?(_(dp|wp|8))?/
PI.2: /π|({spellings.PREFIX}|M_)?(?i:pi)(?![A-Za-z0-9_])(\(\))?/
FUNCTION.2: /({spellings.PREFIX})?(?i:{"|".join(spellings.CALLABLE)})(?![A-Za-z0-9_])/
NAME: /[ασ]|\$?[A-Za-z_][A-Za-z_]*\$?[A-Za-z_0-9]*/
%ignore /\s+/
"""


class Reading(NamedTuple):
    tree: Node
    notes: tuple[str, ...]  # each choice that was made between two meanings


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic", propagate_positions=True)


def parse(text: str) -> Node:
    return read(text).tree


@lru_cache(maxsize=512)
def read(text: str, dialect: str | None = None) -> Reading:
    if len(text) > LONGEST:
        raise FekcalError(f"the expression has {len(text)} characters; the limit is {LONGEST}")
    text, depth = text.translate(spellings.PLAIN), 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth > DEEPEST_BRACKETS:
            raise FekcalError(f"the expression nests its brackets over {DEEPEST_BRACKETS} deep, the limit")
    builder = _Builder(text, dialect or spellings.dialect(text))
    if (
        builder.dialect == "Excel"
        and re.search(r"\d,\d", text)
        and (";" in text or not re.search(r"(?i)\.\d|POWER|LOG", text))
    ):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
        builder.notes.append("Commas between digits are read as decimal marks.")
    try:
        parsed = _parser().parse(re.sub(r"^(\s*)=", r"\1 ", text))
    except UnexpectedInput as error:
        raise _syntax_error(text, error, depth) from None
    return Reading(builder.build(parsed, 0), tuple(dict.fromkeys(builder.notes)))


def _syntax_error(text: str, error: UnexpectedInput, depth: int) -> FekcalError:
    for name in re.findall(r"([A-Za-z_][\w.]+)\s*\(", text):
        if re.sub(f"^{spellings.PREFIX}", "", name).lower() not in (*spellings.CALLABLE, "pi"):
            return unknown("function", name, FUNCTIONS)
    if depth:
        return FekcalError(
            f"the expression has {abs(depth)} more {'opening' if depth > 0 else 'closing'} brackets than it pairs; balance them"
        )
    if getattr(getattr(error, "token", None), "type", "") == "$END":
        return FekcalError(f"the expression {text[-60:]!r} stops short; finish it")
    at = error.pos_in_stream or 0
    hint = "; write a decimal point, not a comma" if text[at : at + 1] == "," else "; only arithmetic is allowed"
    return FekcalError(f"cannot read the expression at character {at + 1}, {text[at : at + 12]!r}{hint}")


class _Builder:
    def __init__(self, text: str, dialect: str | None) -> None:
        self.text, self.dialect = text, dialect
        self.notes: list[str] = []

    def build(self, tree: Any, depth: int) -> Node:
        if depth > DEEPEST_TREE:
            raise FekcalError(f"the expression chains over {DEEPEST_TREE} operations, the limit")
        parts = [self.build(child, depth + 1) if isinstance(child, Tree) else child for child in tree.children]
        node: Node = getattr(self, tree.data)(tree, *parts)
        return node

    def _ambiguous(self, tree: Any, cure: str) -> FekcalError:
        return FekcalError(
            f"{self.text[tree.meta.start_pos : tree.meta.end_pos][-50:]!r} can be read in two ways; {cure}"
        )

    def number(self, tree: Any, token: Any) -> Node:
        digits = re.sub(r"^0+(?=\d)", "", token.partition("_")[0].lower().replace("d", "e"))
        if not math.isfinite(float(digits)):
            raise FekcalError(f"the number {token[:30]} is too large")
        return Number(digits, position=token.start_pos)

    def name(self, tree: Any, token: Any) -> Node:
        return Name({"α": "alpha", "σ": "sigma"}.get(str(token), token.replace("$", "")), position=token.start_pos)

    def pi(self, tree: Any, token: Any) -> Node:
        return Name("pi", position=token.start_pos)

    def group(self, tree: Any, inner: Node) -> Node:
        return inner

    def root(self, tree: Any, token: Any, operand: Node) -> Node:
        return Call("sqrt", operand, position=token.start_pos)

    def superscript(self, tree: Any, base: Node, token: Any) -> Node:
        return Binary(
            "**", base, constant(float(token.translate(spellings.SUPERSCRIPTS)[:4])), position=token.start_pos
        )

    def binary(self, tree: Any, left: Node, token: Any, right: Node) -> Node:
        whole = [int(side.digits) for side in (left, right) if isinstance(side, Number) and side.digits.isdigit()]
        if self.dialect == "Fortran" and token == "/" and len(whole) == 2 and whole[1] and whole[0] % whole[1]:
            self.notes.append(
                f"Read as Fortran, in which the integers {left}/{right} divide to {whole[0] // whole[1]}."
            )
            return Number(str(whole[0] // whole[1]), position=left.position)
        return Binary(token.lstrip("."), left, right, position=token.start_pos)

    def implicit(self, tree: Any, left: Node, right: Node) -> Node:
        before, after = tree.children
        start = self.text[after.meta.start_pos]
        if start.isdigit() or start == ".":
            raise FekcalError(
                f"an operator is missing before character {after.meta.start_pos + 1}, {self.text[after.meta.start_pos :][:12]!r}"
            )
        if before.data == "binary" and before.children[1].endswith("/"):
            raise self._ambiguous(tree, "put the whole denominator in brackets, or write the * out")
        last = before
        while last.data in ("binary", "implicit", "signed"):
            last = last.children[-1]
        if last.data == "root" and last.children[1].data != "group" and start != "(":
            raise self._ambiguous(tree, "put all that is under the root in brackets")
        if last.data == "name" and start == "(" and len(last.children[0]) > 2 and last.children[0] != "alpha":
            raise unknown("function", str(last.children[0]), FUNCTIONS)
        return Binary("*", left, right, position=after.meta.start_pos)

    def signed(self, tree: Any, token: Any, operand: Node) -> Node:
        if token == "+":
            return operand
        if tree.children[1].data == "exponent" and isinstance(operand, Binary) and "^" in tree.children[1].children[1]:
            if self.dialect == "Excel":
                self.notes.append("Read as Excel, which negates before it raises: -x^2 is (-x)^2.")
                return Binary(
                    "**", Negative(operand.left, position=token.start_pos), operand.right, position=operand.position
                )
            if not self.dialect:
                self.notes.append("-x^2 is read as -(x^2); Excel would read it as (-x)^2.")
        return Negative(operand, position=token.start_pos)

    def exponent(self, tree: Any, base: Node, token: Any, power: Node) -> Node:
        inner = tree.children[2]
        if "^" in token and inner.data == "signed" and inner.children[1].data == "exponent":
            raise self._ambiguous(tree, "add brackets to the powers")
        if "^" in token and inner.data == "exponent" and isinstance(power, Binary):
            if self.dialect not in ("Excel", "MATLAB") or inner.children[2].data == "exponent":
                raise self._ambiguous(tree, "add brackets to the powers")
            self.notes.append(f"Read as {self.dialect}, in which x^y^z is (x^y)^z.")
            return Binary("**", Binary("**", base, power.left), power.right, position=token.start_pos)
        if "^" in token and self.dialect == "Python":
            self.notes.append("^ is read as a power, although in Python it is not one.")
        return Binary("**", base, power, position=token.start_pos)

    def call(self, tree: Any, token: Any, *rest: Any) -> Node:
        *raised, argument, second = rest
        written = re.sub(f"^{spellings.PREFIX}", "", token)
        name = written.lower()
        if (name in ("pow", "power") and second is None) or (
            second is not None and name not in ("pow", "power", "log")
        ):
            raise FekcalError(
                f"{written} takes {'two arguments' if second is None else 'one argument'}; a decimal mark is a point"
            )
        result: Node
        if name in ("pow", "power"):
            result = Binary("**", argument, second, position=token.start_pos)
        elif second is not None:
            result = Binary("/", Call("log", argument), Call("log", second))
        elif name in spellings.RECIPROCALS:
            result = Binary("/", constant(1), Call(spellings.RECIPROCALS[name], argument, position=token.start_pos))
        elif name in spellings.IN_DEGREES:
            result = Call(spellings.IN_DEGREES[name], Call("radians", argument), position=token.start_pos)
        else:
            result = Call(
                self._logarithm(tree, written) if name == "log" else spellings.SYNONYMS[name],
                argument,
                position=token.start_pos,
            )
        power = next(
            (str(part).translate(spellings.SUPERSCRIPTS) for part in reversed(raised) if part is not None), None
        )
        if power is not None and not re.fullmatch(r"[0-9]{1,2}", power):
            raise self._ambiguous(tree, "put the power after the function's bracket")
        return result if power is None else Binary("**", result, Number(power))

    def _logarithm(self, tree: Any, written: str) -> str:
        if self.dialect == "Excel":
            self.notes.append("Read as Excel, in which LOG is to base 10.")
            return "log10"
        if not self.dialect and "**" not in self.text:
            if written != "log":
                raise self._ambiguous(tree, "write ln or log10")
            self.notes.append("log is read as the natural logarithm.")
        return "log"
