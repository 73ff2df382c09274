"""The rules in which the languages differ, beside their grammars."""

from collections.abc import Mapping
from typing import NamedTuple

from fekcal.expression.arithmetic import FUNCTIONS
from fekcal.expression.spellings import SYNONYMS


class Dialect(NamedTuple):
    title: str
    suffixes: tuple[str, ...]
    comments: str  # a pattern
    pi: tuple[str, ...] = ()
    functions: Mapping[str, str] = {}  # its own meanings, ahead of the shared ones
    divides_integers: bool = False
    ignores_case: bool = False
    first_index: int = 0
    rounds_to_integers: bool = False  # on assignment; the others cut


_C_COMMENTS = r"//.*|(?s:/\*.*?\*/)"
_C_FUNCTIONS = {f"{name}{mark}": name for name in (*FUNCTIONS, "pow") for mark in "fl"}
DIALECTS = {
    "python": Dialect(
        "Python", (".py",), r'#.*|(?s:""".*?""")', ("pi",), {"int": "trunc", "range": "below", "arange": "below"}
    ),
    "matlab": Dialect("MATLAB", (".m",), r"%.*", ("pi",), first_index=1),
    "vba": Dialect(
        "VBA",
        (".bas", ".vba", ".vb", ".cls"),
        r"'.*",
        functions={
            "sqr": "sqrt",
            "atn": "atan",
            "int": "floor",
            "cint": "rint",
            "clng": "rint",
            "sheet.log": "excel_log",
        },
        ignores_case=True,
        rounds_to_integers=True,
    ),
    "c": Dialect(
        "C", (".c", ".h"), _C_COMMENTS, ("M_PI",), _C_FUNCTIONS | {"abs": "integer_abs"}, divides_integers=True
    ),
    "c++": Dialect("C++", (".cpp", ".cc", ".hpp"), _C_COMMENTS, ("M_PI",), _C_FUNCTIONS, divides_integers=True),
    "fortran": Dialect(
        "Fortran",
        (".f90", ".f95", ".f03", ".f08", ".f", ".for", ".f77"),
        r"!.*|(?m:^[cC*] .*)",
        functions={"int": "trunc", "nint": "rint", "amax1": "max", "amin1": "min", "dmax1": "max", "dmin1": "min"},
        divides_integers=True,
        ignores_case=True,
        first_index=1,
    ),
    "java": Dialect("Java", (".java",), _C_COMMENTS, ("PI",), divides_integers=True),
    "rust": Dialect("Rust", (".rs",), _C_COMMENTS, ("PI",), divides_integers=True),
    "excel": Dialect("Excel", (), "", functions={"log": "excel_log", "int": "floor"}, ignores_case=True, first_index=1),
}


def _all(meaning: str, spellings: str) -> dict[str, str]:
    return dict.fromkeys(spellings.split(), meaning)


SHARED_FUNCTIONS = {
    **SYNONYMS,
    **_all("real", "float float64 double dble real dfloat cdbl csng from"),
    **_all("same", "array asarray asanyarray atleast_1d list tuple iter into_iter copied cloned clone copy iferror"),
    **_all("pow", "power powi powf"),
    **_all("radians", "toRadians to_radians"),
    **_all("degrees", "toDegrees to_degrees"),
    **_all("max", "fmax maximum"),
    **_all("min", "fmin minimum"),
    **_all("len", "length numel size"),
    **_all("where", "iif if"),
    **_all("dot", "dot_product sumproduct"),
    **_all("sum", "fsum"),
    **_all("reversed", "rev flip fliplr"),
    **_all("undefined", "na cverr"),
    **_all("trunc", "fix"),
}
# A statement that calls one of these changes no number.
HARMLESS = (
    r"(?i).*(print|disp|plot|log(ger|ging)?$|warn|assert|valid|check|require|label|title|legend|grid|figure|hold|show|"
    r"clear|clc|close|format|msgbox|volatile|write|info|debug|nargin).*"
)
RAISING = ("error", "exit", "abort", "panic", "unreachable", "unimplemented", "throw", "err.raise")
