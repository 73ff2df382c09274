"""A user's expression, with its names resolved against a calibration."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from fekcal.arrays import Array
from fekcal.checks import normalizations
from fekcal.checks.variables import inverse_variable
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError, unknown
from fekcal.expression import spellings
from fekcal.expression.arithmetic import evaluate
from fekcal.expression.parser import LONGEST, parse, read
from fekcal.expression.tree import Binary, Name, Node, constant
from fekcal.model.solids import thickness_shares

MOST_NODES = 600
_ALPHA = "alpha", "a", "x"
_FORCE, _STRESS, _THICKNESS = ("P", "F"), ("sigma", "s"), ("B", "t")
_NET_THICKNESSES = {"BN": "B*net", "Be": "B*(1-(1-net)**2)"}
TRIAL_NET_SHARE = 0.8  # the usual grooves, for an expression that names BN where the specimen has none
# Sizes at which a misplaced W or B shows, and cannot pass for a simple factor.
_TRIAL = {"W": 0.8317, "B": 0.6143, "load": 1.2719, "E": 1.7351}


@dataclass(frozen=True)
class Spelling:
    """What a user says about their expression, besides its text."""

    variables: Mapping[str, str] = field(default_factory=dict)
    let: Mapping[str, str] = field(default_factory=dict)
    normalization: tuple[str, ...] = ()
    inverse: bool = False
    u: str | None = None


def statements(text: str) -> tuple[dict[str, str], str]:
    """A snippet's intermediate assignments, and its last expression."""
    if len(text) > 10 * LONGEST:
        raise FekcalError(f"the expression has {len(text)} characters; the limit is {LONGEST}")
    text = re.sub(r"(&|\.\.\.|\\)[ \t]*\r?\n\s*&?", " ", re.sub(r"(?m)(#|!|^\s*%|\s%\s).*$", "", text))
    parts, depth = [""], 0
    for character, rest in ((character, text[n + 1 : n + 80].lstrip()) for n, character in enumerate(text)):
        depth += (character in "([{") - (character in ")]}")
        if character in ";\n" and not depth and (not rest or re.match(r"return\b|[^\W\d][\w$()/, ]*=", rest)):
            parts.append("")
        else:
            parts[-1] += character
    found = [
        re.fullmatch(
            r"\s*(?:return\b|([^\W\d][\w$]*)\s*(?:\([\w/, ]*\))?\s*=(?!=))?\s*(?:lambda[\w, ]+:|@\([\w, ]*\))?(.*?)[\s;]*",
            part,
            re.DOTALL,
        )
        for part in parts
        if part.strip()
    ]
    steps = [(match[1], match[2]) for match in found if match]
    if not steps or not all(name for name, _ in steps[:-1]):
        raise FekcalError("give one expression, after any lines of the form name = expression")
    return dict(steps[:-1]), steps[-1][1]


