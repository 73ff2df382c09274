"""Parse a formula in Python's syntax."""

from functools import cache, lru_cache

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from fekcal.errors import FekcalError, unknown
from fekcal.expression.arithmetic import FUNCTIONS
from fekcal.expression.tree import Binary, Call, Name, Negative, Node, Number

_GRAMMAR = r"""
?sum: product | sum SIGN product -> binary
?product: unary | product TIMES unary -> binary
?unary: power | SIGN unary -> signed
?power: atom | atom POWER unary -> binary
?atom: NUMBER -> number | NAME -> name | NAME "(" sum ")" -> call | "(" sum ")"
SIGN: "+" | "-"
POWER.2: "**"
TIMES: "*" | "/"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?/
NAME: /[A-Za-z_][A-Za-z_0-9]*/
%ignore /\s+/
"""


@v_args(inline=True)
class _Builder(Transformer[Token, Node]):
    def number(self, token: Token) -> Node:
        return Number(str(token), position=token.start_pos or 0)

    def name(self, token: Token) -> Node:
        return Name(str(token), position=token.start_pos or 0)

    def call(self, function: Token, argument: Node) -> Node:
        if function not in FUNCTIONS:
            raise unknown("function", str(function), FUNCTIONS)
        return Call(str(function), argument, position=function.start_pos or 0)

    def signed(self, sign: Token, operand: Node) -> Node:
        return Negative(operand, position=sign.start_pos or 0) if sign == "-" else operand

    def binary(self, left: Node, operator: Token, right: Node) -> Node:
        return Binary(str(operator), left, right, position=operator.start_pos or 0)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="sum", parser="lalr", transformer=_Builder())


@lru_cache(maxsize=512)
def parse(text: str) -> Node:
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise FekcalError(f"cannot read the expression {text!r} at character {error.column}") from None
    assert isinstance(tree, Node)
    return tree
