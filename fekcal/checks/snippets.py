"""Take a pasted piece of code apart into its assignments and its last expression."""

import re
from typing import NamedTuple

from fekcal.errors import FekcalError
from fekcal.expression.parser import LONGEST

_LONGEST_SNIPPET = 10 * LONGEST  # characters, with room for comments and several statements
_LOOK_AHEAD = 80  # characters in which the next statement must show itself
_COMMENT = re.compile(r"(?m)(#|!|^\s*%|\s%\s).*$")  # Python's, Fortran's and MATLAB's
_CONTINUATION = re.compile(r"(&|\.\.\.|\\)[ \t]*\r?\n\s*&?")
_STATEMENT_START = re.compile(r"return\b|[^\W\d][\w$()/, ]*=")
_STATEMENT = re.compile(
    r"\s*(?:return\b|(?P<name>[^\W\d][\w$]*)\s*(?:\([\w/, ]*\))?\s*=(?!=))?"  # return, name = or name(x) =
    r"\s*(?:lambda[\w, ]+:|@\([\w, ]*\))?"  # the head of an anonymous function
    r"(?P<expression>.*?)[\s;]*",
    re.DOTALL,
)


class Snippet(NamedTuple):
    steps: dict[str, str]  # the intermediate expressions by name, in order
    last: str


def read_snippet(text: str) -> Snippet:
    """Lines of the form name = expression, and then one expression. Comments and continuation marks are dropped."""
    if len(text) > _LONGEST_SNIPPET:
        raise FekcalError(f"the expression has {len(text)} characters; the limit is {LONGEST}")
    code = _CONTINUATION.sub(" ", _COMMENT.sub("", text))
    found = [match for part in _statements(code) if (match := _STATEMENT.fullmatch(part))]
    if not found or not all(step["name"] for step in found[:-1]):
        raise FekcalError("give one expression, after any lines of the form name = expression")
    *steps, last = found
    return Snippet({step["name"]: step["expression"] for step in steps}, last["expression"])


def _statements(code: str) -> list[str]:
    """A semicolon or a line's end parts two statements only outside brackets, and where another plainly starts."""
    parts = [""]
    depth = 0
    for n, character in enumerate(code):
        if character in "([{":
            depth += 1
        elif character in ")]}":
            depth -= 1
        rest = code[n + 1 : n + _LOOK_AHEAD].lstrip()
        if character in ";\n" and depth == 0 and (not rest or _STATEMENT_START.match(rest)):
            parts.append("")
        else:
            parts[-1] += character
    return [part for part in parts if part.strip()]