class Candidate:
    """`tree` is the expression in the user's own names; `values` evaluates it, or an edit of it, in fekcal's terms."""

    def __init__(
        self, given: str | Callable[..., float], spelling: Spelling, curve: Calibration, quantity: str
    ) -> None:
        self.curve, self.quantity, self.notes = curve, quantity, list[str]()
        self.convention = normalizations.convention(curve, quantity, spelling.normalization)
        self.u = inverse_variable(curve, quantity, spelling.u) if spelling.inverse else None
        self.fault: str | None = None  # what is wrong with its dimensions
        self._function = given if callable(given) else None
        self._physical: dict[str, Node] = {}
        self._net_share = curve.record.net_share
        self.variable: Node = Name("u" if self.u else "alpha")
        self.tree = self.variable if callable(given) else self._resolved(given, spelling)
        if not self._is_physical(self.tree):
            self.notes += [f"In the normalization, {statement}." for statement in curve.record.groove_statements()]

    def _resolved(self, text: str, spelling: Spelling) -> Node:
        if not isinstance(text, str):
            raise FekcalError(f"{text!r:.60} is not an expression; give text or a function")
        steps, last = statements(text)
        dialect, parameters = spellings.dialect(text.translate(spellings.PLAIN)), self.curve.parameters
        known: dict[str, Node] = {}
        for name, definition in (*spelling.variables.items(), *spelling.let.items(), *steps.items(), ("", last)):
            reading = read(str(definition), dialect if name in ("", *steps) else None)
            self.notes += reading.notes
            known[name.replace("$", "").replace("α", "alpha")] = tree = reading.tree.substituted(known)
            if sum(1 for _ in zip(tree.walk(), range(MOST_NODES + 1))) > MOST_NODES:
                raise FekcalError(f"written out, the expression has over {MOST_NODES} parts, the limit")
        tree = tree.substituted({"S": Name("span")} if "span" in parameters else {})
        free = tree.names() - parameters.keys()
        if "W" in free or free & {*_FORCE, *_STRESS}:
            return self._dimensional(tree, free)
        spelled = ("u", "x") if self.u else _ALPHA
        measured = {"C": Name(self.quantity), self.quantity: Name(self.quantity)} if self.u else {}
        cells = [name for name in free if spellings.CELL.fullmatch(name)]
        variables = [name for name in free if name in spelled or name in cells]
        for name in sorted(free - {*variables, *measured}):
            raise FekcalError(
                f"{unknown('name', name, [*spelled, *measured, *parameters])}; or bind it with --var {name}=…"
            )
        if len(variables) > 1:
            raise FekcalError(
                f"the expression has {len(variables)} variables, {', '.join(sorted(variables))}; bind all but the crack length with --var NAME=…"
            )
        self.notes += [f"{name} is read as {self.variable}." for name in variables if name in cells]
        return tree.substituted(dict.fromkeys(variables, self.variable) | measured)

    def _dimensional(self, tree: Node, free: set[str]) -> Node:
        """With W in it, a is the physical length; with a load in it too, the value is the physical one."""
        curve, (width, load) = self.curve, (Name("W"), Name("load"))
        if self.u:
            return self._dimensionless_inverse(tree, free)
        by_force, unit_loads = curve.conventions.reference == "force", normalizations.loads(curve)
        area = Binary("*", Name("B"), width)
        self._physical = {"W": width, "a": Binary("*", normalizations.crack_length(curve), width), "E": Name("E")}
        self._physical |= dict.fromkeys(_THICKNESS, Name("B")) | dict.fromkeys(("alpha", "x"), self.convention.variable)
        self._physical |= {name: parse(text) for name, text in _NET_THICKNESSES.items()}
        self._physical |= dict.fromkeys(_FORCE, load if by_force else Binary("*", load, area))
        self._physical |= dict.fromkeys(
            _STRESS, Binary("/", Binary("*", unit_loads["s"], load), area) if by_force else load
        )
        lengths = [name for name, kind in curve.record.parameter_kinds.items() if kind == "length"]
        self._physical |= {name: Binary("*", constant(curve.parameters[name]), width) for name in lengths}
        for name in sorted(free - self._physical.keys()):
            raise FekcalError(f"{unknown('name', name, self._physical)}; or bind it with --var {name}=…")
        self.variable = parse("a/W") if "a" in free else self.variable
        if "a" in free and curve.conventions.crack_length != (0, 1):
            self.notes.append(f"With W in the expression, {curve.conventions.crack_statement()}.")
        if self._net_share == 1 and free & _NET_THICKNESSES.keys() and not curve.conventions.solid:
            self._net_share = TRIAL_NET_SHARE
        if self._net_share < 1:
            self.notes.append(
                f"It is judged with side grooves that leave BN = {self._net_share:.4g}·B. The standards put √(B·BN) "
                "in the place of B in K, and B_e = B − (B − BN)²/B in a compliance."
            )
        self.fault = self._dimensional_fault(tree)
        return tree

    def _dimensionless_inverse(self, tree: Node, free: set[str]) -> Node:
        for name in sorted(free - {"W", "u", "C", self.quantity}):
            raise unknown("name in an inverse", name, ["u", self.quantity, "W", *self.curve.parameters])
        return tree.substituted({"W": constant(1), "C": Name(self.quantity)})

    def _is_physical(self, tree: Node) -> bool:
        return bool(self._physical) and not tree.names().isdisjoint((*_FORCE, *_STRESS))

    def _dimensional_fault(self, tree: Node) -> str | None:
        """Halving every length, or the load, must change the value as dimensional analysis says."""
        alpha = np.linspace(*self.curve.range, 7)[1:-1]
        first = self.values(tree, alpha)
        for what, sizes in (("length", ("W", "B")), ("the load", ("load",))):
            with np.errstate(all="ignore"):
                powers = np.log2(
                    first / self.values(tree, alpha, {**_TRIAL, **{name: _TRIAL[name] / 2 for name in sizes}})
                )
            if np.isfinite(first).all() and not np.all(np.abs(powers) < 1e-9):
                if np.ptp(powers) < 1e-9:
                    return (
                        f"It is dimensionally inconsistent: it has {what} to a power that is off by {powers[0]:+.3g}."
                    )
                return f"It is dimensionally inconsistent: its terms differ in {what}, as when a stands for a/W."
        return None

    def in_alpha(self, tree: Node) -> Node:
        """In alpha, or u, alone, with W, B and the load 1."""
        net = self._net_share if self.curve.conventions.solid else 1
        tree = tree.substituted(self._physical).substituted(
            dict.fromkeys(_TRIAL, constant(1)) | {"net": constant(net)} if self._physical else {}
        )
        return tree.substituted({name: constant(value) for name, value in self.curve.parameters.items()}).simplified()

    def values(self, tree: Node, given: Array, sizes: Mapping[str, float] = _TRIAL) -> Array:
        """The quantity at these alphas; or for an inverse, alpha at these values of the quantity."""
        convention, parameters = self.convention, self.curve.parameters
        if self.u:
            measured = {self.quantity: given / evaluate(convention.factor, {})}
            found = self._evaluate(tree, "u", {**parameters, **measured, "u": evaluate(self.u, measured)})
            first, second = evaluate(convention.variable, {"alpha": [0, 1]})
            return (found - first) / (second - first)
        factor = evaluate(convention.factor, {"alpha": given})
        if not self._physical:
            return factor * self._evaluate(
                tree, "alpha", {**parameters, "alpha": evaluate(convention.variable, {"alpha": given})}
            )
        found = evaluate(
            tree.substituted(self._physical), {**parameters, **sizes, "net": self._net_share, "alpha": given}
        )
        if not self._is_physical(tree):
            return factor * found
        conventions, length = (
            self.curve.conventions,
            evaluate(normalizations.crack_length(self.curve), {"alpha": given}),
        )
        kind, by_force = conventions.kinds[self.quantity], conventions.reference == "force"
        about, load = conventions.quantity(self.quantity), sizes["load"] / sizes["B"] if by_force else sizes["load"]
        scale = load**about.load_power * sizes["W"] ** about.length_power(conventions.reference)
        if not conventions.solid:  # a solid's values have its grooves in them
            in_k, in_compliance = thickness_shares(self._net_share)
            scale /= {"K": in_k, "G": in_k**2, "T": 1}.get(kind, in_compliance)
        modulus = sizes["E"] * conventions.material.modulus / conventions.material.E
        return found / scale * np.array([about.normalizer(conventions.reference, c, modulus) for c in length])

    def _evaluate(self, tree: Node, variable: str, values: dict[str, Array | float]) -> Array:
        if not self._function:
            return evaluate(tree, values)
        found = []
        for x in np.ravel(values[variable]).tolist():
            try:
                with np.errstate(all="ignore"):
                    value = complex(self._function(x))
            except (ArithmeticError, ValueError):
                value = complex("nan")
            except Exception as error:
                raise FekcalError(
                    f"the function fails at {x:g} with {type(error).__name__}: {error}; it must turn one number into one"
                ) from error
            found.append(value.real if not value.imag else np.nan)
        return np.array(found)

    @property
    def is_text(self) -> bool:
        return self._function is None

    def understood(self) -> str:
        return str(self.tree) if self.is_text else f"the function {getattr(self._function, '__name__', '')}"
