"""A user's expression, with its names resolved against a calibration."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice

import numpy as np

from fekcal.arrays import Array
from fekcal.checks import normalizations
from fekcal.checks.snippets import read_snippet
from fekcal.checks.variables import ALPHA_SPELLINGS, inverse_variable
from fekcal.curves.calibration import Calibration
from fekcal.errors import FekcalError, unknown
from fekcal.expression import spellings
from fekcal.expression.arithmetic import evaluate
from fekcal.expression.parser import parse, read
from fekcal.expression.tree import Binary, Name, Node, constant
from fekcal.model.solids import thickness_shares

MOST_NODES = 600
_FORCE = "P", "F"
_STRESS = "sigma", "s"
_THICKNESS = "B", "t"
# In terms of net = BN/B. Be is the effective thickness of a compliance, B − (B − BN)²/B.
_NET_THICKNESSES = {"BN": "B*net", "Be": "B*(1-(1-net)**2)"}
TRIAL_NET_SHARE = 0.8  # the usual grooves, for an expression that names BN where the specimen has none
# Sizes at which a misplaced W or B shows, and cannot pass for a simple factor.
_TRIAL = {"W": 0.8317, "B": 0.6143, "load": 1.2719, "E": 1.7351}
_SAME_POWER = 1e-9  # two exponents that differ by less are equal


@dataclass(frozen=True)
class Spelling:
    """What a user says about their expression, besides its text."""

    variables: Mapping[str, str] = field(default_factory=dict)  # what a name or a cell stands for
    let: Mapping[str, str] = field(default_factory=dict)  # intermediate expressions
    normalization: tuple[str, ...] = ()
    inverse: bool = False
    u: str | None = None


def _unbound(name: str, known: Iterable[str]) -> FekcalError:
    return FekcalError(f"{unknown('name', name, known)}; or bind it with --var {name}=…")


def _physical_names(curve: Calibration, variable: Node) -> dict[str, Node]:
    """Each name that a dimensional expression may use, in terms of alpha, W, B, E, the load and net = BN/B."""
    W, B, load = Name("W"), Name("B"), Name("load")
    area = Binary("*", B, W)
    nominal_stress = normalizations.unit_stress(curve)
    force: Node
    stress: Node
    if curve.conventions.reference == "force":
        force = load
        stress = Binary("/", Binary("*", nominal_stress, load), area)
    else:
        force = Binary("*", load, area)
        stress = load
    names: dict[str, Node] = {"W": W, "a": Binary("*", normalizations.crack_length(curve), W), "E": Name("E")}
    names |= dict.fromkeys(_THICKNESS, B)
    names |= dict.fromkeys(("alpha", "x"), variable)
    names |= {name: parse(text) for name, text in _NET_THICKNESSES.items()}
    names |= dict.fromkeys(_FORCE, force)
    names |= dict.fromkeys(_STRESS, stress)
    for name, kind in curve.record.parameter_kinds.items():
        if kind == "length":
            names[name] = Binary("*", constant(curve.parameters[name]), W)
    return names


class Candidate:
    """A user's expression or function, ready to be compared with a calibration.

    `tree` is the expression in the user's own names; `values` evaluates it, or an edit of it, in fekcal's terms.
    """

    def __init__(
        self, given: str | Callable[..., float], spelling: Spelling, curve: Calibration, quantity: str
    ) -> None:
        self.curve = curve
        self.quantity = quantity
        self.notes: list[str] = []
        self.convention = normalizations.convention(curve, quantity, spelling.normalization)
        self.u = inverse_variable(curve, quantity, spelling.u) if spelling.inverse else None
        self.fault: str | None = None  # what is wrong with its dimensions
        self._function = given if callable(given) else None
        self._physical: dict[str, Node] = {}  # what each dimensional name stands for; empty if it has none
        self._net_share = curve.record.net_share
        self.variable: Node = Name("u" if self.u else "alpha")
        self.tree = self.variable if callable(given) else self._resolved(given, spelling)
        if not self._is_physical(self.tree):
            self.notes += [f"In the normalization, {statement}." for statement in curve.record.groove_statements()]

    def _resolved(self, text: str, spelling: Spelling) -> Node:
        if not isinstance(text, str):
            raise FekcalError(f"{text!r:.60} is not an expression; give text or a function")
        tree = self._written_out(text, spelling)
        if "span" in self.curve.parameters:
            tree = tree.substituted({"S": Name("span")})
        free = tree.names() - self.curve.parameters.keys()
        if free.isdisjoint(("W", *_FORCE, *_STRESS)):
            return self._dimensionless(tree, free)
        if self.u:
            return self._inverse_with_width(tree, free)
        return self._dimensional(tree, free)

    def _written_out(self, text: str, spelling: Spelling) -> Node:
        """The text's last expression, with every definition put in."""
        steps, last = read_snippet(text)
        dialect = spellings.dialect(text.translate(spellings.PLAIN))
        known: dict[str, Node] = {}
        for name, definition in (*spelling.variables.items(), *spelling.let.items(), *steps.items(), ("", last)):
            is_from_text = name == "" or name in steps
            parsed = read(str(definition), dialect if is_from_text else None)
            self.notes += parsed.notes
            tree = parsed.tree.substituted(known)
            known[name.replace("$", "").replace("α", "alpha")] = tree
            if len(list(islice(tree.walk(), MOST_NODES + 1))) > MOST_NODES:
                raise FekcalError(f"written out, the expression has over {MOST_NODES} parts, the limit")
        return tree

    def _dimensionless(self, tree: Node, free: set[str]) -> Node:
        """With its one variable, however that is spelled, named alpha or u."""
        spelled = ("u", "x") if self.u else ALPHA_SPELLINGS
        measured = {"C": Name(self.quantity), self.quantity: Name(self.quantity)} if self.u else {}
        cells = [name for name in free if spellings.CELL.fullmatch(name)]
        variables = [name for name in free if name in spelled or name in cells]
        if unbound := free - {*variables, *measured}:
            raise _unbound(min(unbound), [*spelled, *measured, *self.curve.parameters])
        if len(variables) > 1:
            raise FekcalError(
                f"the expression has {len(variables)} variables, {', '.join(sorted(variables))}; "
                "bind all but the crack length with --var NAME=…"
            )
        self.notes += [f"{name} is read as {self.variable}." for name in variables if name in cells]
        return tree.substituted(dict.fromkeys(variables, self.variable) | measured)

    def _dimensional(self, tree: Node, free: set[str]) -> Node:
        """With W in it, a is the physical length; with a load in it too, the value is the physical one."""
        curve = self.curve
        self._physical = _physical_names(curve, self.convention.variable)
        if unbound := free - self._physical.keys():
            raise _unbound(min(unbound), self._physical)
        if "a" in free:
            self.variable = parse("a/W")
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

    def _inverse_with_width(self, tree: Node, free: set[str]) -> Node:
        """An inverse that gives a rather than a/W: lengths are in W, so W is 1."""
        if unbound := free - {"W", "u", "C", self.quantity}:
            raise unknown("name in an inverse", min(unbound), ["u", self.quantity, "W", *self.curve.parameters])
        return tree.substituted({"W": constant(1), "C": Name(self.quantity)})

    def _is_physical(self, tree: Node) -> bool:
        """Whether it holds a load, and so gives K or a displacement itself, not a normalized one."""
        return bool(self._physical) and not tree.names().isdisjoint((*_FORCE, *_STRESS))

    def _dimensional_fault(self, tree: Node) -> str | None:
        """Halving every length, or the load, must change the value as dimensional analysis says."""
        alpha = np.linspace(*self.curve.range, 7)[1:-1]
        first = self.values(tree, alpha)
        for what, sizes in (("length", ("W", "B")), ("the load", ("load",))):
            halved = _TRIAL | {name: _TRIAL[name] / 2 for name in sizes}
            with np.errstate(all="ignore"):
                powers = np.log2(first / self.values(tree, alpha, halved))
            if np.isfinite(first).all() and not np.all(np.abs(powers) < _SAME_POWER):
                if np.ptp(powers) < _SAME_POWER:
                    return (
                        f"It is dimensionally inconsistent: it has {what} to a power that is off by {powers[0]:+.3g}."
                    )
                return f"It is dimensionally inconsistent: its terms differ in {what}, as when a stands for a/W."
        return None

    def in_alpha(self, tree: Node) -> Node:
        """In alpha, or u, alone, with W, B and the load 1."""
        net = self._net_share if self.curve.conventions.solid else 1
        if self._physical:
            unit_sizes = dict.fromkeys(_TRIAL, constant(1)) | {"net": constant(net)}
            tree = tree.substituted(self._physical).substituted(unit_sizes)
        return tree.substituted({name: constant(value) for name, value in self.curve.parameters.items()}).simplified()

    def values(self, tree: Node, given: Array, sizes: Mapping[str, float] = _TRIAL) -> Array:
        """The normalized quantity at these alphas; or for an inverse, alpha at these values of the quantity.

        `sizes` are the W, B, E and load at which a dimensional expression is evaluated.
        """
        convention = self.convention
        parameters = self.curve.parameters
        if self.u:
            measured = {self.quantity: given / evaluate(convention.factor, {})}
            found = self._evaluate(tree, "u", {**parameters, **measured, "u": evaluate(self.u, measured)})
            return convention.alpha_at(found)
        factor = evaluate(convention.factor, {"alpha": given})
        if not self._physical:
            own_variable = evaluate(convention.variable, {"alpha": given})
            return factor * self._evaluate(tree, "alpha", {**parameters, "alpha": own_variable})
        names: dict[str, Array | float] = {**parameters, **sizes, "net": self._net_share, "alpha": given}
        found = evaluate(tree.substituted(self._physical), names)
        if self._is_physical(tree):
            return self._normalized(found, given, sizes)
        return factor * found

    def _normalized(self, physical: Array, alpha: Array, sizes: Mapping[str, float]) -> Array:
        """Physical values, for a specimen of these sizes, in fekcal's normalization."""
        conventions = self.curve.conventions
        quantity = conventions.quantity(self.quantity)
        lengths = evaluate(normalizations.crack_length(self.curve), {"alpha": alpha})
        load = sizes["load"] / sizes["B"] if conventions.reference == "force" else sizes["load"]
        scale = load**quantity.load_power * sizes["W"] ** quantity.length_power(conventions.reference)
        if not conventions.solid:  # a solid's values have its grooves in them
            in_k, in_compliance = thickness_shares(self._net_share)
            scale /= {"K": in_k, "G": in_k**2, "T": 1}.get(conventions.kinds[self.quantity], in_compliance)
        modulus = sizes["E"] * conventions.material.modulus / conventions.material.E
        return physical / scale * np.array([quantity.normalizer(conventions.reference, a, modulus) for a in lengths])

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
                    f"the function fails at {x:g} with {type(error).__name__}: {error}; "
                    "it must turn one number into one"
                ) from error
            found.append(value.real if not value.imag else np.nan)
        return np.array(found)

    @property
    def is_text(self) -> bool:
        return self._function is None

    def understood(self) -> str:
        """The expression as it was read, or the function's name."""
        return str(self.tree) if self.is_text else f"the function {getattr(self._function, '__name__', '')}"
