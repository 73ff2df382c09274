"""Write a tree in other languages."""

import re
from collections.abc import Mapping

from fekcal.expression.tree import Binary, Call, Name, Negative, Node, Number, precedence

_FUNCTIONS = {
    "excel": {"log": "ln", "fabs": "abs"},
    "matlab": {"fabs": "abs", "radians": "deg2rad", "degrees": "rad2deg"},
    "fortran": {"fabs": "abs"},
    "latex": {"log": "ln", "log10": "log_{10}", "asin": "arcsin", "acos": "arccos", "atan": "arctan"},
}
_PI = {"excel": "PI()", "c": "3.141592653589793", "fortran": "3.141592653589793d0", "latex": r"\pi"}
_OPERATORS = {"excel": {"**": "^"}, "matlab": {"*": ".*", "/": "./", "**": ".^"}, "latex": {"*": r"\,"}}


def written(node: Node, language: str, names: Mapping[str, str], least: int = 0) -> str:
    """The tree in "excel", "matlab", "c", "fortran" or "latex", with some names replaced."""

    def part(child: Node, rank: int = 0) -> str:
        return written(child, language, names, rank)

    rank = precedence(node)
    match node:
        case Number(digits):
            text = _number(digits, language)
        case Name("pi"):
            text = _PI.get(language, "pi")
        case Name(name):
            text = names.get(name) or (_latex_name(name) if language == "latex" else name)
        case Negative(operand):
            # Excel negates before it raises to a power, so a power under a minus needs brackets.
            text = f"-{part(operand, 2 if language == 'latex' else 5)}"
        case Call("radians" | "degrees" as function, argument) if language in ("c", "fortran", "latex"):
            top, bottom = (Name("pi"), Number("180")) if function == "radians" else (Number("180"), Name("pi"))
            return part(Binary("/", Binary("*", argument, top), bottom), least)
        case Call(function, argument):
            text = _call(_FUNCTIONS.get(language, {}).get(function, function), part(argument), language)
        case Binary("**", left, right) if language == "c":
            text, rank = f"pow({part(left)}, {part(right)})", 5
        case Binary("**", left, right) if language == "latex":
            text = f"{part(left, 5)}^{{{part(right)}}}"
        case Binary("/", left, right) if language == "latex":
            text, rank = rf"\frac{{{part(left)}}}{{{part(right)}}}", 4
        case Binary(operator, left, right):
            symbol = _OPERATORS.get(language, {}).get(operator, operator)
            before, after = (
                part(left, 5 if operator == "**" else rank),
                part(right, 5 if operator == "**" or isinstance(right, Negative) else rank + 1),
            )
            if after.startswith("-"):  # two operators in a row are not Fortran, and -- is C's decrement
                after = part(right, 9)
            if language == "fortran" and operator == "**" and isinstance(right, Number) and right.digits.isdigit():
                after = right.digits
            if language == "latex" and operator == "*" and after[0].isdigit():
                symbol = r"\cdot "
            text = f"{before}{f' {symbol} ' if rank == 1 and language != 'excel' else symbol}{after}"
    if rank >= least:
        return text
    return rf"\left({text}\right)" if language == "latex" else f"({text})"


def _number(digits: str, language: str) -> str:
    """C and Fortran divide integers without a remainder, and Fortran's plain reals are single precision."""
    if language == "fortran":
        return digits.replace("e", "d") if "e" in digits else f"{digits}d0"
    if language == "latex":
        return re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", digits)
    return f"{digits}.0" if language == "c" and digits.isdigit() else digits


def _call(function: str, argument: str, language: str) -> str:
    if language != "latex":
        return f"{function.upper() if language == 'excel' else function}({argument})"
    special = {"sqrt": rf"\sqrt{{{argument}}}", "fabs": rf"\left|{argument}\right|"}
    name = rf"\mathrm{{{function}}}" if function in ("asinh", "acosh", "atanh") else f"\\{function}"
    return special.get(function, rf"{name}\left({argument}\right)")


def _latex_name(name: str) -> str:
    escaped = name.replace("_", r"\_")
    return r"\alpha" if name == "alpha" else name if len(name) == 1 else rf"\mathrm{{{escaped}}}"
